"""A pulse's result as JSON and as files."""

from collections.abc import Iterable
from pathlib import Path

from qirt._core.job import Job, read_job
from qirt.sensors.pulse.result import PulseResult

from . import pulse_wording
from .files import to_json, write_csv
from .folder import staged
from .units import units_of


def write_pulse(
    result: PulseResult,
    out: str | Path,
    inputs: Iterable[Path] = (),
    *,
    units: str | None = None,
    job: Job | None = None,
) -> None:
    """Write pulse_report.html, pulse.json, pulse_factors.png and .csv, and any pulse_data.png.

    Parameters
    ----------
    result : PulseResult
        What `analyse_pulse` gave.
    out : str or Path
        The folder. Earlier results in it are replaced, once all the new ones are complete.
    inputs : iterable of Path
        Files that must not be replaced.
    units : {"si", "imperial"}
        Of the report and the figures. The JSON and the CSV stay in SI.
    job : dict of name to text, optional
        For the report: client, address, operator, construction, orientation, weather and notes.
    """
    from .page import render
    from .pulse_figures import data_figure, factors_figure
    from .style import png

    shown, entries = units_of(units), read_job(job)
    figures = {"pulse_factors": png(factors_figure(result, shown))}
    if result.pulse:
        title = pulse_wording.describe_pulse(result, shown)
        figures["pulse_data"] = png(data_figure(result.pulse, title, shown))
    page = render(
        "pulse.html",
        result=result,
        figures=figures,
        wording=pulse_wording,
        units=shown,
        job=entries,
    )
    with staged(
        Path(out), (*inputs, *result.files), optional=["pulse_data.png"], mark="pulse.json"
    ) as folder:
        (folder / "pulse.json").write_text(to_json(result.to_dict()), encoding="utf-8")
        (folder / "pulse_report.html").write_text(page, encoding="utf-8")
        for name, picture in figures.items():
            (folder / f"{name}.png").write_bytes(picture)
        write_csv(
            folder / "pulse_factors.csv",
            ["j", "seconds", "x"],
            ([j, (j + 1) * result.interval, x] for j, x in enumerate(result.factors)),
        )
