"""An audit as files: the report, its findings as a table, and JSON."""

from dataclasses import fields
from pathlib import Path

from qirt.facade import Anomaly
from qirt.physics.mould import LEAST_FACTOR, MOST_HUMIDITY
from qirt.workflows.auditing.result import Audit, AuditView

from . import audit_wording as wording
from .files import to_json, write_csv
from .folder import staged
from .overlay import Overlay, temperature_overlay
from .page import render
from .units import Units, units_of

# Findings that a view's picture numbers and its table lists: with more, neither can be read.
_MOST_LISTED = 12


def write_audit(audit: Audit, out: str | Path) -> Path:
    """Write an audit's report, its findings as a table and its JSON.

    Parameters
    ----------
    audit : Audit
        What `audit` gave.
    out : str or Path
        The folder. Earlier results in it are replaced, once all the new ones are complete.

    Returns
    -------
    Path
        That of report.html.
    """
    out, units = Path(out), units_of(audit.survey.units)
    page = render(
        "audit.html",
        audit=audit,
        overlays=[_overlay(view, units) for view in audit.views],
        units=units,
        wording=wording,
        most_listed=_MOST_LISTED,
        least_factor=audit.survey.mould_limit or LEAST_FACTOR,
        most_humidity=MOST_HUMIDITY,
    )
    with staged(out, audit.files) as folder:
        _write_findings(audit, folder / "findings.csv")
        (folder / "audit.json").write_text(to_json(audit.to_dict()) + "\n", encoding="utf-8")
        (folder / "report.html").write_text(page, encoding="utf-8")
    return out / "report.html"


def _overlay(view: AuditView, units: Units) -> Overlay:
    listed = {"A", *map(str, range(1, _MOST_LISTED + 1))}
    marks = [mark for mark in view.marks if mark.label in listed]
    return temperature_overlay(view.temperature, view.span, marks, view.photo, units)


def _write_findings(audit: Audit, path: Path) -> None:
    names = [each.name for each in fields(Anomaly) if each.name != "box"]
    rows = (
        [place, view.files[0], number, *each.box, *(getattr(each, x) for x in names), view.quality]
        for place, view in enumerate(audit.views, 1)
        for number, each in enumerate(view.anomalies, 1)
    )
    write_csv(path, ["view", "file", "number", "x", "y", "w", "h", *names, "quality"], rows)
