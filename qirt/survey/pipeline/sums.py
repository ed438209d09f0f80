"""The running sums of a pass: a few frames at a time, so that memory does not grow."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Floats, Mask, Picture
from qirt.physics.methods import Method
from qirt.survey.frames.loading import Registered
from qirt.survey.model.averages import LEAST_DIFFERENCE, plain_weights
from qirt.survey.model.conditions import Conditions, Readings, Setup
from qirt.survey.model.lookup import apparent, by_table, directly
from qirt.survey.settings.inputs import Inputs
from qirt.survey.settings.layout import Layout
from radiometry import InputError, Notice, Settings, Skipped, Thermogram
from radiometry.errors import first_of_each_kind


@dataclass(frozen=True, eq=False)
class Task:
    """All that a pass needs besides the pictures.

    `weights`, by method and frame, stand in for those of the `average`.
    """

    layout: Layout
    setup: Setup
    readings: Readings
    methods: Sequence[Method]
    inputs: Inputs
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
    warnings: tuple[Notice, ...] = ()

    @classmethod
    def zero(cls, task: Task, shape: tuple[int, int], dtype: type) -> "Sums":
        """The sums of no frames."""
        layers = 1 + len(task.methods)
        return cls(np.zeros((layers, *shape), dtype), np.zeros(layers))

    def add(self, other: "Sums") -> None:
        """Take in the sums of the next frames."""
        for layer, more in zip(self.total, other.total, strict=True):
            # Twice as quick as numpy, which first copies the single floats to doubles.
            cv2.accumulate(more, layer)
        self.norm += other.norm
        if other.lost is not None:
            self.lost = other.lost.astype(float) if self.lost is None else self.lost + other.lost
        if other.out_of_range is not None:
            self.mark_out_of_range(other.out_of_range)
        for name in ("index", "readings", "flux", "moved", "skipped"):
            getattr(self, name).extend(getattr(other, name))
        self.warnings = first_of_each_kind((*self.warnings, *other.warnings))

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


def add_up(batch: Sequence[Registered | Skipped], task: Task, shape: tuple[int, int]) -> Sums:
    """The sums of a few consecutive frames."""
    sums = Sums.zero(task, shape, np.float32)
    sums.skipped += [loaded for loaded in batch if isinstance(loaded, Skipped)]
    good = (loaded for loaded in batch if isinstance(loaded, Registered))
    air = task.readings.given.get("t_atmosphere")

    def kind(loaded: Registered) -> tuple[float | None, object, object]:
        # The air takes a tenth of the signal at most, so this rounding is under 0.005 K.
        t_atmosphere = None if air is None else round(float(air[loaded.index]), 1)
        return t_atmosphere, loaded.thermogram.calibration, loaded.thermogram.settings

    for (t_atmosphere, _, _), alike in groupby(good, kind):
        group = list(alike)
        try:
            _add_alike(group, t_atmosphere, task, sums)
        except InputError as error:
            sums.skipped += [
                Skipped(loaded.name, f"can't be corrected. {error}") for loaded in group
            ]
    return sums


def _add_alike(batch: list[Registered], t_atmosphere: float | None, task: Task, sums: Sums) -> None:
    """Add frames of one calibration and one set of stored settings."""
    first = batch[0].thermogram
    path = task.inputs.correction(first, t_atmosphere)
    setup = replace(task.setup, planck=first.planck)
    counted = first.calibration is not None and first.pixels.dtype == np.uint16
    lowest, table = _count_range(batch, path) if counted else (0, np.full(1, np.nan))
    readings = _read(batch, task, path, all_valid=bool(np.isfinite(table).all()))
    reasons = _unusable(readings, task, setup)
    sums.skipped += [Skipped(x.name, why) for x, why in zip(batch, reasons, strict=True) if why]
    batch = [loaded for loaded, why in zip(batch, reasons, strict=True) if not why]
    if not batch:
        return
    readings = readings.at(np.array([not why for why in reasons]))
    conditions = Conditions(setup, readings.at(np.s_[:, None]))
    thermograms, patches = [loaded.thermogram for loaded in batch], task.layout.patches
    if counted:
        counts = [each.pixels for each in thermograms]
        layers = by_table(counts, lowest, table, conditions, task.methods, patches)
    else:
        layers = directly(thermograms, path, setup, readings, task.methods, patches)
    index = [loaded.index for loaded in batch]
    weights, norms = _weights(conditions, task, index)
    flux = [
        _add_frame(loaded, *frame, weights[:, i], norms[:, i], task.layout, sums)
        for i, (loaded, frame) in enumerate(zip(batch, layers, strict=True))
    ]
    _note_range(batch, lowest, table, sums)
    sums.norm += norms.sum(axis=1)
    sums.index += index
    sums.readings.append(readings)
    sums.flux.append(np.array(flux).reshape(len(batch), len(task.layout.walls), len(task.methods)))
    sums.moved += [loaded.pose.reach(first.shape) for loaded in batch]
    sums.warnings += (
        *first.warnings_given(task.inputs.replaced),
        *(x for y in batch for x in y.doubts),
    )


def _count_range(batch: Sequence[Registered], path: Settings | None) -> tuple[int, Floats]:
    """The lowest count that occurs, and the apparent °C of each from it to the highest."""
    lowest, highest = (
        min(loaded.span[0] for loaded in batch),
        max(loaded.span[1] for loaded in batch),
    )
    return lowest, apparent(batch[0].thermogram, np.arange(lowest, highest + 1), path)


def _read(
    batch: Sequence[Registered], task: Task, path: Settings | None, *, all_valid: bool
) -> Readings:
    areas, means = task.layout.areas, []
    for loaded in batch:
        known = loaded.in_view if all_valid else _valid(loaded.thermogram, loaded.in_view)
        row = []
        for name, area in areas.items():
            shown = area.within(known)
            enough = name in task.layout.walls or 2 * shown.size >= area.size
            row.append(shown.mean(loaded.thermogram.pixels) if enough else np.nan)
        means.append(row)
    t_apparent = apparent(batch[0].thermogram, np.array(means), path)
    logged = task.readings.at([loaded.index for loaded in batch])
    stored = task.inputs.constants(batch[0].thermogram)
    given = {name: np.full(len(batch), value) for name, value in stored.items()}
    if not 0 < stored["emissivity"] <= 1:
        raise InputError(f"It stores an emissivity of {stored['emissivity']:g}. Give `emissivity`.")
    regions = dict(zip(areas, t_apparent.T, strict=True))
    return replace(logged, t_apparent=regions, given={**given, **logged.given})


def _valid(thermogram: Thermogram, in_view: Mask | None) -> Mask:
    """The pixels that stand for a temperature."""
    pixels = thermogram.pixels
    if thermogram.calibration:
        valid = pixels > -float(thermogram.planck.o)
    else:
        valid = (pixels > -273) & (pixels < 1e4)
    return np.asarray(valid if in_view is None else valid & in_view)


def _unusable(readings: Readings, task: Task, setup: Setup) -> list[str]:
    """Why each frame's conditions can't be used, if they can't."""
    reasons = np.full(len(readings.given["emissivity"]), "", object)
    conditions = Conditions(setup, readings)
    if task.methods and task.average == "mean":
        reasons[np.abs(conditions.difference) < LEAST_DIFFERENCE] = (
            f"has no temperature difference: inside and outside are within {LEAST_DIFFERENCE} K."
        )
    for name in task.layout.areas:
        if name not in task.layout.walls:
            missing = np.isnan(readings.t_apparent[name])
            reasons[missing] = f"shows too little of the region '{name.strip()}' to read it."
    impossible = ~np.isfinite(sum(conditions.values.values()) + conditions.shift)
    reasons[impossible & (reasons == "")] = (
        "gives a source or reference region no temperature. Check `emissivity` and `t_reflected`."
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
    loaded: Registered,
    layers: list[Picture],
    complete: bool,
    weights: Floats,
    norms: Floats,
    layout: Layout,
    sums: Sums,
) -> list[list[float]]:
    """Add one frame's layers to the sums, and give each wall region's flux by each method."""
    known = loaded.in_view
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


def _note_range(batch: Sequence[Registered], lowest: int, table: Floats, sums: Sums) -> None:
    calibration = batch[0].thermogram.calibration
    if calibration is None:
        return
    limits = np.clip([calibration.t_min, calibration.t_max], -200, 3000)
    low, high = calibration.planck.signal(limits)
    if np.isfinite(table[0]) and not (lowest < low or lowest + len(table) - 1 > high):
        return
    for loaded in batch:
        pixels = loaded.thermogram.pixels
        sums.mark_out_of_range((pixels < np.float32(low)) | (pixels > np.float32(high)))
