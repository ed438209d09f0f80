"""Walls and cameras with a known answer."""

from .camera import Camera
from .conduction import conduct
from .scene import Part, Scene, Weather
from .series import Simulation
from .walls import WALLS

__all__ = ["WALLS", "Camera", "Part", "Scene", "Simulation", "Weather", "conduct"]
