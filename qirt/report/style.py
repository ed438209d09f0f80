"""What matplotlib's figures share. They are built without pyplot, so nothing global changes."""

import warnings
from pathlib import Path

import cv2
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from qirt._core.phrases import printable

from .drawing.colours import GRID
from .drawing.shapes import DPI


def literal(text: str) -> str:
    """A user's text for a label: matplotlib would read what lies between two `$` as a formula."""
    return printable(text).replace("$", r"\$")


def tidy(axes: Axes) -> None:
    """The look of a line or bar chart."""
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color=GRID, linewidth=0.8)
    axes.set_axisbelow(True)


def png(figure: Figure) -> bytes:
    """The figure as a PNG file's bytes."""
    figure.set_dpi(DPI)
    canvas = FigureCanvasAgg(figure)
    with warnings.catch_warnings():
        # A name in a script that the font lacks is drawn as boxes; the tables have it right.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        canvas.draw()
    # OpenCV encodes in a third of the time that savefig takes.
    pixels = cv2.cvtColor(np.asarray(canvas.buffer_rgba()), cv2.COLOR_RGBA2BGR)
    return cv2.imencode(".png", pixels)[1].tobytes()


def save(figure: Figure, path: Path) -> None:
    """Write the figure as a PNG file."""
    path.write_bytes(png(figure))
