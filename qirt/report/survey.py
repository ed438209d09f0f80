"""A survey's results as files: maps, the series, JSON, the survey file and the report."""

from pathlib import Path
from typing import Any

import numpy as np

from qirt.physics.methods import NAMES
from qirt.survey.result.survey import SurveyResult
from qirt.survey.settings.file import on_disk, survey_toml

from .drawing.raster import chart_png, map_for_page
from .facade import write_facade
from .files import to_json, write_csv, write_tiff
from .folder import staged
from .overlay import survey_overlay
from .page import render
from .pointer import pointer_layer
from .steps import client_steps
from .survey_maps import series_chart, temperature_map, u_map, uncertainty_map
from .units import units_of
from .wording import AVERAGES, described, facts, titled

# The files that one run has and another lacks.
_OPTIONAL = (
    "series.png",
    *(
        f"{kind}_{method}.{suffix}"
        for kind in ("u", "uncertainty", "facade")
        for method in NAMES
        for suffix in ("tiff", "png")
    ),
)


def write_results(result: SurveyResult, out: str | Path) -> Path:
    """Write a survey's maps, series, JSON and report, and a survey file that repeats it.

    Parameters
    ----------
    result : SurveyResult
        What `analyse` gave.
    out : str or Path
        The folder. Earlier results in it are replaced, once all the new ones are complete.

    Returns
    -------
    Path
        That of report.html.
    """
    out = Path(out)
    with staged(out, result.files, optional=_OPTIONAL, mark="result.json") as folder:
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
    units = units_of(result.survey.units)
    layers = {"temperature": pointer_layer(result.temperature, "Surface", units.temperature, 2)}
    shown = {"temperature": map_for_page(temperature_map(result))}
    write_tiff(folder / "temperature.tiff", result.temperature, "mean surface temperature, deg C")
    for method, u in result.u.items():
        spread = result.uncertainty[method]
        write_tiff(folder / f"u_{method}.tiff", u, f"U by {method}, W/(m2 K)")
        write_tiff(folder / f"uncertainty_{method}.tiff", spread, "95% half-width of U, W/(m2 K)")
        layers[f"u_{method}"] = pointer_layer(u, "U", units.u, 3)
        shown[f"u_{method}"] = map_for_page(u_map(result, method))
    if result.method:
        name = f"uncertainty_{result.method}"
        layers[name] = pointer_layer(result.uncertainty[result.method], "±", units.u, 3)
        shown[name] = map_for_page(uncertainty_map(result))
        if len(result.history.names) > 1:
            shown["series"] = {"png": chart_png(series_chart(result))}
    for name, picture in shown.items():
        (folder / f"{name}.png").write_bytes(picture["png"])
    return {
        "result": result,
        "shown": shown,
        "layers": layers,
        "titled": titled,
        "described": described(result),
        "averages": AVERAGES,
        "units": units,
        "facts": facts(result),
        "steps": client_steps(result),
        "overlay": survey_overlay(result),
    }


def write_repeat(result: SurveyResult, folder: Path, out: Path) -> None:
    """Write the survey file that repeats the run, unless it would replace the one that was run."""
    survey, files = on_disk(result.survey, out)
    for name, data in files.items():
        (folder / name).write_bytes(data)
    text = survey_toml(survey, out)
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
