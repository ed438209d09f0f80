"""A wall of known layers: design U-value, thermal mass, response factors."""

from .design import Deviation, Wall, compare
from .iso6946 import surface_resistances
from .layers import Bridge, Layer
from .response import ResponseFactors
from .wallfile import read_wall

__all__ = [
    "Bridge",
    "Deviation",
    "Layer",
    "ResponseFactors",
    "Wall",
    "compare",
    "read_wall",
    "surface_resistances",
]
