"""A mosaic's figures: the wall, its pictures' places, and what was taken out of them."""

import cv2
import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from qirt._core.arrays import Picture
from qirt.imaging.sky import BELOW_WALL
from qirt.workflows.stitching.result import Mosaic

from .drawing.colours import COLOURS, colour_limits
from .drawing.figures import MapFigure, map_figure
from .drawing.shapes import Map
from .style import literal, tidy
from .units import Unit

_SHOWN = 900  # pixels along the longer side, which a figure has about
_MOST_NUMBERS = 60
_MOST_CAMERAS = 3
_WIDTH = 8.35  # inches, as a map's


def shown(mosaic: Mosaic) -> Picture:
    """The mosaic at a figure's size, averaged so that bricks make no moiré."""
    t = mosaic.thermogram.pixels
    factor = min(1, _SHOWN / max(t.shape))
    size = [max(1, round(side * factor)) for side in t.shape[::-1]]
    return np.asarray(cv2.resize(t, size, interpolation=cv2.INTER_AREA), np.float32)


def mosaic_figure(mosaic: Mosaic, t: Picture, title: str, subtitle: str, unit: Unit) -> MapFigure:
    """The wall, on axes that count the mosaic's pixels."""
    return _map(mosaic, t, title, subtitle, "inferno", unit)


def places_figure(mosaic: Mosaic, t: Picture, unit: Unit) -> MapFigure:
    """Each picture's outline and number on the wall."""
    drawn = _map(mosaic, t, "Where each picture lies", "Numbered in order of time", "gray", unit)
    outlines = [each.outline + 0.5 for each in mosaic.pictures]
    colours = [COLOURS[i % 6] for i in range(len(outlines))]
    width = 1.0 if len(outlines) <= _MOST_NUMBERS else 0.4
    drawn.axes.add_collection(
        PolyCollection(outlines, facecolors="none", edgecolors=colours, linewidths=width)
    )
    for i in range(0, len(outlines), -(-len(outlines) // _MOST_NUMBERS)):
        x, y = outlines[i].mean(axis=0)
        halo = [withStroke(linewidth=2.5, foreground=colours[i])]
        drawn.axes.text(
            x, y, str(i + 1), color="white", size=8, ha="center", va="center", path_effects=halo
        )
    return drawn


def offsets_figure(mosaic: Mosaic, unit: Unit) -> Figure:
    """Each picture's offset and shading, against time if every picture has its own."""
    figure = Figure((_WIDTH, 2.9), layout="constrained")
    axes, pictures = figure.subplots(), mosaic.pictures
    times = [x.time.replace(tzinfo=None) for x in pictures if x.time]
    if len(times) == len(pictures) and len(set(times)) > len(times) / 2:
        along = [(time - min(times)).total_seconds() / 60 for time in times]
        axes.set_xlabel(f"Minutes from {min(times):%H:%M:%S}")
    else:
        along = list(range(1, len(pictures) + 1))
        axes.set_xlabel("Picture")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    size = 4 if len(pictures) <= _MOST_NUMBERS else 1.5
    for values, label, colour in (
        ([unit(x.offset) for x in pictures], "Offset at the centre", COLOURS[0]),
        ([unit(x.shading) for x in pictures], "Shading, corners less centre", COLOURS[1]),
    ):
        axes.plot(along, values, "o-", color=colour, label=label, markersize=size, linewidth=1)
    axes.set_ylabel(f"Read too high by ({unit.label})")
    figure.legend(loc="outside upper left", ncols=2, frameon=False)
    tidy(axes)
    return figure


def shading_figure(mosaic: Mosaic, unit: Unit) -> Figure:
    """The mean shading of the cameras that took most of the pictures, on one scale."""
    cameras = sorted(mosaic.cameras, key=lambda each: -each.pictures)[:_MOST_CAMERAS]
    figure = Figure((_WIDTH, 2.7), layout="compressed")
    reach = unit(max(0.2, *(float(np.abs(each.pattern).max()) for each in cameras)))
    row = figure.subplots(1, len(cameras), squeeze=False)[0]
    for axes, each in zip(row, cameras, strict=True):
        image = axes.imshow(
            unit(each.pattern), "RdBu_r", vmin=-reach, vmax=reach, interpolation="bilinear"
        )
        axes.set(xticks=[], yticks=[])
        axes.set_title(literal(each.camera[-40:]), size=10)
    figure.colorbar(image, ax=row, label=f"Above the centre ({unit.label})")
    return figure


def agreement_figure(mosaic: Mosaic, unit: Unit) -> Figure:
    """The differences between two pictures of one place, before and after the corrections."""
    figure = Figure((_WIDTH, 2.7), layout="constrained")
    axes, overlaps = figure.subplots(), mosaic.overlaps
    reach = max(2 * overlaps.before, 5 * overlaps.after, 0.1)
    edges = np.linspace(-reach, reach, 162)
    labels = f"As taken: {unit.text(overlaps.before)}", f"Corrected: {unit.text(overlaps.after)}"
    for values, label, colour in zip(overlaps.differences, labels, COLOURS[1::-1], strict=True):
        share = 100 * np.histogram(values, edges)[0] / len(values)
        axes.stairs(share, unit(edges), fill=True, alpha=0.65, color=colour, label=label)
    axes.set(xlabel=f"One picture less another ({unit.label})", ylabel="Share of the overlaps (%)")
    axes.legend(frameon=False)
    tidy(axes)
    return figure


def _map(
    mosaic: Mosaic, t: Picture, title: str, subtitle: str, colours: str, unit: Unit
) -> MapFigure:
    known = t[np.isfinite(t)]
    wall = known[known > np.percentile(known, 75) - BELOW_WALL] if known.size else known
    shown = Map(
        t,
        title=title,
        subtitle=subtitle,
        label="Temperature",
        unit=unit,
        limits=colour_limits([wall], 1.0),
        colours=colours,
    )
    drawn, (rows, columns) = map_figure(shown), mosaic.thermogram.shape
    drawn.axes.images[0].set_extent((0, columns, rows, 0))
    drawn.axes.set(xlim=(0, columns), ylim=(rows, 0))
    return drawn
