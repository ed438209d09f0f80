"""ISO 9869-1's rule for using the nights alone, which holds only for light walls."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qirt.logs.series import seconds as clock_seconds
from qirt.sensors.dynamic.fitting import DAY, HOUR, Fit
from qirt.wall import Wall
from radiometry import Notice

from .steady import AGREEMENT, Samples, StoppingTest, long_enough

LIGHT = 20e3  # J/(m²·K)
# Half of the hours that `nights` keeps.
FULL_NIGHT = 4 * HOUR
# In K. A steadier room does not show how much heat the wall takes up from it.
LEAST_SWING = 0.5
# As a share of the flux. One that changes less does not show how slowly it follows.
LEAST_CHANGE = 0.005


class Mass(NamedTuple):
    """In J/(m²·K): the layers' `capacity`, and the `least` that the wall's sluggishness implies."""

    capacity: float | None
    least: float | None


def wall_mass(sums: Samples, wall: Wall | None, modal: Fit | None) -> Mass:
    """From the layers if their masses are known, and otherwise from the modal fit."""
    if wall and wall.has_mass:
        return Mass(wall.heat_capacity, _least_capacity(*wall.mass_factors()))
    if modal is None or modal.mass_factors is None:
        return Mass(None, None)
    f_in, f_out = np.abs(modal.mass_factors)
    least = _least_capacity(f_in * (np.ptp(sums.record["t_in"]) >= LEAST_SWING), f_out)
    if modal.flux.std() > max(modal.misfit, LEAST_CHANGE * abs(modal.flux.mean())):
        # No wall's time constant exceeds R·C/4. The fit's shortest is the least likely to be noise.
        least = max(least, 4 * min(modal.time_constants) * abs(modal.conductance))
    return Mass(None, least)


def _least_capacity(f_in: float, f_out: float) -> float:
    # A mass C, a share x of the resistance deep, adds C·(1 − x)² to F_in and C·x·(1 − x) to F_out.
    return float(max(f_in + f_out, 4 * f_out))


def night_tests(sums: Samples, mass: Mass) -> tuple[StoppingTest, ...]:
    """The conditions under which an `average` of the nights may be taken as final."""
    return long_enough(sums), _consecutive_nights(sums), _light_wall(mass)


def heavy_wall(mass: Mass) -> Iterator[Notice]:
    """No method escapes the day's sun by leaving out the day, if the wall remembers it."""
    if mass.least is not None and mass.least >= LIGHT:
        yield Notice(
            "heavy-wall",
            f"`nights` suits only walls that store under {LIGHT / 1000:g} kJ/(m²·K), and this one "
            f"stores {_stored(mass)}. It passes on at night what it took up by day, sunshine "
            "included. Leave out `nights`; if the sun reaches the wall, shade it, or log the two "
            "faces and add `surface=True`.",
        )


def _consecutive_nights(sums: Samples) -> StoppingTest:
    name = "last three nights within 5%"
    night = (clock_seconds(sums.record.times) - DAY / 2) // DAY
    full = {n for n in np.unique(night) if sums.weights[night == n].sum() >= FULL_NIGHT}
    last = max((n for n in full if {n - 1, n - 2} <= full), default=None)
    if last is None:
        return StoppingTest(name, "failed", "no three consecutive nights")
    ratios = np.abs([sums.ratio(night == last - before) for before in range(3)])
    spread = np.ptp(ratios) / (ratios.mean() or 1)
    return StoppingTest.of(name, spread <= AGREEMENT, f"{spread:.1%}")


def _light_wall(mass: Mass) -> StoppingTest:
    name = f"wall stores under {LIGHT / 1000:g} kJ/(m²·K)"
    if mass.capacity is not None:
        return StoppingTest.of(name, mass.capacity < LIGHT, _stored(mass))
    if mass.least is not None and mass.least >= LIGHT:
        return StoppingTest(name, "failed", _stored(mass))
    # A record can show that a wall is heavy, but not that it is light.
    return StoppingTest(name, "not checkable", "needs `wall` with densities and specific heats")


def _stored(mass: Mass) -> str:
    if mass.capacity is not None:
        return f"{mass.capacity / 1000:.0f} kJ/(m²·K)"
    return f"some {round((mass.least or 0) / 1000, -1):.0f} kJ/(m²·K) or more, by its slow response"
