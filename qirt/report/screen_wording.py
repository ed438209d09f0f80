"""The phrases and tables that a screening's printout, figure and page share."""

from collections import Counter
from collections.abc import Sequence
from string import ascii_uppercase

from qirt._core.phrases import counted, listed
from qirt.facade import Anomaly, Screening, StudRow
from qirt.physics.mould import MOST_HUMIDITY
from qirt.survey.checks.quality import MOST_STEPS
from qirt.workflows.auditing.ranking import quality_of

from .table import MISSING, Table, number
from .units import Units, units_of

# What each cause is called, in the singular and the plural.
_NAMES = {
    "stud": ("stud", "studs"),
    "junction": ("junction or corner", "junctions or corners"),
    "lintel": ("lintel", "lintels"),
    "missing insulation": ("patch of missing insulation", "patches of missing insulation"),
    "air leak": ("air leak", "air leaks"),
}
_STEPS = {
    "missing insulation": "Have {} checked for missing or damp insulation, as with a borescope.",
    "air leak": "Have {} checked for a draught, with smoke or a blower door.",
    "junction": "Include {} in any plan to insulate: heat bypasses the insulation there.",
}


def spot_name(index: int) -> str:
    """Spots have letters and anomalies numbers, so that a picture can hold both."""
    return ascii_uppercase[index]


def probably(anomaly: Anomaly) -> str:
    """What it probably is."""
    return _NAMES[anomaly.cause][0] if anomaly.cause else anomaly.kind


def summary(screening: Screening) -> str:
    """What was found, in a sentence or two."""
    if not screening.pixels.any():
        return "No wall was found."
    counts = Counter(anomaly.cause for anomaly in screening.anomalies)
    found = [f"{n} {_NAMES[cause][n > 1]}" for cause, n in counts.items() if cause]
    text = f"Probably {listed(found)}" if found else "No anomaly"
    if risky := sum(bool(anomaly.mould_risk) for anomaly in screening.anomalies):
        text += f", {risky} with a risk of mould"
    if not screening.spots:
        return f"{text}. No place is fit for a heat flux plate."
    best = screening.spots[0]
    return f"{text}. The best place for a heat flux plate is A, at pixel {best.x}, {best.y}."


def row_sentence(row: StudRow, units: Units) -> str:
    """A row of studs, with what is known of it."""
    text = f"Nos. {listed([str(n) for n in sorted(row.numbers)])} are a row of studs"
    text += f", {units.length.text(row.spacing)} apart" if row.spacing else ""
    return text + (f", which make {row.share:.0%} of the wall's heat loss." if row.share else ".")


def client_steps(screening: Screening) -> list[str]:
    """At most three things to do, for a reader who knows no method."""
    if not screening.pixels.any():
        return ["Take the picture again, from nearer and in focus."]

    def named(places: list[int]) -> str:
        return f"No{'s' * (len(places) > 1)}. {listed([*map(str, places)])}"

    numbered, steps = [*enumerate(screening.anomalies, 1)], []
    risky = [n for n, anomaly in numbered if anomaly.mould_risk]
    if risky or screening.plain.mould_risk:
        where = "the whole wall" if screening.plain.mould_risk else named(risky)
        steps.append(f"Check {where} for damp and mould, and keep the room aired and heated.")
    for cause, step in _STEPS.items():
        if places := [n for n, x in numbered if cause == x.cause]:
            steps.append(step.format(named(places)))
    if screening.spots:
        steps.append("To measure the wall's U-value, place a heat flux plate at A.")
    return steps[:MOST_STEPS]


