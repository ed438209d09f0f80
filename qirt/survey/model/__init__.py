"""From apparent temperatures to U and its uncertainty."""
