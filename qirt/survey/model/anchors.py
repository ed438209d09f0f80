"""What ties a map to something measured otherwise: a heat flux plate, or a known U-value.

A plate scales every U, since what it corrects is the surface coefficient. A known U shifts them,
since what it replaces is the camera's offset and the sky.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from qirt._core.accuracy import COVERAGE, Accuracy
from qirt._core.arrays import Floats
from qirt.physics.convection import Side
from qirt.physics.methods import Method
from qirt.sensors.plate import plate_errors
from qirt.survey.settings.errors import USUAL_WIND
from qirt.survey.settings.inputs import USUAL_EMISSIVITY, Inputs
from qirt.survey.settings.known import KnownU
from radiometry import InputError, Notice

from .averages import weighted
from .storage import Storage
from .uncertainty import combined

# No surface coefficient is this many times off. Beyond it, an offset is being taken for one.
MOST_SCALE = 4.0
_ROUNDS = 5


@dataclass(frozen=True, eq=False)
class Anchor:
    """Readings become `scale`·reading + `shift`, so that the mean of the `regions` is `reading`.

    That is good to a standard `deviation`. The regions' own U is `u`, on which this face would
    read `expected`. `flux` is a plate's in each frame, and `misses` each region's relative misfit.
    """

    regions: Mapping[str, float]
    scale: float
    shift: float
    reading: float
    deviation: float
    u: float
    expected: float
    misses: Mapping[str, float]
    flux: Floats | None = None

    @property
    def cause(self) -> str:
        """Its entry in the budget."""
        return "known_u" if self.flux is None else "plate"

    def flux_of(self, flux: Floats, difference: Floats) -> Floats:
        """A series of fluxes, anchored."""
        return self.scale * flux + self.shift * difference


def at_known_u(
    known: Mapping[str, KnownU], read: Mapping[str, float], storage: Storage, *, history: bool
) -> Anchor:
    """For regions that `read` so. Several count by the inverse of their variances."""
    _check_read(read, known)
    doubts = np.array([each.uncertainty for each in known.values()])
    weights = 1 / np.maximum(doubts, 1e-3) ** 2
    weights /= weights.sum()
    us, reads = np.array([each.u for each in known.values()]), np.array([read[x] for x in known])
    expected = storage.reading(us)
    wanted = expected if history else us
    shift = float(weights @ (wanted - reads))
    return Anchor(
        dict(zip(known, weights.tolist(), strict=True)),
        1.0,
        shift,
        float(weights @ wanted),
        # Known values mostly come from one source, and err together.
        float(weights @ doubts) / COVERAGE,
        float(weights @ us),
        float(weights @ expected),
        dict(zip(known, ((reads + shift) / wanted - 1).tolist(), strict=True)),
    )


def environment_above(
    method: Method, u: float, levels: Mapping[str, float], inputs: Inputs
) -> float:
    """K by which the environment lies above a face of this U, in conditions of these `levels`."""
    t, excess = levels[method.air], 1.0
    given = {"emissivity": USUAL_EMISSIVITY, "wind": levels.get("wind", USUAL_WIND)}
    for _ in range(_ROUNDS):
        flux = method.flux(t, given | {"t_environment": t + excess}, inputs["height"].value)
        excess *= u * (levels["t_in"] - levels["t_out"]) / (float(flux) or np.nan)
    return float(np.nan_to_num(excess))


def oriented(
    plates: Mapping[str, Floats], flux: Mapping[str, Floats], difference: Floats
) -> tuple[dict[str, Floats], list[Notice]]:
    """The plates' fluxes, turned round where they run against the airs and the camera alike."""
    fluxes, warnings = dict(plates), []
    for name, plate in plates.items():
        if plate.mean() * difference.mean() < 0 and plate.mean() * np.nansum(flux[name]) < 0:
            fluxes[name] = -plate
            message = (
                f"The plate on '{name}' logs {plate.mean():.1f} W/m², from cold to warm and "
                "against what the camera sees. It was taken to be mounted or wired the other way "
                "round, and its sign was changed. Check that `measured_flux` names its column."
            )
            warnings.append(Notice("plate-reversed", message))
    return fluxes, warnings


def at_plates(
    plates: Mapping[str, Floats],
    flux: Mapping[str, Floats],
    weights: Floats,
    difference: Floats,
    storages: Mapping[Side, Storage],
    side: Side,
    accuracy: Accuracy,
    *,
    history: bool,
) -> Anchor:
    """For regions with this `flux` by the camera. Plates are always on the inner face."""
    own, seen = (
        {name: float(weighted(weights, each[name], difference)) for name in plates}
        for each in (plates, flux)
    )
    _check_read(seen, plates)
    measured, read = (float(np.mean([*each.values()])) for each in (own, seen))
    u = float(storages["inside"].u(measured))
    expected = float(storages[side].reading(u))
    wanted = expected if history else measured
    scale = wanted / (read or np.nan)
    if not 1 / MOST_SCALE <= scale <= MOST_SCALE:
        size = float(difference.mean())
        raise InputError(
            f"`measured_flux`: the plate logs {measured * size:.3g} W/m², "
            f"where the camera sees {read * size:.3g}. No surface coefficient explains that. Check "
            "the log's column, sign and unit (a voltage needs `sensitivity`). If they are right, "
            "the camera's offset or the sky is in the way: add boards as `t_environment`, or give "
            "the plate's U as `known_u`."
        )
    return Anchor(
        dict.fromkeys(plates, 1 / len(plates)),
        scale,
        0.0,
        wanted,
        abs(wanted) * float(combined([*plate_errors(accuracy, len(plates)).values()])),
        u,
        expected,
        {name: seen[name] / read * measured / (own[name] or np.nan) - 1 for name in plates},
        np.mean([*plates.values()], axis=0),
    )


def _check_read(read: Mapping[str, float], anchors: Mapping[str, object]) -> None:
    for name in anchors:
        if not np.isfinite(read[name]):
            raise InputError(
                f"The map can't be anchored at '{name}', since no pixel of it has a temperature. "
                "Draw it on bare wall."
            )
