"""Each line and patch in the user's terms: its place, its size, its U, ψ and mould risk."""

from dataclasses import dataclass, replace
from typing import Literal

import cv2
import numpy as np

from qirt._core.arrays import Floats, Mask
from qirt.imaging.filters import blurred, distance_to, mean_of, median_of, union
from qirt.imaging.noise import pixel_noise
from qirt.imaging.perspective import Perspective
from qirt.physics.mould import LEAST_FACTOR, MOST_HUMIDITY, surface_humidity, temperature_factor

from .lines import CLOSE, Line
from .patches import Patch
from .segmentation import Segmentation


@dataclass(frozen=True)
class Anomaly:
    """A part of the wall that differs from the rest. What can't be known is None.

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
    """

    kind: Literal["linear", "patch"]
    box: tuple[int, int, int, int]
    direction: Literal["vertical", "horizontal", "slanted"] | None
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


@dataclass(frozen=True)
class Room:
    """The air on both sides of a wall that is seen from the inside, and the room's `humidity`."""

    t_in: float
    t_out: float
    humidity: float | None

    def judge(self, t_surface: float) -> tuple[float, float | None, bool]:
        """A face's temperature factor, its surface humidity, and whether either means mould."""
        factor = temperature_factor(t_surface, t_in=self.t_in, t_out=self.t_out)
        if self.humidity is None:
            return factor, None, factor < LEAST_FACTOR
        damp = surface_humidity(t_surface, t_in=self.t_in, humidity=self.humidity)
        return factor, damp, factor < LEAST_FACTOR or damp >= MOST_HUMIDITY


@dataclass(frozen=True, eq=False)
class Maps:
    """The wall head on: its °C, and where known its U and that less the plain wall's trend."""

    view: Perspective
    temperature: Floats
    u: Floats | None
    excess: Floats | None


def describe(part: Line | Patch, found: Segmentation, maps: Maps, room: Room | None) -> Anomaly:
    """One of the `found` parts as an anomaly."""
    everything: list[Line | Patch] = [*found.lines, *found.patches]
    others = union((each.band for each in everything if each is not part), part.core.shape)
    if isinstance(part, Line):
        anomaly = _line(part, found, others, maps)
    else:
        anomaly = _patch(part, others, maps)
    if room is None:
        return anomaly
    factor, damp, risk = room.judge(anomaly.t_surface)
    return replace(anomaly, f_rsi=factor, surface_humidity=damp, mould_risk=risk)


def _line(line: Line, found: Segmentation, others: Mask, maps: Maps) -> Anomaly:
    strip, cell = line.strip, maps.view.cell
    slant = abs(np.degrees(np.arcsin(np.sin(strip.angle))))
    middle = np.linspace(-0.25, 0.25, 5) * (line.width - 1)

    def along(values: Floats) -> Floats:
        alone = mean_of(strip.sample(np.where(others, np.nan, values), middle), axis=1)
        return alone if np.isfinite(alone).any() else mean_of(strip.sample(values, middle), axis=1)

    anomaly = Anomaly(
        "linear",
        _box(line.core, maps.view),
        "vertical" if slant > 75 else "horizontal" if slant < 15 else "slanted",
        line.contrast,
        _extreme(blurred(along(maps.temperature)[:, None], 3), line.contrast),
        u=None if maps.u is None else median_of(along(maps.u)),
    )
    if cell is None:
        return anomaly
    length, width = strip.length * cell, line.width * cell
    anomaly = replace(anomaly, length=length, width=width, area=length * width)
    if maps.excess is None:
        return anomaly
    psi = _among_others(line, found, maps.excess) or _across(line, maps.excess, others)
    psi *= cell
    return replace(anomaly, psi=psi, extra_heat_loss=psi * length)


