"""A survey's results as files: maps, the series, JSON, the survey file and the report."""

from pathlib import Path
from typing import Any

import numpy as np

from qirt.survey.file import survey_toml
from qirt.survey.result import SurveyResult

from . import survey_figures as figures
from .facade import write_facade
from .files import staged, to_json, write_csv, write_tiff
from .maps import pointer_layer
from .page import render
from .style import U_UNIT, png
from .wording import AVERAGES, described, titled


def write_results(result: SurveyResult, out: str | Path) -> Path:
    """Write every file of a result into the folder `out`, and give the report's path.

    Files of the same names are replaced, but only once all the new ones are complete.
    """
    out = Path(out)
    with staged(out, result.files) as folder:
        page = write_maps(result, folder)
        if result.facade:
            page["facade"] = write_facade(result, folder)
            page["layers"] |= page["facade"]["layers"]
        _write_series(result, folder / "series.csv")
        (folder / "result.json").write_text(to_json(result.to_dict()) + "\n", encoding="utf-8")
        write_repeat(result, folder, out)
        (folder / "report.html").write_text(render("uvalue.html", **page), encoding="utf-8")
    return out / "report.html"


def write_maps(result: SurveyResult, folder: Path) -> dict[str, Any]:
    """Write the maps and figures, and give what a page needs to show them."""
    layers = {"temperature": pointer_layer(result.temperature, "Surface", "°C", 2)}
    shown = {"temperature": figures.temperature_figure(result).for_page()}
    write_tiff(folder / "temperature.tiff", result.temperature, "mean surface temperature, deg C")
    for method, u in result.u.items():
        spread = result.uncertainty[method]
        write_tiff(folder / f"u_{method}.tiff", u, f"U by {method}, W/(m2 K)")
        write_tiff(folder / f"uncertainty_{method}.tiff", spread, "95% half-width of U, W/(m2 K)")
        layers[f"u_{method}"] = pointer_layer(u, "U", U_UNIT, 3)
        shown[f"u_{method}"] = figures.u_figure(result, method).for_page()
    if result.method:
        name = f"uncertainty_{result.method}"
        layers[name] = pointer_layer(result.uncertainty[result.method], "±", U_UNIT, 3)
        shown[name] = figures.uncertainty_figure(result).for_page()
        if len(result.history.names) > 1:
            shown["series"] = {"png": png(figures.series_figure(result))}
    for name, picture in shown.items():
        (folder / f"{name}.png").write_bytes(picture["png"])
    return {
        "result": result,
        "shown": shown,
        "layers": layers,
        "titled": titled,
        "described": described(result),
        "averages": AVERAGES,
    }


def write_repeat(result: SurveyResult, folder: Path, out: Path) -> None:
    """Write the survey file that repeats the run, unless it would replace the one that was run."""
    text = survey_toml(result.survey, out)
    source = result.survey.file
    for name in ("survey.toml", "survey-repeat.toml"):
        target = out / name
        if not (source and target.exists() and target.samefile(source)):
            (folder / name).write_text(text, encoding="utf-8", errors="replace")
            return
        if target.read_text(encoding="utf-8", errors="replace") == text:
            return


def _write_series(result: SurveyResult, path: Path) -> None:
    columns = result.history.columns()
    times = columns["time"]
    whole = (times.astype("datetime64[s]") == times).all()
    written = np.datetime_as_string(times, "s" if whole else "ms")
    columns["time"] = np.where(np.isnat(times), "", written)
    write_csv(path, list(columns), zip(*(each.tolist() for each in columns.values()), strict=True))
