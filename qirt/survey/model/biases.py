"""What the published methods leave out, and its likely size.

Their values stay as published. These biases are known but not removed, so the interval reaches
past their sum, and a warning gives the value that is likely without them.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from qirt._core.accuracy import standard
from qirt.physics import equations
from qirt.physics.convection import MODELS, Numbers, Side
from qirt.physics.methods import ENVIRONMENTAL, Method
from qirt.survey.settings.errors import FACES, USUAL_WIND
from qirt.survey.settings.inputs import USUAL_EMISSIVITY, Inputs, has_own_convection

from .conditions import Conditions, Readings
from .uncertainty import Bias

# Crumpled kitchen foil's, which is read as if it were none, and its standard deviation.
FOIL_EMISSIVITY, _FOIL_DOUBT = 0.04, 0.015
# A sheet hung before a wall sees this much of it from its back, with this standard deviation.
_WALL_VIEW, _VIEW_DOUBT = 0.85, 0.1
# A small sheet's convection over a wall's, and its standard deviation as a share.
_SMALL, _CONVECTION_DOUBT = 1.15, 0.25
_MIDDLE = {"inside": MODELS["room"], "outside": MODELS["facade"]}
_ROUNDS = 20


def known_biases(
    side: Side, conditions: Conditions, inputs: Inputs, t_wall: float
) -> dict[str, Bias]:
    """What would remove each bias, before a wall at `t_wall` °C."""
    setup, biases = conditions.setup, dict[str, Bias]()
    if not np.isfinite(t_wall):
        return biases
    levels = {name: float(values.mean()) for name, values in conditions.values.items()}
    air = "t_in" if side == "inside" else "t_out"
    radiant = levels["t_reflected"] if "t_reflected" in setup.sources else None
    excess, doubt = _paper_excess(side, levels[air], radiant, t_wall, levels.get("wind"))
    # Where the user states a probe's limit, it is the probe that was meant.
    if air in setup.references.values() and "reference" not in inputs.given_limits:
        share = float(np.mean([probe == air for probe in setup.references.values()]))
        biases["paper"] = Bias("reference", share * excess, share * doubt)
    elif air in setup.sources and air not in inputs.given_limits:
        biases["paper"] = Bias(air, -excess, doubt)
    if radiant is not None:
        apart = radiant - t_wall
        biases["foil"] = Bias("t_reflected", FOIL_EMISSIVITY * apart, _FOIL_DOUBT * abs(apart))
    return biases


def _paper_excess(
    side: Side, t_paper: float, t_radiant: float | None, t_wall: float, wind: float | None
) -> tuple[float, float]:
    """K by which a sheet lies above its air, with its standard deviation.

    Convection makes up for what its two faces radiate. Where foil shows the surroundings, their
    usual nearness to the air is a second clue, and the two are weighed.
    """
    face, law = FACES[side], _MIDDLE[side]
    radiative = equations.environmental(t_paper, h=0, t_environment=t_paper + 1, emissivity=1)
    radiative = USUAL_EMISSIVITY * float(radiative)
    excess, wind = 1.0, USUAL_WIND if wind is None else wind
    for _ in range(_ROUNDS):
        h = 2 * _SMALL * float(law.coefficient(max(abs(excess), 0.3), t_air=0, height=1, wind=wind))
        if t_radiant is None:
            front, h = face.surroundings, h + (2 - _WALL_VIEW) * radiative
        else:
            front = t_radiant - t_paper
        excess = radiative * ((2 - _WALL_VIEW) * front + _WALL_VIEW * (t_wall - t_paper)) / h
    usual = standard(face.surroundings_limit)
    unseen = _VIEW_DOUBT * (t_wall - t_paper - front), usual * (t_radiant is None)
    doubt = math.hypot(_CONVECTION_DOUBT * excess, radiative / h * math.hypot(*unseen))
    if t_radiant is None:
        return excess, doubt
    weight = doubt**2 / (doubt**2 + usual**2)
    return excess + weight * (face.surroundings - front - excess), doubt * math.sqrt(1 - weight)


def fullest(method: Method, inputs: Inputs) -> Method:
    """The face's whole balance, with the middle of the convection laws or the user's own."""
    if method.name == ENVIRONMENTAL:
        return method
    own = has_own_convection(method)
    measured = "t_reflected" in inputs.given or "t_reflected" in method.inputs
    balance = _Balance(method.outwards, "emissivity" in inputs.available, own and method.combined)
    return replace(
        method,
        name="",
        inputs=(method.air, "emissivity", "t_reflected" if measured else "surroundings"),
        equation=balance,
        convection=method.convection if own else _MIDDLE[method.side],
        combined=False,
        citation="",
    )


def with_usual(readings: Readings, side: Side) -> Readings:
    """With the usual surroundings and wind, for a balance of which they were not measured."""
    usual = {"surroundings": FACES[side].surroundings, "wind": USUAL_WIND}
    like = readings.given["emissivity"]
    given = {name: np.full_like(like, value) for name, value in usual.items()}
    return replace(readings, given=given | dict(readings.given))


@dataclass(frozen=True)
class _Balance:
    """Convection and radiation. A `combined` coefficient holds the latter already."""

    outwards: int
    emissivity_known: bool
    combined: bool

    def __call__(self, t_surface: Numbers, *, h: Numbers, **given: Numbers) -> Numbers:
        air = given["t_out" if self.outwards > 0 else "t_in"]
        radiant = given["t_reflected"] if "t_reflected" in given else air + given["surroundings"]
        emissivity = given["emissivity"] if self.emissivity_known else USUAL_EMISSIVITY
        emitting = air if self.combined else t_surface
        radiated = equations.environmental(
            emitting, h=0, t_environment=radiant, emissivity=emissivity
        )
        return self.outwards * (h * (t_surface - air) - radiated)