def _among_others(line: Line, found: Segmentation, excess: Floats) -> float | None:
    """As `_across` for a line whose heat meets a like one's: out to half way, from the bay's U."""
    offsets = {
        other: offset
        for other in found.lines
        if other.contrast * line.contrast > 0 and (offset := line.offset_to(other))
    }
    gaps = [abs(at) for x, at in offsets.items() if abs(at) < CLOSE * min(line.width, x.width)]
    if not gaps or min(gaps) < 1.5 * line.width:
        return None
    rest: list[Line | Patch] = [*found.patches, *found.lines]
    hidden = union((x.band for x in rest if x is not line and x not in offsets), excess.shape)
    across, spacing = np.linspace(-min(gaps) / 2, min(gaps) / 2, 41, retstep=True)
    rows = line.strip.sample(np.where(hidden, np.nan, excess), across)
    gaps_in_row = np.isnan(rows).sum(axis=1)
    profile = mean_of(rows[gaps_in_row <= np.percentile(gaps_in_row, 25)], axis=0)
    bay = mean_of(profile[[0, 1, -2, -1]])
    return float(np.nansum(profile - bay) * spacing) if np.isfinite(bay + profile[20]) else None


def _across(line: Line, excess: Floats, others: Mask) -> float:
    """Σ (U - U of the plain wall) over the cells across a line, where nothing else touches it."""
    spacing, reach = 0.5, line.reach + 0.25 * line.width
    count = round((reach + line.width + 4) / spacing)
    across = spacing * np.arange(-count, count + 1)
    within = np.abs(across) <= reach
    rows = line.strip.sample(np.where(others, np.nan, excess), across)
    if np.isnan(rows[:, count]).all():
        rows = line.strip.sample(np.where(others & ~line.band, np.nan, excess), across)
    # Its ends fade, as much as they reach beyond it.
    ends = int(min(line.reach - line.width / 2, len(rows) / 4))
    rows = rows[ends : len(rows) - ends]
    gaps = np.isnan(rows[:, within]).sum(axis=1)
    whole = gaps <= np.percentile(gaps, 25)
    profile = mean_of(rows[whole], axis=0)
    # The wall right beside it knows better than the trend what is plain here.
    sides = [mean_of(profile[way * across > reach]) for way in (-1, 1)]
    beside = float(np.nan_to_num(mean_of(np.array(sides))))
    return float(np.nansum(profile[within] - beside) * spacing)


def _patch(patch: Patch, others: Mask, maps: Maps) -> Anomaly:
    cell, depth = maps.view.cell, distance_to(~patch.core)
    # Its rim is mixed with the wall around it.
    inner = patch.core & (depth >= min(4, depth.max() / 2))
    blur = float(np.clip(pixel_noise(maps.temperature) / 0.05, 0.7, 3))
    smooth = blurred(np.where(inner, maps.temperature, np.nan), blur)
    anomaly = Anomaly(
        "patch",
        _box(patch.core, maps.view),
        None,
        patch.contrast,
        _extreme(smooth, patch.contrast),
        u=None if maps.u is None else float(mean_of(maps.u[inner])),
    )
    if cell is None:
        return anomaly
    sides = cv2.minAreaRect(np.argwhere(patch.core).astype(np.float32))[1]
    width, length = sorted((side + 1) * cell for side in sides)
    own = patch.core | (patch.band & ~others)
    extra = None if maps.excess is None else float(np.nansum(maps.excess[own])) * cell**2
    area = float(patch.core.sum()) * cell**2
    return replace(anomaly, length=length, width=width, area=area, extra_heat_loss=extra)


def _extreme(temperatures: Floats, contrast: float) -> float:
    """The coldest of a cold part or the warmest of a warm one, short of a stray pixel."""
    known = temperatures[np.isfinite(temperatures)]
    return float(np.percentile(known, 95 if contrast > 0 else 5)) if known.size else np.nan


def _box(cells: Mask, view: Perspective) -> tuple[int, int, int, int]:
    hull = cv2.convexHull(np.argwhere(cells)[:, ::-1].astype(np.int32))
    points = view.in_picture(hull + np.array([[0, 0], [1, 0], [0, 1], [1, 1]]))
    low = np.clip(np.rint(points.min(axis=0)), 0, np.subtract(view.picture[::-1], 1))
    size = np.clip(np.rint(points.max(axis=0)), low + 1, view.picture[::-1]) - low
    return int(low[0]), int(low[1]), int(size[0]), int(size[1])
