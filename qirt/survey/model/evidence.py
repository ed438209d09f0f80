"""All that a series of pictures or typed readings gave, and the U-values that follow from it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from qirt._core.accuracy import Accuracy
from qirt._core.arrays import Floats, Mask
from qirt.imaging.filters import mean_of, union
from qirt.logs.series import Series
from qirt.physics.convection import Side
from qirt.physics.methods import ENVIRONMENTAL, Method
from qirt.survey.settings.inputs import Inputs
from qirt.survey.settings.survey import Survey
from qirt.wall import Wall, compare, read_wall
from radiometry import Notice

from .anchors import Anchor, at_known_u, at_plates, oriented
from .averages import FITTED, Average, average_of, plain_weights
from .biases import known_biases, with_usual
from .conditions import Conditions, Readings, Setup
from .environment import Environment
from .estimate import Estimate
from .fields import Fields
from .interval import Assessment, Places
from .past import AIR, Past, Timeline
from .storage import Storage
from .uncertainty import Errors, Propagation


@dataclass(frozen=True, eq=False)
class Outcome:
    """One method's `estimates` by region, with each one's corrected `flux` and its `average`."""

    estimates: Mapping[str, Estimate]
    flux: Mapping[str, Floats]
    averages: Mapping[str, Average]
    assessment: Assessment
    warnings: Sequence[Notice]


@dataclass(frozen=True, eq=False)
class Evidence:
    """The `readings` at `seconds` on the clock, of the wall `regions` among others.

    `logs` are the conditions' whole records. `further` gives the errors that follow from others.
    Pictures add their `fields`, the wall regions' `masks`, and the boards' `environment`.
    """

    survey: Survey
    inputs: Inputs
    side: Side
    setup: Setup
    readings: Readings
    regions: Sequence[str]
    seconds: Floats | None
    logs: Mapping[str, Series]
    further: Callable[[Errors], Errors] = dict
    fields: Fields | None = None
    masks: Mapping[str, Mask] = field(default_factory=dict)
    environment: Environment | None = None
    seam_error: float = 0.0

    @property
    def average(self) -> str:
        """How the frames are combined."""
        return self.survey.average or "mean"

    @cached_property
    def conditions(self) -> Conditions:
        """Each frame's."""
        return Conditions(self.setup, self.readings)

    @cached_property
    def wall(self) -> Wall | None:
        """The survey's layers."""
        return read_wall(self.survey.wall) if self.survey.wall else None

    @cached_property
    def past(self) -> dict[str, Past]:
        """What each air did before and during the survey."""
        weights = self._weights
        timeline = Timeline(self.seconds, weights / (weights @ self.conditions.difference))
        stations = {"t_out": self.logs.get("weather")}
        return {
            air: timeline.past(
                air, self.conditions.values[air], self.logs.get(air), stations.get(air)
            )
            for air in AIR
        }

    @cached_property
    def storages(self) -> dict[Side, Storage]:
        """The stored heat as the pictured face shows it, and as a plate on the inner one does."""
        sides: set[Side] = set() if self.average in FITTED else {self.side}
        if self.survey.measured_flux:
            sides |= {self.side, "inside"}
        return {x: Storage.of(x, self.past, self.survey.construction, self.wall) for x in sides}

    def outcome(self, method: Method, read: Mapping[str, Floats]) -> Outcome:
        """The U-values of the regions through which this method `read` these fluxes."""
        flux = {name: self._with_boards(method, name, each) for name, each in read.items()}
        anchor, warnings = self._anchor(flux)
        if anchor:
            flux = {name: anchor.flux_of(x, self.conditions.difference) for name, x in flux.items()}
        assessment = Assessment(
            method,
            self._propagation,
            self.inputs,
            self.fields,
            self.storages,
            self.seam_error,
            anchor,
            {self._places(method, name): x for name, x in anchor.regions.items()} if anchor else {},
        )
        averages = {name: self._averaged(self.average, each) for name, each in flux.items()}
        estimates = {x: self._estimate(x, flux[x], averages[x], assessment) for x in flux}
        warnings += (notice for each in averages.values() for notice in each.warnings)
        return Outcome(estimates, flux, averages, assessment, warnings)

    def around(self, method: Method) -> Environment | None:
        """The boards' environment, for a method that goes by it."""
        return self.environment if method.name == ENVIRONMENTAL else None

    @cached_property
    def _weights(self) -> Floats:
        return plain_weights(self.average, self.conditions.difference)

    @cached_property
    def _propagation(self) -> Propagation:
        t_wall = float(mean_of(self.conditions.region(self.regions[0])))
        biases = known_biases(self.side, self.conditions, self.inputs, t_wall)
        readings = with_usual(self.readings, self.side)
        return Propagation(
            self.setup, readings, self.inputs.limits, self.average, biases, self.further
        )

    def _above(self, method: Method, region: str) -> float:
        """K by which a region's environment lies above the boards' mean."""
        environment = self.around(method)
        if environment is None or self.fields is None:
            return 0.0
        return float(self.fields.places[region] @ environment.factors)

    def _with_boards(self, method: Method, region: str, flux: Floats) -> Floats:
        if (environment := self.around(method)) is None:
            return flux
        above, t = self._above(method, region), self.conditions.region(region)
        emissivity = self.setup.emissivities.get(region)
        local, mean = (self.conditions.flux(method, t - x, emissivity) for x in (above, 0))
        return np.asarray((flux + local - mean) * environment.share(np.asarray(above)))

    def _anchor(self, flux: Mapping[str, Floats]) -> tuple[Anchor | None, list[Notice]]:
        history, difference = self.average == "history", self.conditions.difference
        if known := self.survey.known_u:
            read = {name: self._averaged(self.average, flux[name]).u for name in known}
            return at_known_u(known, read, self.storages[self.side], history=history), []
        if not self.readings.plates:
            return None, []
        plates, warnings = oriented(self.readings.plates, flux, difference)
        accuracy = Accuracy(**self.survey.accuracy)
        return at_plates(
            plates, flux, self._weights, difference, self.storages, self.side, accuracy,
            history=history,
        ), warnings  # fmt: skip

    def _averaged(self, average: str, flux: Floats) -> Average:
        values = self.conditions.values
        return average_of(average, flux, values["t_in"], values["t_out"], self.seconds)

    def _places(self, method: Method, region: str) -> Places:
        t_apparent = self.readings.t_apparent[region][self._propagation.frames, None]
        apart = 1.0
        if anchors := [*self.survey.known_u, *self.survey.measured_flux]:
            mask = self.masks[region]
            apart -= float(union(map(self.masks.__getitem__, anchors), mask.shape)[mask].mean())
        return Places(
            t_apparent - self._above(method, region),
            self.setup.emissivities.get(region),
            self.fields.places[region][None] if self.fields else None,
            apart,
        )

    def _estimate(
        self, region: str, flux: Floats, chosen: Average, assessment: Assessment
    ) -> Estimate:
        method, u = assessment.method, chosen.u
        if self.average == "history":
            u = float(self.storages[self.side].u(u))
        interval = assessment.at(self._places(method, region), chosen.fitted, chosen.standard_error)
        budget = {name: share.item() for name, share in interval.budget.items()}
        biases = {name: bias.item() for name, bias in interval.biases.items()}
        uncertainty = interval.width.item()
        largest = max(budget, key=budget.__getitem__) if uncertainty > 0 else None
        return Estimate(
            region,
            method.name,
            u,
            self._averaged("mean", flux).u,
            self._averaged("ratio", flux).u,
            uncertainty,
            budget,
            largest,
            largest and self.inputs.advice(largest),
            float(mean_of(self.conditions.region(region))),
            compare(u, self.wall) if self.wall and np.isfinite(u) else None,
            biases,
            u + sum(biases.values()),
        )
