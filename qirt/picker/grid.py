"""The picker's stand-in where nothing can be clicked: the picture under a grid of pixels."""

import numpy as np
from matplotlib.colors import FuncNorm
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from qirt._core.arrays import Floats
from qirt.report.drawing.colours import colour_limits
from qirt.report.drawing.figures import map_figure, outline
from qirt.report.drawing.shapes import Map

from .preview import Preview

COLOURS = "inferno"
# In K. A narrower scale would show only the camera's noise.
_LEAST_SPAN = 1.0
# What is colder than the wall gets at most this many colours for each of the wall's, and so does
# what is warmer: enough to tell a board from a radiator.
_BEYOND = 0.3


def spread_colours(image: AxesImage, view: Preview) -> None:
    """Spend most colours on the wall, so that neither a lamp nor the sky hides its studs."""
    temperature = view.temperature
    found = view.wall is not None and view.wall.any()
    wall = temperature[view.wall] if found else _densest_half(temperature)
    low, high = colour_limits([wall], _LEAST_SPAN)
    lowest, highest = colour_limits([temperature], 0)
    edges = np.array([min(lowest, low), low, high, max(highest, high)])
    shares = np.minimum(np.diff(edges) / (high - low), (_BEYOND, 1, _BEYOND))
    edges, levels = edges[np.r_[True, shares > 0]], np.r_[0, np.cumsum(shares[shares > 0])]
    levels /= levels[-1]
    scale = (lambda t: np.interp(t, edges, levels), lambda level: np.interp(level, levels, edges))
    image.set_norm(FuncNorm(scale, edges[0], edges[-1]))
    if image.colorbar:
        ticks = [t for t in MaxNLocator(5).tick_values(low, high) if low <= t <= high]
        # The ends are labelled only where they are clear of the wall's own labels.
        ends = (np.ceil(edges[0] * 10) / 10, np.floor(edges[-1] * 10) / 10)
        ticks += [t for t in ends if np.abs(scale[0](t) - scale[0](np.array(ticks))).min() > 0.06]
        image.colorbar.set_ticks(ticks, labels=[f"{tick:zg}" for tick in np.round(ticks, 6)])


def _densest_half(temperature: Floats) -> Floats:
    """The half of the pixels that are most alike, which stand in for a wall that was not found."""
    values = np.sort(temperature[np.isfinite(temperature)])
    half = len(values) // 2
    first = int(np.argmin(values[half:] - values[: len(values) - half])) if half else 0
    return values[first : first + half + 1]


def grid_figure(view: Preview, name: str) -> Figure:
    """The picture with labelled grid lines, from which regions can be typed."""
    rows, columns = view.temperature.shape
    shown = Map(
        view.temperature,
        title=name,
        subtitle=f"{columns}×{rows} pixels · {view.assumed}",
        label="Temperature",
        limits=(0, 1),
        colours=COLOURS,
        footnote="A rectangle is X,Y,W,H: its top left corner, then its width and height. "
        "A polygon is polygon:X,Y,X,Y,X,Y.",
    )
    drawn = map_figure(shown)
    axes = drawn.axes
    spread_colours(axes.images[0], view)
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
    wall, board = f"{x},{2 * y},{4 * x},{4 * y}", f"{6 * x},{y},{x},{y}"
    return f"""\
Read the regions off its grid (X runs right and Y down) and give them to `qirt uvalue`:

  --region wall={wall}    (left X, top Y, width, height)
  --region gable=polygon:{x},{2 * y},{3 * x},{y},{5 * x},{2 * y}    (X,Y of each point)
  --region board={board} --t-environment region:board
  --exclude window=X,Y,W,H
  --region foil=X,Y,W,H --t-reflected region:foil
  --region paper=X,Y,W,H --reference paper=SOURCE
  --corners X,Y,X,Y,X,Y,X,Y --facade-size WIDTH,HEIGHT

Or type them into {file}, and run this again to see them on the grid:

  t-environment = ["region:board"]
  [region]
  wall = "{wall}"
  board = "{board}\""""
