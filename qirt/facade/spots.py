"""Where to put a heat flux plate: on wall that is uniform, typical and clear of all else."""

from dataclasses import dataclass

import numpy as np

from qirt._core.arrays import Floats, Mask
from qirt.imaging.filters import blurred, distance_to, filtered, median_of, union
from qirt.imaging.noise import pixel_noise
from radiometry import Notice

from .anomalies import Maps
from .segmentation import Segmentation

DEFAULT_PLATE, DEFAULT_CLEARANCE = 0.08, 0.3  # m
# m from heating equipment: section 3.1 of the review of in situ methods.
FROM_HEATERS = 1.3
MOST_SPOTS = 5
# K by which the wall at a spot may vary, and differ from the plain wall; and that as a share of U.
MOST_UNEVEN, MOST_ATYPICAL, MOST_ATYPICAL_U = 0.15, 0.5, 0.1
_SURROUNDINGS = 0.05  # m around the plate that must be uniform too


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
    """A `plate` and its `clearance` in m, on cells of `cell` m with `objects` and `heaters`."""

    plate: float
    clearance: float
    cell: float
    objects: Mask
    heaters: Mask


def rank_spots(found: Segmentation, maps: Maps, rules: Rules) -> tuple[list[Spot], list[Notice]]:
    """The fit places, best first and well apart; or the reason why there is none."""
    distances = _distances(found, maps, rules)
    room = np.min(list(distances.values()), axis=0)
    clear = room >= rules.clearance
    if not clear.any():
        return [], [_no_spot(_too_tight(float(room.max()), rules))]

    radius = max((rules.plate / 2 + _SURROUNDINGS) / rules.cell, 2.0)
    y, x = np.ogrid[-int(radius) : int(radius) + 1, -int(radius) : int(radius) + 1]
    disc = (np.hypot(x, y) <= radius).astype(float)
    grain = pixel_noise(maps.temperature)
    smooth = blurred(maps.temperature - median_of(maps.temperature[found.plain]), 1)
    deviation = filtered(smooth, disc, 0.01)
    # The blur leaves 1/(4π) of the noise's variance, which is the camera's and not the wall's.
    variance = filtered(smooth**2, disc, 0.01) - deviation**2 - grain**2 / (4 * np.pi)
    uneven = np.sqrt(np.maximum(variance, 0))
    atypical = np.abs(deviation) / MOST_ATYPICAL
    u, plain_u = None, np.nan
    if maps.u is not None:
        u, plain_u = filtered(maps.u, disc, 0.01), median_of(maps.u[found.plain])
        # A difference that the camera can't resolve is no reason to refuse a place.
        share = np.abs(u - plain_u) / (MOST_ATYPICAL_U * abs(plain_u) or np.nan)
        atypical = np.fmax(atypical, np.minimum(share, np.abs(deviation) / 0.05))
    fit = clear & (uneven <= MOST_UNEVEN) & (atypical <= 1)
    if not fit.any():
        cause = "The wall that is clear enough is too uneven, or unlike the rest of the plain wall."
        return [], [_no_spot(f"{cause} Take a picture of another part of the wall.")]

    heater = distance_to(rules.heaters) * rules.cell
    cramped = np.exp(-(room - rules.clearance).clip(0) / max(rules.clearance, DEFAULT_CLEARANCE))
    cost = uneven / MOST_UNEVEN + atypical + cramped + 3 * (1 - heater / FROM_HEATERS).clip(0)
    cost = np.where(fit, cost, np.inf)
    rows, columns = np.ogrid[: len(cost), : cost.shape[1]]
    apart = max(2 * rules.plate, DEFAULT_CLEARANCE, 0.12 * max(cost.shape) * rules.cell)
    scaled, spots = maps.view.cell is not None, list[Spot]()
    while len(spots) < MOST_SPOTS and np.isfinite(cost).any():
        at = divmod(int(cost.argmin()), cost.shape[1])
        nearest = min(distances, key=lambda name: distances[name][at])
        gap = f"{room[at]:.2f} m" if scaled else f"{room[at] / _pixel(maps, rules):.0f} pixels"
        typical = f"{abs(deviation[at]):.2f} K from the plain wall"
        if u is not None and plain_u:
            typical += f", U {u[at] / plain_u - 1:+.0%}".replace("-0%", "+0%")
        reasons = [
            f"uniform within {max(uneven[at], 0.01):.2f} K",
            typical,
            f"{gap} clear of {nearest}",
        ]
        if heater[at] < FROM_HEATERS and scaled:
            reasons.append(
                f"but {heater[at]:.1f} m from a heat source: {FROM_HEATERS} m is advised"
            )
        spot_x, spot_y = maps.view.in_picture([at[1] + 0.5, at[0] + 0.5])[0].astype(int).tolist()
        values = float(uneven[at]), float(deviation[at]), None if u is None else float(u[at])
        spots.append(
            Spot(spot_x, spot_y, float(room[at]) if scaled else None, *values, (*reasons,))
        )
        cost[np.hypot(rows - at[0], columns - at[1]) * rules.cell < apart] = np.inf
    return spots, []


def _distances(found: Segmentation, maps: Maps, rules: Rules) -> dict[str, Floats]:
    """Metres from the edge of a plate on each cell to each kind of thing that it must avoid."""
    cores = [*(line.core for line in found.lines), *(patch.core for patch in found.patches)]
    beyond = np.pad(np.isnan(maps.temperature) & ~rules.objects, 1, constant_values=True)
    cells = {
        "the nearest anomaly": distance_to(union(cores, rules.objects.shape)),
        "a reference object": distance_to(rules.objects),
        "the border": distance_to(beyond)[1:-1, 1:-1],
    }
    # A cell's edge is half a cell nearer than its centre, and a spot is rounded to a pixel.
    return {name: (each - 1) * rules.cell - rules.plate / 2 for name, each in cells.items()}


def _pixel(maps: Maps, rules: Rules) -> float:
    return rules.cell / float(maps.view.matrix[0, 0])


def _too_tight(most: float, rules: Rules) -> str:
    cause = (
        f"Nowhere is a plate of {rules.plate:g} m as much as {rules.clearance:g} m from every "
        "anomaly, reference object and border."
    )
    if most < 0.02:
        return f"{cause} Check the scale, or take a picture from further back."
    return (
        f"{cause} The most is {np.floor(100 * most) / 100:.2f} m: accept that with `clearance`, or "
        "take a picture that shows more plain wall."
    )


def _no_spot(cause: str) -> Notice:
    return Notice("no-spot", f"No place is fit for a heat flux plate. {cause}")
