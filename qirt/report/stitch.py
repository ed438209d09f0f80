"""A mosaic in words and as files."""

from pathlib import Path

from qirt._core.job import Job, read_job
from qirt._core.units import format_duration
from qirt.workflows.stitching.result import Mosaic

from .files import to_json
from .folder import staged
from .table import MISSING, Table
from .thermogram_files import write_thermogram
from .units import SI, Unit, units_of
from .wording import camera_of

LEVEL = (
    "Overlaps fix only the differences between pictures, so the mosaic's level is as uncertain as "
    "the camera. For U-values, anchor it on a part of the wall with `known_u`."
)


def title(mosaic: Mosaic) -> str:
    """It owns up to a simulated wall."""
    return "Mosaic (simulated wall)" if "simulated" in mosaic.thermogram.camera else "Mosaic"


def described(mosaic: Mosaic) -> str:
    """How many pictures, when, and how large a mosaic they make."""
    times = [x.time.replace(tzinfo=None) for x in mosaic.pictures if x.time]
    parts = [f"{len(mosaic.pictures)} pictures"]
    if times:
        parts[0] += f" over {format_duration((max(times) - min(times)).total_seconds())}"
        parts.append(f"{min(times):%Y-%m-%d %H:%M}")
    return " · ".join([*parts, "{1}×{0} pixels".format(*mosaic.thermogram.shape)])


def findings(mosaic: Mosaic, unit: Unit = SI.difference) -> list[str]:
    """What the overlaps showed, a sentence a line."""
    overlaps, offsets = mosaic.overlaps, [each.offset for each in mosaic.pictures]
    return [
        f"The overlaps agree to {unit.text(overlaps.after)} and {overlaps.misfit:.1f} pixels. "
        f"As taken, they differed by {unit.text(overlaps.before)}.",
        f"Removed: offsets from {unit(min(offsets)):+.1f} to {unit.text(max(offsets), '+.1f')}.",
        *(
            f"Removed: shading of {unit(x.shading):+.2f} ± {unit.text(x.uncertainty)}, corners "
            "less centre" + (f", of the {x.camera}." if len(mosaic.cameras) > 1 else ".")
            for x in mosaic.cameras
        ),
    ]


def picture_table(mosaic: Mosaic, unit: Unit) -> Table:
    """A row for each picture, numbered as in the figures."""
    pictures = mosaic.pictures
    columns = {
        "No.": [str(n) for n in range(1, len(pictures) + 1)],
        "File": [x.file for x in pictures],
        "Time": [f"{x.time:%H:%M:%S}" if x.time else MISSING for x in pictures],
        f"Offset, {unit.label}": [unit.number(x.offset, "+.2f") for x in pictures],
        f"Shading, {unit.label}": [unit.number(x.shading, "+.2f") for x in pictures],
        f"Agrees to, {unit.label}": [unit.number(x.seam_error) for x in pictures],
    }
    return Table.of(columns, left=3)


def write_mosaic(
    mosaic: Mosaic, out: str | Path, *, units: str | None = None, job: Job | None = None
) -> Path:
    """Write mosaic.tiff, mosaic.png, mosaic.json and report.html.

    Parameters
    ----------
    mosaic : Mosaic
        What `stitch` gave.
    out : str or Path
        The folder. Earlier results in it are replaced, once all the new ones are complete.
    units : {"si", "imperial"}
        Of the report and the figures. The TIFF and the JSON stay in SI.
    job : dict of name to text, optional
        For the report: client, address, operator, construction, orientation, weather and notes.

    Returns
    -------
    Path
        The report.
    """
    from . import stitch_figures as figures
    from .page import render
    from .pointer import pointer_layer
    from .style import png

    t, shown = figures.shown(mosaic), units_of(units)
    degrees, difference = shown.temperature, shown.difference
    whole = figures.mosaic_figure(mosaic, t, title(mosaic), described(mosaic), degrees).for_page()
    page = render(
        "stitch.html",
        mosaic=mosaic,
        heading=title(mosaic),
        described=described(mosaic),
        level=LEVEL,
        whole=whole,
        layers={"t": pointer_layer(mosaic.thermogram.pixels, "Temperature", degrees, 2)},
        places=png(figures.places_figure(mosaic, t, degrees).figure),
        offsets=png(figures.offsets_figure(mosaic, difference)),
        shading=png(figures.shading_figure(mosaic, difference)),
        agreement=png(figures.agreement_figure(mosaic, difference)),
        pictures=picture_table(mosaic, difference),
        units=shown,
        job=read_job(job),
        camera=camera_of(mosaic.thermogram),
    )
    with staged(Path(out), mosaic.files) as folder:
        write_thermogram(folder / "mosaic.tiff", mosaic.thermogram)
        (folder / "mosaic.png").write_bytes(whole["png"])
        (folder / "mosaic.json").write_text(to_json(mosaic.to_dict()), encoding="utf-8")
        (folder / "report.html").write_text(page, encoding="utf-8")
    return Path(out, "report.html")
