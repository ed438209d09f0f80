"""The pictures of a sweep in one common measure, and the way back to a thermogram."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from qirt._core.arrays import Picture
from qirt.imaging.mosaic.features import Features, find_features
from qirt.imaging.mosaic.patches import thumbnail
from radiometry import Frame, InputError, Notice, Settings, Skipped, Thermogram
from radiometry.thermogram import surface_temperature

from ..conversion import warnings_of

A_MOSAIC = "is a mosaic already."
_LEAST_SIDE = 32  # pixels
_FIELDS_OF_VIEW = 2, 150  # degrees; a file that states any other is wrong


@dataclass(frozen=True, eq=False)
class Source:
    """What is kept of a picture between its two readings. `header` is it without its pixels."""

    frame: Frame
    header: Thermogram
    features: Features
    thumbnail: Picture
    warnings: tuple[Notice, ...]

    @property
    def camera(self) -> tuple[object, ...]:
        """Pictures that have this in common have one shading and one lens."""
        return self.frame.shape, self.header.camera, self.header.serial, self.header.lens

    @property
    def focal(self) -> float | None:
        """The focal length in half diagonals, if the file tells it."""
        angle, (rows, columns) = self.header.field_of_view, self.frame.shape
        if not angle or not _FIELDS_OF_VIEW[0] < angle < _FIELDS_OF_VIEW[1]:
            return None
        return columns / math.hypot(rows, columns) / math.tan(math.radians(angle / 2))


def apparent(thermogram: Thermogram, air: Mapping[str, float]) -> Picture:
    """The °C of a black body at the wall, so that stored emissivities make no difference.

    A picture that does not say what it was corrected with stays as it is.
    """
    t = thermogram.temperature(emissivity=1, **air) if thermogram.settings else thermogram.pixels
    t = np.array(t, np.float32)
    t[~np.isfinite(t)] = np.nan
    return t


def read_source(frame: Frame, air: Mapping[str, float]) -> Source | Skipped:
    """A picture's features, or why it can't take part."""
    if min(frame.shape) < _LEAST_SIDE:
        return Skipped(frame.name, f"is under {_LEAST_SIDE} pixels across, too small to match.")
    try:
        thermogram = frame.load()
        if thermogram.seam_error:
            return Skipped(frame.name, A_MOSAIC)
        t = apparent(thermogram, air)
    except InputError as error:
        reason = str(error).removeprefix(frame.name + " ")
        return Skipped(frame.name, f"can't be used. {reason}" if reason == str(error) else reason)
    if np.isnan(t).all():
        return Skipped(frame.name, "has no pixel with a temperature.")
    # Gaps are filled from other pictures, and the sky is not measured.
    harmless = ("invalid-pixels", "outside-camera-range")
    warnings = tuple(x for x in warnings_of(thermogram, t, air) if x.code not in harmless)
    header = replace(thermogram, pixels=np.zeros((0, 0)), photo=None)
    return Source(frame, header, find_features(t), thumbnail(t), warnings)


def of_one_kind(sources: Sequence[Source]) -> tuple[list[Source], list[Skipped]]:
    """Those that can be corrected anew, or those that can't: a mosaic is one or the other."""
    known = 2 * sum(x.header.settings is not None for x in sources) >= len(sources)
    reason = (
        "does not say what it was corrected with, as most of the pictures do. Give `exported_with`."
        if known
        else "can be corrected anew, and most of the pictures can't. Give `exported_with` for them."
    )
    kept = [x for x in sources if (x.header.settings is not None) == known]
    return kept, [Skipped(x.frame.name, reason) for x in sources if x not in kept]


def as_thermogram(t: Picture, sources: Sequence[Source], seam_error: float) -> Thermogram:
    """A mosaic of `apparent` pictures, corrected as most of them were, at their middle time."""
    ((camera, _),) = Counter(x.camera for x in sources).most_common(1)
    usual = next(x.header for x in sources if x.camera == camera)
    times = [x.header.time for x in sources if x.header.time]
    times.sort(key=lambda time: datetime.replace(time, tzinfo=None))
    stored = Counter((s.emissivity, s.t_reflected) for x in sources if (s := x.header.settings))
    settings = None
    if stored:
        settings = Settings(*stored.most_common(1)[0][0])
        if not _correct(t, usual, settings):
            settings = Settings()
    return Thermogram(
        t,
        settings=settings,
        time=times[len(times) // 2] if times else None,
        camera=usual.camera,
        name="mosaic",
        serial=usual.serial,
        lens=usual.lens,
        contrast_limit=max(x.header.contrast_limit for x in sources),
        seam_error=seam_error,
        curve=usual.planck,
    )


def _correct(t: Picture, like: Thermogram, settings: Settings) -> bool:
    """Correct `t` in place, unless that would lose its coldest pixels."""

    def surface(values: Picture) -> Picture:
        stored = {"emissivity": settings.emissivity, "t_reflected": settings.t_reflected}
        signal = like.planck.signal(values.astype(float))
        return surface_temperature(signal, like.planck, **stored).astype(np.float32)

    if not 0 < settings.emissivity <= 1 or not np.isfinite(surface(np.nanmin(t, keepdims=True))):
        return False
    for rows in np.array_split(t, t.size // 1_000_000 + 1):
        rows[:] = surface(rows)
    return True
