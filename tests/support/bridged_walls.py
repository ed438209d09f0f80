"""Walls with thermal bridges, solved in two dimensions, for the tests and the screening study."""

from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np

from qirt import Survey
from qirt.facade import screen
from qirt.simulate import conduct_section
from radiometry import Thermogram

T_IN, T_OUT = 20.0, 0.0
RESISTANCE = {"inside": 0.13, "outside": 0.04}
# Layers from the inside as (m, W/(m·K)), and a bridge's blocks about its own middle.
FRAME = ((0.0125, 0.25), (0.1, 0.04), (0.018, 0.13))
BRIDGES = {
    "timber studs": (FRAME, [(0.13, (-0.0225, 0.0225), (0.0125, 0.1125))]),
    "steel studs": (
        FRAME,
        [
            (50, (-0.02, 0.02), (0.0125, 0.0135)),
            (50, (-0.02, -0.019), (0.0125, 0.1125)),
            (50, (-0.02, 0.02), (0.1115, 0.1125)),
        ],
    ),
    "concrete column": (
        ((0.015, 0.57), (0.25, 0.2), (0.02, 0.8)),
        [(2.3, (-0.15, 0.15), (0.015, 0.265))],
    ),
    "gap in outer insulation": (
        ((0.2, 2.3), (0.1, 0.035), (0.01, 0.8)),
        [(2.3, (-0.1, 0.1), (0.2, 0.3))],
    ),
    "closed cavity": (
        ((0.015, 0.57), (0.1, 0.5), (0.075, 0.037), (0.1, 0.77)),
        [(0.77, (-0.05, 0.05), (0.115, 0.19))],
    ),
}


@dataclass(frozen=True)
class Bridged:
    """A solved wall, its plain part's true U, and each bridge's true ψ."""

    section: object
    u: float
    psi: float


@cache
def bridged(name, places, width):
    """A wall `width` m wide with a bridge at each of the `places`, which may lie beyond it."""
    layers, bridge = BRIDGES[name]
    depths = np.cumsum([0, *(thickness for thickness, _ in layers)])
    # The wall goes on beyond the picture, and a bridge's heat with it.
    ends = (-width, 2 * width)
    blocks = [(k, ends, depths[i : i + 2]) for i, (_, k) in enumerate(layers)]
    blocks += [(k, np.add(x, at), y) for at in places for k, x, y in bridge]
    section = conduct_section(blocks, t_in=T_IN, t_out=T_OUT, cell=0.04)
    u = 1 / (sum(RESISTANCE.values()) + sum(thickness / k for thickness, k in layers))
    return Bridged(section, u, (section.flow / (T_IN - T_OUT) - 3 * width * u) / len(places))


def face(wall, side, shape):
    """The °C of a face, in a picture of this shape with no fault of a camera's."""
    rows, columns = shape
    return np.tile(wall.section.face(side, 3 * columns)[columns:-columns], (rows, 1))


def screened(name, side, *, width, columns, first, spacing=None, noise=0.05, shading=0.0, seed=0):
    """A screening of such a wall, the wall, and the m from the left of each bridge in view.

    The camera blurs by 0.7 pixels, and reads `shading` K more in its corners.
    """
    places = np.arange(first % spacing - 2 * spacing, width + 1, spacing) if spacing else [first]
    places = tuple(float(at) for at in places if -width < at < 2 * width)
    wall, shape = bridged(name, places, width), (columns * 3 // 4, columns)
    y, x = np.mgrid[-1 : 1 : shape[0] * 1j, -1 : 1 : shape[1] * 1j]
    picture = cv2.GaussianBlur(face(wall, side, shape), (0, 0), 0.7) + shading * (x**2 + y**2) / 2
    picture += noise * np.random.default_rng(seed).standard_normal(shape)
    # Both methods have the fixed surface coefficient with which the wall was solved.
    method = "thermometric" if side == "inside" else "tanner"
    survey = Survey(
        method=method,
        coefficient=1 / RESISTANCE[side],
        t_in=T_IN,
        t_out=T_OUT,
        pixel_size=width / columns,
    )
    found = screen(survey, [Thermogram.from_celsius(picture)])
    return found, wall, [at for at in places if 0 < at < width]
