"""What was measured, and the pass over its frames."""
