"""Checks that concern the camera and its pictures."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from qirt._core.arrays import Mask
from qirt._core.phrases import counted
from qirt.imaging.filters import union
from qirt.survey.frames.other_views import check_views
from qirt.survey.result.survey import History, SurveyResult, count_pixels
from qirt.survey.settings.inputs import Inputs
from radiometry import Notice, Skipped, Thermogram

from .notices import RegionNotice

LEAST_FRAMES = 10
LARGE_OFFSET = 5.0  # K
LEAST_STEP = 0.5  # K
# Stored distance and humidity matter once the air takes this much of the signal.
_NOTABLE_ABSORPTION = 0.03
# Of a region. Sky is some 20 K below a wall, so this much of it moves the mean by 0.1 K.
_MOST_SKY = 0.005


def check_foil(inputs: Inputs, first: Thermogram) -> Iterator[Notice]:
    """A warning for foil in pictures whose correction can't be undone."""
    if first.settings is None and "t_reflected" in inputs.regions:
        yield Notice(
            "foil-approximate",
            "These pictures are corrected already, so the foil's reading is approximate. Say what "
            "they were exported with: `exported_with='E,T_REFLECTED'`, or 1 for apparent "
            "temperatures.",
        )


def check_stored(inputs: Inputs, first: Thermogram) -> Iterator[Notice]:
    """A warning about stored settings that nobody confirmed."""
    digits = {"emissivity": ".2f", "t_reflected": ".1f"}
    if first.calibration and (stored := first.settings):
        passed = first.calibration.atmosphere.transmission(
            distance=stored.distance, humidity=stored.humidity, t_atmosphere=stored.t_atmosphere
        )
        if not passed > 1 - _NOTABLE_ABSORPTION:
            digits["distance"] = ".3g"
    used = [f"`{n}={inputs[n].value:{x}}`" for n, x in digits.items() if inputs.origin(n) == "file"]
    if used:
        owner = "the camera stored" if first.calibration else "the pictures were exported with"
        yield Notice(
            "stored-settings",
            f"Settings that {owner} were used unconfirmed: {', '.join(used)}. They are often left "
            "from another job, and 1 K of reflected temperature can be the whole signal. Give "
            "the right ones, or these to confirm them.",
        )


def check_count(history: History) -> Iterator[Notice]:
    """A warning for a U-value from too few frames."""
    if (used := len(history.names)) < LEAST_FRAMES:
        yield Notice(
            "few-frames",
            f"The result rests on {counted(used, 'frame')}, too few to show whether the wall "
            f"was steady. Take at least {LEAST_FRAMES}, over 30 min or more.",
        )


def check_walls(result: SurveyResult, walls: Mapping[str, Mask]) -> Iterator[Notice]:
    """Warnings about what lies in the parts that a job takes for wall."""
    yield from _sky(result.sky, walls)
    wall = union(walls.values(), result.temperature.shape)
    yield from _pixels(count_pixels(wall, result.temperature, result.out_of_range), result.first)


def _pixels(pixels: Mapping[str, int], first: Thermogram) -> Iterator[Notice]:
    """Warnings about the wall's pixels that have no value, or no calibration behind it."""
    if pixels["out_of_range"] and first.calibration:
        yield Notice(
            "out-of-range",
            f"{pixels['out_of_range']} of the {pixels['wall']} wall pixels lay outside the "
            f"camera's calibrated range, {first.calibration.t_min:.0f} to "
            f"{first.calibration.t_max:.0f} °C. Keep sky out of the regions, or choose another "
            "range in the camera.",
        )
    if pixels["not_computed"]:
        yield Notice(
            "pixels-not-computed",
            f"{pixels['not_computed']} of the {pixels['wall']} wall pixels have no value and are "
            "left out: no temperature fits their reading, or they left the view. If they are "
            "many, check `emissivity` and `t_reflected`.",
        )


def _sky(sky: Mask | None, walls: Mapping[str, Mask]) -> Iterator[Notice]:
    """A warning for each wall region that holds sky."""
    for name, wall in walls.items():
        if sky is not None and wall.any() and (share := float(sky[wall].mean())) > _MOST_SKY:
            yield RegionNotice(
                "sky-in-region",
                f"{share:.0%} of '{name}' looks like sky, which pulls its U far down. Draw "
                "regions on the wall alone, or give only the façade's `corners`.",
                name,
            )


def check_series(
    history: History, skipped: Sequence[Skipped], moved: Sequence[float]
) -> Iterator[Notice]:
    """Warnings about lost frames and a camera that moved or jumped."""
    used = len(history.names)
    yield from check_views(skipped, history.names)
    if skipped:
        yield Notice(
            "frames-skipped",
            f"Left out: {len(skipped)} of {len(skipped) + used} pictures. The first, "
            f"{skipped[0].file}, {skipped[0].reason}",
        )
    if shifted := np.count_nonzero(moved):
        yield Notice(
            "camera-moved",
            f"The camera moved by up to {max(max(moved), 1):.0f} px, so {shifted} frames were "
            "aligned to the first. Keep regions a few pixels clear of edges.",
        )
    offset = history.conditions.get("camera_offset")
    if offset is None and "t_environment" not in history.conditions:
        yield from _steps(history)
    elif offset is not None and np.abs(offset).mean() > LARGE_OFFSET:
        yield Notice(
            "large-offset",
            f"The reference says that the camera reads {offset.mean():+.1f} K off, more than a "
            "working one does. Check that its region lies on it, and that its probe is the right "
            "one.",
        )


def check_unit(history: History, first: Thermogram) -> Iterator[Notice]:
    """A warning where a unit was assumed and the wall then makes no sense beside the air."""
    airs = [history.conditions[name].mean() for name in ("t_in", "t_out")]
    t_surface = next(iter(history.t_surface.values()))
    known = t_surface[np.isfinite(t_surface)]
    assumed = any(notice.code == "unit-assumed" for notice in first.warnings)
    if assumed and known.size and not min(airs) - 10 < known.mean() < max(airs) + 10:
        yield Notice(
            "unit-implausible",
            f"With the assumed unit the wall is at {known.mean():.1f} °C, beside air at "
            f"{airs[0]:.1f} and {airs[1]:.1f} °C. If the pictures are in °F or K, give `unit`.",
        )


def _steps(history: History) -> Iterator[Notice]:
    """A lasting jump of the wall's reading, which the air does not share."""
    steps = np.nan_to_num(np.diff(next(iter(history.t_surface.values()))))
    if len(steps) < 4:
        return
    at = int(np.abs(steps).argmax())
    airs = [
        np.diff(history.conditions[n])[at] for n in ("t_in", "t_out") if n in history.conditions
    ]
    sudden = abs(steps[at]) > max(LEAST_STEP, 8 * np.median(np.abs(steps)))
    alone = np.sort(np.abs(steps[max(at - 2, 0) : at + 3]))[-2] < abs(steps[at]) / 3
    if sudden and alone and not any(air / steps[at] > 0.5 for air in airs):
        yield Notice(
            "camera-step",
            f"The wall's reading jumps by {steps[at]:+.1f} K at {history.names[at + 1]} and stays "
            "there, while the air does not. The camera may have recalibrated itself: use "
            "`reference`, or analyse each part with `start` and `end`.",
        )
