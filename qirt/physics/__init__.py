"""The published equations: pure functions of arrays."""
