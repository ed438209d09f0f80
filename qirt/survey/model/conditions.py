"""From what the camera saw to heat flux. Maps, regions and uncertainty all go through here."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from qirt._core.arrays import Floats
from qirt.physics.methods import DEFAULT_HEIGHT, Method
from radiometry import Planck
from radiometry.thermogram import surface_temperature


@dataclass(frozen=True, eq=False)
class Readings:
    """A value per frame of everything that was measured.

    `t_apparent` is each region's °C as the picture has it. `given` holds the conditions from
    constants, logs or the camera's settings, and `known` the true °C of regions that have a probe.
    """

    t_apparent: Mapping[str, Floats]
    given: Mapping[str, Floats]
    known: Mapping[str, Floats] = field(default_factory=dict)

    def at(self, index: Any) -> "Readings":
        """With every array indexed so: some of the frames, or all as a column."""
        parts = (self.t_apparent, self.given, self.known)
        return Readings(*({name: v[index] for name, v in part.items()} for part in parts))

    def in_mean_wind(self) -> "Readings":
        """With the wind at its mean, to which a wall answers, and not to each gust."""
        if (wind := self.given.get("wind")) is None:
            return self
        return replace(self, given={**self.given, "wind": np.full_like(wind, wind.mean())})

    @staticmethod
    def joined(pieces: Sequence["Readings"]) -> "Readings":
        """Consecutive pieces as one."""
        parts = zip(*((p.t_apparent, p.given, p.known) for p in pieces), strict=True)
        return Readings(
            *({name: np.concatenate([p[name] for p in part]) for name in part[0]} for part in parts)
        )


@dataclass(frozen=True)
class Setup:
    """How readings lead to conditions.

    Pictures show apparent temperatures, or surface temperatures if they are `corrected` already.
    `sources` names the region behind each condition that has one, and `emissivities` the regions
    with their own. `references` names, for each reference region, the input whose probe it shares.
    """

    planck: Planck
    corrected: bool = False
    sources: Mapping[str, str] = field(default_factory=dict)
    emissivities: Mapping[str, float] = field(default_factory=dict)
    references: Mapping[str, str] = field(default_factory=dict)
    height: float = DEFAULT_HEIGHT


class Conditions:
    """Each frame's conditions, as they would come out if the inputs had these `errors`.

    `values` holds the air and reflected temperatures, the wind and the emissivity. `shift` is the
    K added to what the camera saw, which references choose so as to remove its offset.
    """

    def __init__(
        self, setup: Setup, readings: Readings, errors: Mapping[str, float] | None = None
    ) -> None:
        self.setup, self.readings, self.errors = setup, readings, errors or {}
        self.values = {name: value + self._error(name) for name, value in readings.given.items()}
        foil = setup.sources.get("t_reflected")
        self._reflected = readings.t_apparent[foil] if foil else readings.given.get("t_reflected")
        self._shift_by(np.asarray(self._error("camera")))
        for _ in range(4 if setup.references else 0):
            self._shift_by(self.shift - np.mean([*map(self._excess, setup.references)], axis=0))
        for name, region in setup.sources.items():
            if name != "t_reflected":
                self.values[name] = self.region(region) + self._error(name)

    @property
    def difference(self) -> Floats:
        """Inside less outside air, in K."""
        return self.values["t_in"] - self.values["t_out"]

    def emissivity(self, local_emissivity: float | None = None) -> Floats:
        """A surface's `local_emissivity` emissivity, or else the wall's."""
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

    def region(self, name: str) -> Floats:
        """°C of a region's surface."""
        return self.surface(self.readings.t_apparent[name], self.setup.emissivities.get(name))

    def flux(
        self, method: Method, t_surface: Floats, local_emissivity: float | None = None
    ) -> Floats:
        """W/m² through a surface at `t_surface` °C."""
        given = {**self.values, "emissivity": self.emissivity(local_emissivity)}
        scale = 1 + self._error("convection")
        return np.asarray(method.flux(t_surface, given, self.setup.height, scale))

    def _error(self, name: str) -> float:
        return self.errors.get(name, 0.0)

    def _shift_by(self, shift: Floats) -> None:
        self.shift = shift
        if "t_reflected" in self.setup.sources and self._reflected is not None:
            self.values["t_reflected"] = self._reflected + shift + self._error("t_reflected")

    def _excess(self, name: str) -> Floats:
        """K by which the camera must read lower for a reference to show its true temperature."""
        probes = {self.setup.references[name], "reference"}
        excess = self.region(name) - self.readings.known[name] - sum(map(self._error, probes))
        # Foil moves with the camera. A fixed reflection does not, and the surface makes up for it.
        if self._reflected is None or "t_reflected" in self.setup.sources:
            return excess
        return excess * self.emissivity(self.setup.emissivities.get(name))
