"""The sources of error in a thermographic U-value. A new one is one more entry."""

from dataclasses import dataclass

# ± K of the reflected temperature, beyond the camera's own error, by where it comes from: foil
# beside the wall sees nearly what the wall does, a typed value was read once, and a stored one may
# be another job's.
REFLECTED_LIMITS = {"region": 0.2, "given": 1.0, "stored": 5.0}


@dataclass(frozen=True)
class Error:
    """The `unit` of its limit, and how to reduce it: in general, or if a region gives the input."""

    unit: str
    advice: str
    advice_if_read: str = ""


ERRORS = {
    "camera": Error(
        "K",
        "Put crumpled foil and a sheet of paper in the picture, and give "
        "`t_reflected='region:foil'` and `reference='paper=AIR_LOG'`: the camera's offset then "
        "cancels.",
    ),
    "t_in": Error("K", "Calibrate the inside probe, or test at a larger temperature difference."),
    "t_out": Error("K", "Calibrate the outside probe, or test at a larger temperature difference."),
    "t_reflected": Error(
        "K",
        "Read it in every frame from crumpled foil close to the region "
        "(`t_reflected='region:foil'`), away from heaters, lamps and windows.",
        "Keep the foil close to the region and away from heaters, lamps and windows, or test at a "
        "larger temperature difference.",
    ),
    "reference": Error("K", "Calibrate the reference's probe, or use the air's own probe for it."),
    "wind": Error("m/s", "Log the wind near the wall, or test on a calmer night."),
    "emissivity": Error("", "Measure it with `emissivity_tape` or `emissivity_contact`."),
    "convection": Error(
        "",
        "Fix the wall's coefficient with a heat flux meter, and give it with `convection` and its "
        "own `accuracy`.",
    ),
    "contact": Error("K", "Calibrate the contact probe, or warm the spot on which it sits."),
    "scatter": Error("", "Record for longer, or in steadier weather."),
}
