"""A camera's file to temperatures. Knows nothing of walls."""

from .calibration import Atmosphere, Calibration, Planck
from .errors import InputError, Notice
from .thermogram import Settings, Thermogram

__all__ = ["Atmosphere", "Calibration", "InputError", "Notice", "Planck", "Settings", "Thermogram"]
