"""Data-logger files to time series."""

from .log import Log, read_log
from .series import Series

__all__ = ["Log", "Series", "read_log"]
