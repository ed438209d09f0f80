"""Where to put a heat flux plate: on wall that is uniform, typical and clear of all else."""

from dataclasses import dataclass
from itertools import pairwise

import cv2
import numpy as np

from qirt._core.arrays import Floats, Mask
from qirt.imaging.filters import blurred, boxed, depth_in, distance_to, mean_of, median_of, union
from qirt.imaging.noise import pixel_noise
from radiometry import Notice

from .anomalies import Maps
from .lines import Line

DEFAULT_PLATE, DEFAULT_CLEARANCE = 0.08, 0.3  # m
# m from heating equipment: section 3.1 of the review of in situ methods.
FROM_HEATERS = 1.3
MOST_SPOTS = 5
# K by which the wall at a spot may vary, and differ from the plain wall; and that as a share of U.
MOST_UNEVEN, MOST_ATYPICAL, MOST_ATYPICAL_U = 0.15, 0.5, 0.1
_UNRESOLVED = 0.05  # K. A difference that the camera can't resolve is no reason to refuse a place
# What a bridge may add under the plate: a share of U that is less than a plate's own error, or
# else these K, which are about that on an insulated wall.
_MOST_SPREAD_U, _MOST_SPREAD = 0.03, 0.02
_SURROUNDINGS = 0.05  # m around the plate that must be uniform too
_LEAST_IN_BAY = 0.08  # m from the plate's edge to a stud or anything else, in a bay
_APART = 0.12  # of the picture, between two spots


@dataclass(frozen=True)
class Spot:
    """A place for a heat flux plate.

    Attributes
    ----------
    x, y : int
        The pixel on which to centre it.
    clearance : float or None
        The m from its edge to anything to avoid.
    unevenness, deviation : float
        The K by which the wall there varies, and is warmer than the plain wall.
    u : float or None
        In W/(m²·K).
    reasons : tuple of str
        Why it is fit, in words.
    """

    x: int
    y: int
    clearance: float | None
    unevenness: float
    deviation: float
    u: float | None
    reasons: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Rules:
    """A `plate` and its `clearance` in m, and the cells of `references` and of `heaters`.

    Where nothing keeps the clearance, the bays of the `rows` of studs will do.
    """

    plate: float
    clearance: float
    references: Mask
    heaters: Mask
    rows: list[dict[Line, float]]


def rank_spots(maps: Maps, rules: Rules, plain_u: float | None) -> tuple[list[Spot], list[Notice]]:
    """The fit places, best first and well apart; and why they are in bays, or why there is none."""
    places = _Places(maps, rules, plain_u)
    clear = (places.room >= rules.clearance) & places.unreached
    if spots := places.best(clear):
        return spots, []
    if spots := places.best(_bay_middles(rules.rows, maps) & (places.room >= _LEAST_IN_BAY)):
        return spots, [Notice("spot-between-studs", _in_a_bay(places))]
    if clear.any():
        cause = "The wall that is clear enough is too uneven, or unlike the rest of the plain wall."
        return [], [no_spot(f"{cause} Take a picture of another part of the wall.")]
    return [], [no_spot(_too_tight(float(np.max(places.room * places.unreached)), rules))]


def no_spot(cause: str) -> Notice:
    """The warning that says why there is none."""
    return Notice("no-spot", f"No place is fit for a heat flux plate. {cause}")


