"""The running sums of a pass: a few frames at a time, so that memory does not grow."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from qirt.physics.methods import Method
from radiometry import InputError, Notice, Settings, Skipped, Thermogram
from radiometry.thermogram import absurd_settings

from .averages import LEAST_DIFFERENCE, plain_weights
from .chain import Chain, Conditions, Floats, Readings
from .edges import Picture
from .layout import Layout
from .looks import Look
from .lookup import by_table, directly, seen_as
from .regions import Mask


@dataclass(frozen=True, eq=False)
class Task:
    """All that a pass needs besides the pictures.

    `replaced` holds the settings that are given in place of the stored ones. `weights`, by method
    and frame, stand in for those of the `average`.
    """

    layout: Layout
    chain: Chain
    readings: Readings
    methods: Sequence[Method]
    replaced: Mapping[str, float]
    average: str
    weights: NDArray[np.float64] | None = None


@dataclass(eq=False)
class Sums:
    """What some frames add up to. Layer 0 is the surface temperature, and the rest the methods'.

    `total` is Σ w·value and `norm` Σ w·ΔT (Σ 1 for the temperature), of which each pixel `lost`
    the frames in which it had no value. `flux` has a `[frame, wall region, method]` per piece.
    """

    total: NDArray[Any]
    norm: NDArray[np.float64]
    lost: NDArray[Any] | None = None
    out_of_range: Mask | None = None
    index: list[int] = field(default_factory=list)
    readings: list[Readings] = field(default_factory=list)
    flux: list[Floats] = field(default_factory=list)
    moved: list[float] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    warnings: dict[str, Notice] = field(default_factory=dict)

    @classmethod
    def zero(cls, task: Task, shape: tuple[int, int], dtype: type) -> "Sums":
        """The sums of no frames."""
        layers = 1 + len(task.methods)
        return cls(np.zeros((layers, *shape), dtype), np.zeros(layers))

    def add(self, other: "Sums") -> None:
        """Take in the sums of the next frames."""
        self.total += other.total
        self.norm += other.norm
        if other.lost is not None:
            self.lost = other.lost.astype(float) if self.lost is None else self.lost + other.lost
        if other.out_of_range is not None:
            self.mark_out_of_range(other.out_of_range)
        for name in ("index", "readings", "flux", "moved", "skipped"):
            getattr(self, name).extend(getattr(other, name))
        self.warnings = other.warnings | self.warnings

    def mark_out_of_range(self, pixels: Mask) -> None:
        """Note pixels that lay outside the camera's calibrated range."""
        self.out_of_range = pixels if self.out_of_range is None else self.out_of_range | pixels

    def maps(self, *, whole_series: bool) -> list[Picture]:
        """Mean °C and each method's U. A pixel needs a frame, or all if `whole_series`."""
        norm = self.norm[:, None, None]
        if self.lost is None:
            return list((self.total / norm).astype(np.float32))
        usable = self.lost[0] < (1 if whole_series else self.norm[0])
        return list((self.total / np.where(usable, norm - self.lost, np.nan)).astype(np.float32))


def add_up(looks: Sequence[Look | Skipped], task: Task, shape: tuple[int, int]) -> Sums:
    """The sums of a few consecutive frames."""
    sums = Sums.zero(task, shape, np.float32)
    sums.skipped += [look for look in looks if isinstance(look, Skipped)]
    good = (look for look in looks if isinstance(look, Look))
    for _, alike in groupby(good, lambda x: (x.thermogram.calibration, x.thermogram.settings)):
        group = list(alike)
        try:
            _add_alike(group, task, sums)
        except InputError as error:
            sums.skipped += [Skipped(look.name, f"can't be corrected. {error}") for look in group]
    return sums


def _add_alike(looks: list[Look], task: Task, sums: Sums) -> None:
    """Add frames of one calibration and one set of stored settings."""
    first = looks[0].thermogram
    path = first.settings and replace(first.settings, **task.replaced)
    chain = replace(task.chain, planck=first.planck)
    counted = first.calibration is not None and first.pixels.dtype == np.uint16
    lowest, table = _count_range(looks, path) if counted else (0, np.full(1, np.nan))
    readings = _read(looks, task, path, all_valid=bool(np.isfinite(table).all()))
    reasons = _unusable(readings, task, chain)
    sums.skipped += [Skipped(x.name, why) for x, why in zip(looks, reasons, strict=True) if why]
    looks = [look for look, why in zip(looks, reasons, strict=True) if not why]
    if not looks:
        return
    readings = readings.at(np.array([not why for why in reasons]))
    conditions = Conditions(chain, readings.at(np.s_[:, None]))
    thermograms, patches = [look.thermogram for look in looks], task.layout.patches
    if counted:
        counts = [each.pixels for each in thermograms]
        layers = by_table(counts, lowest, table, conditions, task.methods, patches)
    else:
        layers = directly(thermograms, path, chain, readings, task.methods, patches)
    index = [look.index for look in looks]
    weights, norms = _weights(conditions, task, index)
    flux = [
        _add_frame(look, *frame, weights[:, i], norms[:, i], task.layout, sums)
        for i, (look, frame) in enumerate(zip(looks, layers, strict=True))
    ]
    _note_range(looks, lowest, table, sums)
    sums.norm += norms.sum(axis=1)
    sums.index += index
    sums.readings.append(readings)
    sums.flux.append(np.array(flux).reshape(len(looks), len(task.layout.walls), len(task.methods)))
    sums.moved += [look.pose.reach(first.shape) for look in looks]
    _note_warnings(first, path, task, sums)
    for doubt in (doubt for look in looks for doubt in look.doubts):
        sums.warnings.setdefault(doubt.code, doubt)


