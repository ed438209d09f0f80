"""A whole survey with a known answer: thermograms, an air log and the truth."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Floats
from radiometry import Settings, Thermogram

from . import walls
from .camera import CALIBRATION, HUMIDITY, Camera, knocked, radiance, record, viewed, with_passer
from .flir import Encoding, flir_jpeg
from .scene import Part, Scene, Weather, face_temperature, shares, true_u, window

FOIL_EMISSIVITY = 0.03
# A heavy wall needs this long in the weather to forget that it started steady.
_SPIN_UP = 8 * 86400
_LONGEST_STEP = 600


@dataclass(frozen=True, eq=False)
class Simulation:
    """A whole survey with a known answer: `u` and `u_map` are the truth.

    Parameters
    ----------
    scene, weather, camera : Scene, Weather and Camera
        What is pictured, in what air, and with what.
    frames, interval : int and float
        How many pictures, and the s between them.
    start : datetime
        The time of the first.
    seed : int
        The same seed gives the same survey.

    Examples
    --------
    >>> Simulation(Scene(WALLS["stone"]), frames=5).write("simulated")
    """

    scene: Scene = field(default_factory=Scene)
    weather: Weather = field(default_factory=Weather)
    camera: Camera = field(default_factory=Camera)
    frames: int = 30
    interval: float = 120.0
    start: datetime = datetime(2026, 1, 15, 22, 0)
    seed: int = 0

    @cached_property
    def u(self) -> dict[str, float]:
        """True U-value of the plain `wall` and of each part, in W/(m²·K)."""
        return {part.name: true_u(self.scene, part, self.weather) for part in self._parts}

    @cached_property
    def u_map(self) -> NDArray[np.float32]:
        """True U-value of each pixel of the first frame; NaN for what is not wall."""
        values = [true_u(self.scene, part, self.weather) for part in self._parts]
        u = np.tensordot(np.array(values, np.float32), self._shares, 1)
        for box in filter(None, (self.scene.foil, self.scene.paper)):
            u[window(box)] = np.nan
        return viewed(u, self.camera)

    @cached_property
    def air(self) -> tuple[Floats, Floats]:
        """True inside and outside air temperature at each frame."""
        return self._air_at(self._seconds)

    def thermograms(self) -> Iterator[Thermogram]:
        """The frames, one at a time."""
        scene, camera = self.scene, self.camera
        rng = np.random.default_rng([self.seed, 1])
        air = self.air[scene.side == "outside"]
        phases = rng.uniform(0, 2 * np.pi, 2)
        offsets = camera.offset + camera.drift * np.mean(
            np.sin(2 * np.pi * self._seconds[:, None] / [1700, 5300] + phases), axis=1
        )
        stored = camera.stored or Settings(
            scene.emissivity, air[0] + self.weather.radiant, camera.distance, HUMIDITY, air[0]
        )
        half_width = scene.shape[1] * scene.pixel_size / 2
        angle = math.degrees(2 * math.atan2(half_width, camera.distance))
        for i, faces in enumerate(self._faces):
            leaving = self._leaving(faces, float(air[i]))
            if i and camera.shake:
                leaving = knocked(leaving, *rng.uniform(-camera.shake, camera.shake, 2))
            if i in camera.passers:
                leaving = with_passer(leaving, rng)
            yield Thermogram(
                record(leaving, camera, t_air=float(air[i]), offset=float(offsets[i]), rng=rng),
                CALIBRATION,
                stored,
                self.start + timedelta(seconds=self._seconds[i]),
                camera="qirt simulated camera",
                field_of_view=None if camera.corners else angle,
                name=f"IR_{i + 1:04}.jpg",
            )

    def write(self, folder: str | Path, *, encoding: Encoding = "words") -> None:
        """Write radiometric JPEGs into `folder`/ir, and the log `folder`/air.csv."""
        pictures = Path(folder, "ir")
        pictures.mkdir(parents=True, exist_ok=True)
        for thermogram in self.thermograms():
            (pictures / thermogram.name).write_bytes(flir_jpeg(thermogram, encoding=encoding))
        self.write_log(Path(folder, "air.csv"))

    def write_log(self, path: str | Path) -> None:
        """Write the columns `inside` and `outside`, from an exact logger on a beat of its own."""
        step = min(max(self.interval, 60), 300)
        seconds = np.arange(-2.25 * step, self._seconds[-1] + 2 * step, step)
        lines = [
            f"{self.start + timedelta(seconds=s):%Y-%m-%d %H:%M:%S},{t_in:.3f},{t_out:.3f}\n"
            for s, t_in, t_out in zip(seconds, *self._air_at(seconds), strict=True)
        ]
        text = "time,inside (°C),outside (°C)\n" + "".join(lines)
        Path(path).write_text(text, encoding="utf-8", newline="\n")

    @cached_property
    def _seconds(self) -> Floats:
        return np.arange(self.frames, dtype=np.float64) * self.interval

    @cached_property
    def _parts(self) -> list[Part]:
        return [Part("wall", self.scene.layers, (0, 0, 0, 0)), *self.scene.parts]

    @cached_property
    def _shares(self) -> NDArray[np.float32]:
        return shares(self.scene)

    @cached_property
    def _emissivity(self) -> NDArray[np.float32]:
        emissivity = np.full(self.scene.shape, self.scene.emissivity, np.float32)
        for part in self.scene.parts:
            emissivity[window(part.box)] = part.emissivity or self.scene.emissivity
        if self.scene.foil:
            emissivity[window(self.scene.foil)] = FOIL_EMISSIVITY
        return emissivity

    @cached_property
    def _faces(self) -> NDArray[np.float32]:
        """°C of each part's face: `[frame, part]`."""
        if self.weather.swing_in or self.weather.swing_out:
            grid = np.arange(-_SPIN_UP, self._seconds[-1] + _LONGEST_STEP, _LONGEST_STEP)
        else:
            grid = np.zeros(1)
        air = self._air_at(grid)
        faces = [
            face_temperature(self.scene, part, self.weather, *air, step=_LONGEST_STEP)[0]
            for part in self._parts
        ]
        return np.array([np.interp(self._seconds, grid, face) for face in faces], np.float32).T

    def _air_at(self, seconds: Floats) -> tuple[Floats, Floats]:
        w = self.weather
        return walls.weather(
            seconds + 3600 * self.start.hour + 60 * self.start.minute,
            seed=self.seed,
            t_in=w.t_in,
            t_out=w.t_out,
            swing_in=w.swing_in,
            swing_out=w.swing_out,
        )

    def _leaving(self, faces: NDArray[np.float32], t_air: float) -> NDArray[np.float32]:
        t = np.tensordot(faces, self._shares, 1)
        for box in filter(None, (self.scene.foil, self.scene.paper)):
            t[window(box)] = t_air
        reflected = float(radiance(t_air + self.weather.radiant))
        leaving = self._emissivity * radiance(t) + (1 - self._emissivity) * reflected
        sky, ground = float(radiance(t_air - 25)), float(radiance(t_air - 0.5))
        return viewed(leaving, self.camera, sky=sky, ground=ground)
