"""A wall's design values as JSON and as files."""

from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any

from qirt._core.job import Job, read_job
from qirt.wall import ResponseFactors, Wall

from . import wall_wording
from .files import to_json, write_csv
from .folder import staged
from .units import units_of


def wall_json(wall: Wall, factors: ResponseFactors | None) -> dict[str, Any]:
    """The body of `qirt wall --json`."""
    rsi, rse = wall.surface_resistances
    mass = wall.has_mass
    mass_factors = {
        name: dict(zip(("f_in", "f_out"), wall.mass_factors(surface), strict=True))
        for name, surface in (("air", False), ("surface", True))
        if mass
    }
    result = {
        "u": wall.u,
        "r": wall.r,
        "uncertainty": wall.uncertainty,
        "u_range": wall.u_range,
        "u_between": wall.u_between if wall.bridged else None,
        "r_upper": wall.bounds.upper,
        "r_lower": wall.bounds.lower,
        "rsi": rsi,
        "rse": rse,
        "thickness": wall.thickness,
        "least_box_size": wall.least_box_size,
        "areal_heat_capacity": wall.heat_capacity if mass else None,
        "response_time": wall.response_time if mass else None,
        "mass_factors": mass_factors or None,
    }
    return {
        "name": wall.name,
        "direction": wall.direction,
        "results": [result],
        "layers": [
            {
                "name": layer.name,
                "thickness": layer.thickness,
                "r": r,
                "bridge": asdict(layer.bridge) if layer.bridge else None,
            }
            for layer, r in zip(wall.layers, wall.resistances, strict=True)
        ],
        "response_factors": asdict(factors) if factors else None,
        "warnings": wall.warnings,
    }


def write_wall(
    wall: Wall,
    factors: ResponseFactors | None,
    out: str | Path,
    inputs: Iterable[Path] = (),
    *,
    units: str | None = None,
    job: Job | None = None,
) -> None:
    """Write wall_report.html, wall.json, section.png and any response_factors.png and .csv.

    Parameters
    ----------
    wall : Wall
        The layers.
    factors : ResponseFactors or None
        From `wall.response_factors()`.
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
    from .style import png, save
    from .wall_figures import factors_figure, section_figure

    shown, entries = units_of(units), read_job(job)
    figures = {"section": png(section_figure(wall, shown))}
    page = render(
        "wall.html", wall=wall, figures=figures, wording=wall_wording, units=shown, job=entries
    )
    optional = "response_factors.png", "response_factors.csv"
    with staged(Path(out), inputs, optional=optional, mark="wall.json") as folder:
        (folder / "wall.json").write_text(to_json(wall_json(wall, factors)), encoding="utf-8")
        (folder / "wall_report.html").write_text(page, encoding="utf-8")
        (folder / "section.png").write_bytes(figures["section"])
        if factors:
            save(factors_figure(factors, shown), folder / "response_factors.png")
            rows = zip(factors.x, factors.y, factors.z, strict=True)
            write_csv(
                folder / "response_factors.csv",
                ["j", "seconds", "x", "y", "z"],
                ([j, (j + 1) * factors.interval, *row] for j, row in enumerate(rows)),
            )
