"""The phrases that a survey's table, figures and page share."""

import numpy as np

from qirt._core.phrases import counted
from qirt._core.units import format_duration
from qirt.survey.result.survey import SurveyResult
from radiometry import Thermogram

from .units import units_of

AVERAGES = {
    "mean": "mean of instantaneous values",
    "ratio": "ratio of sums",
    "history": "average corrected for stored heat",
    "dynamic": "dynamic fit",
    "modal": "modal fit",
}


def titled(result: SurveyResult, title: str) -> str:
    """A title, which owns up to a simulated wall."""
    return f"{title} (simulated wall)" if "simulated" in result.first.camera else title


def described(result: SurveyResult) -> str:
    """How many frames, when, and at what temperature difference."""
    history = result.history
    count, times = len(history.names), history.times
    parts = [counted(count, "frame")]
    if times is not None:
        span = float((times[-1] - times[0]) / np.timedelta64(1, "s"))
        parts[0] += f" over {format_duration(span)}" if count > 1 else ""
        parts.append(f"{times[0].item():%Y-%m-%d %H:%M}")
    if {"t_in", "t_out"} <= history.conditions.keys():
        t_in, t_out = (history.conditions[name].mean() for name in ("t_in", "t_out"))
        unit = units_of(result.survey.units).temperature
        parts.append(f"{unit.text(t_in)} inside, {unit.text(t_out)} outside")
    return " · ".join(parts)


def camera_of(picture: Thermogram) -> str:
    """Its make, model and serial number, as far as the file tells them."""
    serial = picture.serial and f"serial number {picture.serial}"
    return ", ".join(filter(None, (picture.camera, serial)))


def facts(result: SurveyResult) -> list[tuple[str, str]]:
    """What an inspection's report says of the camera and the conditions, each with its label."""
    units = units_of(result.survey.units)
    wind = result.history.conditions.get("wind")
    unit = units.temperature
    before = (
        f"{unit.number(low)} to {unit.text(high)} {'inside' if air == 't_in' else 'outside'}"
        for air, (low, high) in result.day_before.items()
    )
    return [
        ("seen from", f"the {result.side}" if result.side else ""),
        ("camera", camera_of(result.first)),
        ("day before", ", ".join(before)),
        ("wind", "" if wind is None else units.wind.text(float(wind.mean()))),
    ]
