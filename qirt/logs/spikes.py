"""Lone readings that a loose wire or a logger's fault put into a series."""

import numpy as np

from qirt._core.arrays import Floats, Mask


def median_of_three(values: Floats) -> Floats:
    """Each reading's median with its two neighbours, which no lone reading moves."""
    around = np.pad(values, 1, "reflect")
    before, after = around[:-2], around[2:]
    return np.asarray(np.clip(values, np.minimum(before, after), np.maximum(before, after)))


def find_spikes(values: Floats, limit: float) -> Mask:
    """The readings that lie more than `limit` above both their neighbours, or below both."""
    return np.asarray(np.abs(values - median_of_three(values)) > limit)
