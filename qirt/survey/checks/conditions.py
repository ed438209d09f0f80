"""Checks of a test's conditions and of its results, for pictures and typed readings alike.

The limits are those of section 6.2 of the review and section 5 of Tejedor et al. 2020.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from qirt._core.units import format_duration
from qirt.logs.series import Series, seconds
from qirt.physics.convection import Side
from qirt.physics.methods import ENVIRONMENTAL
from qirt.survey.model.averages import STEADY
from qirt.survey.model.estimate import Estimate
from qirt.survey.result.survey import History
from qirt.survey.settings.inputs import Inputs
from radiometry import Notice

from .notices import RegionNotice

GOOD_DIFFERENCE, LEAST_USEFUL_DIFFERENCE = 10, 7  # K
MOST_WIND = 1.0  # m/s
LEAST_DURATION = 30 * 60
MOST_CHANGE = 0.2
MOST_DRIFT = 0.05
MOST_DISAGREEMENT = 0.2
# The two surface resistances alone allow 5.9 W/(m²·K): single glazing.
ABSURD_U, IMPLAUSIBLY_LOW_U = 6.0, 0.05
# From the outside air (0) to the inside air (1). Single glazing's faces lie at about 0.25, and in
# still air an outer face can't rise far above half way.
COLDEST_INNER_FACE, WARMEST_OUTER_FACE = 0.25, 0.6
# Clock hours, since a picture does not say where on earth it was taken.
DAY = 7, 19


def check_conditions(
    history: History, side: Side, average: str, logs: Mapping[str, Series], inputs: Inputs
) -> Iterator[Notice]:
    """Warnings about the weather and the length of the test."""
    difference = history.difference
    size = abs(float(difference.mean()))
    if size < GOOD_DIFFERENCE:
        verdict = "is not valid below 7 K" if size < LEAST_USEFUL_DIFFERENCE else "wants 10 K"
        yield Notice(
            "small-difference",
            f"Inside and outside differ by only {size:.1f} K, and the method {verdict}. "
            "Heat the room, or wait for colder weather.",
        )
    if average in STEADY:
        yield from _unsteady(history, logs)
    wind = history.conditions.get("wind")
    if inputs.origin("wind") == "default":
        yield Notice(
            "wind-assumed",
            f"The wind was taken to be a calm night's, {inputs['wind'].value:g} m/s, and the "
            "interval allows for twice that. Give it as `wind`.",
        )
    elif wind is not None and wind.mean() > MOST_WIND:
        yield Notice(
            "wind",
            f"The wind averaged {wind.mean():.1f} m/s, and the methods hold up to {MOST_WIND:g}. "
            "Repeat the test on a calm night.",
        )
    if history.times is None:
        return
    clock = seconds(history.times)
    if len(clock) > 1 and np.ptp(clock) < LEAST_DURATION - 1.01 * np.median(np.diff(clock)):
        yield Notice(
            "short-test",
            f"The test lasted {format_duration(np.ptp(clock))}. Record for 30 min on a wall of one "
            "material, and for 2 to 3 h on any other.",
        )
    hours = clock % 86400 / 3600
    by_day = float(np.mean((hours >= DAY[0]) & (hours < DAY[1])))
    if side == "outside" and by_day:
        yield Notice(
            "daytime",
            f"By the clock, {by_day:.0%} of the readings are from between {DAY[0]}:00 and "
            f"{DAY[1]}:00. Daylight warms a wall for hours, even under cloud, and counts as lost "
            "heat. Measure an outside wall shortly before dawn.",
        )


def check_results(
    history: History, results: Sequence[Estimate], side: Side, average: str
) -> Iterator[Notice]:
    """Warnings about U-values that are impossible, still changing or in disagreement."""
    t_in, t_out = (float(history.conditions[name].mean()) for name in ("t_in", "t_out"))
    for region in dict.fromkeys(each.region for each in results):
        estimates = [each for each in results if each.region == region and np.isfinite(each.u)]
        if not estimates:
            yield RegionNotice(
                "no-value",
                f"No pixel of '{region}' has a temperature. Check `emissivity` and `t_reflected`.",
                region,
            )
            continue
        if impossible := [*_implausible(estimates, side, t_in, t_out)]:
            yield from impossible
        if any(notice.code != "wall-colder-than-air" for notice in impossible):
            continue
        if average in STEADY:
            yield from _drifting(history, estimates)
        low, high = min(estimates, key=lambda each: each.u), max(estimates, key=lambda each: each.u)
        if high.u - low.u > MOST_DISAGREEMENT * abs(high.u + low.u) / 2:
            yield RegionNotice(
                "methods-disagree",
                f"On '{region}' the methods range from {low.u:.2f} ({low.method}) to {high.u:.2f} "
                f"({high.method}) W/(m²·K). They assume different convection and surroundings, "
                "which each one's interval allows for.",
                region,
            )


def _unsteady(history: History, logs: Mapping[str, Series]) -> Iterator[Notice]:
    difference = history.difference
    low, high = np.percentile(difference, [2, 98])
    if high - low > MOST_CHANGE * abs(difference.mean()):
        yield Notice(
            "changing-difference",
            f"The temperature difference ranged from {difference.min():.1f} to "
            f"{difference.max():.1f} K, so the wall was storing or releasing heat. Correct for "
            "that with `average='history'`, or after 72 h of pictures with `average='modal'`.",
        )
    elif history.times is not None:
        hours = history.times[0] - np.arange(0, 12 * 60, 10).astype("timedelta64[m]")
        t_in, t_out = (
            logs[name].at(hours)
            if name in logs
            else np.full(len(hours), history.conditions[name].mean())
            for name in ("t_in", "t_out")
        )
        before = (t_in - t_out)[np.isfinite(t_in - t_out)]
        if len(before) >= 18 and abs(before.mean() / difference.mean() - 1) > MOST_CHANGE:
            yield Notice(
                "unsteady-before",
                f"The temperature difference averaged {before.mean():.1f} K in the "
                f"{len(before) / 6:.0f} h before the test, and {difference.mean():.1f} K during "
                "it. A heavy wall was still catching up: correct for that with "
                "`average='history'`.",
            )


def _implausible(
    estimates: Sequence[Estimate], side: Side, t_in: float, t_out: float
) -> Iterator[Notice]:
    """All that is impossible about a region, put down to one cause."""
    region, t_surface = estimates[0].region, estimates[0].t_surface
    state = f"at {t_surface:.1f} °C, with {t_in:.1f} °C inside and {t_out:.1f} °C outside"
    # 0 at the outside air, 1 at the inside air.
    place = (t_surface - t_out) / (t_in - t_out or np.nan)
    other_side = place < COLDEST_INNER_FACE if side == "inside" else place > WARMEST_OUTER_FACE
    with_boards = all(each.method == ENVIRONMENTAL for each in estimates)
    below_air = side == "outside" and t_surface < t_out < t_in and not with_boards
    if other_side:
        cause = (
            "It looks like the wall's other side: check the method's side, and that `t_in` and "
            "`t_out` are not swapped."
        )
    elif with_boards:
        cause = "Check the boards, and look for sun, a heater, an air leak or glass in the region."
    elif below_air:
        cause = "Boards as `t_environment`, or `known_u`, allow for that."
    else:
        cause = (
            "Likely causes are the camera's offset, a wrong `t_reflected`, sun, a heater or glass, "
            "or `t_in` and `t_out` swapped. Boards as `t_environment` rule out the first two."
        )
    if below_air:
        yield RegionNotice(
            "wall-colder-than-air",
            f"'{region}' is {t_out - t_surface:.1f} K colder than the outside air. It is radiating "
            f"to a clear sky, or is wet, or the camera reads low. {cause}",
            region,
        )
        cause = ""
    elif other_side:
        yield RegionNotice("wrong-side", f"'{region}' is {state}. {cause}", region)
        cause = ""

    def found(low: float, high: float, words: str) -> Iterator[tuple[str, str, tuple[str, ...]]]:
        nonlocal cause
        if methods := tuple(each.method for each in estimates if low <= each.u < high):
            why, cause = f": the surface is {state}. {cause}" if cause else ".", ""
            yield f"U on '{region}' ({', '.join(methods)}) is {words}{why}", region, methods

    for each in found(-np.inf, 0, "negative, as if heat flowed from cold to warm"):
        yield RegionNotice("negative-u", *each)
    for each in (
        *found(ABSURD_U, np.inf, f"above {ABSURD_U:g} W/(m²·K), more than single glazing's"),
        *found(0, IMPLAUSIBLY_LOW_U, f"below {IMPLAUSIBLY_LOW_U:g} W/(m²·K), less than any wall's"),
    ):
        yield RegionNotice("absurd-u", *each)


def _drifting(history: History, estimates: Sequence[Estimate]) -> Iterator[Notice]:
    """Whether the first and last thirds differ by more than their scatter explains."""
    for each in estimates:
        flux = history.flux[each.region, each.method]
        known = np.isfinite(flux)
        flux, difference = flux[known], history.difference[known]
        third = len(flux) // 3
        if third < 2 or not each.u:
            continue
        ends = [
            flux[p] / (difference[p].mean() or np.nan) for p in (slice(third), slice(-third, None))
        ]
        early, late = (float(end.mean()) for end in ends)
        # Steps between neighbours measure the noise without the drift.
        noise = float(np.std(np.diff(ends))) / third**0.5
        if abs(late - early) > max(MOST_DRIFT * abs(each.u), 3 * noise):
            yield RegionNotice(
                "drifting",
                f"U on '{each.region}' ({each.method}) went from {early:.2f} in the first third of "
                f"the test to {late:.2f} W/(m²·K) in the last. The wall is not steady, or the "
                "camera drifts: `average='history'` corrects the one, and boards or a "
                "`reference` the other.",
                each.region,
            )
            return