def _count_range(looks: Sequence[Look], path: Settings | None) -> tuple[int, Floats]:
    """The lowest count that occurs, and how each from it to the highest is seen."""
    lowest, highest = min(look.span[0] for look in looks), max(look.span[1] for look in looks)
    return lowest, seen_as(looks[0].thermogram, np.arange(lowest, highest + 1), path)


def _read(looks: Sequence[Look], task: Task, path: Settings | None, *, all_valid: bool) -> Readings:
    areas, means = task.layout.areas, []
    for look in looks:
        known = look.seen if all_valid else _valid(look.thermogram, look.seen)
        row = []
        for name, area in areas.items():
            shown = area.within(known)
            enough = name in task.layout.walls or 2 * shown.size >= area.size
            row.append(shown.mean(look.thermogram.pixels) if enough else np.nan)
        means.append(row)
    seen = seen_as(looks[0].thermogram, np.array(means), path)
    logged = task.readings.at([look.index for look in looks])
    stored = {"emissivity": path.emissivity if path else task.replaced.get("emissivity", 1.0)}
    if path and "t_reflected" not in task.chain.sources:
        stored["t_reflected"] = path.t_reflected
    given = {name: np.full(len(looks), value) for name, value in stored.items()}
    if not 0 < stored["emissivity"] <= 1:
        raise InputError(f"It stores an emissivity of {stored['emissivity']:g}. Give --emissivity.")
    return Readings(dict(zip(areas, seen.T, strict=True)), {**given, **logged.given}, logged.known)


def _valid(thermogram: Thermogram, seen: Mask | None) -> Mask:
    """The pixels that stand for a temperature."""
    pixels = thermogram.pixels
    if thermogram.calibration:
        valid = pixels > -float(thermogram.planck.o)
    else:
        valid = (pixels > -273) & (pixels < 1e4)
    return np.asarray(valid if seen is None else valid & seen)


def _unusable(readings: Readings, task: Task, chain: Chain) -> list[str]:
    """Why each frame's conditions can't be used, if they can't."""
    reasons = np.full(len(readings.given["emissivity"]), "", object)
    conditions = Conditions(chain, readings)
    if task.methods and task.average == "mean":
        reasons[np.abs(conditions.difference) < LEAST_DIFFERENCE] = (
            f"has no temperature difference: inside and outside are within {LEAST_DIFFERENCE} K."
        )
    for name in task.layout.areas:
        if name not in task.layout.walls:
            missing = np.isnan(readings.seen[name])
            reasons[missing] = f"shows too little of the region '{name.strip()}' to read it."
    impossible = ~np.isfinite(sum(conditions.values.values()) + conditions.shift)
    reasons[impossible & (reasons == "")] = (
        "gives a source or reference region no temperature. Check --emissivity and --t-reflected."
    )
    return list(reasons)


def _weights(conditions: Conditions, task: Task, index: list[int]) -> tuple[Floats, Floats]:
    """Each layer's weight in each frame, and what that adds to its norm."""
    weights, norms = np.ones((2, 1 + len(task.methods), len(index)))
    if task.methods:
        difference = conditions.difference[:, 0]
        if task.weights is None:
            weights[1:] = plain_weights(task.average, difference)
        else:
            weights[1:] = task.weights[:, index]
        norms[1:] = weights[1:] * difference
    return weights, norms


def _add_frame(
    look: Look,
    layers: list[Picture],
    complete: bool,
    weights: Floats,
    norms: Floats,
    layout: Layout,
    sums: Sums,
) -> list[list[float]]:
    """Add one frame's layers to the sums, and give each wall region's flux by each method."""
    known = look.seen
    if not complete:
        known = np.isfinite(layers[0]) if known is None else np.isfinite(layers[0]) & known
    areas = [layout.areas[name].within(known) for name in layout.walls]
    flux = [[area.mean(layer) for layer in layers[1:]] for area in areas]
    missing = () if known is None else np.flatnonzero(~known)
    for number, layer in enumerate(layers):
        if len(missing):
            if sums.lost is None:
                sums.lost = np.zeros(sums.total.shape, np.float32)
            layer.ravel()[missing] = 0
            sums.lost[number].ravel()[missing] += norms[number]
        cv2.scaleAdd(layer, weights[number], sums.total[number], sums.total[number])
    return flux


def _note_warnings(first: Thermogram, path: Settings | None, task: Task, sums: Sums) -> None:
    """Keep the first of each kind. Absurd settings matter only where nothing replaces them."""
    notices = [notice for notice in first.warnings if notice.code != "stored-settings-absurd"]
    if path and first.calibration:
        given = "t_reflected" in {*task.readings.given, *task.chain.sources}
        notices += absurd_settings(replace(path, t_reflected=20) if given else path)
    sums.warnings = {notice.code: notice for notice in notices} | sums.warnings


def _note_range(looks: Sequence[Look], lowest: int, table: Floats, sums: Sums) -> None:
    calibration = looks[0].thermogram.calibration
    if calibration is None:
        return
    limits = np.clip([calibration.t_min, calibration.t_max], -200, 3000)
    low, high = calibration.planck.signal(limits)
    if np.isfinite(table[0]) and not (lowest < low or lowest + len(table) - 1 > high):
        return
    for look in looks:
        pixels = look.thermogram.pixels
        sums.mark_out_of_range((pixels < np.float32(low)) | (pixels > np.float32(high)))
