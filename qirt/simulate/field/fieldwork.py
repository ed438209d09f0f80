"""A survey as it goes in the field: pictures, flat pictures, logs and the truth."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Floats
from radiometry import InputError, Settings, Thermogram

from ..camera import CALIBRATION, HUMIDITY, Camera, knocked, radiance, record, viewed, with_passer
from ..flir import Encoding, flir_jpeg
from ..scene import Box, Scene, window
from .climate import HOUR, Climate, Outdoors, Room
from .loggers import Loggers, Readings, read, write_logs
from .surface import Surface
from .targets import Target

_FLATS = 4
# The s before the first picture at which the flat ones begin, and the s between them.
_FLAT_LEAD, _FLAT_INTERVAL = 300.0, 10.0
# The K by which the card that fills the view is off the wall, and uneven from side to side.
_CARD_OFF, _CARD_UNEVEN = 1.0, 0.03
# The s between the closings of the camera's shutter, each of which ends a run of drift.
_SHUTTER = 410.0
# A target's region stays this share of its size clear of each edge.
_MARGIN = 0.12


@dataclass(frozen=True, eq=False)
class Fieldwork:
    """A survey in a room and weather that the analysis does not assume.

    The wall has been in the weather for 13 days. The truth, `u` and `u_map`, is what a perfect
    heat flux meter would settle on: the mean flux over the mean difference between the airs, with
    the room's air taken at the meter's height. The scene is centred on the wall's mid height.

    Parameters
    ----------
    scene, room, outdoors, camera, loggers : Scene, Room, Outdoors, Camera and Loggers
        What is pictured, the climate on each side of it, and the instruments.
    targets : dict of name to Target
        What hangs before the wall. The scene's own foil and paper join them.
    regions : dict of name to (x, y, width, height)
        Parts of the wall to measure, in the scene's pixels. A heat flux plate lies on the inner
        face of the one called "plate".
    frames, interval : int and float
        How many pictures, and the s between them.
    start : datetime
        The time of the first.
    seed : int
        The same seed gives the same weather and noise.

    Examples
    --------
    >>> Fieldwork(Scene(WALLS["stone"]), Room(setback=3), Outdoors(swing=3)).write("simulated")
    """

    scene: Scene = field(default_factory=Scene)
    room: Room = field(default_factory=Room)
    outdoors: Outdoors = field(default_factory=Outdoors)
    camera: Camera = field(default_factory=Camera)
    loggers: Loggers = field(default_factory=Loggers)
    targets: Mapping[str, Target] = field(default_factory=dict)
    regions: Mapping[str, Box] = field(default_factory=dict)
    frames: int = 25
    interval: float = 300.0
    start: datetime = datetime(2026, 1, 15, 5, 0)
    seed: int = 0

    def __post_init__(self) -> None:
        if self.frames < 1 or self.interval <= 0:
            raise InputError("A simulated survey needs `frames` and an `interval` above 0.")
        rows, columns = self.scene.shape
        boxes = [*self.regions.items(), *((k, x.box) for k, x in self._targets.items())]
        for name, (x, y, width, height) in boxes:
            if not (0 <= x < x + width <= columns and 0 <= y < y + height <= rows):
                raise InputError(
                    f"'{name}' does not lie within the scene, which is {columns} pixels wide and "
                    f"{rows} high."
                )

    @cached_property
    def u(self) -> dict[str, float]:
        """True U-value of each of `regions`, in W/(m²·K)."""
        u = self.surface.u
        return {name: float(np.nanmean(u[window(box)])) for name, box in self.regions.items()}

    @cached_property
    def u_map(self) -> NDArray[np.float32]:
        """True U-value of each pixel of the first frame; NaN for what is not wall."""
        return viewed(self.surface.u, self.camera)

    @property
    def boxes(self) -> dict[str, Box]:
        """The `regions`, and one within each target, as an auditor would draw them."""
        return {**self.regions, **{name: _inset(x.box) for name, x in self._targets.items()}}

    @cached_property
    def air(self) -> tuple[Floats, Floats]:
        """True °C of the air at each frame: inside at mid height, and outside."""
        climate, seconds = self._climate, self._seconds
        return (
            np.interp(seconds, climate.seconds, climate.t_in),
            np.interp(seconds, climate.seconds, climate.t_out),
        )

    @cached_property
    def logs(self) -> dict[str, Readings]:
        """Times and values of "inside", "outside", "station", "wind" and, if any, "plate"."""
        flux = self.surface.flux(self.regions["plate"]) if "plate" in self.regions else None
        return read(
            self.loggers,
            self._climate,
            flux,
            start=self.start,
            duration=self._seconds[-1],
            seed=self.seed,
        )

    @cached_property
    def surface(self) -> Surface:
        """The pictured face, whose `temperature(second)` is the true °C of each pixel."""
        return Surface(self.scene, self._climate, [*self._targets.values()], self._seconds[-1])

    def thermograms(self) -> Iterator[Thermogram]:
        """The frames, one at a time."""
        camera, rng = self.camera, np.random.default_rng([self.seed, 1])
        for i, (second, t_air) in enumerate(zip(self._seconds, self._air_before, strict=True)):
            sky, ground = float(radiance(t_air - 25)), float(radiance(t_air - 0.5))
            leaving = viewed(self.surface.leaving(second), camera, sky=sky, ground=ground)
            if i and camera.shake:
                leaving = knocked(leaving, *rng.uniform(-camera.shake, camera.shake, 2))
            if i in camera.passers:
                leaving = with_passer(leaving, rng)
            # The pattern goes on changing, by half as much again until the last frame.
            age = 0.5 * i / self.frames
            yield self._picture(f"IR_{i + 1:04}.jpg", leaving, camera, second, t_air, age, rng)

    def flats(self) -> Iterator[Thermogram]:
        """A few pictures of a card that fills the view, taken five minutes before the frames."""
        camera, rng = replace(self.camera, distance=0.05), np.random.default_rng([self.seed, 5])
        rows, columns = self.u_map.shape
        y, x = np.meshgrid(*(np.linspace(-0.5, 0.5, n) for n in (rows, columns)), indexing="ij")
        off, across, down = rng.uniform(-1, 1, 3)
        t_air = self._air_before[0]
        card = np.median(self.surface.temperature(0)) + _CARD_OFF * off
        leaving = radiance(card + _CARD_UNEVEN * (across * x + down * y)).astype(np.float32)
        for i in range(_FLATS):
            second = i * _FLAT_INTERVAL - _FLAT_LEAD
            yield self._picture(f"FLAT_{i + 1}.jpg", leaving, camera, second, t_air, -1, rng)

    def write(self, folder: str | Path, *, encoding: Encoding = "words") -> None:
        """Write JPEGs into `folder`/ir and flat, and air.csv, weather.csv, wind.csv, plate.csv."""
        for name, pictures in (("ir", self.thermograms()), ("flat", self.flats())):
            Path(folder, name).mkdir(parents=True, exist_ok=True)
            for each in pictures:
                Path(folder, name, each.name).write_bytes(flir_jpeg(each, encoding=encoding))
        write_logs(self.logs, Path(folder))

    def _picture(
        self,
        name: str,
        leaving: NDArray[np.float32],
        camera: Camera,
        second: float,
        t_air: float,
        age: float,
        rng: np.random.Generator,
    ) -> Thermogram:
        phases = np.random.default_rng([self.seed, 6]).random(3)
        slow = np.sin(2 * np.pi * (second / np.array([1700, 9300]) + phases[:2]))
        sawtooth = (second / _SHUTTER + phases[2]) % 1 - 0.5
        offset = camera.offset + camera.drift * float(slow @ [0.25, 0.5] + 0.5 * sawtooth)
        # An auditor types the room's or the street's temperature, to the nearest degree.
        typed = float(round(self._air_before[0]))
        stored = Settings(self.scene.emissivity, typed, camera.distance, HUMIDITY, typed)
        half_width = self.scene.shape[1] * self.scene.pixel_size / 2
        angle = math.degrees(2 * math.atan2(half_width, self.camera.distance))
        return Thermogram(
            record(leaving, camera, t_air=float(t_air), offset=offset, rng=rng, age=age),
            CALIBRATION,
            camera.stored or stored,
            self.start + timedelta(seconds=float(second)),
            camera="qirt simulated camera",
            field_of_view=None if camera.corners else angle,
            name=name,
        )

    @property
    def _targets(self) -> dict[str, Target]:
        scene, own = self.scene, {}
        if scene.foil:
            own["foil"] = Target.foil(scene.foil)
        if scene.paper:
            own["paper"] = Target.paper(scene.paper)
        return {**own, **self.targets}

    @property
    def _air_before(self) -> Floats:
        return self.air[self.scene.side == "outside"]

    @cached_property
    def _seconds(self) -> Floats:
        return np.arange(self.frames, dtype=np.float64) * self.interval

    @cached_property
    def _climate(self) -> Climate:
        midnight = self.start.replace(hour=0, minute=0, second=0, microsecond=0)
        hour = (self.start - midnight).total_seconds() / HOUR
        duration = self._seconds[-1]
        return Climate(self.room, self.outdoors, hour=hour, duration=duration, seed=self.seed)


def _inset(box: Box) -> Box:
    x, y, width, height = box
    dx, dy = round(_MARGIN * width), round(_MARGIN * height)
    return x + dx, y + dy, width - 2 * dx, height - 2 * dy
