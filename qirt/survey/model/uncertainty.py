"""How a U-value answers to each error: the whole calculation is repeated with that input changed.

So an error that cancels in reality, such as the camera's offset between wall and board, cancels
here. These errors are the same in every frame, and more frames do not shrink them.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from qirt._core.accuracy import standard
from qirt._core.arrays import Floats
from qirt.physics.methods import Method
from qirt.survey.settings.errors import ERRORS

from .averages import FITTED, plain_weights, weighted
from .conditions import Conditions, Readings, Setup, misread

Errors = dict[str, float]
# The regions whose reading is varied: the surface in question, and all boards together.
SURFACE, BOARDS = "surface ", "boards "
# So many frames, spread evenly, answer to an error as the whole series does.
_FRAMES = 128
_NUDGE = 0.05  # K


@dataclass(frozen=True)
class Bias:
    """An `input` is likely to be `size` K too low, with this standard `deviation`."""

    input: str
    size: float
    deviation: float


@dataclass(frozen=True, eq=False)
class Response:
    """What some surfaces' U is as read (`value`), and how it answers to errors.

    `shares` are its change for each input's standard uncertainty, and `levers` that for 1 K in a
    region's reading. `steps` are its change as each known bias is removed in turn.
    """

    value: Floats
    shares: Mapping[str, Floats]
    levers: Mapping[str, Floats]
    steps: Mapping[str, Floats]


class Propagation:
    """A series' conditions in many cases: as read, with each input too low and too high, and with
    the known `biases` removed one after the other.

    `further` gives the errors that follow from others, as in a measured emissivity.
    """

    def __init__(
        self,
        setup: Setup,
        readings: Readings,
        limits: Mapping[str, float],
        average: str,
        biases: Mapping[str, Bias],
        further: Callable[[Errors], Errors] = dict,
    ) -> None:
        self.average = average
        count = len(readings.given["emissivity"])
        most = count if average in FITTED else min(count, _FRAMES)
        self.frames = ((np.arange(most) + 0.5) * count / most).astype(int)
        self._inputs = [name for name in limits if ERRORS[name].kind == "input"]
        varied = [{name: standard(limits[name])} for name in self._inputs]
        self._inputs += biases
        varied += [{each.input: each.deviation} for each in biases.values()]
        nudged = {name: [name] for name in (*setup.sources.values(), *setup.references)}
        nudged |= {BOARDS: list(setup.boards)} if setup.boards else {}
        self._regions = [*nudged, SURFACE]
        varied += [{misread(name): _NUDGE for name in names} for names in nudged.values()]
        varied += [{SURFACE: _NUDGE}]
        cases: list[Errors] = [{}]
        for each in biases.values():
            cases.append(cases[-1] | {each.input: each.size})
        self._biases = list(biases)
        cases += [{k: sign * x for k, x in case.items()} for sign in (-1, 1) for case in varied]
        cases = [further(case) for case in cases]
        names = {name for case in cases for name in case}
        stacked = {n: np.array([x.get(n, 0.0) for x in cases])[:, None, None] for n in names}
        self.conditions = Conditions(setup, readings.at(np.s_[self.frames, None]), stacked)
        self._shape = len(cases), most, 1

    def response(
        self,
        method: Method,
        t_apparent: Floats,
        local_emissivity: float | None,
        fitted: Floats | None,
    ) -> Response:
        """Of the surfaces that read `t_apparent`, as `[frame, surface]` for the `frames`."""
        conditions = self.conditions
        with np.errstate(all="ignore"):
            t = conditions.surface(t_apparent + conditions.errors[SURFACE], local_emissivity)
            return self._of(conditions.flux(method, t, local_emissivity), fitted)

    def of_known_flux(self, flux: Floats, fitted: Floats | None) -> Response:
        """Of a flux that the camera has no part in: only the temperature difference errs."""
        return self._of(np.broadcast_to(flux[self.frames, None], self._shape), fitted)

    def _of(self, flux: Floats, fitted: Floats | None) -> Response:
        difference = np.broadcast_to(self.conditions.difference, self._shape)
        weights = plain_weights(self.average, difference) if fitted is None else fitted[:, None]
        u = weighted(weights, flux, difference)
        stepped, (low, high) = u[: 1 + len(self._biases)], np.split(u[1 + len(self._biases) :], 2)
        shares, levers = np.split((high - low) / 2, [len(self._inputs)])
        return Response(
            u[0],
            dict(zip(self._inputs, shares, strict=True)),
            dict(zip(self._regions, levers / _NUDGE, strict=True)),
            dict(zip(self._biases, np.diff(stepped, axis=0), strict=True)),
        )


def combined(shares: Sequence[Floats] | Sequence[float]) -> Floats:
    """The half-width of independent errors together."""
    return np.asarray(np.sqrt(sum(np.square(share) for share in shares)))
