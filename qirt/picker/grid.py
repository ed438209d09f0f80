"""The picker's stand-in where nothing can be clicked: the picture under a grid of pixels."""

import numpy as np
from matplotlib.colors import FuncNorm
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from qirt._core.arrays import Floats
from qirt.report.maps import colour_limits, map_figure, outline

from .preview import Preview

COLOURS = "inferno"


def spread_colours(image: AxesImage, temperature: Floats) -> None:
    """Spend the colours where the pixels are, as cameras do: a cold sky would leave a wall none."""
    low, high = colour_limits([temperature], least_span=2.0)
    edges = np.linspace(low, high, int(np.clip(high - low, 2, 200)) + 1)
    counts, _ = np.histogram(temperature[np.isfinite(temperature)], edges)
    # No kelvin gets so many colours that noise shows, nor so few that it vanishes from the bar.
    shares = np.clip(counts / max(counts.sum(), 1), 0.25 / len(counts), 0.15)
    levels = np.r_[0, np.cumsum(shares)] / shares.sum()
    scale = (lambda t: np.interp(t, edges, levels), lambda level: np.interp(level, levels, edges))
    image.set_norm(FuncNorm(scale, low, high))
    if image.colorbar:
        ticks = np.interp(np.linspace(0.05, 0.95, 7), levels, edges)
        ticks = np.unique(ticks.round(0 if np.diff(ticks).min() >= 1 else 1)) + 0.0
        image.colorbar.set_ticks(list(ticks), labels=[f"{tick:g}" for tick in ticks])


def grid_figure(view: Preview, name: str) -> Figure:
    """The picture with labelled grid lines, from which regions can be typed."""
    rows, columns = view.temperature.shape
    drawn = map_figure(
        view.temperature,
        title=name,
        subtitle=f"{columns}×{rows} pixels · {view.assumed}",
        label="Temperature, °C",
        limits=(0, 1),
        colours=COLOURS,
        footnote="A rectangle is X,Y,W,H: its top left corner, then its width and height. "
        "A polygon is polygon:X,Y,X,Y,X,Y.",
    )
    axes = drawn.axes
    spread_colours(axes.images[0], view.temperature)
    lines = MaxNLocator(17, steps=[1, 2, 5, 10], integer=True).tick_values(0, max(rows, columns))
    step = int(lines[1] - lines[0])
    axes.set_xticks(range(0, columns + 1, step))
    axes.set_yticks(range(0, rows + 1, step))
    axes.set_xlabel("X, pixels", fontsize=9)
    axes.set_ylabel("Y, pixels", fontsize=9, labelpad=2)
    halo = [withStroke(linewidth=1.2, foreground="black", alpha=0.3)]
    axes.grid(color="white", linewidth=0.5, alpha=0.7, path_effects=halo)
    for part, reading in view.readings.items():
        if reading.pixels is not None:
            outline(axes, reading.pixels, part.name)
    return drawn.figure


def how_to_type(shape: tuple[int, int], file: str) -> str:
    """The spellings of regions, with examples that fit a picture of this `shape`."""
    y, x = (max(1, size // 8) for size in shape)
    wall, foil = f"{x},{2 * y},{4 * x},{4 * y}", f"{6 * x},{y},{x},{y}"
    return f"""\
Read the regions off its grid (X runs right and Y down) and give them to `qirt uvalue`:

  --region wall={wall}    (left X, top Y, width, height)
  --region gable=polygon:{x},{2 * y},{3 * x},{y},{5 * x},{2 * y}    (X,Y of each point)
  --region foil={foil} --t-reflected region:foil
  --exclude window=X,Y,W,H
  --region paper=X,Y,W,H --reference paper=SOURCE
  --corners X,Y,X,Y,X,Y,X,Y --facade-size WIDTH,HEIGHT

Or type them into {file}, and run this again to see them on the grid:

  t-reflected = "region:foil"
  [region]
  wall = "{wall}"
  foil = "{foil}\""""
