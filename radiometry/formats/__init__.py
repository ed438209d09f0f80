"""One stateless reader per format, chosen by content."""
