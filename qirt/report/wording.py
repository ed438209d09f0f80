"""The phrases that a survey's table, figures and page share."""

import numpy as np

from qirt._core.units import format_duration
from qirt.survey.result.survey import SurveyResult

AVERAGES = {
    "mean": "mean of instantaneous values",
    "ratio": "ratio of sums",
    "history": "corrected for stored heat",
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
    parts = [f"{count} frame{'s' * (count > 1)}"]
    if times is not None:
        span = float((times[-1] - times[0]) / np.timedelta64(1, "s"))
        parts[0] += f" over {format_duration(span)}" if count > 1 else ""
        parts.append(f"{times[0].item():%Y-%m-%d %H:%M}")
    if {"t_in", "t_out"} <= history.conditions.keys():
        t_in, t_out = (history.conditions[name].mean() for name in ("t_in", "t_out"))
        parts.append(f"{t_in:.1f} °C inside, {t_out:.1f} °C outside")
    return " · ".join(parts)
