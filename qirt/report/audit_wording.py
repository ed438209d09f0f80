"""The phrases and tables that an audit's printout and page share."""

from collections.abc import Sequence

from qirt._core.phrases import counted
from qirt.workflows.auditing.ranking import MARKED_CONTRAST, Attention
from qirt.workflows.auditing.result import Audit, AuditView

from .screen_wording import probably, size_of
from .table import MISSING, Table, number
from .units import Units, units_of

BADGES: dict[Attention, str] = {
    "mould": "Risk of mould",
    "inspect": "Inspect",
    "minor": "Minor",
    "none": "Nothing found",
    "no-wall": "No wall to judge",
}
_VERDICTS: dict[Attention, str] = {
    "mould": "a surface cold enough to risk mould",
    "inspect": "a weak spot that should be inspected",
    "minor": "only minor findings",
    "none": "no fault",
    "no-wall": "no wall to judge",
}
_CAVEATS = {
    "conditions-unused": "The air temperatures could not be applied to this view.",
    "wrong-side": "Its temperature hardly fits the air given for this side of the wall.",
    "small-difference": "Inside and outside differed too little for faults to show well.",
    "daytime": "Daylight may have warmed the wall.",
    "mould-uncertain": "The camera's error could tip the verdict on mould either way.",
}


def title(audit: Audit) -> str:
    """It owns up to simulated walls."""
    simulated = any("simulated" in view.camera for view in audit.views)
    return "Thermographic audit" + " (simulated walls)" * simulated


def described(audit: Audit) -> str:
    """How many views, when, and at what air temperatures."""
    views, unit = audit.views, units_of(audit.survey.units).temperature
    pictures = counted(sum(len(view.files) for view in views), "picture")
    parts = [f"{counted(len(views), 'view')} from {pictures}"]
    if days := sorted({f"{view.time:%Y-%m-%d}" for view in views if view.time}):
        parts.append(_span(days[0], days[-1]))
    for side, airs in (("inside", [x.t_in for x in views]), ("outside", [x.t_out for x in views])):
        if known := [air for air in airs if air is not None]:
            parts.append(
                f"{_span(*map(unit.number, (min(known), max(known))))} {unit.label} {side}"
            )
    return " · ".join(parts)


def summary(audit: Audit) -> list[str]:
    """A sentence for each degree of attention, with the views that deserve it."""
    sentences = []
    for attention, verdict in _VERDICTS.items():
        places = [i for i, view in enumerate(audit.views, 1) if view.attention == attention]
        if len(places) == 1:
            sentences.append(f"View {places[0]} shows {verdict}.")
        elif places:
            joint = "and" if len(places) == 2 else "to"
            sentences.append(f"Views {places[0]} {joint} {places[-1]} show {verdict}.")
    return sentences


def headline(view: AuditView, units: Units) -> str:
    """What earned a view its place, in a line."""
    if view.attention == "no-wall":
        return "It shows too little wall."
    if view.plain.mould_risk:
        return "The whole wall is cold enough for mould."
    if not view.anomalies:
        return "The wall is even."
    risky = [each for each in view.anomalies if each.mould_risk]
    worst = max(risky or view.anomalies, key=lambda each: abs(each.contrast))
    size = units.difference.text(abs(worst.contrast), ".1f")
    article = "an" if worst.cause == "air leak" else "a"
    text = (
        f"Probably {article} {probably(worst)}, {size} "
        f"{'warmer' if worst.contrast > 0 else 'colder'}"
    )
    others = len(view.anomalies) - 1
    return f"{text}, and {counted(others, 'other finding')}." if others else f"{text}."


def caveats(view: AuditView) -> list[str]:
    """What a client must know of a view's warnings."""
    codes = {notice.code for notice in view.warnings}
    return [text for code, text in _CAVEATS.items() if code in codes]


def origin(view: AuditView) -> str:
    """Which pictures, when, with what and from where."""
    files = view.files
    parts = [f"{len(files)} pictures, to {files[-1]}"] if len(files) > 1 else []
    parts += [f"{view.time:%Y-%m-%d %H:%M}"] if view.time else []
    parts += [view.camera] if view.camera else []
    assumed = any(notice.code == "side-assumed" for notice in view.warnings)
    parts += [f"{'taken to be ' * assumed}seen from the {view.side}"] if view.side else []
    return " · ".join(parts)


def plain_wall(view: AuditView, units: Units) -> str:
    """The wall between the findings, but for its U."""
    text = f"The plain wall is at {units.temperature.text(view.plain.t_surface)}"
    if view.plain.f_rsi is not None:
        text += f", a temperature factor of {view.plain.f_rsi:.2f}"
        text += ", which risks mould" * bool(view.plain.mould_risk)
    return f"{text}."


def view_table(audit: Audit) -> Table:
    """A row for each view."""
    views, units = audit.views, units_of(audit.survey.units)
    more = [f" +{len(view.files) - 1}" * (len(view.files) > 1) for view in views]
    columns: dict[str, Sequence[str]] = {
        "No.": [str(place) for place in range(1, len(views) + 1)],
        "Pictures": [view.files[0] + others for view, others in zip(views, more, strict=True)],
        "Attention": [BADGES[view.attention] for view in views],
        "Findings": [headline(view, units) for view in views],
        "Least f_Rsi": [number(view.least_factor, ".2f") for view in views],
        f"U, {units.u.label}": [units.u.interval(x.u, x.uncertainty, ".2f") for x in views],
        "Quality": [view.quality or MISSING for view in views],
    }
    return Table.of(columns, left=4)


def finding_table(view: AuditView, units: Units) -> Table:
    """A row for each of a view's anomalies, without the columns of which nothing is known."""
    found = view.anomalies
    columns: dict[str, Sequence[str]] = {
        "No.": [str(place) for place in range(1, len(found) + 1)],
        "Probably": list(map(probably, found)),
        f"Size, {units.length.label}": [size_of(x, units) for x in found],
        f"Surface, {units.temperature.label}": [
            units.temperature.number(x.t_surface) for x in found
        ],
        f"Contrast, {units.difference.label}": [
            units.difference.number(x.contrast, "+.1f") for x in found
        ],
        f"Extra U, {units.u.label}": [units.u.number(x.extra_u, "+.2f") for x in found],
        "Temp. factor": [number(x.f_rsi, ".2f") for x in found],
        "Humidity, %": [number(x.surface_humidity, ".0f") for x in found],
        "Mould": [{None: MISSING, True: "risk", False: "no"}[x.mould_risk] for x in found],
    }
    return Table.of(columns, left=2)


def marked_contrast(units: Units) -> str:
    """The contrast from which a weak spot should be inspected."""
    return units.difference.text(MARKED_CONTRAST, ".2g")


def cameras(audit: Audit) -> list[str]:
    """Each camera that a file names, with its serial number."""
    named = ((view.camera, view.serial) for view in audit.views if view.camera)
    return [
        f"{name}, serial number {serial}" if serial else name
        for name, serial in dict.fromkeys(named)
    ]


def _span(first: str, last: str) -> str:
    return first if first == last else f"{first} to {last}"
