"""From the pass's sums to a method's finished U map, and the map of its uncertainty.

Both go by tables over a few surfaces that run warmer or colder than one region, as its pixels do.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from qirt._core.accuracy import COVERAGE
from qirt._core.arrays import Floats, Picture
from qirt.imaging.filters import mean_of
from qirt.imaging.regions import Area
from qirt.survey.model.averages import plain_weights, weighted
from qirt.survey.model.conditions import Conditions
from qirt.survey.model.evidence import Evidence, Outcome
from qirt.survey.model.fields import Plane
from qirt.survey.model.interval import Places
from qirt.survey.model.lookup import Patches

# Points along each side of the picture at which the budget is worked out.
_GRID = 17
# OpenCV samples pictures of under 32,767 pixels a side.
_ROW = 4096


@dataclass(frozen=True, eq=False)
class Mapper:
    """For a picture of this mean `temperature`, whose pixels vary in time as `region` does.

    `noise` is one pixel's in one frame, in K.
    """

    evidence: Evidence
    plane: Plane
    temperature: Picture
    patches: Patches
    region: str
    noise: float

    def maps(self, outcome: Outcome, read: Picture) -> tuple[Picture, Picture]:
        """U and its 95% half-width, from the U that the pass `read`."""
        evidence, assessment = self.evidence, outcome.assessment
        u, effective = read, self.temperature
        if environment := evidence.around(assessment.method):
            above = self.plane.picture(environment.factors)
            effective, change = (
                np.subtract(self.temperature, above, dtype=np.float32),
                np.empty_like(read),
            )
            for area, emissivity in self._parts():
                ends = [area.take(each) for each in (effective, self.temperature)]
                area.put(change, self._change(outcome, ends, emissivity))
            u = (read + change) * environment.share(above)
        if anchor := assessment.anchor:
            u = anchor.scale * u + anchor.shift
        if evidence.average == "history":
            u = evidence.storages[evidence.side].u(u)
        width = np.empty_like(read)
        for area, emissivity in self._parts():
            area.put(width, self._width(outcome, area, area.take(effective), emissivity))
        width[np.isnan(u)] = np.nan
        return u.astype(np.float32), width

    def _parts(self) -> Iterator[tuple[Area, float | None]]:
        yield Area(np.s_[:, :], None, self.temperature.size), None
        yield from self.patches

    @cached_property
    def _on_grid(self) -> list[Picture]:
        """Each pixel's row and column in the grid."""
        rows, columns = (np.linspace(0, _GRID - 1, n, dtype=np.float32) for n in self.plane.shape)
        return [*np.meshgrid(rows, columns, indexing="ij")]

    def _series(self, outcome: Outcome) -> tuple[Conditions, Floats, Floats]:
        """The frames that stand for the series: their conditions, the region, and their weights."""
        frames = np.s_[outcome.assessment.propagation.frames, None]
        conditions = Conditions(self.evidence.setup, self.evidence.readings.at(frames))
        t_apparent = conditions.apparent(self.region)
        if np.isnan(t_apparent).all():
            t_apparent = np.zeros_like(t_apparent)
        fitted = outcome.averages[self.region].fitted
        weights = plain_weights(self.evidence.average, conditions.difference)
        known = np.where(np.isnan(t_apparent), mean_of(t_apparent), t_apparent)
        return conditions, known, weights if fitted is None else fitted[:, None]

    def _change(self, outcome: Outcome, ends: list[Floats], emissivity: float | None) -> Floats:
        """U at the first of two sets of mean temperatures, less U at the second."""
        conditions, t_apparent, weights = self._series(outcome)
        levels = np.unique(np.concatenate([_levels(each, 40) for each in ends]))
        if not levels.size:
            return np.zeros_like(ends[0])
        t = conditions.surface(t_apparent, emissivity)
        flux = conditions.flux(outcome.assessment.method, t - t.mean() + levels, emissivity)
        u = weighted(weights, flux, conditions.difference)
        return np.asarray(np.interp(ends[0], levels, u) - np.interp(ends[1], levels, u))

    def _width(self, outcome: Outcome, area: Area, t: Floats, emissivity: float | None) -> Floats:
        """The half-width of an area's pixels, which have these mean temperatures."""
        conditions, t_apparent, weights = self._series(outcome)
        average = outcome.averages[self.region]
        surfaces = t_apparent + _levels(t, 10) - np.mean(conditions.surface(t_apparent, emissivity))
        if not surfaces.size:
            return np.full_like(t, np.nan)
        places = Places(surfaces, emissivity, self.plane.grid(_GRID))
        interval = outcome.assessment.at(places, average.fitted, average.standard_error)
        count = len(self.evidence.conditions.difference) / len(weights)
        averaging = math.sqrt(np.sum(weights**2) / count) / (abs(np.sum(weights)) or np.nan)
        table = np.hypot(interval.width, COVERAGE * self.noise * averaging * interval.per_kelvin)
        at = np.mean(conditions.surface(surfaces, emissivity), axis=0)
        usable = np.isfinite(table.sum(axis=1) + at)
        if not usable.any():
            return np.full_like(t, np.nan)
        level = np.interp(t, at[usable], np.arange(usable.sum())).astype(np.float32)
        row, column = map(area.take, self._on_grid)
        return _sampled(table[usable].reshape(-1, _GRID, _GRID), level, row, column)


def _levels(t: Floats, steps: int) -> Floats:
    """Temperatures that span these, and lie close together where they do."""
    known = t[np.isfinite(t)]
    if not known.size:
        return known
    ranks = np.percentile(known[:: known.size // 5000 + 1], np.linspace(0, 100, steps + 1))
    spread = np.linspace(known.min() - 1, known.max() + 1, steps // 2)
    return np.unique(np.concatenate([ranks, spread]).astype(float).round(2))


def _sampled(table: Floats, level: Floats, row: Floats, column: Floats) -> Floats:
    """`table[level, row, column]` between its entries."""
    stacked = np.concatenate([*table, table[-1]]).astype(np.float32)
    below = np.floor(np.fmax(level, 0))
    x, y = (
        np.pad(each, (0, -len(each) % _ROW)).reshape(-1, _ROW)
        for each in (column, row + below * _GRID)
    )
    low, high = (
        cv2.remap(each, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE).ravel()[: len(row)]
        for each in (stacked, stacked[_GRID:])
    )
    return np.asarray(low + (level - below) * (high - low))
