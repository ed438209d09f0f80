"""A wall's section, and its response factors."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from qirt._core.units import format_duration
from qirt.wall import Layer, ResponseFactors, Wall

from .drawing.colours import COLOURS, MUTED
from .style import literal, tidy
from .units import SI, Units
from .wall_wording import share

# The section shows the steady temperatures between these two airs, in °C.
T_IN, T_OUT = 20.0, 0.0
_SOLIDS = ("#e4dfd5", "#d9b8a2", "#c9cdd2", "#cdbf9f")


def section_figure(wall: Wall, units: Units = SI) -> Figure:
    """The layers to scale, with the steady temperature through them."""
    rsi, rse = wall.surface_resistances
    # Foils and layers of unknown thickness still get a visible stripe.
    depth, degrees = units.thickness, units.temperature
    whole = depth(wall.thickness or 0.1)
    widths = [max(depth(layer.thickness), whole / 150) for layer in wall.layers]
    edges = np.r_[0, np.cumsum(widths)]
    passed = np.cumsum([rsi, *wall.resistances])
    t_in, t_out, above = degrees(T_IN), degrees(T_OUT), degrees(T_IN + 3)
    temperatures = t_in - (t_in - t_out) * passed / (passed[-1] + rse)
    margin = 0.2 * edges[-1]

    figure = Figure(figsize=(8, 4.8 + 0.21 * len(widths)), layout="constrained")
    axes = figure.subplots()
    legend = []
    for index, (layer, r) in enumerate(zip(wall.layers, wall.resistances, strict=True)):
        colour, middle = _colour(layer, r, index), edges[index : index + 2].mean()
        look: dict[str, Any] = {"facecolor": colour, "edgecolor": MUTED, "linewidth": 0.6}
        look["hatch"] = "/" if layer.bridge else None
        axes.axvspan(*edges[index : index + 2], **look)
        crowded = index % 2 and widths[index] < whole / 25
        height = degrees(T_IN + 3 - 1.2 * crowded)
        axes.text(middle, height, str(index + 1), ha="center", va="center")
        size = f"{depth.text(layer.thickness)}, " if layer.thickness else ""
        size += f"{share(layer.bridge.fraction)} studs, " if layer.bridge else ""
        name = literal(textwrap.fill(layer.name, 55, max_lines=1, placeholder="…") or "layer")
        label = f"{index + 1}  {name}: {size}R = {units.r.text(r)}"
        legend.append(Patch(**look, label=label))
    axes.plot(
        [-margin, -margin / 4, *edges, edges[-1] + margin / 4, edges[-1] + margin],
        [t_in, t_in, *temperatures, t_out, t_out],
        color=COLOURS[0],
        linewidth=2,
        marker="o",
        markersize=4,
        markevery=slice(2, -2),
    )
    for end, side, offset in ((0, "right", (-6, -12)), (-1, "left", (6, 5))):
        axes.annotate(
            f"{temperatures[end]:.1f} {degrees.label}",
            (edges[end], temperatures[end]),
            offset,
            textcoords="offset points",
            ha=side,
            color=COLOURS[0],
        )
    for x, side in ((-margin / 2, "inside"), (edges[-1] + margin / 2, "outside")):
        axes.text(x, above, side, ha="center", va="center", color=MUTED)
    axes.set(
        xlim=(-margin, edges[-1] + margin),
        ylim=(degrees(T_OUT - 2), degrees(T_IN + 4)),
        xticks=[tick for tick in axes.get_xticks() if 0 <= tick <= depth(wall.thickness)],
        xlabel=f"Depth from the inner face, {depth.label}",
        ylabel=f"Steady temperature with air at {t_in:g} and {t_out:g} {degrees.label}",
    )
    axes.spines[["top", "right"]].set_visible(False)
    name = literal(textwrap.fill(wall.name, 45, max_lines=1, placeholder="…") or "Design value")
    axes.set_title(f"{name}: U = {units.u.text(wall.u, half_width=wall.uncertainty)}", loc="left")
    figure.legend(handles=legend, loc="outside lower left", frameon=False)
    return figure


def factors_figure(factors: ResponseFactors, units: Units = SI) -> Figure:
    """The flux on the pulsed face, and on a scale of its own that on the far face."""
    figure = Figure(figsize=(10, 4.2), layout="constrained")
    near, far = figure.subplots(1, 2)
    hours = factors.interval / 3600 * np.arange(len(factors.x) + 1)
    for axes, values, label, colour, count in (
        (near, factors.x, "X: inner face pulsed", COLOURS[0], 12),
        (near, factors.z, "Z: outer face pulsed", COLOURS[1], 12),
        (far, factors.y, "Y", COLOURS[2], len(factors.y)),
    ):
        shown = units.u(np.r_[0, values[:count]])
        marker = "o" if len(shown) < 80 else ""
        axes.plot(hours[: len(shown)], shown, color=colour, marker=marker, ms=4, label=label)
    for axes, title in ((near, "Into the pulsed face"), (far, "Y: out of the far face")):
        tidy(axes)
        axes.axhline(0, color=MUTED, linewidth=0.8)
        axes.set(xlabel="Hours after the pulse starts", ylabel=f"Response factor, {units.u.label}")
        axes.set_title(title, loc="left", fontsize="medium")
    near.legend(frameon=False)
    figure.suptitle(f"Response factors, every {format_duration(factors.interval)}")
    return figure


def _colour(layer: Layer, r: float, index: int) -> str:
    if layer.air:
        return "#eef6fb"
    insulates = 0 < layer.thickness < 0.07 * r
    return "#f7ec9e" if insulates else _SOLIDS[index % len(_SOLIDS)]
