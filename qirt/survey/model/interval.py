"""The 95% interval of U at some places, with its budget and the known biases that it reaches past.

Every error is carried with its sign, as standard deviations along independent modes. So what two
places share cancels when the map is anchored at one of them.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from qirt._core.accuracy import COVERAGE, standard
from qirt._core.arrays import Floats
from qirt.imaging.filters import mean_of
from qirt.physics.convection import Numbers, Side
from qirt.physics.methods import Method
from qirt.survey.settings.errors import ERRORS
from qirt.survey.settings.inputs import Inputs, applies

from .anchors import Anchor
from .averages import FITTED
from .biases import fullest
from .fields import Fields
from .storage import Storage
from .uncertainty import BOARDS, SURFACE, Propagation, Response, combined

# The 95% quantile of |bias + error| less the bias, in standard deviations, by the bias in those.
_BEYOND_BIAS = (0, 0.25, 0.5, 0.75, 1), (COVERAGE, 1.77, 1.68, 1.654, 1.645)
# K by which two parts of one façade differ for no fault of theirs, as a share of `exposure`.
_LOCAL_EXPOSURE = 0.6


@dataclass(frozen=True, eq=False)
class Places:
    """Each of some surfaces at each of some places: results are `[surface, place]`.

    The surfaces read `t_apparent` `[frame, surface]`, less what their environment lies above the
    boards' mean. The places are `terms` `[place, term]`, and `apart` is the share of them that
    lies outside the anchor's regions.
    """

    t_apparent: Floats
    emissivity: float | None = None
    terms: Floats | None = None
    apart: float = 1.0


@dataclass(frozen=True, eq=False)
class Interval:
    """Half-widths that add in squares, each of the known `biases`, and U's change for 1 K."""

    budget: Mapping[str, Floats]
    biases: Mapping[str, Floats]
    per_kelvin: Floats

    @property
    def width(self) -> Floats:
        """The half-width of the 95% interval."""
        return combined([*self.budget.values()])


@dataclass(frozen=True, eq=False)
class _Signed:
    """A reading with its errors as `[mode, surface, place]`, and its biases in steps."""

    value: Floats
    modes: dict[str, Floats]
    steps: dict[str, Floats]
    per_kelvin: Floats


