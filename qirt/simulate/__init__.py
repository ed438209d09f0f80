"""Walls and cameras with a known answer."""

from .camera import Camera
from .conduction import conduct
from .field.climate import Outdoors, Room
from .field.fieldwork import Fieldwork
from .field.loggers import Loggers
from .field.sampling import random_fieldwork
from .field.targets import Target
from .flir import flir_fff, flir_jpeg
from .scene import Part, Scene, Weather
from .section import conduct_section
from .series import Simulation
from .sweep import Sweep, facade_scene
from .walls import WALLS, weather

__all__ = [
    "WALLS",
    "Camera",
    "Fieldwork",
    "Loggers",
    "Outdoors",
    "Part",
    "Room",
    "Scene",
    "Simulation",
    "Sweep",
    "Target",
    "Weather",
    "conduct",
    "conduct_section",
    "facade_scene",
    "flir_fff",
    "flir_jpeg",
    "random_fieldwork",
    "weather",
]
