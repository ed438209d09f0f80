"""A wall's section, and its response factors."""

import textwrap

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from qirt._core.units import format_duration
from qirt.wall import Layer, ResponseFactors, Wall

from .style import COLOURS, MUTED, literal, tidy
from .table import U_UNIT

# The section shows the steady temperatures between these two airs, in °C.
T_IN, T_OUT = 20.0, 0.0
_SOLIDS = ("#e4dfd5", "#d9b8a2", "#c9cdd2", "#cdbf9f")


def section_figure(wall: Wall) -> Figure:
    """The layers to scale, with the steady temperature through them."""
    rsi, rse = wall.surface_resistances
    # Foils and layers of unknown thickness still get a visible stripe.
    whole = wall.thickness * 1000 or 100
    widths = [max(layer.thickness * 1000, whole / 150) for layer in wall.layers]
    edges = np.r_[0, np.cumsum(widths)]
    passed = np.cumsum([rsi, *wall.resistances])
    temperatures = T_IN - (T_IN - T_OUT) * passed / (passed[-1] + rse)
    margin = 0.2 * edges[-1]

    figure = Figure(figsize=(8, 4.8 + 0.21 * len(widths)), layout="constrained")
    axes = figure.subplots()
    legend = []
    for index, (layer, r) in enumerate(zip(wall.layers, wall.resistances, strict=True)):
        colour, middle = _colour(layer, r, index), edges[index : index + 2].mean()
        axes.axvspan(*edges[index : index + 2], facecolor=colour, edgecolor=MUTED, linewidth=0.6)
        crowded = index % 2 and widths[index] < whole / 25
        axes.text(middle, T_IN + 3 - 1.2 * crowded, str(index + 1), ha="center", va="center")
        size = f"{layer.thickness * 1000:.4g} mm, " if layer.thickness else ""
        name = literal(textwrap.fill(layer.name, 55, max_lines=1, placeholder="…") or "layer")
        label = f"{index + 1}  {name}: {size}R = {r:.3f} m²·K/W"
        legend.append(Patch(facecolor=colour, edgecolor=MUTED, linewidth=0.6, label=label))
    axes.plot(
        [-margin, -margin / 4, *edges, edges[-1] + margin / 4, edges[-1] + margin],
        [T_IN, T_IN, *temperatures, T_OUT, T_OUT],
        color=COLOURS[0],
        linewidth=2,
        marker="o",
        markersize=4,
        markevery=slice(2, -2),
    )
    for end, side, offset in ((0, "right", (-6, -12)), (-1, "left", (6, 5))):
        axes.annotate(
            f"{temperatures[end]:.1f} °C",
            (edges[end], temperatures[end]),
            offset,
            textcoords="offset points",
            ha=side,
            color=COLOURS[0],
        )
    for x, side in ((-margin / 2, "inside"), (edges[-1] + margin / 2, "outside")):
        axes.text(x, T_IN + 3, side, ha="center", va="center", color=MUTED)
    axes.set(
        xlim=(-margin, edges[-1] + margin),
        ylim=(T_OUT - 2, T_IN + 4),
        xticks=[tick for tick in axes.get_xticks() if 0 <= tick <= wall.thickness * 1000],
        xlabel="Depth from the inner face, mm",
        ylabel=f"Steady temperature with air at {T_IN:g} and {T_OUT:g} °C",
    )
    axes.spines[["top", "right"]].set_visible(False)
    spread = "" if wall.uncertainty is None else f" ± {wall.uncertainty:.3f}"
    name = literal(textwrap.fill(wall.name, 45, max_lines=1, placeholder="…") or "Design value")
    axes.set_title(f"{name}: U = {wall.u:.3f}{spread} {U_UNIT}", loc="left")
    figure.legend(handles=legend, loc="outside lower left", frameon=False)
    return figure


def factors_figure(factors: ResponseFactors) -> Figure:
    """The flux on the pulsed face, and on a scale of its own that on the far face."""
    figure = Figure(figsize=(10, 4.2), layout="constrained")
    near, far = figure.subplots(1, 2)
    hours = factors.interval / 3600 * np.arange(len(factors.x) + 1)
    for axes, values, label, colour, count in (
        (near, factors.x, "X: inner face pulsed", COLOURS[0], 12),
        (near, factors.z, "Z: outer face pulsed", COLOURS[1], 12),
        (far, factors.y, "Y", COLOURS[2], len(factors.y)),
    ):
        shown = np.r_[0, values[:count]]
        marker = "o" if len(shown) < 80 else ""
        axes.plot(hours[: len(shown)], shown, color=colour, marker=marker, ms=4, label=label)
    for axes, title in ((near, "Into the pulsed face"), (far, "Y: out of the far face")):
        tidy(axes)
        axes.axhline(0, color=MUTED, linewidth=0.8)
        axes.set(xlabel="Hours after the pulse starts", ylabel=f"Response factor, {U_UNIT}")
        axes.set_title(title, loc="left", fontsize="medium")
    near.legend(frameon=False)
    figure.suptitle(f"Response factors, every {format_duration(factors.interval)}")
    return figure


def _colour(layer: Layer, r: float, index: int) -> str:
    if layer.air:
        return "#eef6fb"
    insulates = 0 < layer.thickness < 0.07 * r
    return "#f7ec9e" if insulates else _SOLIDS[index % len(_SOLIDS)]
