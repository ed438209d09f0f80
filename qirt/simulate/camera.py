"""A thermal camera with the faults of a real one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

from radiometry import Atmosphere, Calibration, Planck, Settings

# Constants of the size that uncooled long-wave cameras have: about 170 counts per kelvin.
CALIBRATION = Calibration(
    Planck(r1=16000.0, r2=0.0125, b=1420.0, f=1.0, o=-4000), Atmosphere(), t_min=-20, t_max=120
)
HUMIDITY = 50.0
# The °C at which an error of gain is nil: cameras are calibrated in a room.
_PIVOT = 20.0


@dataclass(frozen=True)
class Camera:
    """A simulated thermal camera, with the faults of a real one.

    Parameters
    ----------
    distance : float
        From the wall, in m.
    noise, offset, drift : float
        In K: each pixel's noise, how much too high it reads, and by how much that wanders.
    shake : float
        The most pixels by which it is knocked in each frame after the first.
    passers : sequence of int
        The frames that someone walks through.
    stored : Settings, optional
        What its files claim of the scene. By default the truth.
    corners, shape : optional
        Where it sees the scene's corners (x, y, clockwise from the top left), in a picture of
        these rows and columns with sky and ground around them. By default it looks head on.
    gain : float
        The share by which it overstates differences: 0.03 reads 1 K as 1.03 K.
    shading, stripes : float
        In K: how much warmer its corners read than its centre, and the scatter of its columns.
        The shading is also off centre, tilted and out of round.
    unsteady : float
        The share by which that pattern changes between the flat pictures and the survey.
    serial : int
        Cameras with the same one have the same pattern.
    """

    distance: float = 2.0
    noise: float = 0.05
    offset: float = 0.0
    drift: float = 0.0
    shake: float = 0.0
    passers: Sequence[int] = ()
    stored: Settings | None = None
    corners: Sequence[float] | None = None
    shape: tuple[int, int] | None = None
    gain: float = 0.0
    shading: float = 0.0
    stripes: float = 0.0
    unsteady: float = 0.0
    serial: int = 0


def radiance(t: ArrayLike) -> NDArray[Any]:
    """What the camera receives from a black body at `t` °C, in counts above its zero."""
    curve = CALIBRATION.planck
    return np.asarray(curve.r1 / curve.r2 / (np.exp(curve.b / np.add(t, 273.15)) - curve.f))


def pattern(camera: Camera, shape: tuple[int, int], age: float = 0.0) -> NDArray[np.float32]:
    """The K that shading and stripes add to each pixel. A step of 1 in `age` is `unsteady`."""
    shading, stripes = _patterns(camera.serial, *shape)
    mix = np.array([1, age * camera.unsteady], np.float32)
    added = camera.shading * np.tensordot(mix, shading, 1) + camera.stripes * (mix @ stripes)
    return np.asarray(added, np.float32)


@lru_cache(maxsize=2)
def _patterns(serial: int, rows: int, columns: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """Two shadings whose corners differ from the centre by 1, and two sets of unit stripes."""
    rng = np.random.default_rng([serial, 2])
    reach = math.hypot(rows, columns) / 2
    y = (np.arange(rows)[:, None] - (rows - 1) / 2) / reach
    x = (np.arange(columns) - (columns - 1) / 2) / reach
    shadings = []
    for _ in range(2):
        dx, dy = rng.uniform(-0.12, 0.12, 2)
        bowl = ((x - dx) ** 2 + (y - dy) ** 2) ** rng.uniform(0.8, 1.8)
        a, b, c, d = rng.uniform(-0.15, 0.15, 4)
        kx, ky, phase = rng.uniform(-5, 5, 3)
        ripple = 0.04 * np.sin(kx * x + ky * y + phase)
        field = bowl + a * x + b * y + c * (x * x - y * y) + 2 * d * x * y + ripple
        field -= field[rows // 2, columns // 2]
        shadings.append(field / (field[[0, 0, -1, -1], [0, -1, 0, -1]].mean() or 1))
    shadings[1] *= rng.choice([-1, 1])
    return np.array(shadings, np.float32), rng.standard_normal((2, columns), np.float32)


def record(
    leaving: NDArray[np.float32],
    camera: Camera,
    *,
    t_air: float,
    offset: float,
    rng: np.random.Generator,
    age: float = 0.0,
) -> NDArray[np.uint16]:
    """The counts for the radiance `leaving` each point, with the camera's `pattern` at `age`."""
    curve, air = CALIBRATION.planck, CALIBRATION.atmosphere
    water = HUMIDITY / 100 * math.exp(np.polyval([6.8455e-7, -2.7816e-4, 0.06939, 1.5587], t_air))
    transmitted = sum(
        share * math.exp(-math.sqrt(camera.distance) * (alpha + beta * math.sqrt(water)))
        for share, alpha, beta in (
            (air.x, air.alpha1, air.beta1),
            (1 - air.x, air.alpha2, air.beta2),
        )
    )
    arriving = transmitted * leaving + (1 - transmitted) * float(radiance(t_air))
    apparent = curve.b / np.log(curve.r1 / curve.r2 / arriving + curve.f) - 273.15
    if camera.gain:
        apparent += camera.gain * (apparent - _PIVOT)
    if camera.shading or camera.stripes:
        apparent += pattern(camera, (leaving.shape[0], leaving.shape[1]), age)
    apparent += offset + camera.noise * rng.standard_normal(leaving.shape, np.float32)
    return np.asarray(np.clip(np.rint(radiance(apparent) - curve.o), 0, 65535), np.uint16)


def viewed(
    picture: NDArray[Any], camera: Camera, *, sky: float = math.nan, ground: float = math.nan
) -> NDArray[Any]:
    """A head-on picture of the scene as the camera sees it."""
    if camera.corners is None:
        return picture
    height, width = picture.shape[:2]
    rows, columns = camera.shape or (height, width)
    square = np.array([[0, 0], [width, 0], [width, height], [0, height]], np.float32) - 0.5
    seen = np.array(camera.corners, np.float32).reshape(4, 2) - 0.5
    matrix = cv2.getPerspectiveTransform(square, seen)
    wall = cv2.warpPerspective(picture, matrix, (columns, rows), borderMode=cv2.BORDER_REPLICATE)
    covered = cv2.warpPerspective(
        np.ones((height, width), np.uint8), matrix, (columns, rows), flags=cv2.INTER_NEAREST
    )
    behind = np.where(np.arange(rows)[:, None] < seen[2:, 1].min(), sky, ground)
    return np.where(covered, wall, behind).astype(picture.dtype)


def knocked(picture: NDArray[Any], x: float, y: float) -> NDArray[Any]:
    """The picture with its content moved by (x, y) pixels."""
    matrix = np.array([[1, 0, x], [0, 1, y]], float)
    return cv2.warpAffine(picture, matrix, picture.shape[::-1], borderMode=cv2.BORDER_REPLICATE)


def with_passer(leaving: NDArray[Any], rng: np.random.Generator) -> NDArray[Any]:
    """The picture with a clothed body and a bare head in it."""
    rows, columns = leaving.shape
    x = int(rng.uniform(0.15, 0.85) * columns)
    for t, y, half in ((27, 0.8, (0.1, 0.45)), (33, 0.27, (0.05, 0.09))):
        axes = int(half[0] * columns), int(half[1] * rows)
        colour = (float(radiance(t)),)
        leaving = cv2.ellipse(leaving.copy(), (x, int(y * rows)), axes, 0, 0, 360, colour, -1)
    return leaving
