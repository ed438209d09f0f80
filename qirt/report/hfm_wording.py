"""What the console and the report say of a heat-flux-meter test."""

from math import isnan

from qirt._core.units import format_duration
from qirt.logs.series import clock
from qirt.sensors.hfm.result import HfmEstimate, HfmResult

from .comparison import design_step
from .units import Units

# With one of these, the number says nothing of the wall.
_UNUSABLE = {"negative-u", "implausible-u", "constant-flux", "unit-doubtful"}
# These put every method off alike, so that no method's own checks can show them.
_SHARED = {"daily-pattern", "stuck-sensor"}
# What to do about each warning, the most pressing first.
_STEPS = {
    "Check the sensors' wiring, direction and units, and analyse the readings again.": _UNUSABLE,
    "Analyse the readings again without the hours in which a sensor had stopped.": {"stuck-sensor"},
    "Analyse whole days: this wall stores too much heat to be judged by its nights.": {
        "heavy-wall"
    },
    "Shade the wall from the sun and from heaters, and measure again.": {"daily-pattern"},
    "Check that each plate lies flat on plain wall, since they disagree.": {"plates-differ"},
    "Measure again in colder weather, or with the room heated more.": {"small-difference"},
    "Leave the plate in place for more whole days, with the heating kept steady.": {
        "short-record",
        "short-fit",
        "not-settled",
        "stored-heat",
        "stored-heat-unknown",
        "slow-wall",
        "imprecise-fit",
        "not-converged",
        "methods-disagree",
        "poor-fit",
        "wide-interval",
    },
}
_ONE_SPOT = (
    "The plate measured one spot. Before using its value for the whole wall, check with a thermal "
    "camera that the spot is typical."
)


def leading(result: HfmResult) -> HfmEstimate:
    """The recommended result, or else the least uncertain."""
    if result.recommended:
        return result[result.recommended]
    return min(result.results, key=lambda each: (isnan(each.uncertainty), each.uncertainty))


def quality(result: HfmResult) -> str:
    """`measurement`, `estimate` or `unusable`, as for a survey."""
    codes = _codes(result)
    if codes & _UNUSABLE:
        return "unusable"
    return "measurement" if result.recommended and not codes & _SHARED else "estimate"


def next_steps(result: HfmResult) -> list[str]:
    """At most three things to do, for a reader who knows no method."""
    codes, grade = _codes(result), quality(result)
    steps = [step for step, causes in _STEPS.items() if causes & codes]
    if grade == "unusable":
        return steps[:1]
    if grade == "measurement":
        lead = leading(result)
        steps += [*design_step(lead.design, lead.uncertainty, result.wall), _ONE_SPOT]
    return steps[:3]


def summary(result: HfmResult, units: Units) -> str:
    """The record in two sentences."""
    if not units.imperial:
        return result.summary
    sums = result.sums
    flux, difference = sums.mean(sums.record["flux"]), sums.mean(sums.difference)
    return (
        f"{result.summary.partition(' Mean flux')[0]} Mean flux {units.flux.text(flux)}, with "
        f"{units.difference.text(difference, '.1f')} from "
        f"{'face to face' if result.surface else 'air to air'}."
    )


def facts(result: HfmResult, units: Units) -> list[tuple[str, str]]:
    """When, and in what conditions."""
    sums, record = result.sums, result.sums.record
    inside, outside = (units.temperature.text(sums.mean(record[x])) for x in ("t_in", "t_out"))
    # A log of elapsed time has no date to show.
    start = clock(record.times[0])
    since = "" if start.startswith("1970") else f" from {start[:16]}"
    return [
        ("measured", format_duration(sums.duration) + since),
        ("mean surface" if result.surface else "mean air", f"{inside} inside, {outside} outside"),
    ]


def _codes(result: HfmResult) -> set[str]:
    """Those of the record and of the leading method. Another method's doubts don't matter."""
    others = {doubt.code for each in result.results for doubt in each.doubts}
    own = {doubt.code for doubt in leading(result).doubts}
    return ({notice.code for notice in result.warnings} - others) | own
