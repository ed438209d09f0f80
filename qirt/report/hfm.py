"""The files of a heat-flux-meter test."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from qirt._core.arrays import Floats
from qirt._core.job import Job, read_job
from qirt.sensors import HfmResult
from qirt.sensors.hfm.analysis import convergence

from . import hfm_wording
from .files import to_json, write_csv
from .folder import staged
from .hfm_figures import convergence_figure, data_figure, fits_figure, methods_figure, modelled
from .page import render
from .style import png
from .units import units_of


def write_hfm(
    result: HfmResult, out: str | Path, *, units: str | None = None, job: Job | None = None
) -> Path:
    """Write a heat flux meter's result.json, series.csv, figures and report.

    Parameters
    ----------
    result : HfmResult
        What `analyse_hfm` gave.
    out : str or Path
        The folder. Earlier results in it are replaced, once all the new ones are complete.
    units : {"si", "imperial"}
        Of the report and the figures. The JSON and the CSV stay in SI.
    job : dict of name to text, optional
        For the report: client, address, operator, construction, orientation, weather and notes.

    Returns
    -------
    Path
        That of report.html.
    """
    out, shown, entries, curves = Path(out), units_of(units), read_job(job), convergence(result)
    figures = {
        "data": png(data_figure(result, shown)),
        "convergence": png(convergence_figure(result, curves, shown)),
        "methods": png(methods_figure(result, shown)),
    }
    if modelled(result):
        figures["fits"] = png(fits_figure(result, shown))
    page = render(
        "hfm.html", result=result, figures=figures, wording=hfm_wording, units=shown, job=entries
    )
    with staged(out, result.files, optional=["fits.png"], mark="result.json") as folder:
        (folder / "result.json").write_text(to_json(result.to_dict()), encoding="utf-8")
        (folder / "report.html").write_text(page, encoding="utf-8")
        _write_series(result, curves, folder / "series.csv")
        for name, picture in figures.items():
            (folder / f"{name}.png").write_bytes(picture)
    return out / "report.html"


def _write_series(result: HfmResult, curves: Mapping[str, Floats], path: Path) -> None:
    record = result.sums.record
    names = [name for name in ("flux", "t_in", "t_out", "wind") if name in record.values]
    columns = {
        "time": np.char.replace(np.datetime_as_string(record.times, "s"), "T", " "),
        **{name: record[name] for name in names},
        "used": result.sums.kept.astype(int),
        **{f"u_{name}": curve for name, curve in curves.items()},
    }
    write_csv(path, list(columns), zip(*(c.tolist() for c in columns.values()), strict=True))
