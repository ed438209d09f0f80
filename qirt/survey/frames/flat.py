"""Flat pictures, whose pattern is the camera's own and is taken out of every frame."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import cv2
import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Picture
from qirt._core.units import format_duration
from qirt.imaging.edges import kelvin_per_unit
from qirt.imaging.filters import mean_of, median_of
from qirt.imaging.shading import corners_less_centre, shading_in
from radiometry import Frame, InputError, Notice, Thermogram

from .listing import Frames

# K of detail. Real flats show under 0.07, and the plainest real walls over 0.28.
MOST_STRUCTURE = 0.15
# Shading follows the housing's warmth, and the scene's.
MOST_AGE = 3600
MOST_APART = 10.0  # K
# More only take longer: their noise is far below the shading's change by then.
_MOST_FLATS = 32
# Of a flat's pixels. With fewer, its corners would be guessed.
_LEAST_KNOWN = 0.9


@dataclass(frozen=True, eq=False)
class Flat:
    """The mean of some flat pictures in K, and its `pattern`: None if it shows a scene."""

    frames: Sequence[Frame]
    first: Thermogram
    picture: Picture
    pattern: Picture | None
    structure: float

    @classmethod
    def of(cls, frames: Sequence[Frame], shape: tuple[int, int]) -> "Flat":
        """For pictures of this `shape`."""
        for frame in frames:
            if frame.shape != shape:
                raise InputError(
                    f"`flat`: {frame.name} has {frame.shape[1]}×{frame.shape[0]} pixels, and the "
                    f"survey's pictures {shape[1]}×{shape[0]}. Take it with the same camera, and "
                    "save it in the same way."
                )
        used = [frame.load() for frame in frames[:: len(frames) // _MOST_FLATS + 1]]
        picture = mean_of(np.array([_levelled(each) for each in used]), 0).astype(np.float32)
        if np.isfinite(picture).mean() < _LEAST_KNOWN:
            raise InputError(f"`flat`: much of {frames[0].name} has no value. Take it again.")
        found = shading_in(picture)
        pattern = found.smooth + found.detail if found.structure <= MOST_STRUCTURE else None
        return cls(frames, used[0], picture, pattern, found.structure)

    def removed_from(self, frames: Frames) -> Frames:
        """Frames that load without the pattern."""
        if self.pattern is None:
            return frames
        remove = _Remover(self.pattern)
        flattened = [replace(x, decode=partial(remove, x.decode)) for x in frames.frames]
        earliest = flattened[0] if frames.earliest is frames.frames[0] else frames.earliest
        return replace(frames, frames=flattened, earliest=earliest)

    def age(self, frames: Sequence[Frame]) -> float:
        """The s between the flat and the nearest of some frames, or 0 if that is unknown."""
        own, others = (
            np.array([x.time.replace(tzinfo=None) for x in each if x.time], "datetime64[s]")
            for each in (self.frames[:: len(self.frames) // _MOST_FLATS + 1], frames)
        )
        apart = np.abs(own[:, None] - others).astype(float)
        return float(apart.min()) if apart.size else 0.0

    @property
    def shading(self) -> float:
        """The corners less the centre, in K."""
        return corners_less_centre(self.picture)

    @property
    def tilt(self) -> float:
        """K by which the pattern is warmer at the top than at the bottom."""
        if self.pattern is None or len(self.pattern) < 2:
            return 0.0
        rows = self.pattern.mean(axis=1)
        return float(np.polyfit(np.linspace(0.5, -0.5, len(rows)), rows, 1)[0])

    def doubts(self, frames: Sequence[Frame], first: Thermogram) -> Iterator[Notice]:
        """Warnings about a flat that may not hold for these frames, of which `first` is one."""
        name = self.frames[0].name
        again = "Take one at the survey, of a uniform surface that fills the view, out of focus."
        if self.pattern is None:
            yield Notice(
                "flat-scene",
                f"The flat, {name}, shows a scene, with details of {self.structure:.1f} K, and was "
                f"not used. {again}",
            )
            return
        if (age := self.age(frames)) > MOST_AGE:
            yield Notice(
                "flat-stale",
                f"The flat, {name}, was taken {format_duration(age)} before or after the survey. "
                f"A camera's shading changes as it warms, so the interval is wider. {again}",
            )
        pairs = ((self.first.serial, first.serial), (self.first.camera, first.camera))
        if other := [(a, b) for a, b in pairs if a and b and a != b]:
            yield Notice(
                "flat-other-camera",
                f"The flat, {name}, is from the camera {other[0][0]}, and the survey from "
                f"{other[0][1]}. Each has a shading of its own. {again}",
            )
        if (apart := abs(_level(self.first) - _level(first))) > MOST_APART:
            yield Notice(
                "flat-temperature",
                f"The flat, {name}, is {apart:.0f} K from the scene, and a camera's shading "
                "depends on what it sees. Take one of a surface about as warm as the wall.",
            )


class _Remover:
    """Subtracts a pattern in K from pictures, in their own units."""

    def __init__(self, pattern: Picture) -> None:
        self.pattern = pattern
        self._counts: dict[float, list[NDArray[np.uint16]]] = {}

    def __call__(self, decode: Callable[[Frame], Thermogram], frame: Frame) -> Thermogram:
        thermogram = decode(frame)
        pixels, step = thermogram.pixels, kelvin_per_unit(thermogram)
        if pixels.shape != self.pattern.shape:
            return thermogram
        if pixels.dtype != np.uint16:
            return replace(thermogram, pixels=pixels - self.pattern / step)
        if step not in self._counts:
            counts = np.rint(self.pattern / step)
            self._counts[step] = [np.maximum(x, 0).astype(np.uint16) for x in (counts, -counts)]
        # Five times as quick as subtracting signed counts, and it does not wrap around either.
        above, below = self._counts[step]
        return replace(thermogram, pixels=cv2.add(cv2.subtract(pixels, above), below))


def _levelled(flat: Thermogram) -> Picture:
    """In K from its median, since a camera drifts from one picture to the next."""
    pixels = flat.pixels.astype(np.float32)
    pixels[~np.isfinite(pixels)] = np.nan
    return np.asarray((pixels - median_of(pixels)) * kelvin_per_unit(flat), np.float32)


def _level(thermogram: Thermogram) -> float:
    median = median_of(thermogram.pixels)
    return float(thermogram.planck.temperature(median)) if thermogram.calibration else median
