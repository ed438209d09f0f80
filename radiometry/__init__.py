"""A camera's file to temperatures. Knows nothing of walls."""

from .calibration import Atmosphere, Calibration, Planck
from .errors import InputError, Notice
from .frame import Frame, Skipped
from .scaling import parse_exported_with as parse_exported_with
from .series import Scan, read, scan
from .thermogram import Placement, Settings, Thermogram

__all__ = [
    "Atmosphere",
    "Calibration",
    "Frame",
    "InputError",
    "Notice",
    "Placement",
    "Planck",
    "Scan",
    "Settings",
    "Skipped",
    "Thermogram",
    "read",
    "scan",
]
