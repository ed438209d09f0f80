"""A thermal camera with the faults of a real one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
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


def radiance(t: ArrayLike) -> NDArray[Any]:
    """What the camera receives from a black body at `t` °C, in counts above its zero."""
    curve = CALIBRATION.planck
    return np.asarray(curve.r1 / curve.r2 / (np.exp(curve.b / np.add(t, 273.15)) - curve.f))


def record(
    leaving: NDArray[np.float32],
    camera: Camera,
    *,
    t_air: float,
    offset: float,
    rng: np.random.Generator,
) -> NDArray[np.uint16]:
    """The counts for the radiance `leaving` each point of the scene."""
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
