"""One picture of °C as a TIFF, CSV, NPY or PNG file."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from qirt._core.arrays import Floats
from radiometry import Thermogram
from radiometry.formats.tiff.notes import description

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from tifffile import TiffWriter

_CLASSIC_TIFF_PIXELS = 900_000_000  # four bytes each, with room for the tags under 4 GB


def write_picture(
    path: Path, kind: str, thermogram: Thermogram, t: Floats, limits: tuple[float, float] | None
) -> None:
    """Write `t`, the °C of `thermogram`. `limits` are the ends of a PNG's colour scale."""
    if kind == "tiff":
        with tiff_writer(path, t.size) as writer:
            write_page(writer, thermogram, t)
    elif kind == "png":
        from .style import save

        save(temperature_figure(thermogram, t, limits), path)
    else:
        with path.open("wb") as file:
            if kind == "csv":
                np.savetxt(file, t, fmt="%.4f", delimiter=",")
            else:
                np.save(file, t.astype(np.float32))


def write_thermogram(path: Path, thermogram: Thermogram) -> None:
    """Write a picture as a TIFF of °C that `radiometry.read` gives back whole.

    It keeps the time, the camera, the errors, the curve and the settings, which for apparent
    temperatures are `Settings()`. Counts are corrected with their settings first.
    """
    t = thermogram.temperature() if thermogram.calibration else thermogram.pixels
    with tiff_writer(path, t.size) as writer:
        write_page(writer, thermogram, t, whole=True)


def tiff_writer(path: Path, pixels: int) -> "TiffWriter":
    """An open TIFF file with room for that many pixels."""
    from tifffile import TiffWriter

    return TiffWriter(path, bigtiff=pixels > _CLASSIC_TIFF_PIXELS, ome=False)


def write_page(
    writer: "TiffWriter", thermogram: Thermogram, t: Floats, *, whole: bool = False
) -> None:
    """Add a page that keeps the frame's time, so that it can be analysed like its original."""
    writer.write(
        t.astype(np.float32),
        photometric="minisblack",
        software="qirt",
        description=description(thermogram, whole=whole),
        datetime=thermogram.time,
        metadata=None,
    )


def temperature_figure(
    thermogram: Thermogram, t: Floats, limits: tuple[float, float] | None = None
) -> "Figure":
    """The picture with a colour bar, on axes that count its pixels."""
    from matplotlib import colormaps
    from matplotlib.figure import Figure

    from .drawing.colours import MUTED, NO_DATA
    from .style import literal

    rows, columns = t.shape
    width = float(np.clip(4.8 * columns / rows, 3.6, 8))
    height = float(np.clip(width * rows / columns, 2, 4.8))
    figure = Figure((width + 1.5, height + 1), layout="compressed")
    axes = figure.subplots()
    low, high = limits or (None, None)
    colours = colormaps["inferno"].with_extremes(bad=NO_DATA)
    image = axes.imshow(t, cmap=colours, vmin=low, vmax=high, interpolation="nearest")
    figure.colorbar(image, extend="both", label="Surface temperature (°C)", aspect=25)
    time = f"{thermogram.time:%Y-%m-%d %H:%M:%S}" if thermogram.time else ""
    axes.set_title(literal(thermogram.name[-60:]), loc="left", fontsize=11, pad=18)
    details = literal("  ·  ".join(filter(None, (time, thermogram.camera))))
    axes.annotate(
        details, (0, 1), (0, 5), "axes fraction", "offset points", fontsize=9, color=MUTED
    )
    axes.tick_params(labelsize=8, colors=MUTED)
    return figure
