"""Thermograms as files of corrected °C that other programs can open."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from radiometry import Frame, InputError, Notice, Settings, Skipped, Thermogram
from radiometry.duplicates import export_stem
from radiometry.listing import StrPath, as_list
from radiometry.scaling import Scaling
from radiometry.series import find_frames, nothing_usable
from radiometry.thermogram import Floats, absurd_settings, check_emissivity

from .files import file_stem, staged
from .thermogram_files import tiff_writer, write_page, write_picture

FORMATS = ("tiff", "csv", "npy", "png")
_SUFFIXES = {".tif": "tiff"} | {f".{name}": name for name in FORMATS}

Progress = Callable[[int, int], None]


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
    """What `convert` wrote. `given` names the settings that replaced the stored ones."""

    frames: tuple[Converted, ...]
    skipped: tuple[Skipped, ...]
    given: tuple[str, ...]
    colour_scale: tuple[float, float] | None
    warnings: tuple[Notice, ...]

    def to_dict(self) -> dict[str, Any]:
        """The object of `qirt temperature --json`."""
        return asdict(self)


def convert(
    paths: StrPath | Iterable[StrPath],
    out: StrPath,
    *,
    format: str | None = None,
    emissivity: float | None = None,
    t_reflected: float | None = None,
    distance: float | None = None,
    humidity: float | None = None,
    t_atmosphere: float | None = None,
    unit: str | None = None,
    scale: float | None = None,
    exported_with: Settings | None = None,
    first_frame: datetime | None = None,
    interval: float | None = None,
    progress: Progress | None = None,
) -> Conversion:
    """Write corrected °C as TIFF, CSV, NPY or PNG.

    One picture goes to the file `out`, and so does a sequence if that is a TIFF. Anything else
    goes into the folder `out`, a file for each frame, in `format` or that of `out`'s extension.
    """
    sources, target = as_list(paths), Path(out)
    kind = _format(target, format)
    if emissivity is not None:
        check_emissivity(emissivity)
    scan = find_frames(sources, Scaling.checked(unit, scale, exported_with), first_frame, interval)
    one_file = _is_one_file(sources, scan.frames, target, kind)
    names = [target.name] * len(scan.frames) if one_file else _file_names(scan.frames, kind)
    folder = target.parent if one_file else target
    settings = {
        "emissivity": emissivity,
        "t_reflected": t_reflected,
        "distance": distance,
        "humidity": humidity,
        "t_atmosphere": t_atmosphere,
    }
    given = {name: value for name, value in settings.items() if value is not None}
    colours = _colour_scale(scan.frames, given) if kind == "png" else None
    skipped, notices = list(scan.skipped), {notice.code: notice for notice in scan.warnings}
    converted = []
    with staged(folder, {frame.path for frame in scan.frames}) as scratch, ExitStack() as stack:
        pages = None
        if one_file and len(names) > 1:
            pixels = sum(frame.shape[0] * frame.shape[1] for frame in scan.frames)
            pages = stack.enter_context(tiff_writer(scratch / target.name, pixels))
        for index, thermogram, t in _corrected(scan.frames, given, skipped):
            if pages:
                write_page(pages, thermogram, t)
            else:
                write_picture(scratch / names[index], kind, thermogram, t, colours)
            converted.append(_summary(thermogram, t, given, folder / names[index]))
            for notice in _warnings(thermogram, t, given):
                notices.setdefault(notice.code, notice)
            if progress:
                progress(index + 1, len(names))
        if not converted:
            raise InputError(nothing_usable(sources, skipped))
    if kind in ("csv", "npy") and len(converted) > 1 and converted[0].time:
        message = f"{kind.upper()} files hold no time. To analyse them later, export TIFF."
        notices["time-not-kept"] = Notice("time-not-kept", message)
    return Conversion(
        tuple(converted), tuple(skipped), tuple(given), colours, tuple(notices.values())
    )


def _format(out: Path, asked: str | None) -> str:
    implied = None if out.is_dir() else _SUFFIXES.get(out.suffix.lower())
    if asked is None:
        return implied or "tiff"
    kind = _SUFFIXES.get("." + asked.lower().lstrip("."))
    if kind is None:
        raise InputError(f"'{asked}' is not a format: choose {', '.join(FORMATS)}.")
    if implied not in (None, kind):
        raise InputError(f"--out {out} and --format {asked} disagree. Leave out one of them.")
    return kind


def _is_one_file(sources: Sequence[StrPath], frames: Sequence[Frame], out: Path, kind: str) -> bool:
    if out.is_dir() or len(sources) > 1 or not Path(sources[0]).expanduser().is_file():
        return False
    if out.suffix.lower() in _SUFFIXES:
        return len(frames) == 1 or kind == "tiff"
    if out.suffix[1:].isalpha():
        raise InputError(
            f"Temperatures can't be written as {out.suffix}. End --out in "
            f"{', '.join('.' + name for name in FORMATS)}, or name a folder."
        )
    return False


def _file_names(frames: Sequence[Frame], kind: str) -> list[str]:
    """A name for each frame, none the same even where case doesn't count."""
    names: dict[str, str] = {}
    for frame in frames:
        stem = file_stem(export_stem(frame))
        name, copy = f"{stem}.{kind}", 1
        while name.casefold() in names:
            copy += 1
            name = f"{stem} ({copy}).{kind}"
        names[name.casefold()] = name
    return list(names.values())


