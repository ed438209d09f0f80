"""Maps and charts as matplotlib figures, for those who change them or draw on them."""

from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from qirt._core.arrays import Mask
from qirt.report.style import literal, png, tidy

from .colours import MUTED, NO_DATA
from .shapes import BAR, CHART_SIZE, LEFT, PHOTO_TITLE, TOP, Chart, Label, Map, Stroke, outline_of

_WIDEST_PHOTO = 700  # pixels


@dataclass(frozen=True, eq=False)
class MapFigure:
    """A map as a matplotlib figure, which needs no pyplot.

    Attributes
    ----------
    figure : Figure
        Save it with `figure.savefig`.
    axes : Axes
        Those that show the map.
    """

    figure: Figure
    axes: Axes

    def for_page(self) -> dict[str, Any]:
        """What the template's `map` macro takes: the picture, and where the map lies in it."""
        picture = png(self.figure)
        left, bottom, width, height = self.axes.get_position().bounds
        box = [100 * share for share in (left, 1 - bottom - height, width, height)]
        return {"png": picture, "box": box}


def map_figure(shown: Map) -> MapFigure:
    """A map with its colour bar, its marks and its photo."""
    at, unit = shown.layout, shown.unit
    figure = Figure(figsize=(at.total, at.tall))
    axes = _placed(figure, LEFT, TOP, at.width, at.height)
    sharp: dict[str, Any] = {"extent": shown.extent, "aspect": "auto", "interpolation": "nearest"}
    image = axes.imshow(
        unit(shown.values),
        cmap=colormaps[shown.colours].with_extremes(bad=NO_DATA),
        vmin=unit(shown.limits[0]),
        vmax=unit(shown.limits[1]),
        interpolation_stage="data",
        **sharp,
    )
    if shown.veil is not None:
        axes.imshow(shown.veil, **sharp)
    axes.set_autoscale_on(False)
    axes.set_xlabel(shown.axis_label, fontsize=8, color=MUTED, labelpad=1)
    axes.locator_params(nbins=5)
    axes.tick_params(labelsize=8, colors=MUTED)
    for stroke in shown.strokes:
        _stroke(axes, stroke)
    for label in shown.labels:
        _label(axes, label)
    beside = _placed(figure, LEFT + at.width + 0.14, TOP, 0.2, at.height)
    bar = figure.colorbar(image, cax=beside, extend="both")
    bar.ax.locator_params(nbins=6)
    bar.ax.tick_params(labelsize=9)
    bar.set_label(f"{shown.label}, {unit.label}")
    if shown.photo is not None:
        visible = _placed(figure, LEFT + at.width + BAR, TOP, at.beside, at.height)
        k = min(1.0, _WIDEST_PHOTO / shown.photo.shape[1])
        visible.imshow(cv2.resize(shown.photo, None, fx=k, fy=k, interpolation=cv2.INTER_AREA))
        visible.set_axis_off()
        visible.set_title(PHOTO_TITLE, fontsize=8, color=MUTED, y=1)
    x, notes = LEFT / at.total, literal("\n".join(at.notes))
    figure.text(x, 1 - 0.34 / at.tall, literal(shown.title), fontsize=14, weight="bold")
    figure.text(x, 1 - 0.6 / at.tall, literal(shown.subtitle), fontsize=9, color=MUTED)
    figure.text(x, 0.1 / at.tall, notes, fontsize=8, color=MUTED, va="bottom")
    return MapFigure(figure, axes)


def chart_figure(chart: Chart) -> Figure:
    """A chart, whose panels share their axis of time."""
    figure = Figure(figsize=CHART_SIZE)
    for number, panel in enumerate(chart.panels):
        axes = _placed(figure, *chart.place(number))
        if number:
            axes.sharex(figure.axes[0])
        for stroke in panel.strokes:
            _stroke(axes, stroke, timed=chart.timed)
        if panel.limits:
            axes.set_ylim(*panel.limits)
        tidy(axes)
        axes.set_title(panel.title, loc="left", fontsize=10, y=1)
        axes.set_ylabel(panel.unit)
        axes.locator_params(axis="y", nbins=5)
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)
        axes.tick_params(labelbottom=panel is chart.panels[-1])
    if chart.timed:
        locator = AutoDateLocator(minticks=3, maxticks=8)
        axes.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))
        figure.axes[0].xaxis.get_offset_text().set_visible(False)
    else:
        axes.set_xlabel("frame")
    return figure


def outline(axes: Axes, mask: Mask, name: str, *, style: str = "-") -> None:
    """Trace a region along its pixels' edges, and name it."""
    if mask.any():
        stroke, label = outline_of(mask, name, style)
        _stroke(axes, stroke)
        _label(axes, label)


def _placed(figure: Figure, left: float, top: float, width: float, height: float) -> Axes:
    total, tall = figure.get_size_inches()
    return figure.add_axes((left / total, 1 - (top + height) / tall, width / total, height / tall))


def _stroke(axes: Axes, stroke: Stroke, *, timed: bool = False) -> None:
    x, y = stroke.path.T
    halo = withStroke(linewidth=stroke.width + 1.3, foreground=stroke.halo, alpha=0.6)
    axes.plot(
        np.rint(1000 * x).astype("datetime64[ms]") if timed else x,
        y,
        stroke.style,
        color=stroke.colour,
        linewidth=stroke.width,
        markersize=stroke.width,
        alpha=0.35 if stroke.style == "." else 1,
        path_effects=[halo] if stroke.halo else [],
        # The space keeps a name that starts with an underscore in the legend.
        label=stroke.name and literal(f" {stroke.name}"),
    )


def _label(axes: Axes, label: Label) -> None:
    right, down = label.towards
    axes.annotate(
        literal(label.text),
        label.at,
        xytext=(2 * right, -4 * down),
        textcoords="offset points",
        ha=("center", "left", "right")[right],
        va=("center", "top", "bottom")[down],
        fontsize=8,
        color=label.ink,
        weight="bold" if label.bold else "normal",
        annotation_clip=False,
        bbox={"boxstyle": "round,pad=0.2", "facecolor": label.face, "alpha": 0.9, "linewidth": 0},
    )
