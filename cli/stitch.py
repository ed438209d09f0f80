"""`qirt stitch`: overlapping pictures of one wall as one thermogram."""

from pathlib import Path
from typing import Annotated

import typer

from . import console
from . import picture_options as picture
from .survey_options import Job, Units, Workers


def stitch(
    paths: Annotated[
        list[str], typer.Argument(metavar="PATH...", help="Thermograms, folders or wildcards.")
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write mosaic.tiff and the report here.")
    ] = None,
    megapixels: Annotated[
        float | None,
        typer.Option(metavar="N", help="A larger mosaic is reduced to this.  [default: 16]"),
    ] = None,
    distance: picture.Distance = None,
    humidity: picture.Humidity = None,
    t_atmosphere: picture.TAtmosphere = None,
    window_transmission: picture.WindowTransmission = None,
    unit: picture.Unit = None,
    scale: picture.Scale = None,
    offset: picture.Offset = None,
    exported_with: picture.ExportedWith = None,
    first_frame: picture.FirstFrame = None,
    interval: picture.Interval = None,
    units: Units = None,
    job: Job = None,
    workers: Workers = None,
    json: console.Json = False,
) -> None:
    """Join overlapping pictures of one wall into one thermogram.

    It removes each picture's offset and the camera's shading. pick, uvalue and screen take the
    mosaic like any picture: give the emissivity and the reflected temperature there.
    """
    from qirt._core.job import read_job
    from qirt.report import stitch as report
    from qirt.report.units import units_of
    from qirt.workflows.stitching import pipeline

    with console.plain_errors():
        console.check_out(out)
        difference, entries = units_of(units).difference, read_job(job)
        with console.progress_bar("Stitching") as progress:
            mosaic = pipeline.stitch(
                paths,
                megapixels=megapixels,
                distance=distance,
                humidity=humidity,
                t_atmosphere=t_atmosphere,
                window_transmission=window_transmission,
                unit=unit,
                scale=scale,
                offset=offset,
                exported_with=exported_with,
                first_frame=first_frame,
                interval=interval,
                workers=workers,
                progress=progress,
            )
        page = report.write_mosaic(mosaic, out, units=units, job=entries) if out else None
    if json:
        console.print_json(mosaic.to_dict())
        return
    console.print_line(f"{report.title(mosaic)}: {report.described(mosaic)}")
    console.print_message("\n".join([*report.findings(mosaic, difference), "", report.LEVEL]))
    console.print_skipped(mosaic.skipped)
    console.print_warnings(mosaic.warnings)
    console.print_line(
        f"\nThe mosaic is {page.with_name('mosaic.tiff')}. Report: {page}"
        if page
        else "\nAdd --out DIR for the mosaic and the report."
    )