class _Places:
    """What a plate would meet on each cell."""

    def __init__(self, maps: Maps, rules: Rules, plain_u: float | None) -> None:
        self.maps, self.rules, self.plain_u = maps, rules, plain_u
        found, excess, cell = maps.found, maps.excess, maps.cell
        self.distances = _distances(maps, rules)
        self.room = np.min(list(self.distances.values()), axis=0)
        self.heater = distance_to(rules.heaters) * cell
        size = (2 * int(max((rules.plate / 2 + _SURROUNDINGS) / cell, 2)) + 1,) * 2
        loss, parts = found.loss, found.parts
        local = blurred(loss - parts.trend - parts.spread, 1)
        off_trend = boxed(local, size, 0.01)
        # The blur leaves 1/(4π) of the noise's variance, which is the camera's and not the wall's.
        grain = pixel_noise(loss[::2, ::2]) ** 2 / (4 * np.pi)
        self.uneven = np.sqrt(np.maximum(boxed(local**2, size, 0.01) - off_trend**2 - grain, 0))
        level = median_of((loss - parts.spread)[maps.plain])
        self.deviation = found.sign * boxed(loss - level, size, 0.01)
        self.u = None if excess is None else boxed(excess.u, size, 0.01)
        self.spread = cv2.blur(parts.spread, (2 * int(rules.plate / 2 / cell) + 1,) * 2)
        # The K that double the plain wall's loss.
        self.whole = plain_u / excess.per_kelvin if plain_u and excess else np.nan
        most = np.clip(
            np.nan_to_num(MOST_ATYPICAL_U * self.whole, nan=1), _UNRESOLVED, MOST_ATYPICAL
        )
        bearable = np.maximum(_MOST_SPREAD_U * self.whole, _MOST_SPREAD / 2)
        self.unreached = self.spread <= (_MOST_SPREAD if np.isnan(self.whole) else bearable)
        self.fit = (self.uneven <= MOST_UNEVEN) & (np.abs(off_trend) <= most) & ~parts.rough
        self.fit &= np.abs(self.deviation) <= MOST_ATYPICAL + self.spread
        self.atypical = np.abs(self.deviation) / most

    def best(self, allowed: Mask) -> list[Spot]:
        rules, cell = self.rules, self.maps.cell
        at = np.argwhere(allowed & self.fit)
        index = tuple(at.T)
        cramped = np.exp(
            (rules.clearance - self.room[index]) / max(rules.clearance, DEFAULT_CLEARANCE)
        )
        heated = 3 * (1 - self.heater[index] / FROM_HEATERS).clip(0)
        cost = self.uneven[index] / MOST_UNEVEN + self.atypical[index] + cramped + heated
        apart = max(2 * rules.plate / cell, DEFAULT_CLEARANCE / cell, _APART * max(allowed.shape))
        spots: list[Spot] = []
        while len(spots) < MOST_SPOTS and len(at):
            row, column = at[cost.argmin()].tolist()
            spots.append(self._spot((row, column)))
            far = np.hypot(*(at - (row, column)).T) >= apart
            at, cost = at[far], cost[far]
        return spots

    def _spot(self, at: tuple[int, int]) -> Spot:
        view, room = self.maps.view, float(self.room[at])
        nearest = min(self.distances, key=lambda name: self.distances[name][at])
        pixels = room / self.maps.cell * view.matrix[0, 0]
        typical = f"{abs(self.deviation[at]):.2f} K from the plain wall"
        u = None if self.u is None else float(self.u[at])
        if u is not None and self.plain_u:
            typical += f", U {u / self.plain_u - 1:+.0%}".replace("-0%", "+0%")
        reasons = [
            f"uniform within {max(self.uneven[at], 0.01):.2f} K",
            typical,
            f"{f'{room:.2f} m' if view.cell else f'{pixels:.0f} pixels'} clear of {nearest}",
        ]
        if room < self.rules.clearance or not self.unreached[at]:
            reasons.append(f"mid-bay, where the studs add {self._added(at)}")
        if self.heater[at] < FROM_HEATERS and view.cell:
            away = self.heater[at]
            reasons.append(f"but {away:.1f} m from a heat source: {FROM_HEATERS} m is advised")
        x, y = view.in_picture([at[1] + 0.5, at[0] + 0.5])[0].astype(int).tolist()
        values = float(self.uneven[at]), float(self.deviation[at]), u
        return Spot(x, y, room if view.cell else None, *values, (*reasons,))

    def _added(self, at: tuple[int, int]) -> str:
        if np.isnan(self.whole):
            return f"{self.spread[at]:.2f} K"
        share = self.spread[at] / self.whole
        return "under 1% to U" if share < 0.01 else f"{share:.0%} to U"


def _distances(maps: Maps, rules: Rules) -> dict[str, Floats]:
    """Metres from the edge of a plate on each cell to each kind of thing that it must avoid."""
    parts, sure = maps.found.parts, maps.found.surfaces.sure
    cores = [*(line.core for line in parts.lines), *(patch.core for patch in parts.patches)]
    cells = {
        "the nearest anomaly": distance_to(union(cores, sure.shape)),
        "a reference object": distance_to(rules.references),
        "the wall's edge": depth_in(sure | rules.references),
    }
    # A cell's edge is half a cell nearer than its centre, and a spot is rounded to a pixel.
    return {name: (each - 1) * maps.cell - rules.plate / 2 for name, each in cells.items()}


def _bay_middles(rows: list[dict[Line, float]], maps: Maps) -> Mask:
    """The cells half way between neighbouring studs."""
    shape = maps.view.shape
    middles = np.zeros(shape, bool)
    for first, second in (pair for row in rows for pair in pairwise(row)):
        (beyond, across), (further, other) = (x.strip.positions(shape) for x in (first, second))
        way = np.sign(np.cos(first.strip.angle - second.strip.angle))
        middles |= (np.abs(across + way * other) <= 1.01) & (np.minimum(beyond, further) <= 0)
    return middles


def _in_a_bay(places: _Places) -> str:
    excess, plain_u = places.maps.excess, places.plain_u
    error = "the whole wall's U is higher by the studs' share, commonly 10 to 30% with timber"
    if excess and plain_u:
        more = float(mean_of(excess.spread[places.maps.found.surfaces.wall])) / plain_u
        error = f"expect it to read {more / (1 + more):.0%} below the U of the wall with its studs"
    return (
        f"The studs are too close for a clearance of {places.rules.clearance:g} m, so each spot is "
        f"the middle of a bay. A plate there measures the bay alone: {error}."
    )


def _too_tight(most: float, rules: Rules) -> str:
    cause = (
        f"Nowhere is a plate of {rules.plate:g} m as much as {rules.clearance:g} m from every "
        "anomaly, object and border, and beyond the heat of every bridge."
    )
    if most < 0.02:
        return f"{cause} Check the scale, or take a picture from further back."
    return (
        f"{cause} The most is {np.floor(100 * most) / 100:.2f} m: accept that with `clearance`, or "
        "take a picture that shows more plain wall."
    )
