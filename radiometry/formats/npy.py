"""NumPy's NPY: one picture `[y, x]`, or a series `[frame, y, x]`."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..frame import Frame, NotAPicture, Skipped, Unreadable, check_size, numbered
from ..scaling import Scaling, to_thermogram
from ..thermogram import Thermogram
from .binary import OpenFile

_CUT_OFF = "is cut off: its header claims more data than it holds. Save it again."


def index(file: OpenFile, scaling: Scaling) -> Iterator[Frame | Skipped]:
    """The frames of an array."""
    path, name = file.path, file.name
    stack, claimed = _mapped(path)
    count, shape, whole = len(stack), (stack.shape[1], stack.shape[2]), stack.dtype.kind != "f"
    del stack
    decode = partial(_decode, scaling)
    for number in range(count):
        frame = Frame(numbered(name, number, claimed), path, None, shape, decode, number)
        if whole and number == 0 and scaling.scale is None:
            decode(frame)  # to ask for the scale now, not once for each frame
        yield frame
    if count < claimed:
        yield Skipped(numbered(name, count, claimed), _CUT_OFF)


def _decode(scaling: Scaling, frame: Frame) -> Thermogram:
    numbers = np.array(_mapped(frame.path)[0][frame.start : frame.start + 1])
    if not numbers.size:
        raise Unreadable(_CUT_OFF)
    return to_thermogram(numbers[0], frame, scaling)


def _mapped(path: Path) -> tuple[NDArray[Any], int]:
    """The whole frames, mapped and not yet read, and how many the header claims."""
    with path.open("rb") as file:
        try:
            first = np.lib.format.read_magic(file) == (1, 0)
            read = (
                np.lib.format.read_array_header_1_0
                if first
                else np.lib.format.read_array_header_2_0
            )
            shape, by_column, dtype = read(file)
        except (ValueError, TypeError, SyntaxError, TokenError, Warning):
            raise Unreadable("is an NPY file with a damaged header. Save it again.") from None
        start = file.tell()
    if dtype.kind == "b":
        raise NotAPicture("is a mask of true and false, not a picture of temperatures.")
    if len(shape) > 2 and shape[-1] == 1:
        shape = shape[:-1]
    if dtype.kind not in "iuf" or len(shape) not in (2, 3):
        raise Unreadable(
            f"is an array of {dtype.name} with the shape {shape}. "
            "Save numbers as [y, x], or a series as [frame, y, x]."
        )
    if len(shape) == 3 and shape[2] in (3, 4) and (dtype.itemsize == 1 or shape[1] > 16):
        raise Unreadable("holds colours, not temperatures. Save an array [y, x] of °C.")
    claimed, rows, columns = (1, *shape)[-3:]
    check_size(rows, columns)
    held = (path.stat().st_size - start) // (rows * columns * dtype.itemsize)
    count = min(held, claimed)
    if count < 1 or (by_column and count < claimed):
        raise Unreadable(_CUT_OFF)
    return np.memmap(
        path, dtype, "r", start, (count, rows, columns), "F" if by_column else "C"
    ), claimed
