"""Thermograms corrected to °C, frame by frame, with what is doubtful about them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Floats
from qirt._core.plain import plain_result
from qirt.logs.series import Series
from radiometry import Frame, InputError, Notice, Settings, Skipped, Thermogram

# The settings that replace the stored ones: a value, or a log that is read at each frame's time.
Given = Mapping[str, float | Series]


@dataclass(frozen=True)
class Converted:
    """One frame: where it went, the `settings` that it was corrected with, and its °C in brief."""

    frame: str
    file: Path
    time: datetime | None
    settings: Settings | None
    min: float
    mean: float
    max: float
    invalid: int


@dataclass(frozen=True)
class Conversion:
    """What `convert` wrote.

    Attributes
    ----------
    frames : tuple
        For each: its `file`, `time`, `settings`, and `min`, `mean` and `max` °C.
    skipped : tuple of Skipped
        What was left out, and why.
    given : tuple of str
        The settings that replaced the stored ones.
    colour_scale : (float, float) or None
        The °C at the ends of the PNGs' colours.
    warnings : tuple of Notice
        What qualifies the result, and what to do about it.
    """

    frames: tuple[Converted, ...]
    skipped: tuple[Skipped, ...]
    given: tuple[str, ...]
    colour_scale: tuple[float, float] | None
    warnings: tuple[Notice, ...]

    def to_dict(self) -> dict[str, Any]:
        """The object of `qirt temperature --json`."""
        return plain_result(asdict(self))


def corrected(
    frames: Sequence[Frame], given: Given, skipped: list[Skipped]
) -> Iterator[tuple[int, Thermogram, Floats]]:
    """Each frame's place, picture and °C. One that can't be corrected joins `skipped`."""
    for index, frame in enumerate(frames):
        try:
            thermogram = frame.load()
            t = thermogram.temperature(**(_at(frame.time, given) if thermogram.settings else {}))
        except InputError as error:
            reason = str(error).removeprefix(frame.name + " ")
            loaded = reason == str(error)
            skipped.append(
                Skipped(frame.name, f"can't be corrected. {reason}" if loaded else reason)
            )
        else:
            yield index, thermogram, t


def colour_scale(frames: Sequence[Frame], given: Given) -> tuple[float, float]:
    """Limits that hold every frame, less its sky and its hottest and coldest half per cent."""
    limits = []
    for _, thermogram, t in corrected(frames, given, []):
        known = np.isfinite(t)
        measured = known & ~_outside_range(thermogram)
        if known.any():
            limits.append(np.percentile(t[measured if measured.any() else known], (0.5, 99.5)))
    low, high = (float(np.min(limits)), float(np.max(limits))) if limits else (0.0, 1.0)
    return (low, high) if high - low > 0.01 else (low - 0.5, high + 0.5)


def summary_of(thermogram: Thermogram, t: Floats, given: Given, file: Path) -> Converted:
    """What is kept of a frame that went to `file`."""
    known = t[np.isfinite(t)]
    low, mean, high = (float(f(known)) if known.size else np.nan for f in (np.min, np.mean, np.max))
    stored = thermogram.settings
    used = replace(stored, **_at(thermogram.time, given)) if stored else None
    return Converted(
        thermogram.name, file, thermogram.time, used, low, mean, high, t.size - known.size
    )


def warnings_of(thermogram: Thermogram, t: Floats, given: Given) -> Iterator[Notice]:
    """What is doubtful about one frame's °C."""
    name, stored, camera = thermogram.name, thermogram.settings, thermogram.calibration
    yield from thermogram.warnings_given(given)
    corrections = [key for key in ("emissivity", "t_reflected") if key in given]
    if corrections and not stored:
        yield Notice(
            "correction-ignored",
            f"{name} holds temperatures that are corrected already, so {_named(corrections)} "
            "had no effect. To correct it anew, say what it was exported with: "
            "`exported_with='E,T_REFLECTED'`, or 1 for apparent temperatures.",
        )
    if not camera and (air := [key for key in given if key not in corrections]):
        message = f"{name} holds temperatures, which are taken as free of the air already"
        yield Notice("air-settings-ignored", f"{message}, so {_named(air)} had no effect.")
    if invalid := int(np.isnan(t).sum()):
        yield Notice(
            "invalid-pixels",
            f"{invalid} of {t.size} pixels of {name} have no temperature and are NaN. "
            + (
                "They are darker than their reflection alone: check `emissivity` and `t_reflected`."
                if stored
                else "The file has no value for them."
            ),
        )
    if camera and (outside := int(_outside_range(thermogram).sum())):
        yield Notice(
            "outside-camera-range",
            f"{outside} of {t.size} pixels of {name} lie outside the camera's range of "
            f"{camera.t_min:.0f} to {camera.t_max:.0f} °C, as clear sky does. "
            "Their values are extrapolated: don't measure on them.",
        )


def _at(time: datetime | None, given: Given) -> dict[str, float]:
    return {
        name: _logged(source, name, time) if isinstance(source, Series) else source
        for name, source in given.items()
    }


def _logged(log: Series, name: str, time: datetime | None) -> float:
    if time is None:
        raise InputError(f"It has no time at which to read `{name}`. Give `first_frame`.")
    (value,) = log.at(np.array([time.replace(tzinfo=None)], "datetime64[ms]"))
    if np.isnan(value):
        raise InputError(
            f"The log of `{name}` ({log.period}) has no reading at {time:%Y-%m-%d %H:%M:%S}."
        )
    return float(value)


def _outside_range(thermogram: Thermogram) -> NDArray[np.bool_]:
    camera = thermogram.calibration
    if camera is None or not np.isfinite(camera.t_max - camera.t_min):
        return np.zeros(thermogram.shape, bool)
    darkest, brightest = camera.planck.signal([camera.t_min, camera.t_max])
    return np.asarray((thermogram.pixels < darkest) | (thermogram.pixels > brightest))


def _named(names: Iterable[str]) -> str:
    return " and ".join(f"`{name}`" for name in names)
