"""The steadiest hours of a long record."""

from datetime import timedelta

import numpy as np

from qirt.logs.series import seconds
from qirt.survey.result.survey import History, Period
from radiometry import Notice

from .conditions import DAY, GOOD_DIFFERENCE, MOST_WIND

LONG_RECORD = 6 * 3600
WINDOW = 3 * 3600
# The wall remembers the hours before the window, so they have to be like it.
LEAD = 12 * 3600
_CANDIDATES = 400


def steadiest_period(history: History, *, outside: bool) -> Period | None:
    """The three hours that, with the twelve before them, stray least from their own air.

    A small temperature difference, wind and (outside) daytime count against a period.
    """
    if history.times is None:
        return None
    clock = seconds(history.times)
    if np.ptp(clock) < LONG_RECORD:
        return None
    airs = np.array([history.conditions["t_in"], history.conditions["t_out"]])
    wind = history.conditions.get("wind", np.zeros(len(clock)))
    hours = clock % 86400 / 3600
    unfit = (wind > MOST_WIND) | (outside & (hours >= DAY[0]) & (hours < DAY[1]))
    least = WINDOW / max(float(np.median(np.diff(clock))), 1e-3) / 2
    starts = np.flatnonzero(clock <= clock[-1] - WINDOW)
    scores = {}
    for start in starts[:: len(starts) // _CANDIDATES + 1]:
        lead, stop = np.searchsorted(clock, [clock[start] - LEAD, clock[start] + WINDOW + 1e-3])
        if stop - start < max(least, 2):
            continue
        level = airs[:, start:stop].mean(axis=1, keepdims=True)
        difference = max(abs(float(level[0, 0] - level[1, 0])), 0.1)
        during = np.sqrt(np.mean((airs[:, start:stop] - level) ** 2))
        # Hours that were not recorded are taken to have been as changeable as the whole record.
        recorded = (clock[start] - clock[lead]) / LEAD
        before = recorded * np.mean((airs[:, lead : start + 1] - level) ** 2)
        before = np.sqrt(before + (1 - recorded) * np.mean((airs - level) ** 2))
        penalty = unfit[start:stop].mean() + max(0.0, 1 - difference / GOOD_DIFFERENCE)
        scores[start, stop - 1] = (during + before / 2) / difference + penalty
    if not scores:
        return None
    first, last = history.times[list(min(scores, key=scores.__getitem__))].astype("datetime64[s]")
    fraction = history.times.astype("datetime64[s]") != history.times
    return Period(first.item(), last.item() + timedelta(seconds=int(fraction.any())))


def offer(period: Period) -> Notice:
    """The notice that offers it."""
    return Notice(
        "steadiest-period",
        "This is a long record. To analyse only its steadiest hours, add "
        f"`start='{period.start.isoformat()}'` `end='{period.end.isoformat()}'`",
    )
