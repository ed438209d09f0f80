"""A screening as files: the marked picture, the anomalies as a table, JSON and the report."""

from dataclasses import asdict, fields
from pathlib import Path

from qirt.facade import Screening
from qirt.facade.anomalies import Anomaly

from . import screen_wording as wording
from .drawing.raster import map_for_page
from .files import to_json, write_csv
from .folder import staged
from .overlay import screening_overlay
from .page import render
from .pointer import pointer_layer
from .screen_maps import screening_map, screening_u_map
from .survey import write_repeat
from .units import units_of
from .wording import described, facts, titled


def write_screening(screening: Screening, out: str | Path) -> Path:
    """Write a screening's marked picture, its anomalies as a table, its JSON and its report.

    Parameters
    ----------
    screening : Screening
        What `screen` gave.
    out : str or Path
        The folder. Earlier results in it are replaced, once all the new ones are complete.

    Returns
    -------
    Path
        That of report.html.
    """
    out, result = Path(out), screening.result
    units = units_of(result.survey.units)
    shown = {"screening": map_for_page(screening_map(screening))}
    layers = {"temperature": pointer_layer(result.temperature, "Surface", units.temperature, 2)}
    if result.method:
        shown["screening_u"] = map_for_page(screening_u_map(screening, result.method))
        layers["u"] = pointer_layer(result.u[result.method], "U", units.u, 3)
    page = render(
        "screen.html",
        screening=screening,
        result=result,
        shown=shown,
        layers=layers,
        wording=wording,
        titled=titled,
        described=described(result),
        facts=facts(result),
        units=units,
        overlay=screening_overlay(screening),
    )
    with staged(out, result.files, optional=["screening_u.png"], mark="screening.json") as folder:
        for name, picture in shown.items():
            (folder / f"{name}.png").write_bytes(picture["png"])
        _write_anomalies(screening, folder / "anomalies.csv")
        text = to_json(screening.to_dict()) + "\n"
        (folder / "screening.json").write_text(text, encoding="utf-8")
        write_repeat(result, folder, out)
        (folder / "report.html").write_text(page, encoding="utf-8")
    return out / "report.html"


def _write_anomalies(screening: Screening, path: Path) -> None:
    names = [each.name for each in fields(Anomaly) if each.name != "box"]
    rows = (
        [number, *anomaly.box, *map(asdict(anomaly).get, names)]
        for number, anomaly in enumerate(screening.anomalies, 1)
    )
    write_csv(path, ["number", "x", "y", "w", "h", *names], rows)
