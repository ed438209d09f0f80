"""A map of the wall as a figure: picture, colour bar, outlines and the visible photo."""

import base64
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from numpy.typing import NDArray

from .style import MUTED, NO_DATA, literal, png
from .units import SI, Unit

U_COLOURS, TEMPERATURE_COLOURS, UNCERTAINTY_COLOURS = "inferno", "cividis", "viridis"
# In inches. The layout is worked out by hand, which is several times faster than matplotlib's.
_LEFT, _BAR, _TOP, _BOTTOM, _LINE = 0.6, 1.15, 0.8, 0.55, 0.16
_MOST_POINTED_PIXELS = 1_000_000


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


def colour_limits(maps: Iterable[NDArray[Any]], least_span: float) -> tuple[float, float]:
    """One scale for all `maps` that ignores outliers, and is too wide to show only noise."""
    values = np.concatenate([each.ravel()[:: each.size // 50_000 + 1] for each in maps])
    values = values[np.isfinite(values)]
    if not values.size:
        return 0.0, 1.0
    low, high = np.percentile(values, [0.5, 99.5])
    widen = max(0.0, least_span - (high - low)) / 2
    return float(low - widen), float(high + widen)


def wall_limits(wall: NDArray[Any]) -> tuple[float, float]:
    """A scale for a `wall`'s °C. The plain wall is often its warmest part, and must not end it."""
    low, high = colour_limits([wall], 1.0)
    margin = 0.15 * (high - low)
    return low - margin, high + margin


def map_figure(
    values: NDArray[Any],
    *,
    title: str,
    subtitle: str,
    label: str,
    limits: tuple[float, float],
    colours: str = U_COLOURS,
    footnote: str = "",
    photo: NDArray[np.uint8] | None = None,
    metres: tuple[float, float] | None = None,
    unit: Unit = SI.temperature,
    length: Unit = SI.length,
) -> MapFigure:
    """Draw `values`, with NaN in grey. The axes are pixels, or a width and height in `metres`.

    All is given in SI, and shown in this `unit` and `length`.
    """
    rows, columns = values.shape
    extent = (0, length(metres[0]), 0, length(metres[1])) if metres else (0, columns, rows, 0)
    aspect = metres[1] / metres[0] if metres else rows / columns
    width = min(6.6 if photo is None else 5.2, 5.4 / aspect)
    height = width * aspect
    beside = 0.0 if photo is None else min(4.0, height * photo.shape[1] / photo.shape[0])
    total = max(7.0, _LEFT + width + _BAR + beside + 0.15 * bool(beside))
    letters = int(15 * (total - _LEFT))
    notes = [line for part in footnote.splitlines() for line in textwrap.wrap(part, letters)]
    tall = _TOP + height + _BOTTOM + _LINE * len(notes)
    figure = Figure(figsize=(total, tall))

    def place(left: float, across: float) -> Axes:
        return figure.add_axes(
            (left / total, 1 - (_TOP + height) / tall, across / total, height / tall)
        )

    axes = place(_LEFT, width)
    image = axes.imshow(
        unit(values),
        cmap=colormaps[colours].with_extremes(bad=NO_DATA),
        vmin=unit(limits[0]),
        vmax=unit(limits[1]),
        extent=extent,
        aspect="auto",
        interpolation="nearest",
        interpolation_stage="data",
    )
    axes.set_autoscale_on(False)
    axes.set_xlabel(length.label if metres else "pixels", fontsize=8, color=MUTED, labelpad=1)
    axes.locator_params(nbins=5)
    axes.tick_params(labelsize=8, colors=MUTED)
    bar = figure.colorbar(image, cax=place(_LEFT + width + 0.14, 0.2), extend="both")
    bar.ax.locator_params(nbins=6)
    bar.ax.tick_params(labelsize=9)
    bar.set_label(f"{label}, {unit.label}")
    if photo is not None:
        visible = place(_LEFT + width + _BAR, beside)
        visible.imshow(_shrunk(photo, 700))
        visible.set_axis_off()
        visible.set_title("Visible photo (its own lens)", fontsize=8, color=MUTED, y=1)
    x = _LEFT / total
    figure.text(x, 1 - 0.34 / tall, literal(title), fontsize=14, weight="bold")
    figure.text(x, 1 - 0.6 / tall, literal(subtitle), fontsize=9, color=MUTED)
    figure.text(x, 0.1 / tall, literal("\n".join(notes)), fontsize=8, color=MUTED, va="bottom")
    return MapFigure(figure, axes)


def outline(axes: Axes, mask: NDArray[np.bool_], label: str, *, style: str = "-") -> None:
    """Trace a region along its pixels' edges, and name it."""
    x, y, width, height = cv2.boundingRect(mask.view(np.uint8))
    if not width:
        return
    # Doubled, a contour through pixel centres runs within a quarter pixel of the true edge.
    doubled = mask[y : y + height, x : x + width].repeat(2, 0).repeat(2, 1).view(np.uint8)
    contours, _ = cv2.findContours(doubled, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)
    loops = [np.vstack([c[:, 0], c[:1, 0], [np.nan, np.nan]]) for c in contours]
    path = (np.vstack(loops) + 0.5) / 2 + (x, y)
    halo = [withStroke(linewidth=2.4, foreground="black", alpha=0.6)]
    axes.plot(*path.T, style, color="white", linewidth=1.1, path_effects=halo)
    rows, columns = mask.shape
    above, left = y > 0.06 * rows, x + width / 2 < 0.65 * columns
    below = not above and height < 0.5 * rows
    axes.annotate(
        literal(label),
        (x if left else x + width, y + height if below else y),
        xytext=((0, 4) if above else (0, -4) if below else (5 if left else -5, -6)),
        textcoords="offset points",
        ha="left" if left else "right",
        va="bottom" if above else "top",
        fontsize=8,
        annotation_clip=False,
        bbox={"boxstyle": "round,pad=0.2", "facecolor": "white", "alpha": 0.85, "linewidth": 0},
    )


def pointer_layer(
    values: NDArray[Any],
    label: str,
    unit: Unit,
    digits: int,
    metres: tuple[float, float] | None = None,
    length: Unit = SI.length,
) -> dict[str, Any]:
    """A map's values for the page's script: 16-bit steps above `low`, with 65535 for none.

    The pointer's place is shown in pixels, or within a width and height in `metres`.
    """
    stride = int(np.ceil(np.sqrt(values.size / _MOST_POINTED_PIXELS)))
    sample = unit(values[::stride, ::stride])
    known = np.isfinite(sample)
    low, high = (float(f(sample[known])) if known.any() else 0.0 for f in (np.min, np.max))
    step = (high - low) / 65534 or 1.0
    codes = np.where(known, np.rint((sample - low) / step).clip(0, 65534), 65535).astype("<u2")
    return {
        "label": label,
        "unit": unit.label,
        "digits": digits,
        "shape": values.shape,
        "stride": stride,
        "size": metres and [*map(length, metres)],
        "length": length.label,
        "low": low,
        "step": step,
        "data": base64.b64encode(codes.tobytes()).decode(),
    }


def masked(values: NDArray[Any], hidden: Sequence[NDArray[np.bool_]]) -> NDArray[Any]:
    """A copy with NaN wherever one of the masks is `hidden`."""
    shown = values.copy()
    for mask in hidden:
        shown[mask] = np.nan
    return shown


def _shrunk(photo: NDArray[np.uint8], width: int) -> NDArray[Any]:
    scale = min(1.0, width / photo.shape[1])
    return cv2.resize(photo, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
