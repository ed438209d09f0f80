"""Workswell's radiometric TIFF: 16-bit words that step by 1/40 K from -100 °C."""

from collections.abc import Iterator

from radiometry.frame import Frame, Skipped
from radiometry.scaling import Scaling

from .binary import OpenFile
from .tiff import files as tiff

_STATED = Scaling("C", 1 / 40, offset=-100.0)


def index(file: OpenFile, scaling: Scaling) -> Iterator[Frame | Skipped]:
    """The frames, if the TIFF is as the camera wrote it. A converted copy may keep its tags."""
    if tiff.maker_of_words(file.path).lower().startswith("workswell"):
        yield from tiff.index(file, scaling, _STATED)
