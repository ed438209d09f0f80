"""Each line and patch in the user's terms: its place, its size, its U, ψ and mould risk."""

from dataclasses import dataclass, replace
from typing import Literal

import cv2
import numpy as np

from qirt._core.arrays import Floats, Mask
from qirt.imaging.filters import blurred, distance_to, mean_of, median_of
from qirt.imaging.noise import pixel_noise
from qirt.imaging.perspective import Perspective
from qirt.physics.mould import MOST_HUMIDITY, surface_humidity, temperature_factor

from .causes import Cause, Direction, direction_of
from .excess import Excess
from .findings import Findings
from .lines import Line
from .patches import Patch

Box = tuple[int, int, int, int]


@dataclass(frozen=True)
class Anomaly:
    """A part of the wall that lets more heat through. What can't be known is None.

    Attributes
    ----------
    kind : {"linear", "patch"}
        A linear one has a `direction`.
    box : (x, y, width, height)
        In the picture's pixels.
    contrast : float
        The K by which it is warmer than the plain wall.
    t_surface : float
        The °C where it differs most.
    length, width, area : float
        In m and m² on the wall, up to where the contrast has halved.
    u, psi, extra_heat_loss : float
        In W/(m²·K), W/(m·K), and W/K beyond the plain wall.
    f_rsi, surface_humidity, mould_risk
        The temperature factor and the per cent humidity at `t_surface`, and whether either
        means mould.
    psi_uncertainty : float
        The half-width of ψ's 95% interval, in W/(m·K).
    cause : {"stud", "junction", "lintel", "missing insulation", "air leak"}
        What it probably is. Corners and columns count as junctions.
    extra_u : float
        The W/(m²·K) by which it exceeds the wall beside it.
    """

    kind: Literal["linear", "patch"]
    box: Box
    direction: Direction | None
    contrast: float
    t_surface: float
    length: float | None = None
    width: float | None = None
    area: float | None = None
    u: float | None = None
    psi: float | None = None
    extra_heat_loss: float | None = None
    f_rsi: float | None = None
    surface_humidity: float | None = None
    mould_risk: bool | None = None
    psi_uncertainty: float | None = None
    cause: Cause | None = None
    extra_u: float | None = None


@dataclass(frozen=True)
class StudRow:
    """Studs side by side. What can't be known is None.

    Attributes
    ----------
    numbers : tuple of int
        Its anomalies' numbers, which count from 1, in their order along the wall.
    spacing : float
        The median m from one to the next.
    psi : float
        Their median, in W/(m·K).
    share : float
        The part of the wall's heat loss that they add.
    """

    numbers: tuple[int, ...]
    spacing: float | None
    psi: float | None
    share: float | None


@dataclass(frozen=True)
class NotWall:
    """An object before the wall or in it: a window, a door, furniture, the ground or the sky.

    Attributes
    ----------
    box : (x, y, width, height)
        In the picture's pixels.
    """

    box: Box


@dataclass(frozen=True)
class Room:
    """The air on both sides of a wall that is seen from the inside, and the room's `humidity`.

    `limit` is the least temperature factor that is safe from mould.
    """

    t_in: float
    t_out: float
    humidity: float | None
    limit: float

    def judge(self, t_surface: float) -> tuple[float, float | None, bool]:
        """A face's temperature factor, its surface humidity, and whether either means mould."""
        factor = temperature_factor(t_surface, t_in=self.t_in, t_out=self.t_out)
        if self.humidity is None:
            return factor, None, factor < self.limit
        damp = surface_humidity(t_surface, t_in=self.t_in, humidity=self.humidity)
        return factor, damp, factor < self.limit or damp >= MOST_HUMIDITY


@dataclass(frozen=True, eq=False)
class Maps:
    """The wall head on, in cells of `cell` m as known or assumed: what was found, and its U."""

    view: Perspective
    cell: float
    found: Findings
    excess: Excess | None

    @property
    def plain(self) -> Mask:
        """The plain wall's cells, and of those the sure ones if they are many."""
        plain = self.found.parts.plain
        sure = plain & self.found.surfaces.sure
        return sure if 3 * sure.sum() > plain.sum() else plain


