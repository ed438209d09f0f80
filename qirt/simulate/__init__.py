"""Walls and cameras with a known answer."""

from .camera import Camera
from .conduction import conduct
from .flir import flir_fff, flir_jpeg
from .scene import Part, Scene, Weather
from .series import Simulation
from .walls import WALLS, weather

__all__ = [
    "WALLS",
    "Camera",
    "Part",
    "Scene",
    "Simulation",
    "Weather",
    "conduct",
    "flir_fff",
    "flir_jpeg",
    "weather",
]
