"""The files of a heat-flux-meter test."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from qirt._core.arrays import Floats
from qirt.sensors import HfmResult
from qirt.sensors.hfm.analysis import convergence

from .files import to_json, write_csv
from .folder import staged
from .hfm_figures import convergence_figure, data_figure, fits_figure, methods_figure, modelled
from .page import render
from .style import png


def write_hfm(result: HfmResult, out: str | Path) -> Path:
    """Write a heat flux meter's result.json, series.csv, figures and report.

    Parameters
    ----------
    result : HfmResult
        What `analyse_hfm` gave.
    out : str or Path
        The folder. Earlier results in it are replaced, once all the new ones are complete.

    Returns
    -------
    Path
        That of report.html.
    """
    out, curves = Path(out), convergence(result)
    figures = {
        "data": png(data_figure(result)),
        "convergence": png(convergence_figure(result, curves)),
        "methods": png(methods_figure(result)),
    }
    if modelled(result):
        figures["fits"] = png(fits_figure(result))
    lead = result[result.recommended] if result.recommended else None
    page = render(
        "hfm.html",
        result=result,
        lead=lead or min(result.results, key=lambda estimate: estimate.uncertainty),
        figures=figures,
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
