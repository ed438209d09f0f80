"""Named parts of the picture: rectangles, polygons and masks."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Mask
from qirt._core.paths import typed_path
from radiometry import InputError
from radiometry._text.numbers import read_number

from .masks import decode_mask, encode_mask

SPELLINGS = "NAME=X,Y,W,H, NAME=polygon:X,Y,X,Y,X,Y or NAME=mask.png"


@dataclass(frozen=True)
class Region:
    """A `rectangle` (x, y, width, height), a `polygon` (x, y, x, y, ...) or a `mask` file.

    A mask that was given as an array is held as the bytes of a `png`.
    Pixel (x, y) covers x to x+1 and y to y+1, and lies in a polygon that holds its centre.
    """

    rectangle: tuple[int, ...] = ()
    polygon: tuple[float, ...] = ()
    mask: Path | None = None
    emissivity: float | None = None
    png: bytes | None = field(default=None, repr=False)

    def __str__(self) -> str:
        if self.mask or self.png:
            return self.mask.as_posix() if self.mask else "an array"
        numbers = ",".join(f"{n:.10g}" for n in self.rectangle or self.polygon)
        return f"polygon:{numbers}" if self.polygon else numbers

    def pixels(self, shape: tuple[int, int], name: str) -> Mask:
        """Which pixels of a picture of this `shape` the region holds."""
        inside = self._read(shape, name) if self.mask or self.png else self._draw(shape, name)
        if not inside.any():
            raise InputError(f"The region '{name}' ({self}) holds no pixel. Make it larger.")
        return inside

    def _read(self, shape: tuple[int, int], name: str) -> Mask:
        title = f"The mask {self.mask}" if self.mask else f"The mask of '{name}'"
        try:
            data = self.mask.read_bytes() if self.mask else self.png or b""
        except OSError as error:
            raise InputError(f"{title} can't be opened: {error.strerror}.") from None
        return decode_mask(data, shape, title)

    def _draw(self, shape: tuple[int, int], name: str) -> Mask:
        x, y, width, height = self.rectangle or (0, 0, 0, 0)
        points = np.array(self.polygon or (x, y, x + width, y + height), float).reshape(-1, 2)
        if (points < 0).any() or (points > shape[::-1]).any():
            raise InputError(
                f"The region '{name}' ({self}) reaches outside the picture, which is {shape[1]} "
                f"thermal pixels wide and {shape[0]} high. `qirt pick` shows them."
            )
        if self.polygon:
            from skimage.draw import polygon2mask

            return np.asarray(polygon2mask(shape, points[:, ::-1] - 0.5), bool)
        inside = np.zeros(shape, bool)
        inside[y : y + height, x : x + width] = True
        return inside


@dataclass(frozen=True, eq=False)
class Area:
    """Some pixels, held as their bounding `box` and a `mask` in it unless they fill it."""

    box: tuple[slice, slice]
    mask: NDArray[np.uint8] | None = field(repr=False)
    size: int

    @classmethod
    def of(cls, pixels: Mask) -> "Area":
        """The area of a picture-sized mask that is not empty."""
        x, y, width, height = cv2.boundingRect(pixels.view(np.uint8))
        box = slice(y, y + height), slice(x, x + width)
        inside = pixels[box]
        return cls(box, None if inside.all() else inside.astype(np.uint8), int(inside.sum()))

    def take(self, picture: NDArray[Any]) -> NDArray[Any]:
        """The values of these pixels."""
        inside = picture[self.box]
        return inside.ravel() if self.mask is None else inside[self.mask.view(bool)]

    def put(self, picture: NDArray[Any], values: NDArray[Any]) -> None:
        """Set these pixels, to values in the order in which `take` gives them."""
        inside = picture[self.box]
        if self.mask is None:
            inside[:] = values.reshape(inside.shape)
        else:
            inside[self.mask.view(bool)] = values

    def within(self, known: Mask | None) -> "Area":
        """Those of the pixels that are `known`, which may be none."""
        if known is None or known[self.box].all():
            return self
        mask = known[self.box].astype(np.uint8)
        if self.mask is not None:
            mask &= self.mask
        return Area(self.box, mask, cv2.countNonZero(mask))

    def mean(self, picture: NDArray[Any]) -> float:
        """Mean of these pixels."""
        # Three times as fast as OpenCV's own mean under a mask.
        inside = (
            picture[self.box] if self.mask is None else cv2.copyTo(picture[self.box], self.mask)
        )
        return cv2.sumElems(inside)[0] / self.size if self.size else math.nan


def parse_numbers(written: object) -> tuple[float, ...]:
    """The numbers of `1,2,3`, `8x5` or a list, which may be nested; none if any is no number."""
    words = re.split(r"[\s,;x×()\[\]]+", _flatten(written).lower())
    numbers = tuple(read_number(word) for word in words if word)
    return numbers if all(abs(number) < 1e9 for number in numbers) else ()


def parse_region(written: object, folder: Path = Path()) -> Region:
    """Understand `X,Y,W,H`, `polygon:X,Y,X,Y,...` or a mask's path relative to `folder`."""
    # A narrower array is a list of points.
    if isinstance(written, np.ndarray) and written.ndim == 2 and min(written.shape) > 2:
        return Region(png=encode_mask(written))
    text = _flatten(written).strip()
    if text.lower().startswith("polygon:"):
        numbers = parse_numbers(text.partition(":")[2])
        if len(numbers) < 6 or len(numbers) % 2:
            raise InputError(f"'{text}' is no polygon: it takes X,Y for three points or more.")
        return Region(polygon=numbers)
    if numbers := parse_numbers(text):
        if len(numbers) != 4 or min(numbers[2:]) < 1 or any(n % 1 for n in numbers):
            raise InputError(
                f"'{text}' is no rectangle: it takes X,Y,W,H in whole pixels, "
                "with a width and a height of at least 1."
            )
        return Region(rectangle=tuple(map(int, numbers)))
    path = typed_path(text, folder)
    if not text or not path.suffix:
        raise InputError(f"'{text}' is no region. Write {SPELLINGS}.")
    return Region(mask=path)


def _flatten(written: object) -> str:
    if isinstance(written, Sequence | np.ndarray) and not isinstance(written, str):
        return ",".join(map(_flatten, written))
    return str(written)
