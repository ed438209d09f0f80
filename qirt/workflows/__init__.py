"""Whole jobs, composed of the folders above."""

__all__: list[str] = []