def basis(screening: Screening) -> list[str]:
    """What was searched, at what scale, and what the plain wall is like."""
    searched, scale, plain = screening.searched, screening.scale, screening.plain
    units = units_of(screening.result.survey.units)
    area = "" if searched.area is None else f"{units.area.text(searched.area, '.3g')}: "
    size = "unknown"
    if scale.pixel_size is not None:
        mean = " on average" if scale.origin == "corners" else ""
        unit = units.thickness if scale.pixel_size < 1 else units.length
        size = f"{unit.text(scale.pixel_size, '.3g')} a pixel{mean}, from {scale.source}"
    lines = [f"Searched {area}{searched.description}.", f"Scale: {size}."]
    if not screening.pixels.any():
        return lines
    wall = f"Plain wall: {plain.share:.0%} of that, at {units.temperature.text(plain.t_surface)}"
    if plain.u is not None:
        wall += f", U = {units.u_text(plain.u, plain.uncertainty, units.u.brief)}"
        wall += f" by {screening.result.method} ({quality_of(screening)[0]})"
    if plain.f_rsi is not None:
        wall += f", f_Rsi {plain.f_rsi:.2f}" + ", at risk of mould" * bool(plain.mould_risk)
    lines.append(f"{wall}.")
    if screening.incidence_factor is not None and screening.anomalies:
        lines.append(f"Incidence factor (mean U over plain U): {screening.incidence_factor:.2f}.")
    if count := len(screening.objects):
        lines.append(f"Left out as not wall: {counted(count, 'object')}.")
    return lines


def anomaly_table(screening: Screening, *, brief: bool = False) -> Table:
    """A row for each anomaly, without what is unknown. A `brief` one is for a client."""
    found, units = screening.anomalies, units_of(screening.result.survey.units)
    columns: dict[str, Sequence[str]] = {
        "No.": [str(place) for place in range(1, len(found) + 1)],
        "Probably": [probably(x) if brief else x.cause or x.kind for x in found],
        "Box x,y,w,h": [MISSING if brief else ",".join(map(str, x.box)) for x in found],
        f"Size, {units.length.label}": [size_of(anomaly, units) for anomaly in found],
        f"Contrast, {units.difference.label}": [
            units.difference.number(x.contrast, "+.1f" if brief else "+.2f") for x in found
        ],
    }
    if not brief:
        columns |= {
            "U": [units.u.number(x.u, units.u.brief) for x in found],
            "ψ": [units.psi.interval(x.psi, x.psi_uncertainty) for x in found],
            "f_Rsi": [number(x.f_rsi, ".2f") for x in found],
            "RH, %": [number(x.surface_humidity, ".0f") for x in found],
        }
    columns |= {
        f"Extra {'loss, ' * brief}{units.heat_loss.label}": [
            units.heat_loss.number(x.extra_heat_loss, ".2f" if brief else ".3f") for x in found
        ],
        "Mould": [{None: MISSING, True: "risk", False: "no"}[x.mould_risk] for x in found],
    }
    return Table.of(columns, left=3)


def anomaly_key(screening: Screening) -> str:
    """The units and limits behind the table of anomalies."""
    key, units = "Contrast is against the plain wall.", units_of(screening.result.survey.units)
    if screening.result.method:
        key += f" U is in {units.u.label}, and ψ in {units.psi.label}."
    if screening.plain.f_rsi is not None:
        humidity, limit = screening.result.survey.humidity, screening.mould_limit
        key += f" Mould is a risk where the temperature factor f_Rsi is under {limit:.2f}"
        key += (
            "; give the room's `humidity` to check the surface's too."
            if humidity is None
            else f", or the surface's humidity (RH) reaches {MOST_HUMIDITY:g}% with {humidity:g}% "
            "in the room."
        )
        if screening.result.history.difference.mean() < 0:
            key += " It was warmer outside, so f_Rsi tells of the risk in cold weather, not now."
    return key


def spot_table(screening: Screening) -> Table:
    """A header and a row for each spot."""
    units = units_of(screening.result.survey.units)
    rows = [
        [spot_name(index), f"{spot.x}, {spot.y}", units.converted("; ".join(spot.reasons))]
        for index, spot in enumerate(screening.spots)
    ]
    return Table(["Spot", "Pixel x, y", "Reasons"], rows, left=3)


def size_of(anomaly: Anomaly, units: Units) -> str:
    """Its length by its width."""
    if anomaly.length is None or anomaly.width is None:
        return MISSING
    return f"{units.length.number(anomaly.length)} × {units.length.number(anomaly.width, '.2f')}"
