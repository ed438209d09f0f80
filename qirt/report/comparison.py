"""A U-value beside the design value and beside typical walls, in words for a client."""

import math
from typing import NamedTuple

from qirt.wall import Deviation, Wall
from qirt.wall.design import AGREEMENT

from .units import SI, Units

# Round figures in W/(m²·K) for orientation. Real walls of each kind spread by a third or so.
TYPICAL = {
    "passive house wall": 0.15,
    "modern insulated wall": 0.3,
    "filled cavity wall": 0.6,
    "uninsulated cavity wall": 1.4,
    "solid brick wall": 2.1,
}
QUALITIES = {
    "measurement": "Fit to base a decision on, within its interval.",
    "estimate": "A guide only: confirm it before a costly decision.",
    "unusable": "No U-value can be given. The appendix says why.",
}
# The ends of the scale, which is logarithmic so that good walls are told apart.
_ENDS = 0.1, 4.0


class Scale(NamedTuple):
    """Places from 0 to 100: each typical wall's with its name and U, and a result's three."""

    marks: list[tuple[float, str, str]]
    low: float
    middle: float
    high: float


def typical_scale(u: float, uncertainty: float | None, units: Units = SI) -> Scale:
    """Where a U and the ends of its interval lie among the typical walls."""

    def place(value: float) -> float:
        within = min(max(value, _ENDS[0]), _ENDS[1])
        return 100 * math.log(within / _ENDS[0]) / math.log(_ENDS[1] / _ENDS[0])

    marks = [
        (place(value), name.removesuffix(" wall"), _short(value, units))
        for name, value in TYPICAL.items()
    ]
    width = _half_width(uncertainty)
    return Scale(marks, place(u - width), place(u), place(u + width))


def among_typical(u: float, units: Units = SI) -> str:
    """What a U-value means, and which typical wall it is like."""
    name, value = min(TYPICAL.items(), key=lambda item: abs(math.log(u / item[1])))
    like = f"{'an' if name[0] == 'u' else 'a'} {name} ({_short(value, units)})"
    if abs(u / value - 1) <= AGREEMENT:
        verdict = f"about as much heat as {like}"
    else:
        verdict = f"{'more' if u > value else 'less'} heat than {like}"
    return (
        "The U-value is the heat that a wall lets through for each degree between inside and "
        f"outside: the lower, the better. This wall loses {verdict}."
    )


def against_design(
    design: Deviation, uncertainty: float | None, wall: Wall | None = None, units: Units = SI
) -> str:
    """Whether a measurement confirms the design value. With no `uncertainty` it can't refute it."""
    where = {"between": " between the studs", None: ""}.get(design.matches, ", studs included")
    value = units.u_text(design.u_design, spec=units.u.fine(design.u_design))
    side = "higher" if design.deviation > 0 else "lower"
    said = f"The design value is {value}{where}. The measured U is "
    if abs(design.deviation) < 0.005:
        said += "the same."
    else:
        said += f"{abs(design.deviation):.0%} {side}{_verdict(design, uncertainty)}."
    if wall and design.matches == "between":
        said += f" With its studs, the whole wall loses {wall.u / wall.u_between - 1:.0%} more."
    return said


def design_step(
    design: Deviation | None, uncertainty: float | None, wall: Wall | None
) -> list[str]:
    """What to do about a measurement that refutes the design, if it does."""
    if design is None or not _refuted(design, uncertainty):
        return []
    if design.deviation < 0:
        return ["Check the layers behind the design value: the wall may have been insulated since."]
    framed = design.matches or (wall and wall.bridged)
    studs = "on a stud" if framed else "on studs that the design value leaves out"
    return [f"Look for damp or for missing insulation, unless the measurement lay {studs}."]


def _verdict(design: Deviation, uncertainty: float | None) -> str:
    if design.within_20_percent:
        return f", which is within the {AGREEMENT:.0%} that counts as agreement"
    if design.matches == "mixed":
        return ", but above the value between the studs. It may lie partly on them"
    if uncertainty is None:
        return ", but this result is too uncertain to settle whether they differ"
    if not _refuted(design, uncertainty):
        return ", but its interval takes in the design value, so the two may yet agree"
    return f": the wall loses {'more' if design.deviation > 0 else 'less'} heat than designed"


def _refuted(design: Deviation, uncertainty: float | None) -> bool:
    beyond = uncertainty is not None and abs(design.deviation) * design.u_design > uncertainty
    return beyond and not design.within_20_percent and design.matches != "mixed"


def _short(u: float, units: Units) -> str:
    return f"R-{units.r(1 / u):.0f}" if units.imperial else f"{u:g}"


def _half_width(uncertainty: float | None) -> float:
    return 0.0 if uncertainty is None or math.isnan(uncertainty) else uncertainty