def describe(
    part: Line | Patch, core: Mask, cause: Cause, maps: Maps, room: Room | None
) -> Anomaly:
    """One of the parts that were found, whose `core` lies on the wall, as an anomaly."""
    anomaly = _line(part, core, maps) if isinstance(part, Line) else _patch(part, maps)
    extra_u = None if maps.excess is None else abs(anomaly.contrast) * maps.excess.per_kelvin
    anomaly = replace(anomaly, cause=cause, extra_u=extra_u)
    if room is None:
        return anomaly
    factor, damp, risk = room.judge(anomaly.t_surface)
    return replace(anomaly, f_rsi=factor, surface_humidity=damp, mould_risk=risk)


def _line(line: Line, core: Mask, maps: Maps) -> Anomaly:
    found, cell, excess = maps.found, maps.view.cell, maps.excess
    others = found.parts.rough | (found.parts.spread - line.contrast > line.spread.height / 4)
    middle = np.linspace(-0.25, 0.25, 5) * (line.spread.width - 1)

    def along(values: Floats) -> Floats:
        alone = mean_of(line.strip.sample(np.where(others, np.nan, values), middle), axis=1)
        return alone if np.isfinite(alone).any() else values[core]

    anomaly = Anomaly(
        "linear",
        box_of(core, maps.view),
        direction_of(line),
        found.sign * line.spread.height,
        found.sign * _extreme(blurred(along(found.loss)[:, None], 3)),
        u=None if excess is None else median_of(along(excess.u)),
    )
    if cell is None:
        return anomaly
    y, x = np.nonzero(core)
    # What a window or a pipe hides of it does not count.
    length = min(np.unique(np.rint(line.strip.local(x, y)[0])).size, line.strip.length) * cell
    width = core.sum() * cell**2 / length if line.trace.edging else line.spread.width * cell
    anomaly = replace(anomaly, length=length, width=float(width), area=float(length * width))
    if excess is None or not (measured := excess.psi(line, found.surfaces.wall, cell)):
        return anomaly
    psi, doubt = measured
    return replace(anomaly, psi=psi, psi_uncertainty=doubt, extra_heat_loss=psi * length)


def _patch(patch: Patch, maps: Maps) -> Anomaly:
    found, cell, depth = maps.found, maps.view.cell, distance_to(~patch.core)
    # Its rim is mixed with the wall around it.
    inner = patch.core & (depth >= min(4, depth.max() / 2))
    blur = float(np.clip(pixel_noise(found.loss[::2, ::2]) / 0.05, 0.7, 3))
    anomaly = Anomaly(
        "patch",
        box_of(patch.core, maps.view),
        None,
        found.sign * patch.height,
        found.sign * _extreme(blurred(np.where(inner, found.loss, np.nan), blur)),
        u=None if maps.excess is None else float(mean_of(maps.excess.u[inner])),
    )
    if cell is None:
        return anomaly
    sides = cv2.minAreaRect(np.argwhere(patch.core).astype(np.float32))[1]
    width, length = sorted((side + 1) * cell for side in sides)
    extra = (
        None if maps.excess is None else float(np.nansum(maps.excess.rest[patch.band])) * cell**2
    )
    area = float(patch.core.sum()) * cell**2
    return replace(anomaly, length=length, width=width, area=area, extra_heat_loss=extra)


def _extreme(loss: Floats) -> float:
    """The highest, short of a stray pixel."""
    known = loss[np.isfinite(loss)]
    return float(np.percentile(known, 95)) if known.size else np.nan


def box_of(cells: Mask, view: Perspective) -> Box:
    """The box in the picture around some of the view's cells."""
    hull = cv2.convexHull(np.argwhere(cells)[:, ::-1].astype(np.int32))
    points = view.in_picture(hull + np.array([[0, 0], [1, 0], [0, 1], [1, 1]]))
    low = np.clip(np.rint(points.min(axis=0)), 0, np.subtract(view.picture[::-1], 1))
    size = np.clip(np.rint(points.max(axis=0)), low + 1, view.picture[::-1]) - low
    return int(low[0]), int(low[1]), int(size[0]), int(size[1])
