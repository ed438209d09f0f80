"""From what the camera saw to heat flux. Maps, regions and uncertainty all go through here."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from qirt._core.arrays import Floats
from qirt.physics.convection import Numbers
from qirt.physics.methods import DEFAULT_HEIGHT, Method
from radiometry import Planck
from radiometry.thermogram import surface_temperature


@dataclass(frozen=True, eq=False)
class Readings:
    """A value per frame of everything that was measured.

    `t_apparent` is each region's °C as the picture has it. `given` holds the conditions from
    constants, logs or the camera's settings, `known` the true °C of regions that have a probe, and
    `plates` the W/m² of those that have a plate.
    """

    t_apparent: Mapping[str, Floats]
    given: Mapping[str, Floats]
    known: Mapping[str, Floats] = field(default_factory=dict)
    plates: Mapping[str, Floats] = field(default_factory=dict)

    def at(self, index: Any) -> "Readings":
        """With every array indexed so: some of the frames, or all as a column."""
        parts = (self.t_apparent, self.given, self.known, self.plates)
        return Readings(*({name: v[index] for name, v in part.items()} for part in parts))

    def in_mean_wind(self) -> "Readings":
        """With the wind at its mean, to which a wall answers, and not to each gust."""
        if (wind := self.given.get("wind")) is None:
            return self
        return replace(self, given={**self.given, "wind": np.full_like(wind, wind.mean())})

    @staticmethod
    def joined(pieces: Sequence["Readings"]) -> "Readings":
        """Consecutive pieces as one."""
        parts = zip(*((p.t_apparent, p.given, p.known, p.plates) for p in pieces), strict=True)
        return Readings(
            *({name: np.concatenate([p[name] for p in part]) for name in part[0]} for part in parts)
        )


@dataclass(frozen=True)
class Setup:
    """How readings lead to conditions.

    Pictures show apparent temperatures, or surface temperatures if they are `corrected` already.
    `sources` names the region behind each condition that has one, and `emissivities` the regions
    with their own. `references` names, for each reference region, the input whose probe it shares.
    The environment lies `lift` K above the mean of the `boards`, which with `boards_reflect` are
    taken for the reflected temperature too.
    """

    planck: Planck
    corrected: bool = False
    sources: Mapping[str, str] = field(default_factory=dict)
    emissivities: Mapping[str, float] = field(default_factory=dict)
    references: Mapping[str, str] = field(default_factory=dict)
    height: float = DEFAULT_HEIGHT
    boards: tuple[str, ...] = ()
    lift: float = 0.0
    boards_reflect: bool = False

    @property
    def mirrors(self) -> tuple[str, ...]:
        """The regions from which the reflected temperature is read."""
        foil = self.sources.get("t_reflected")
        return (foil,) if foil else self.boards if self.boards_reflect else ()


def misread(region: str) -> str:
    """The name of the error in one region's reading."""
    return f"region:{region}"


class Conditions:
    """Each frame's conditions, as they would come out if the inputs had these `errors`.

    `values` holds the air and reflected temperatures, the wind and the emissivity. `shift` is the
    K added to what the camera saw, which references choose so as to remove its offset. Errors may
    be arrays that broadcast against the readings, to try many cases at once.
    """

    def __init__(
        self, setup: Setup, readings: Readings, errors: Mapping[str, Numbers] | None = None
    ) -> None:
        self.setup, self.readings, self.errors = setup, readings, errors or {}
        self.values = {name: value + self._error(name) for name, value in readings.given.items()}
        mirrors = [*map(self.apparent, setup.mirrors)]
        self._reflected = _mean(mirrors) if mirrors else readings.given.get("t_reflected")
        self._shift_by(np.asarray(self._error("camera")))
        for _ in range(4 if setup.references else 0):
            self._shift_by(self.shift - _mean([*map(self._excess, setup.references)]))
        for name, region in setup.sources.items():
            if name != "t_reflected":
                self.values[name] = self.region(region) + self._error(name)
        if setup.boards:
            self.values["t_environment"] = _mean([*map(self.region, setup.boards)]) + setup.lift
        if "t_environment" in self.values:
            self.values["t_environment"] = self.values["t_environment"] + self._error("board")

    @property
    def difference(self) -> Floats:
        """Inside less outside air, in K."""
        return self.values["t_in"] - self.values["t_out"]

    def emissivity(self, local_emissivity: float | None = None) -> Floats:
        """A surface's own emissivity, or else the wall's."""
        return (
            self.values["emissivity"]
            if local_emissivity is None
            else np.add(local_emissivity, self._error("emissivity"))
        )

    def surface(self, t_apparent: Floats, local_emissivity: float | None = None) -> Floats:
        """°C of a surface that the picture shows at `t_apparent` °C."""
        curve, emissivity = self.setup.planck, self.emissivity(local_emissivity)
        if self._reflected is None or (
            self.setup.corrected and not self.errors and not self.setup.references
        ):
            return t_apparent + self.shift
        if self.setup.corrected:
            # Back to what the camera saw, so that an error acts where it arose.
            used = emissivity - self._error("emissivity")
            reflection = (1 - used) * curve.signal(self._reflected)
            t_apparent = curve.temperature(used * curve.signal(t_apparent) + reflection)
        return surface_temperature(
            curve.signal(t_apparent + self.shift),
            curve,
            emissivity=emissivity,
            t_reflected=self.values["t_reflected"],
        )

    def apparent(self, name: str) -> Floats:
        """°C at which the picture shows a region."""
        return self.readings.t_apparent[name] + self._error(misread(name))

    def region(self, name: str) -> Floats:
        """°C of a region's surface."""
        return self.surface(self.apparent(name), self.setup.emissivities.get(name))

    def flux(
        self, method: Method, t_surface: Floats, local_emissivity: float | None = None
    ) -> Floats:
        """W/m² through a surface at `t_surface` °C."""
        given = {**self.values, "emissivity": self.emissivity(local_emissivity)}
        scale = 1 + self._error("convection")
        return np.asarray(method.flux(t_surface, given, self.setup.height, scale))

    def _error(self, name: str) -> Numbers:
        return self.errors.get(name, 0.0)

    def _shift_by(self, shift: Floats) -> None:
        self.shift = shift
        if self.setup.mirrors and self._reflected is not None:
            self.values["t_reflected"] = self._reflected + shift + self._error("t_reflected")

    def _excess(self, name: str) -> Floats:
        """K by which the camera must read lower for a reference to show its true temperature."""
        probes = {self.setup.references[name], "reference"}
        excess = self.region(name) - self.readings.known[name] - sum(map(self._error, probes))
        # Foil moves with the camera. A fixed reflection does not, and the surface makes up for it.
        if self._reflected is None or self.setup.mirrors:
            return excess
        return excess * self.emissivity(self.setup.emissivities.get(name))


def _mean(arrays: Sequence[Floats]) -> Floats:
    return np.asarray(sum(arrays) / len(arrays))
