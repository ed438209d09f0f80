"""A white picture to draw on, measured in inches from its top left."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageColor, ImageDraw, ImageFont

from qirt._core.arrays import Floats
from qirt._core.phrases import printable

from .shapes import DPI, Label, Stroke

Box = tuple[float, float, float, float]  # left, top, width and height

_POINT = DPI / 72  # pixels
# Each style's lengths that are drawn and left out by turns, in widths of the line.
_DASHES = {"--": (3.7, 1.6), ":": (1.0, 2.2), "-.": (6.4, 2.0, 1.0, 2.0)}
_FRACTION = 4  # bits of a pixel, to which OpenCV places a line


class Sheet:
    """Lines are drawn by OpenCV, which smooths them, and text by Pillow."""

    def __init__(self, width: float, height: float) -> None:
        self.pixels = np.full((round(height * DPI), round(width * DPI), 3), 255, np.uint8)

    def within(self, box: Box) -> NDArray[np.uint8]:
        """The pixels of a box, of which there is one at least."""
        left, top, width, height = (round(side * DPI) for side in box)
        return self.pixels[top : top + max(height, 1), left : left + max(width, 1)]

    def line(self, points: list[tuple[float, float]], colour: str) -> None:
        """A hairline, such as an axis."""
        path = np.rint(np.multiply(points, DPI)).astype(np.int32)
        cv2.polylines(self.pixels, [path], False, ImageColor.getrgb(colour))

    def stroke(self, stroke: Stroke, shares: Floats, box: Box) -> None:
        """A stroke whose points lie at these `shares` of a box, which cuts it off."""
        area, width = self.within(box), stroke.width * _POINT
        # Far beyond the box, a point would overflow OpenCV's integers.
        path = shares.clip(-10, 10) * area.shape[1::-1] - 0.5
        parts = np.split(path, np.flatnonzero(np.isnan(path).any(axis=1)))
        whole = [kept for part in parts if len(kept := part[~np.isnan(part).any(axis=1)])]
        if stroke.style == ".":
            pieces = [np.array([point, point]) for part in whole for point in part]
        else:
            pieces = [x for part in whole for x in _dashed(part, stroke.style, width)]
        lines = [np.rint(piece * 2**_FRACTION).astype(np.int32) for piece in pieces]
        ink = np.array(ImageColor.getrgb(stroke.colour), float)
        # Dots are pale, so that a line shows through them.
        layers = [(ink + 0.6 * (255 - ink) * (stroke.style == "."), width)]
        if stroke.halo:
            layers.insert(0, (np.array(ImageColor.getrgb(stroke.halo), float), width + 1))
        drawn = area.copy()
        for colour, thick in layers if lines else ():
            thickness = max(1, round(thick - 1))
            cv2.polylines(drawn, lines, False, colour.tolist(), thickness, cv2.LINE_AA, _FRACTION)
        area[:] = drawn

    def text(
        self,
        text: str,
        at: tuple[float, float],
        size: float,
        colour: str = "black",
        *,
        towards: tuple[int, int] = (1, 0),
        bold: bool = False,
        upright: bool = False,
    ) -> None:
        """A line of `size` points, `towards` the right (1) and down (1) from where it is `at`."""
        cover = _lettering(text, size, bold)
        self._paint(np.rot90(cover) if upright else cover, colour, at, towards)

    def label(self, label: Label, at: tuple[float, float]) -> None:
        """A label in its box."""
        cover = np.pad(_lettering(label.text, 8, label.bold), ((2, 2), (5, 5)))
        x, y = at[0], at[1] + 0.03 * label.towards[1]
        self._paint(np.full_like(cover, 0.9), label.face, (x, y), label.towards)
        self._paint(cover, label.ink, (x, y), label.towards)

    def png(self) -> bytes:
        """The bytes of its file."""
        return cv2.imencode(".png", cv2.cvtColor(self.pixels, cv2.COLOR_RGB2BGR))[1].tobytes()

    def _paint(
        self, cover: Floats, colour: str, at: tuple[float, float], towards: tuple[int, int]
    ) -> None:
        left, top = (
            max(0, round(place * DPI + size * (way - 1) / 2))
            for place, size, way in zip(at, cover.shape[::-1], towards, strict=True)
        )
        area = self.pixels[top : top + cover.shape[0], left : left + cover.shape[1]]
        cover = cover[: area.shape[0], : area.shape[1], None]
        area[:] = np.rint(area + cover * (np.array(ImageColor.getrgb(colour), float) - area))


def _dashed(path: Floats, style: str, width: float) -> list[Floats]:
    if style not in _DASHES:
        return [path]
    along = np.r_[0, np.cumsum(np.hypot(*np.diff(path, axis=0).T))]
    pattern = width * np.array(_DASHES[style])
    ends = np.r_[0, np.cumsum(np.tile(pattern, int(along[-1] / pattern.sum()) + 1))][:-1]
    points = np.stack([np.interp(ends, along, each) for each in path.T], axis=1)
    return list(points.reshape(-1, 2, 2))


def _lettering(text: str, size: float, bold: bool) -> Floats:
    """How much of each pixel a line of text covers."""
    # No sheet is wide enough for more.
    font, text = _font(size, bold), printable(text).replace("\n", " ")[:300]
    picture = Image.new("L", (int(font.getlength(text)) + 1, sum(font.getmetrics())))
    ImageDraw.Draw(picture).text((0, 0), text, 255, font)
    return np.asarray(picture, np.float32) / 255


@cache
def _font(size: float, bold: bool) -> ImageFont.FreeTypeFont:
    """Matplotlib's own, which is found without importing that."""
    spec = find_spec("matplotlib")
    folder = Path((spec and spec.origin) or "").parent / "mpl-data" / "fonts" / "ttf"
    name = f"DejaVuSans{'-Bold' * bold}.ttf"
    # Linux distributions move it among the system's fonts, where Pillow finds it by name.
    return ImageFont.truetype(folder / name if folder.is_dir() else name, round(size * _POINT))
