"""What the console and the report say of a wall's design values."""

from qirt._core.units import format_duration
from qirt.wall import Layer, Wall

from .table import Table, number
from .units import Units


def layer_table(wall: Wall, units: Units) -> Table:
    """A row for each layer and surface, and one below a layer for its studs."""
    rsi, rse = wall.surface_resistances
    total = rsi + sum(wall.resistances) + rse

    def row(name: str, thickness: str, conductivity: str, r: float) -> list[str]:
        return [name, thickness, conductivity, units.r.number(r), number(r / total, ".0%")]

    rows = [row("inner surface", "", "", rsi)]
    for index, (layer, r) in enumerate(zip(wall.layers, wall.resistances, strict=True), 1):
        thickness = units.thickness.number(layer.thickness or None)
        rows.append(row(layer.name or f"layer {index}", thickness, _conductivity(layer, units), r))
        if bridge := layer.bridge:
            conductivity = units.conductivity.number(bridge.conductivity)
            rows.append([f"  with {share(bridge.fraction)} studs", "", conductivity, "", ""])
    rows.append(row("outer surface", "", "", rse))
    header = ["Layer", units.thickness.label, f"λ, {units.conductivity.label}"]
    return Table([*header, f"R, {units.r.label}", "Share"], rows)


def share(fraction: float) -> str:
    """A bridge's share of the area. That of a steel web is a fraction of a per cent."""
    return f"{100 * fraction:.3g}%"


def basis(wall: Wall, units: Units) -> list[str]:
    """Where U's interval comes from, and for a frame its other values."""
    lines, u, r = [], units.u, units.r
    span = " to ".join(map(u.number, wall.u_range))
    ranges = any(layer.conductivity_tolerance for layer in wall.layers)
    if wall.bridged:
        causes = "ISO 6946's bounds" + " and the ranges of λ" * ranges
        lines.append(f"for the whole wall, studs included: {causes} allow {span}")
        upper, lower = wall.bounds
        lines.append(f"from an upper R of {r.number(upper)} and a lower of {r.text(lower)}")
        lines.append(f"and {units.u_text(wall.u_between)} between the studs")
    elif ranges:
        lines.append(f"the middle of {span}, which the ranges of λ allow")
    return lines


def properties(wall: Wall, units: Units) -> list[tuple[str, str]]:
    """What a measurement's planning needs to know."""
    rows, capacity = (
        [("Least side of a hot box", units.length.text(wall.least_box_size))],
        units.areal_capacity,
    )
    if not wall.has_mass:
        return [*rows, ("Thermal mass", "needs each solid layer's density and specific_heat")]
    rows.append(("Heat capacity", capacity.text(wall.heat_capacity)))
    rows.append(("Least response time", format_duration(wall.response_time)))
    for label, surface in (("air", False), ("faces", True)):
        f_in, f_out = wall.mass_factors(surface)
        factors = f"F_in {capacity.number(f_in)}, F_out {capacity.text(f_out)}"
        rows.append((f"Mass factors, {label}", factors))
    return rows


def _conductivity(layer: Layer, units: Units) -> str:
    text = units.conductivity.number(layer.conductivity)
    if layer.conductivity_tolerance:
        text += f" ± {units.conductivity.number(layer.conductivity_tolerance, '.2g')}"
    return text + (f" × {layer.correction:.3g}" if layer.correction != 1 else "")
