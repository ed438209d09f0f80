"""A wall's face under changing air: the true temperature and U-value of each of its parts.

The exchange of heat at the face is written out here anew. Sharing it with the methods would hide
their mistakes.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Floats
from qirt.wall import Layer

from .conduction import conduct, resistance
from .walls import WALLS

Box = tuple[int, int, int, int]

_SIGMA = 5.670374419e-8


@dataclass(frozen=True)
class Part:
    """Another construction within a simulated wall.

    Parameters
    ----------
    name : str
        Its key in `Simulation.u`.
    layers : sequence of Layer
        From inside to outside.
    box : (x, y, width, height)
        In the scene's pixels.
    emissivity : float, optional
        By default the wall's.
    """

    name: str
    layers: Sequence[Layer]
    box: Box
    emissivity: float | None = None


@dataclass(frozen=True)
class Scene:
    """A simulated wall, seen head on.

    Parameters
    ----------
    layers, parts : sequences of Layer and of Part
        The plain wall from inside to outside, and what differs from it.
    side : {"inside", "outside"}
        The face in view.
    shape, pixel_size
        Rows and columns, and a pixel's width in m.
    emissivity : float
        The face's.
    foil, paper : (x, y, width, height), optional
        They hang before it, at the air's temperature.
    height : float
        The whole wall's, in m, which drives convection in a room.
    convection : float, optional
        A constant W/(m²·K) in place of that, or of 4 + 4·wind outside.
    spread : float
        The m over which heat spreads sideways between the parts.
    """

    layers: Sequence[Layer] = WALLS["solid brick"]
    parts: Sequence[Part] = ()
    side: Literal["inside", "outside"] = "inside"
    shape: tuple[int, int] = (120, 160)
    pixel_size: float = 0.015
    emissivity: float = 0.93
    foil: Box | None = None
    paper: Box | None = None
    height: float = 2.5
    convection: float | None = None
    spread: float = 0.015


@dataclass(frozen=True)
class Weather:
    """The air on both sides of a simulated wall.

    Parameters
    ----------
    t_in, t_out : float
        The mean °C.
    swing_in, swing_out : float
        The daily amplitudes in K, which also scale the passing fronts.
    radiant : float
        The K by which the surroundings of the face are warmer than its air.
    wind : float
        In m/s.
    """

    t_in: float = 20.0
    t_out: float = 0.0
    swing_in: float = 0.0
    swing_out: float = 0.0
    radiant: float = -0.1
    wind: float = 0.5


def face_temperature(
    scene: Scene,
    part: Part,
    weather: Weather,
    t_in: Floats,
    t_out: Floats,
    *,
    step: float,
) -> tuple[Floats, Floats]:
    """°C of the part's face on the scene's side, and the W/m² through it, from a steady start."""
    inside = scene.side == "inside"
    air = t_in if inside else t_out
    # The conduction solver wants a fixed surface resistance. So it is driven by the temperature
    # that gives the true flux through that resistance, which a few rounds settle.
    fixed = 0.13 if inside else 1 / (5 + (scene.convection or 4 + 4 * weather.wind))
    drive = air
    for _ in range(100):
        if inside:
            state = conduct(part.layers, drive, t_out, step=step, r_in=fixed, cell=0.01)
            face, flux = state.t_face_in, state.flux_in
        else:
            state = conduct(part.layers, t_in, drive, step=step, r_out=fixed, cell=0.01)
            face, flux = state.t_face_out, state.flux_out
        gained = _gain(scene, part.emissivity or scene.emissivity, weather, face, air)
        change = face + gained * fixed - drive
        drive = drive + 0.8 * change
        if np.abs(change).max() < 1e-6:
            break
    return face, flux


def true_u(scene: Scene, part: Part, weather: Weather) -> float:
    """What the part lets through per kelvin between the airs, in steady mean weather."""
    if weather.t_in == weather.t_out:
        return 1 / (0.17 + resistance(part.layers))
    steady = np.full(1, float(weather.t_in)), np.full(1, float(weather.t_out))
    _, flux = face_temperature(scene, part, weather, *steady, step=1)
    return float(flux[0] / (weather.t_in - weather.t_out))


def shares(scene: Scene) -> NDArray[np.float32]:
    """How much of each pixel belongs to the plain wall and to each part: `[part, y, x]`."""
    import cv2

    owner = np.zeros(scene.shape, int)
    for number, part in enumerate(scene.parts, 1):
        owner[window(part.box)] = number
    sharp = [(owner == number).astype(np.float32) for number in range(len(scene.parts) + 1)]
    sigma = max(scene.spread / scene.pixel_size, 1e-3)
    return np.array([cv2.GaussianBlur(share, (0, 0), sigma) for share in sharp], np.float32)


def window(box: Box) -> tuple[slice, slice]:
    """The rows and columns of a box."""
    x, y, width, height = box
    return slice(y, y + height), slice(x, x + width)


def _gain(scene: Scene, emissivity: float, weather: Weather, face: Floats, air: Floats) -> Floats:
    """W/m² that the face takes from the air and the surroundings before it."""
    radiation = (air + weather.radiant + 273.15) ** 4 - (face + 273.15) ** 4
    h: Floats | float
    if scene.convection is not None:
        h = scene.convection
    elif scene.side == "outside":
        h = 4 * (1 + weather.wind)
    else:
        # Churchill and Chu's plate, from the air's viscosity and thermal diffusivity.
        expansion = 2 / (air + face + 546.3)
        rayleigh = 9.81 * expansion * abs(air - face) * scene.height**3 / (1.5e-5 * 2.055e-5)
        h = 0.025 / scene.height * (0.825 + 0.32508 * rayleigh ** (1 / 6)) ** 2
    return np.asarray(emissivity * _SIGMA * radiation + h * (air - face))
