"""A frame's pixels to surface temperature and heat flux."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Floats, Picture
from qirt.imaging.regions import Area
from qirt.physics.methods import Method
from qirt.survey.model.conditions import Conditions, Readings, Setup
from radiometry import Settings, Thermogram

Patches = Sequence[tuple[Area, float]]


def apparent(thermogram: Thermogram, values: NDArray[Any], path: Settings | None) -> Floats:
    """What `Conditions` takes for these values of a picture's pixels: apparent or corrected °C."""
    if path is None:
        return values.astype(np.float64)
    return thermogram.planck.temperature(thermogram.leaving_signal(values, path))


def by_table(
    pictures: Sequence[NDArray[np.uint16]],
    lowest: int,
    t_apparent: Floats,
    conditions: Conditions,
    methods: Sequence[Method],
    patches: Patches,
) -> Iterator[tuple[list[Picture], bool]]:
    """For each picture of counts: its °C and each method's flux, and whether none can be NaN.

    The equations are evaluated once for all frames on the counts from `lowest` up, which read
    `t_apparent`, and the pixels are looked up. The arrays are reused from one frame to the next.
    """
    tables = {
        local_emissivity: np.array(
            _evaluate(conditions, t_apparent[None], methods, local_emissivity), np.float32
        )
        for local_emissivity in {None, *(emissivity for _, emissivity in patches)}
    }
    complete = all(np.isfinite(table).all() for table in tables.values())
    whole = np.empty(2**16, np.float32)
    used = whole[lowest : lowest + len(t_apparent)]
    layers = [np.empty(pictures[0].shape, np.float32) for _ in range(1 + len(methods))]
    for frame, counts in enumerate(pictures):
        for number, layer in enumerate(layers):
            used[:] = tables[None][number, frame]
            _look_up(counts, whole, layer)
            for area, local_emissivity in patches:
                used[:] = tables[local_emissivity][number, frame]
                area.put(layer, whole[area.take(counts)])
        yield layers, complete


def directly(
    thermograms: Sequence[Thermogram],
    path: Settings | None,
    setup: Setup,
    readings: Readings,
    methods: Sequence[Method],
    patches: Patches,
) -> Iterator[tuple[list[Picture], bool]]:
    """The same for pictures of floats, by the same functions on every pixel."""
    for frame, thermogram in enumerate(thermograms):
        conditions = Conditions(setup, readings.at(frame))
        t_apparent = apparent(thermogram, thermogram.pixels, path)
        layers = [
            layer.astype(np.float32) for layer in _evaluate(conditions, t_apparent, methods, None)
        ]
        for area, local_emissivity in patches:
            patch = _evaluate(conditions, area.take(t_apparent), methods, local_emissivity)
            for layer, values in zip(layers, patch, strict=True):
                area.put(layer, values)
        yield layers, False


def _evaluate(
    conditions: Conditions,
    t_apparent: Floats,
    methods: Sequence[Method],
    local_emissivity: float | None,
) -> list[Floats]:
    with np.errstate(all="ignore"):
        t_surface = conditions.surface(t_apparent, local_emissivity)
        # A picture of °C can hold an infinity, or a marker such as -9999 for a missing pixel.
        t_surface = np.where((t_surface > -273) & (t_surface < 1e4), t_surface, np.nan)
        t_surface = t_surface + np.zeros_like(conditions.values["emissivity"])
        return [
            t_surface,
            *(conditions.flux(method, t_surface, local_emissivity) for method in methods),
        ]


def _look_up(counts: NDArray[np.uint16], table: Picture, out: Picture) -> None:
    if _opencv_takes_words():
        cv2.LUT(counts, table, out)
    else:
        table.take(counts, out=out, mode="wrap")


@cache
def _opencv_takes_words() -> bool:
    """Its table look-up is twice as fast as numpy's, but older versions take bytes only."""
    try:
        cv2.LUT(np.zeros((1, 1), np.uint16), np.zeros(2**16, np.float32))
    except cv2.error:
        return False
    return True
