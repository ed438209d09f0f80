"""Checks of what corrects a reading: the air's history, a plate or a known U, and what is left."""

from collections.abc import Iterator

import numpy as np

from qirt._core.units import format_duration
from qirt.survey.model.estimate import Estimate
from qirt.survey.model.evidence import Evidence
from qirt.survey.model.interval import Assessment
from qirt.survey.model.past import DAY, HOUR, RECENT
from qirt.survey.model.storage import has_masses
from qirt.survey.settings.inputs import Inputs
from radiometry import Notice

# Of U, and of its interval. Less would not change what anyone does.
NOTABLE_BIAS, _NOTABLE_IN_INTERVAL = 0.05, 0.15
# Heavy masonry answers to about so many s of weather.
LEAST_HISTORY = 2 * DAY
LONG_GAP = 2 * HOUR
# K between a weather station and a probe at the wall. Towns and hills make up to 3.
MOST_STATION_GAP = 4.0
# The published laws, an emissivity and a plate's own errors explain this much between them.
MOST_RESCALING = 1.6
# Of an anchor's own value, when there are several.
MOST_MISS = 0.25
CAUSES = {
    "storage": "heat that the wall was storing",
    "paper": "paper that is not at the air's temperature",
    "foil": "the foil's own emissivity",
    "method": "the convection and surroundings that the method assumes",
}


def check_bias(lead: Estimate, inputs: Inputs) -> Iterator[Notice]:
    """A warning that gives the likely value, where the published one is probably off."""
    bias, likely = sum(lead.biases.values()), lead.u_likely or np.nan
    least = max(NOTABLE_BIAS * likely, _NOTABLE_IN_INTERVAL * lead.uncertainty)
    if likely > 0 and abs(bias) > least:
        parts = sorted(lead.biases.items(), key=lambda part: -abs(part[1]))
        causes = [f"{CAUSES[name]} ({x:+.2f})" for name, x in parts if abs(x) > abs(bias) / 10]
        yield Notice(
            "known-bias",
            f"U on '{lead.region}' ({lead.method}) is probably nearer {likely:.2f} than "
            f"{lead.u:.2f} W/(m²·K), after {'; '.join(causes)}. The interval reaches past that. "
            f"{inputs.advice(parts[0][0])}",
        )


def check_anchor(assessment: Assessment) -> Iterator[Notice]:
    """Warnings about plates or known values that the pictures do not bear out."""
    if (anchor := assessment.anchor) is None:
        return
    if not 1 / MOST_RESCALING <= anchor.scale <= MOST_RESCALING:
        yield Notice(
            "plate-disagrees",
            f"The plate logs {anchor.scale:.2f} times the flux that the camera sees, more than a "
            "surface coefficient explains, and the whole map was scaled by that. Check its "
            "`sensitivity` and its contact, and that its region is on the same kind of wall.",
        )
    name, miss = max(anchor.misses.items(), key=lambda each: abs(each[1]))
    if abs(miss) > MOST_MISS:
        yield Notice(
            "anchors-disagree",
            f"The map can't agree with all of {', '.join(anchor.regions)}: it is {miss:+.0%} off "
            f"at '{name}'. Check their values and regions, or keep only the surest.",
        )


def check_history(evidence: Evidence) -> Iterator[Notice]:
    """Warnings about what the correction for stored heat had to guess."""
    remedies = {
        "t_in": "Start the inside logger three days before the survey.",
        "t_out": "Download the week's weather, and give it as `weather`.",
    }
    yield from _station(evidence)
    for air, past in evidence.past.items():
        name = f"The {'inside' if air == 't_in' else 'outside'} air's log"
        if past.reach < LEAST_HISTORY:
            known = f"begins {format_duration(past.reach)} before the survey"
            state = (
                f"{name} {known}"
                if past.reach > HOUR / 2
                else f"{name[:-6]} is unknown before the survey"
            )
            yield Notice(
                "history-short",
                f"{state}, and a heavy wall remembers two days or more. Usual swings were assumed "
                f"for the rest, and the interval is wider for it. {remedies[air]}",
            )
        if (lost := min(past.reach, RECENT) - past.logged * RECENT) > LONG_GAP:
            yield Notice(
                "history-gap",
                f"{name} lacks {format_duration(lost)} of the three days before the survey. That "
                "was filled in from the readings around it, and the interval is wider for it. "
                + (remedies[air] if air == "t_out" else "Check the logger's battery and memory."),
            )
    if evidence.wall and not has_masses(evidence.wall):
        yield Notice(
            "wall-without-masses",
            "Some of the wall's layers have no density or specific heat, so its stored heat was "
            "found from plausible walls instead. Add them, or give `construction`.",
        )


def _station(evidence: Evidence) -> Iterator[Notice]:
    station = evidence.logs.get("weather")
    if station is None or evidence.seconds is None:
        return
    at = np.arange(evidence.seconds[0] - RECENT, evidence.seconds[-1] + 1, HOUR / 2)
    times = (1000 * at).astype("datetime64[ms]")
    if np.isnan(theirs := station.at(times)).all():
        yield Notice(
            "weather-misses",
            f"`weather` runs from {station.period}, and has nothing of the three days before the "
            "survey. Download that week.",
        )
    own = evidence.logs.get("t_out")
    apart = theirs - (
        own.at(times)
        if own
        else np.where(
            at < evidence.seconds[0] - HOUR, np.nan, evidence.conditions.values["t_out"].mean()
        )
    )
    if (apart := apart[np.isfinite(apart)]).size and abs(apart.mean()) > MOST_STATION_GAP:
        yield Notice(
            "weather-differs",
            f"`weather` reads {apart.mean():+.1f} K beside `t_out` at the same times. Check that "
            "it is the air's temperature, in the right unit and from a station nearby.",
        )
