"""A façade pictured piece by piece, by a moving camera whose readings drift."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import cached_property
from pathlib import Path
from typing import Literal

import cv2
import numpy as np
from numpy.typing import ArrayLike

from qirt._core.arrays import Floats, Picture
from qirt.wall import Layer
from radiometry import Thermogram

from .camera import CALIBRATION, Camera, radiance
from .flir import flir_jpeg
from .scene import Part, Scene, Weather, window
from .series import Simulation
from .walls import WALLS

_GLAZING = (
    Layer("glass", 0.004, 1.0, 2500, 750),
    Layer("gap", 0.012, resistance=0.17, air=True),
    Layer("glass", 0.004, 1.0, 2500, 750),
)
_FRAME = (Layer("timber", 0.07, 0.13, 500, 1600),)
_LINTEL = (Layer("concrete", 0.3, 1.4, 2300, 1000),)
_FIELD_OF_VIEW = 45.0  # degrees
# Standard deviations: of the aim and of the roll in degrees, and of the place as a share of the
# distance.
_UNSTEADINESS = {"hand-held": (4.0, 2.0, 0.03), "drone": (1.0, 0.5, 0.015)}
_EYE = 1.6  # m above the ground
_SKY, _GROUND, _BUSH = -20.0, -0.5, -1.5  # K above the outside air
_BUSH_RADIUS, _BUSH_AHEAD = 0.45, 0.8  # m
_BLUR = 0.6  # pixels, the lens's


def facade_scene(bays: int = 4, storeys: int = 2, *, pixel_size: float = 0.015) -> Scene:
    """An insulated façade with rows of identical windows, their lintels, and two bare patches.

    Parameters
    ----------
    bays, storeys : int
        Each is 3 m wide or high, and has one window.
    pixel_size : float
        In m.

    Returns
    -------
    Scene
        Its parts are `frame`, `window`, `lintel` and `missing insulation`. The metre at each
        side of a line between two bays is plain wall, but for the patches on the first and last.
    """

    def part(name: str, layers: tuple[Layer, ...], *metres: float) -> Part:
        x, y, width, height = (round(each / pixel_size) for each in metres)
        return Part(name, layers, (x, y, width, height))

    parts = []
    for x, y in ((3 * bay + 1.0, 3 * storey + 0.8) for storey, bay in np.ndindex(storeys, bays)):
        parts += [
            part("lintel", _LINTEL, x, y - 0.2, 1.0, 0.2),
            part("frame", _FRAME, x, y, 1.0, 1.3),
            part("window", _GLAZING, x + 0.08, y + 0.08, 0.38, 1.14),
            part("window", _GLAZING, x + 0.54, y + 0.08, 0.38, 1.14),
        ]
    for x, y in ((2.3, 0.5), (3 * bays - 3.7, 3 * storeys - 1.7)):
        parts.append(part("missing insulation", WALLS["solid brick"], max(x, 0), y, 1.4, 1.2))
    shape = round(3 * storeys / pixel_size), round(3 * bays / pixel_size)
    wall = WALLS["internally insulated brick"]
    return Scene(wall, tuple(parts), side="outside", shape=shape, pixel_size=pixel_size)


@dataclass(frozen=True, eq=False)
class Sweep:
    """Overlapping pictures of a façade. `u`, `u_map`, `offsets` and `in_picture` are the truth.

    Parameters
    ----------
    scene, weather : Scene and Weather
        The façade, by default `facade_scene()`, and its air, which stays as it is.
    rows, columns : int
        Of pictures. The camera runs along each row and back along the next.
    overlap : float
        The least share that neighbours have in common, which sets the distance.
    shape : (int, int)
        Each picture's rows and columns.
    carried : {"hand-held", "drone"}
        A hand-held camera stays at eye level and tilts up; a drone rises.
    drift : float
        The K between the highest and lowest offset, as the camera warms up and resets itself.
    shading : float
        The K by which the corners read higher than the centre.
    stripes, noise : float
        The standard deviation of the columns' fixed errors and of each pixel's noise, in K.
    texture : float
        That of the mottling of the wall's face, in K, which has nothing to do with its U.
    distortion : float
        The share by which the lens draws the corners inwards.
    bushes : int
        How many stand before the wall.
    interval, start : float and datetime
        The s between pictures, and the time of the first.
    seed : int
        The same seed gives the same sweep.

    Examples
    --------
    >>> Sweep(drift=5, shading=1.5).write("sweep")
    """

    scene: Scene = field(default_factory=facade_scene)
    weather: Weather = field(default_factory=Weather)
    rows: int = 3
    columns: int = 5
    overlap: float = 0.55
    shape: tuple[int, int] = (256, 320)
    carried: Literal["hand-held", "drone"] = "hand-held"
    drift: float = 5.0
    shading: float = 1.5
    stripes: float = 0.04
    noise: float = 0.05
    texture: float = 0.12
    distortion: float = 0.0
    bushes: int = 0
    interval: float = 8.0
    start: datetime = datetime(2026, 1, 15, 22, 0)
    seed: int = 0

    @property
    def u(self) -> dict[str, float]:
        """True U-value of the plain `wall` and of each part, in W/(m²·K)."""
        return self._samples.u

    @cached_property
    def u_map(self) -> Picture:
        """True U-value of each of the scene's pixels. Its mean is the area-weighted U."""
        return self._painted(self._samples.u_map[0])

    @cached_property
    def offsets(self) -> Floats:
        """The K by which the centre of each picture reads too high."""
        along = np.linspace(0, 1, self.rows * self.columns)
        course = 1 - np.exp(-4 * along) - 0.6 * (along > 0.6)
        course += np.random.default_rng([self.seed, 2]).normal(0, 0.02, along.size)
        return np.asarray(self.drift * (course - course.mean()) / (np.ptp(course) or 1))

    def in_picture(self, index: int, points: ArrayLike) -> Floats:
        """Where points `[n, (x, y)]` of the scene lie in a picture, be it beyond its edge.

        In both, whole numbers are the centres of pixels. The lens's distortion is left out.
        """
        metres = (np.asarray(points, float).reshape(-1, 2) + 0.5) * self.scene.pixel_size
        place, turn = self._poses[index]
        rays = (np.column_stack([metres, np.zeros(len(metres))]) - place) @ turn
        return np.asarray(self._focal * rays[:, :2] / rays[:, 2:] + self._centre)

    def in_mosaic(self, homographies: dict[str, Floats], points: ArrayLike) -> Floats:
        """Where points of the scene lie in a mosaic, given its pictures' homographies by name.

        Each point is carried over by the picture that has it nearest its centre.
        """
        placed = [i for i in range(len(self._poses)) if _name(i) in homographies]
        seen = np.array([self.in_picture(i, points) for i in placed])
        nearest = np.linalg.norm(seen - self._centre, axis=2).argmin(axis=0)
        found = np.array(
            [
                homographies[_name(placed[k])] @ np.append(seen[k, n], 1)
                for n, k in enumerate(nearest)
            ]
        )
        return np.asarray(found[:, :2] / found[:, 2:])

    def thermograms(self) -> Iterator[Thermogram]:
        """The pictures, one at a time."""
        rng = np.random.default_rng([self.seed, 4])
        y, x = np.indices(self.shape, np.float32)
        x, y = x - np.float32(self._centre[0]), y - np.float32(self._centre[1])
        outward = (x**2 + y**2) / np.float32(self._centre @ self._centre)
        # The fall-off of a lens and its barrel, which is no polynomial.
        falloff = (1 - 1 / (1 + 0.3 * outward) ** 2) / (1 - 1 / 1.3**2)
        pattern = self.shading * falloff + rng.normal(0, self.stripes, self.shape[1])
        spread = (1 + self.distortion * outward) / self._focal
        rays = np.dstack([x * spread, y * spread, np.ones_like(x)]).astype(np.float32)
        for index, offset in enumerate(self.offsets):
            t = cv2.GaussianBlur(self._seen(index, rays), (0, 0), _BLUR)
            t = t + pattern + offset + self.noise * rng.standard_normal(self.shape, np.float32)
            yield replace(
                self._sample_picture,
                pixels=np.rint(radiance(t) - CALIBRATION.planck.o).astype(np.uint16),
                time=self.start + timedelta(seconds=index * self.interval),
                field_of_view=_FIELD_OF_VIEW,
                name=_name(index),
            )

    def write(self, folder: str | Path) -> None:
        """Write radiometric JPEGs into `folder`/ir, and the log `folder`/air.csv."""
        pictures = Path(folder, "ir")
        pictures.mkdir(parents=True, exist_ok=True)
        for thermogram in self.thermograms():
            (pictures / thermogram.name).write_bytes(flir_jpeg(thermogram))
        whole = replace(self._samples, frames=len(self.offsets), interval=self.interval)
        whole.write_log(Path(folder, "air.csv"))

    @cached_property
    def _kinds(self) -> dict[str, Part]:
        return {part.name: part for part in self.scene.parts}

    @cached_property
    def _samples(self) -> Simulation:
        """A survey by a perfect camera of one pixel of the wall, then one of each kind of part."""
        parts = [replace(x, box=(i, 0, 1, 1)) for i, x in enumerate(self._kinds.values(), 1)]
        scene = replace(
            self.scene, parts=parts, shape=(1, len(parts) + 1), spread=0, foil=None, paper=None
        )
        steady = replace(self.weather, swing_in=0, swing_out=0)
        camera = Camera(round(self._distance, 1), noise=0)
        return Simulation(scene, steady, camera, frames=1, start=self.start)

    @cached_property
    def _sample_picture(self) -> Thermogram:
        return next(self._samples.thermograms())

    def _painted(self, samples: Floats) -> Picture:
        values = dict(zip(self._kinds, samples[1:], strict=True))
        wall = np.full(self.scene.shape, samples[0], np.float32)
        for part in self.scene.parts:
            wall[window(part.box)] = values[part.name]
        sigma = max(self.scene.spread / self.scene.pixel_size, 1e-3)
        return np.asarray(cv2.GaussianBlur(wall, (0, 0), sigma), np.float32)

    @cached_property
    def _face(self) -> Picture:
        """What a perfect camera would read of each of the scene's pixels, in °C."""
        face = self._painted(CALIBRATION.planck.temperature(self._sample_picture.pixels[0]))
        rng = np.random.default_rng([self.seed, 3])
        rows, columns = face.shape
        for metres in (0.06, 0.2):
            step = max(metres / self.scene.pixel_size, 1)
            coarse = rng.standard_normal(
                (int(rows / step) + 2, int(columns / step) + 2), np.float32
            )
            coarse *= self.texture / math.sqrt(2)
            face += cv2.resize(coarse, (columns, rows), interpolation=cv2.INTER_CUBIC)
        return face

    @property
    def _centre(self) -> Floats:
        return np.asarray((np.array(self.shape[::-1]) - 1) / 2)

    @property
    def _focal(self) -> float:
        return self.shape[1] / 2 / math.tan(math.radians(_FIELD_OF_VIEW / 2))

    @property
    def _size(self) -> Floats:
        return np.asarray(np.array(self.scene.shape[::-1]) * self.scene.pixel_size)

    @property
    def _distance(self) -> float:
        """From which the pictures cover the façade and a margin around it, in m."""
        spans = 1 + (np.array([self.columns, self.rows]) - 1) * (1 - self.overlap)
        return float(np.max(self._size / (spans - 0.3) / self.shape[::-1]) * self._focal)

    @cached_property
    def _poses(self) -> list[tuple[Floats, Floats]]:
        """Each picture's place in m (right, down, into the wall) and its axes as columns."""
        rng = np.random.default_rng([self.seed, 1])
        aim, roll, wander = _UNSTEADINESS[self.carried]
        inset = np.minimum(
            0.35 * self._distance / self._focal * np.array(self.shape[::-1]), self._size / 2
        )
        xs, ys = (
            np.linspace(margin, side - margin, count) if count > 1 else np.array([side / 2])
            for margin, side, count in zip(
                inset, self._size, (self.columns, self.rows), strict=True
            )
        )
        poses = []
        for row, y in enumerate(ys[::-1]):
            for x in xs[:: -1 if row % 2 else 1]:
                height = y if self.carried == "drone" else self._size[1] - _EYE
                place = np.array([x, height, -self._distance])
                place += self._distance * rng.normal(0, wander, 3)
                place[0] += self._distance * math.radians(rng.normal(0, aim))
                ahead = np.array([x, y, 0]) - place
                ahead /= np.linalg.norm(ahead)
                right = np.cross([math.radians(rng.normal(0, roll)), 1, 0], ahead)
                right /= np.linalg.norm(right)
                poses.append((place, np.column_stack([right, np.cross(ahead, right), ahead])))
        return poses

    def _seen(self, index: int, rays: Picture) -> Picture:
        """The °C that each ray meets."""
        place, turn = (each.astype(np.float32) for each in self._poses[index])
        rays = rays @ turn.T
        slopes = rays[..., :2] / rays[..., 2:]
        on_wall = place[:2] - place[2] * slopes
        at = on_wall / np.float32(self.scene.pixel_size) - np.float32(0.5)
        t = cv2.remap(
            self._face, at[..., 0], at[..., 1], cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE
        )
        (width, height), air = self._size, self.weather.t_out
        t[(on_wall[..., 0] < 0) | (on_wall[..., 0] > width) | (on_wall[..., 1] < 0)] = air + _SKY
        t[on_wall[..., 1] > height] = air + _GROUND
        for x in np.random.default_rng([self.seed, 5]).uniform(0, width, self.bushes):
            across, down = np.moveaxis(on_wall - _BUSH_AHEAD * slopes - (x, height - 0.4), 2, 0)
            hidden = np.hypot(across, down) < _BUSH_RADIUS
            a, b = across[hidden] + x, down[hidden]
            t[hidden] = (
                air
                + _BUSH
                + np.sin(31 * a + 3 * np.sin(17 * b)) * np.sin(43 * b * (2 + np.sin(5 * a)) / 2)
            )
        return np.asarray(t, np.float32)


def _name(index: int) -> str:
    return f"IR_{index + 1:04}.jpg"
