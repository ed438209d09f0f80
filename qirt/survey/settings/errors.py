"""The sources of error in a thermographic U-value. A new one is one more entry."""

from dataclasses import dataclass
from typing import Literal

# ± K of the reflected temperature, beyond the camera's own error, by where it comes from: foil
# beside the wall sees nearly what the wall does, a typed value was read once, and a stored one may
# be another job's.
REFLECTED_LIMITS = {"region": 0.2, "given": 1.0, "stored": 5.0}
# ± K of a camera's corners less its centre. Real cameras showed -0.9 to 2.3, mostly within 1. A
# flat leaves what changed since it was taken, and a mosaic what its overlaps show.
SHADING_LIMITS = {"none": 1.2, "stale": 0.6, "flat": 0.15, "mosaic": 0.0}
# ± K of a typed board's reading, whose leak and place in the picture are unknown.
TYPED_BOARD_LIMIT = 0.3
# In m/s, and its ± limit, on a night that an auditor would call calm.
USUAL_WIND = 1.5


@dataclass(frozen=True)
class Face:
    """What is usual before one face of a wall.

    The surroundings are `surroundings` K warmer than the air, within `surroundings_limit`. A board
    of 40 mm foam leaks `leak` of its contrast with the wall, and is good to `board_limit` K after
    that. The published laws lie within `convection_limit` of their middle.
    """

    surroundings: float
    surroundings_limit: float
    leak: float
    board_limit: float
    convection_limit: float


FACES = {"inside": Face(0.0, 1.2, 0.055, 0.1, 0.3), "outside": Face(-3.5, 5.0, 0.02, 0.6, 0.6)}


@dataclass(frozen=True)
class Error:
    """The `unit` of its limit, and how to reduce it: at first, and once that has been done.

    An `input` is varied. A `field` varies across the picture. A `derived` one has no limit.
    """

    unit: str
    advice: str
    further_advice: str = ""
    kind: Literal["input", "field", "derived"] = "input"


_BOARDS = "Hang foam boards beside the wall, and give `t_environment='region:board'`"
_PLATE = "Log a heat flux plate during the survey, and give `measured_flux='NAME=LOG'`."
_NEARER = "Put the plate on a part of the wall that is like this one."
_CLOSE = "Keep the region close to the boards or references, and between them."
ERRORS = {
    "camera": Error("K", f"{_BOARDS}: the camera's offset then cancels."),
    "t_in": Error("K", "Calibrate the inside probe, or test at a larger temperature difference."),
    "t_out": Error("K", "Calibrate the outside probe, or test at a larger temperature difference."),
    "t_reflected": Error(
        "K",
        f"{_BOARDS}: the reflected temperature is then not needed.",
        "Keep the foil close to the region and away from heaters, lamps and windows, or test at a "
        "larger temperature difference.",
    ),
    "reference": Error("K", "Calibrate the reference's probe, or use the air's own probe for it."),
    "wind": Error("m/s", "Log the wind near the wall and give `wind`, or test on a calmer night."),
    "emissivity": Error("", "Measure it with `emissivity_tape` or `emissivity_contact`."),
    "convection": Error("", _PLATE, _NEARER),
    "contact": Error("K", "Calibrate the contact probe, or warm the spot on which it sits."),
    "board": Error(
        "K",
        "Test from inside, at a larger temperature difference, with the boards close to the "
        "region.",
    ),
    "surroundings": Error("K", f"{_BOARDS}: they follow the room's surfaces, or the sky."),
    "gain": Error("", _PLATE, _NEARER, kind="field"),
    "shading": Error(
        "K",
        "Picture a uniform surface at the survey, and give it as `flat`.",
        _CLOSE,
        kind="field",
    ),
    "layering": Error(
        "K/m",
        "Hang boards low, mid and high beside the wall, and give each as `t_environment`.",
        _CLOSE,
        kind="field",
    ),
    "exposure": Error(
        "K",
        "Survey on an overcast, calm night, and compare only parts that see the same sky.",
        kind="field",
    ),
    "seams": Error(
        "K", "Let the camera warm up, and sweep again with more overlap.", kind="derived"
    ),
    "storage": Error(
        "",
        "Log the air inside and outside for three days before the survey, and give "
        "`average='history'` with `construction` or `wall`.",
        "Say more exactly how the wall is built, with `construction` or `wall`. Keep the heating "
        "steady for three days before, with no setback at night.",
        kind="derived",
    ),
    "paper": Error("", f"{_BOARDS}, in place of foil and paper.", kind="derived"),
    "foil": Error("", f"{_BOARDS}, in place of foil and paper.", kind="derived"),
    "method": Error("", f"{_BOARDS}, for the method environmental.", kind="derived"),
    "plate": Error(
        "", "Calibrate the plate, and bed it in paste for a good contact.", kind="derived"
    ),
    "known_u": Error(
        "",
        "Measure the known region from inside or with a heat flux meter, and give its ±.",
        kind="derived",
    ),
    "scatter": Error("", "Record for longer, or in steadier weather.", kind="derived"),
}
