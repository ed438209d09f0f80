"""Whether each result is a measurement, an estimate or unusable, why, and what to do next."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from qirt.physics.methods import ENVIRONMENTAL
from qirt.survey.model.estimate import Estimate, Quality
from qirt.survey.settings.layout import WHOLE_PICTURE
from qirt.survey.settings.survey import Survey
from radiometry import Notice

from .notices import RegionNotice

# ISO 9869-1 puts a heat flux meter's uncertainty at 14 to 28%.
WIDEST_MEASUREMENT = 0.28
MOST_STEPS = 3
_ORDER: tuple[Quality, ...] = ("unusable", "estimate", "measurement")
# Of the largest part of a budget. Halving a smaller one would go unnoticed.
_WORTH_REDUCING = 0.5


@dataclass(frozen=True)
class Flaw:
    """The `best` quality that it leaves, as a `reason`, and the `step` that mends it."""

    best: Quality
    reason: str
    step: str


def _fatal(reason: str, step: str) -> Flaw:
    return Flaw("unusable", reason, step)


def _doubt(reason: str, step: str) -> Flaw:
    return Flaw("estimate", reason, step)


_RECORD = "Record from a tripod for an hour or more, a picture a minute."
_REGIONS = "Check on the map that each region lies well inside its object."
_STORED = "Give the wall's `emissivity`, and the other settings that the camera only stored."
_AIRS = "Check `t_in`, `t_out` and `side`, and that the region is bare outer wall."
# By warning code, the gravest first. They are what the interval does not cover.
FLAWS = {
    "no-value": _fatal("No pixel has a temperature.", "Check `emissivity` and `t_reflected`."),
    "unit-implausible": _fatal("The pictures' unit seems wrong.", "Give their `unit`."),
    "stored-settings-absurd": _fatal("The camera stored an impossible setting.", _STORED),
    "wrong-side": _fatal("It looks like the wall's other side.", _AIRS),
    "sky-in-region": _fatal("The region holds sky.", "Draw a `region` on bare wall."),
    "board-reversed": _fatal(
        "A board is on the wrong side of the wall's temperature.",
        "Check that each board's region lies on it, and that it has had ten minutes to settle.",
    ),
    "board-lit": _fatal(
        "Something warms a board.", "Shade that board, or leave it out of `t_environment`."
    ),
    "large-offset": _fatal("The reference can't be right.", "Check its region and its probe."),
    "plate-disagrees": _doubt(
        "The plate and the camera disagree.", "Check the plate's `sensitivity` and its contact."
    ),
    "anchors-disagree": _doubt("The anchors disagree.", "Keep only the surest anchor."),
    "plate-reversed": _doubt("The plate's sign was changed.", "Check which way the plate faces."),
    "weather-differs": _doubt(
        "The weather disagrees with the outside probe.", "Check the column that `weather` names."
    ),
    "daytime": _doubt("Daylight may have warmed the wall.", "Survey outside shortly before dawn."),
    "small-difference": _doubt(
        "Inside and outside differ by under 10 K.", "Heat the room, or wait for colder weather."
    ),
    "different-views": _doubt(
        "The pictures show different views.", "Use `qirt stitch` or `qirt audit` on such a folder."
    ),
    "stored-settings": _doubt("The camera's stored settings were not confirmed.", _STORED),
    "flat-other-camera": _doubt("The flat is another camera's.", "Take a `flat` with this one."),
    "few-frames": _doubt("There are too few pictures to show a steady wall.", _RECORD),
    "short-test": _doubt("The test was under half an hour.", _RECORD),
    "drifting": _doubt("U was still changing.", "Give `average='history'`, or record for longer."),
    "camera-step": _doubt("The camera's reading jumped.", "Hang a board, as `t_environment`."),
    "region-on-edge": _doubt("A region takes in its surroundings.", _REGIONS),
    "not-aligned": _doubt("The camera may have moved.", _REGIONS),
    "first-frame-moved": _doubt("The camera may have moved.", _REGIONS),
    "scene-changed": _doubt(
        "Part of the view changed.", "Keep to one part with `start` and `end`."
    ),
    "foil-approximate": _doubt("The foil's reading is approximate.", "Give `exported_with`."),
    "out-of-range": _doubt(
        "Pixels lay outside the camera's range.", "Choose another range in the camera."
    ),
    "contrast-unverified": _doubt(
        "This camera's contrast could not be checked against its maker's.",
        "Export temperatures with the maker's software, and analyse those.",
    ),
}
_OF_BOARDS = ("board-reversed", "board-lit")
_ABSURD = ("absurd-u", "negative-u")


def graded(estimate: Estimate, warnings: Sequence[Notice], survey: Survey) -> Estimate:
    """The estimate with its quality, and the reasons that hold it there."""
    flaws = [*_flaws(estimate, warnings, survey)]
    quality = min((flaw.best for flaw in flaws), key=_ORDER.index)
    reasons = dict.fromkeys(flaw.reason for flaw in flaws if flaw.best == quality)
    return replace(estimate, quality=quality, reasons=tuple(reasons))


def next_steps(
    lead: Estimate, warnings: Sequence[Notice], survey: Survey, advice: Mapping[str, str]
) -> tuple[str, ...]:
    """What would improve a result most, given the `advice` for its budget's parts."""
    flaws = sorted(_flaws(lead, warnings, survey), key=lambda flaw: _ORDER.index(flaw.best))
    largest = max(lead.budget.values(), default=0)
    parts = sorted(lead.budget, key=lambda name: -lead.budget[name])
    reduce = [advice[x] for x in parts if lead.budget[x] > _WORTH_REDUCING * largest]
    if lead.quality == "measurement":
        reduce = reduce[:1]
    # A flaw of the interval's width has no step of its own: the budget says what it is.
    steps = [flaw.step or "".join(reduce[:1]) for flaw in flaws] + reduce
    distinct: dict[str, str] = {}
    for step in filter(None, steps):
        distinct.setdefault(next(iter(Notice("", step).settings), step), step)
    return tuple(distinct.values())[:MOST_STEPS]


def _flaws(estimate: Estimate, warnings: Sequence[Notice], survey: Survey) -> Iterator[Flaw]:
    codes = {
        notice.code
        for notice in warnings
        if (not isinstance(notice, RegionNotice) or notice.concerns(estimate))
        and (estimate.method == ENVIRONMENTAL or notice.code not in _OF_BOARDS)
    }
    known = [flaw for code, flaw in FLAWS.items() if code in codes]
    yield from (flaw for flaw in known if flaw.best == "unusable")
    if "different-views" in codes and survey.keep_outliers:
        yield replace(FLAWS["different-views"], best="unusable")
    share = estimate.uncertainty / (abs(estimate.u) or np.nan)
    if codes & {*_ABSURD}:
        # Within the interval of a possible value, it is the budget that explains it.
        yield _fatal("No wall has such a U-value.", "" if share >= 1 else _AIRS)
    elif not share < 1:
        yield _fatal("The interval is wider than the value.", "")
    elif share > WIDEST_MEASUREMENT:
        yield _doubt(f"The interval is ±{share:.0%}; a measurement's is within ±28%.", "")
    else:
        yield Flaw("measurement", f"The interval is ±{share:.0%}, as a heat flux meter's is.", "")
    if (
        estimate.region == WHOLE_PICTURE
        and WHOLE_PICTURE not in survey.region
        and not survey.corners
    ):
        yield _doubt("It averages all that is in the picture.", "Draw a `region` on bare wall.")
    if survey.known_u:
        yield _doubt("It rests on a U-value that was given, not measured.", "")
    yield from (flaw for flaw in known if flaw.best != "unusable")