@dataclass(frozen=True, eq=False)
class Assessment:
    """The intervals of one method. `anchored` are the `anchor`'s regions, with their weights."""

    method: Method
    propagation: Propagation
    inputs: Inputs
    fields: Fields | None
    storages: Mapping[Side, Storage]
    seam_error: float = 0.0
    anchor: Anchor | None = None
    anchored: Mapping[Places, float] = field(default_factory=dict)

    def at(self, places: Places, fitted: Floats | None, scatter: float) -> Interval:
        """For an average with these `fitted` weights and this standard error from `scatter`."""
        own = self._anchored(self.method, places, fitted)
        full = own if self._full is self.method else self._anchored(self._full, places, fitted)
        biases = dict(full.steps)
        # The truth is as unsure as the whole balance is. A method's own inputs keep their shares.
        variances = {
            name: _variance((own if ERRORS[name].kind == "input" else full).modes[name])
            for name in own.modes
            if applies(name, self.method)
        }
        if full is not own:
            biases["method"] = full.value - own.value
            more = sum(map(_variance, full.modes.values())) - sum(variances.values())
            variances["method"] = np.maximum(more, 0)
        for name, kelvin in self._local().items():
            local = places.apart * (kelvin * own.per_kelvin) ** 2
            variances[name] = variances.get(name, 0.0) + local
        variances["scatter"] = np.square(scatter)
        slope: Floats = np.ones(1)
        if self.propagation.average not in FITTED:
            reading = own.value + sum(biases.values())
            u, slope, stored = self._stored(reading, own.value)
            if self.propagation.average == "history":
                variances = {name: x * slope**2 for name, x in variances.items()}
                biases = {name: x * slope for name, x in biases.items()}
            else:
                stored = stored + np.maximum(slope**2 - 1, 0) * sum(variances.values())
                biases["storage"], slope = u - reading, np.ones(1)
            variances["storage"] = stored
        return Interval(_budget(variances, biases), biases, np.abs(own.per_kelvin) * slope)

    @cached_property
    def _full(self) -> Method:
        return fullest(self.method, self.inputs)

    def _signed(self, method: Method, places: Places, fitted: Floats | None) -> _Signed:
        found = self.propagation.response(method, places.t_apparent, places.emissivity, fitted)
        modes = {name: x[None, :, None] for name, x in found.shares.items()}
        if self.fields and places.terms is not None:
            modes |= self._across(self.fields, found, places.t_apparent, places.terms)
        steps = {name: x[:, None] for name, x in found.steps.items()}
        return _Signed(found.value[:, None], modes, steps, found.levers[SURFACE][:, None])

    def _across(
        self, fields: Fields, found: Response, t_apparent: Floats, terms: Floats
    ) -> dict[str, Floats]:
        """The errors that differ between a place and the regions that it is read against."""
        conditions = self.propagation.conditions
        levels = {name: mean_of(t) for name, t in conditions.readings.t_apparent.items()}
        # A gain turns the readings about the air's temperature: the rest is the offset.
        pivot = float(np.mean(conditions.values[self.method.air]))
        felt, gain = np.zeros((len(found.value), *terms.shape)), np.zeros((len(found.value), 1))
        for name, lever in found.levers.items():
            if name == SURFACE:
                where, level = terms, mean_of(t_apparent, 0)[:, None]
            elif name == BOARDS:
                weights, boards = terms @ fields.kriging, conditions.setup.boards
                where = weights @ np.array([fields.places[board] for board in boards])
                level = np.array(np.mean([levels[board] for board in boards]))
            else:
                where, level = fields.places[name], levels[name]
            felt += lever[:, None, None] * where
            gain += lever[:, None] * (level - pivot)
        modes = {name: np.moveaxis(felt @ each, -1, 0) for name, each in fields.modes.items()}
        return modes | {"gain": gain[None] * standard(self.inputs.limits["gain"])}

    def _anchored(self, method: Method, places: Places, fitted: Floats | None) -> _Signed:
        """With what the anchor shares taken out, and its own errors put in."""
        here, anchor = self._signed(method, places, fitted), self.anchor
        if anchor is None:
            return here
        there = self._at_anchor(method, fitted)
        own = there if method is self.method else self._at_anchor(self.method, fitted)
        value = (
            here.value if method is self.method else self._signed(self.method, places, fitted).value
        )
        lever = np.ones(1) if anchor.flux is None else value / own.value

        def less(mine: Floats, theirs: Floats) -> Floats:
            return anchor.scale * (mine - lever * theirs)

        modes = {name: less(x, there.modes[name]) for name, x in here.modes.items()}
        steps = {name: less(x, there.steps[name]) for name, x in here.steps.items()}
        if anchor.flux is not None:
            plate = self.propagation.of_known_flux(anchor.flux, fitted)
            modes |= {name: modes[name] + lever * x for name, x in plate.shares.items()}
            steps = {name: steps[name] + lever * x for name, x in plate.steps.items()}
        modes[anchor.cause] = (lever * anchor.deviation + np.zeros_like(value))[None]
        reading = less(here.value, there.value) + lever * anchor.reading
        return _Signed(reading, modes, steps, anchor.scale * here.per_kelvin)

    def _at_anchor(self, method: Method, fitted: Floats | None) -> _Signed:
        parts = [(w, self._signed(method, at, fitted)) for at, w in self.anchored.items()]

        def mean(values: list[Floats]) -> Floats:
            return np.asarray(sum(w * x for (w, _), x in zip(parts, values, strict=True)))

        first = parts[0][1]
        return _Signed(
            mean([x.value for _, x in parts]),
            {name: mean([x.modes[name] for _, x in parts]) for name in first.modes},
            {name: mean([x.steps[name] for _, x in parts]) for name in first.steps},
            first.per_kelvin,
        )

    def _local(self) -> dict[str, float]:
        """The K by which any part of the picture may differ from the anchor by chance."""
        kelvins = {"seams": self.seam_error} if self.seam_error else {}
        if self.anchor and "exposure" in self.inputs.limits:
            kelvins["exposure"] = standard(self.inputs.limits["exposure"]) * _LOCAL_EXPOSURE
        return kelvins

    def _stored(self, reading: Floats, own: Floats) -> tuple[Floats, Floats, Floats]:
        """The U behind a reading, its slope, and the variance from stored heat."""
        storage, anchor = self.storages[self.method.side], self.anchor
        lever: Numbers = 1.0
        if anchor:
            lever = 1.0 if anchor.flux is None else own / anchor.reading
            reading = reading + lever * (anchor.expected - anchor.reading)
        u, slope = storage.u(reading), storage.slope(reading)
        modes = storage.deviations(u)
        if anchor:
            at = np.full((1, 1), anchor.u)
            modes = modes - lever * storage.deviations(at)
            if anchor.flux is not None:
                modes = modes + lever * self.storages["inside"].deviations(at)
        return u, slope, _variance(modes)


def _variance(modes: Floats) -> Floats:
    return np.asarray(np.square(modes).sum(axis=0))


def _budget(variances: Mapping[str, Floats], biases: Mapping[str, Floats]) -> dict[str, Floats]:
    """Half-widths that add in squares to one which reaches past the sum of the biases."""
    deviation, bias = np.sqrt(sum(variances.values())), np.abs(sum(biases.values()))
    width = bias + deviation * np.interp(bias / np.maximum(deviation, 1e-12), *_BEYOND_BIAS)
    beyond = np.maximum(width**2 - (COVERAGE * deviation) ** 2, 0)
    sizes = np.maximum(sum(np.square(each) for each in biases.values()), 1e-24)
    shares = {name: np.square(biases.get(name, 0.0)) / sizes for name in variances}
    return {name: np.sqrt(COVERAGE**2 * x + shares[name] * beyond) for name, x in variances.items()}
