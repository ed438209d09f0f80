"""Walls and cameras with a known answer."""
