"""The excitation pulse method."""
