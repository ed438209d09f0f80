"""Typed numbers to our units (°C, m/s, W/m²), and durations in words."""

import math

from radiometry import InputError
from radiometry._text.numbers import read_measure, read_number
from radiometry._text.units import Quantity, Unit

_EXAMPLES = {
    "temperature": "C, K or F",
    "humidity": "%",
    "wind": "m/s, km/h, mph, kn or ft/s",
    "flux": "W/m²",
}


def parse_constant(text: str, quantity: Quantity) -> float | None:
    """`21,5`, `70.7F` or `2mph` in our units, or None if `text` is not a number with a unit."""
    measure = read_measure(text.strip().removesuffix("°"))
    if measure is None:
        return None
    value, unit = measure[0], measure[1] or Unit(quantity)
    if unit.quantity != quantity:
        raise InputError(f"'{text}' is not a {quantity}: its unit may be {_EXAMPLES[quantity]}.")
    if not math.isfinite(value):
        raise InputError(f"'{text}' is too large to be a {quantity}.")
    return unit.ours(value)


def parse_number(written: object, quantity: Quantity | None = None) -> float:
    """A number, given as such or typed; with a `quantity`, in any of its units."""
    value = parse_constant(str(written), quantity) if quantity else read_number(written)
    if value is None or math.isnan(value):
        raise InputError(f"'{written}' is not a {quantity or 'number'}.")
    return value


def format_duration(seconds: float) -> str:
    """A duration as people say it."""
    for size, least, unit in ((86400, 4, "days"), (3600, 2, "h"), (60, 2, "min")):
        if abs(seconds) >= least * size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds:.3g} s"
