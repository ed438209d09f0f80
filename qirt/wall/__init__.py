"""A wall of known layers: design U-value, thermal mass, response factors."""

from .layers import Layer

__all__ = ["Layer"]