def _corrected(
    frames: Sequence[Frame], given: Mapping[str, float], skipped: list[Skipped]
) -> Iterator[tuple[int, Thermogram, Floats]]:
    for index, frame in enumerate(frames):
        try:
            thermogram = frame.load()
            t = thermogram.temperature(**(given if thermogram.settings else {}))
        except InputError as error:
            reason = str(error).removeprefix(frame.name + " ")
            loaded = reason == str(error)
            skipped.append(
                Skipped(frame.name, f"can't be corrected. {reason}" if loaded else reason)
            )
        else:
            yield index, thermogram, t


def _colour_scale(frames: Sequence[Frame], given: Mapping[str, float]) -> tuple[float, float]:
    """Limits that hold every frame, less its sky and its hottest and coldest half per cent."""
    limits = []
    for _, thermogram, t in _corrected(frames, given, []):
        known = np.isfinite(t)
        measured = known & ~_outside_range(thermogram)
        if known.any():
            limits.append(np.percentile(t[measured if measured.any() else known], (0.5, 99.5)))
    low, high = (float(np.min(limits)), float(np.max(limits))) if limits else (0.0, 1.0)
    return (low, high) if high - low > 0.01 else (low - 0.5, high + 0.5)


def _summary(
    thermogram: Thermogram, t: Floats, given: Mapping[str, float], file: Path
) -> Converted:
    known = t[np.isfinite(t)]
    low, mean, high = (float(f(known)) if known.size else np.nan for f in (np.min, np.mean, np.max))
    used = replace(thermogram.settings, **given) if thermogram.settings else None
    return Converted(
        thermogram.name, file, thermogram.time, used, low, mean, high, t.size - known.size
    )


def _warnings(thermogram: Thermogram, t: Floats, given: Mapping[str, float]) -> Iterator[Notice]:
    name, stored, camera = thermogram.name, thermogram.settings, thermogram.calibration
    for notice in thermogram.warnings:
        if notice.code == "stored-settings-absurd" and stored:
            # A setting that was replaced is no longer a worry.
            sound = {key: getattr(Settings(), key) for key in given}
            yield from absurd_settings(replace(stored, **sound))
        else:
            yield notice
    corrections = [key for key in ("emissivity", "t_reflected") if key in given]
    if corrections and not stored:
        yield Notice(
            "correction-ignored",
            f"{name} holds temperatures that are corrected already, so {_flags(corrections)} "
            "had no effect. To correct it anew, say what it was exported with: "
            "--exported-with E,T_REFLECTED, or 1 for apparent temperatures.",
        )
    if not camera and (air := [key for key in given if key not in corrections]):
        message = f"{name} is an export, which is free of the air already"
        yield Notice("air-settings-ignored", f"{message}, so {_flags(air)} had no effect.")
    if invalid := int(np.isnan(t).sum()):
        yield Notice(
            "invalid-pixels",
            f"{invalid} of {t.size} pixels of {name} have no temperature and are NaN. "
            + (
                "They are darker than their reflection alone: check --emissivity and --t-reflected."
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


def _outside_range(thermogram: Thermogram) -> NDArray[np.bool_]:
    camera = thermogram.calibration
    if camera is None or not np.isfinite(camera.t_max - camera.t_min):
        return np.zeros(thermogram.shape, bool)
    darkest, brightest = camera.planck.signal([camera.t_min, camera.t_max])
    return np.asarray((thermogram.pixels < darkest) | (thermogram.pixels > brightest))


def _flags(names: Iterable[str]) -> str:
    return " and ".join("--" + name.replace("_", "-") for name in names)
