"""The phrases and tables that a screening's printout, figure and page share."""

from collections.abc import Sequence
from string import ascii_uppercase

from qirt.facade import Screening

from .table import U_UNIT, Table, number


def spot_name(index: int) -> str:
    """Spots have letters and anomalies numbers, so that a picture can hold both."""
    return ascii_uppercase[index]


def summary(screening: Screening) -> str:
    """What was found, in one sentence."""
    kinds = [anomaly.kind for anomaly in screening.anomalies]
    lines, patches = kinds.count("linear"), kinds.count("patch")
    found = [
        *([f"{lines} linear anomal{'y' if lines == 1 else 'ies'}"] if lines else []),
        *([f"{patches} patch{'es' * (patches > 1)}"] if patches else []),
    ]
    text = " and ".join(found) or "No anomaly"
    if risky := sum(bool(anomaly.mould_risk) for anomaly in screening.anomalies):
        text += f", {risky} with a risk of mould"
    if not screening.spots:
        return f"{text}. No place is fit for a heat flux plate."
    best = screening.spots[0]
    return f"{text}. The best place for a heat flux plate is at pixel {best.x}, {best.y}."


def basis(screening: Screening) -> list[str]:
    """What was searched, at what scale, and what the plain wall is like."""
    searched, scale, plain = screening.searched, screening.scale, screening.plain
    area = "" if searched.area is None else f"{searched.area:.3g} m²: "
    size = "unknown"
    if scale.pixel_size is not None:
        mean = " on average" if scale.origin == "corners" else ""
        size = f"{1000 * scale.pixel_size:.3g} mm a pixel{mean}, from {scale.source}"
        size = (
            size
            if scale.pixel_size < 1
            else f"{scale.pixel_size:.1f} m a pixel, from {scale.source}"
        )
    wall = f"Plain wall: {plain.share:.0%} of that, at {plain.t_surface:.1f} °C"
    if plain.u is not None:
        wall += f", U = {plain.u:.2f} ± {plain.uncertainty:.2f} {U_UNIT}"
        wall += f" by {screening.result.method}"
    if plain.f_rsi is not None:
        wall += f", f_Rsi {plain.f_rsi:.2f}" + ", at risk of mould" * bool(plain.mould_risk)
    lines = [f"Searched {area}{searched.description}.", f"Scale: {size}.", f"{wall}."]
    if screening.incidence_factor is not None and screening.anomalies:
        lines.append(f"Incidence factor (mean U over plain U): {screening.incidence_factor:.2f}.")
    return lines


def anomaly_table(screening: Screening) -> Table:
    """A header and a row for each anomaly, without the columns of which nothing is known."""
    found = screening.anomalies

    def numbers(name: str, spec: str) -> list[str]:
        return [number(getattr(anomaly, name), spec) for anomaly in found]

    columns: dict[str, Sequence[str]] = {
        "No.": [str(place) for place in range(1, len(found) + 1)],
        "Kind": [f"{a.direction} line" if a.direction else a.kind for a in found],
        "Box x,y,w,h": [",".join(map(str, a.box)) for a in found],
        "Size, m": [_size(anomaly.length, anomaly.width) for anomaly in found],
        "Contrast, K": numbers("contrast", "+.2f"),
        "U": numbers("u", ".2f"),
        "ψ": numbers("psi", ".3f"),
        "Extra W/K": numbers("extra_heat_loss", ".3f"),
        "f_Rsi": numbers("f_rsi", ".2f"),
        "RH, %": numbers("surface_humidity", ".0f"),
        "Mould": [{None: "-", True: "risk", False: "no"}[a.mould_risk] for a in found],
    }
    return Table.of(columns, left=3)


def anomaly_key(screening: Screening) -> str:
    """The units and limits behind the table of anomalies."""
    key = "Contrast is against the plain wall."
    if screening.result.method:
        key += f" U is in {U_UNIT} and ψ in W/(m·K); below the plain wall's U, a part loses less."
    if screening.plain.f_rsi is not None:
        humidity = screening.result.survey.humidity
        key += " Mould is a risk where the temperature factor f_Rsi is under 0.70"
        key += (
            "; give the room's `humidity` to check the surface's too."
            if humidity is None
            else f", or the surface's humidity (RH) reaches 80% with {humidity:g}% in the room."
        )
        if screening.result.history.difference.mean() < 0:
            key += " It was warmer outside, so f_Rsi tells of the risk in cold weather, not now."
    return key


def spot_table(screening: Screening) -> Table:
    """A header and a row for each spot."""
    rows = [
        [spot_name(index), f"{spot.x}, {spot.y}", "; ".join(spot.reasons)]
        for index, spot in enumerate(screening.spots)
    ]
    return Table(["Spot", "Pixel x, y", "Reasons"], rows, left=3)


def _size(length: float | None, width: float | None) -> str:
    if length is None or width is None:
        return "-"
    return f"{length:.2f} × {width:.{3 if width < 0.1 else 2}f}"
