"""Transient one-dimensional conduction through layers, by finite volumes.

It shares no equation with the analysis, so that it can expose mistakes there.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from qirt._core.arrays import Floats
from qirt.wall import Layer
from radiometry import InputError


@dataclass(frozen=True, eq=False)
class Conduction:
    """Both faces at every sample: °C, and W/m² positive from inside to outside."""

    t_face_in: Floats
    t_face_out: Floats
    flux_in: Floats
    flux_out: Floats


def resistance(layers: Sequence[Layer]) -> float:
    """True resistance from face to face, in m²·K/W."""
    return sum(map(_resistance, layers))


def conduct(
    layers: Sequence[Layer],
    t_in: ArrayLike,
    t_out: ArrayLike,
    *,
    step: float,
    r_in: float = 0.13,
    r_out: float = 0.04,
    cell: float = 0.005,
) -> Conduction:
    """Transient conduction through layers, from a steady start.

    Temperatures change linearly between samples, and time is integrated exactly, mode by mode.

    Parameters
    ----------
    layers : sequence of Layer
        From inside to outside.
    t_in, t_out : array_like
        In °C, at each sample.
    step : float
        The s between samples.
    r_in, r_out : float
        The surface resistances, in m²·K/W. With 0, the temperature is the face's own.
    cell : float
        The thickest slice, in m.

    Returns
    -------
    Conduction
        `t_face_in` and `t_face_out` in °C, and `flux_in` and `flux_out` in W/m², positive
        outwards.
    """
    inside, outside = np.broadcast_arrays(np.asarray(t_in, float), np.asarray(t_out, float))
    capacities, links = _slices(layers, cell)
    links[0] += r_in
    links[-1] += r_out
    if len(capacities):
        flux_in, flux_out = _boundary_fluxes(capacities, 1 / links, inside, outside, step)
    else:
        flux_in = flux_out = (inside - outside) / links[0]
    return Conduction(inside - flux_in * r_in, outside + flux_out * r_out, flux_in, flux_out)


def _resistance(layer: Layer) -> float:
    if layer.conductivity:
        return layer.thickness / layer.conductivity
    if layer.resistance is None:
        raise InputError(f"To simulate '{layer.name}', give it a conductivity or a resistance.")
    return layer.resistance


def _slices(layers: Sequence[Layer], cell: float) -> tuple[Floats, Floats]:
    """Heat capacity of each slice, and the resistances before, between and after them."""
    capacities: list[float] = []
    links = [0.0]
    for layer in layers:
        capacity = layer.thickness * (layer.density or 0) * (layer.specific_heat or 0)
        if not capacity:
            links[-1] += _resistance(layer)
            continue
        count = max(3, math.ceil(layer.thickness / cell))
        half = _resistance(layer) / count / 2
        for _ in range(count):
            links[-1] += half
            links.append(half)
            capacities.append(capacity / count)
    return np.array(capacities), np.array(links)


def _boundary_fluxes(
    capacities: Floats, conductances: Floats, inside: Floats, outside: Floats, step: float
) -> tuple[Floats, Floats]:
    between = np.diag(conductances[1:-1], 1)
    stiffness = np.diag(conductances[:-1] + conductances[1:]) - between - between.T
    scale = capacities**-0.5
    rates, modes = np.linalg.eigh(stiffness * scale * scale[:, None])
    first, last = modes[0] * scale[0], modes[-1] * scale[-1]
    # Where each mode would settle if the temperatures of that sample lasted.
    settled = (
        np.outer(inside, first * conductances[0]) + np.outer(outside, last * conductances[-1])
    ) / rates
    decay = np.exp(-rates * step)
    kicks = np.diff(settled, axis=0) * np.expm1(-rates * step) / (rates * step)
    lag = np.zeros_like(settled)
    for i, kick in enumerate(kicks):
        lag[i + 1] = lag[i] * decay + kick
    state = settled + lag
    return conductances[0] * (inside - state @ first), conductances[-1] * (state @ last - outside)
