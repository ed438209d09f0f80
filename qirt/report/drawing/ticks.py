"""Round places along an axis, each with its label."""

import math
from datetime import datetime, timedelta

Ticks = list[tuple[float, str]]

_DAY = 86400
_CLOCK_STEPS = (1, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, _DAY)


def number_ticks(low: float, high: float, most: int = 6) -> Ticks:
    """At most so many steps of 1, 2 or 5 times a power of ten."""
    if not 0 < (high - low) < math.inf:
        return []
    step = _round_step((high - low) / most)
    decimals = max(0, -math.floor(math.log10(step)))
    return [(x, f"{x:z.{decimals}f}".replace("-", "−")) for x in _multiples(low, high, step)]


def time_ticks(low: float, high: float, most: int = 7) -> Ticks:
    """The same for seconds since 1970 on the local clock. Midnight shows its date."""
    least = (high - low) / most
    step = next((x for x in _CLOCK_STEPS if x >= least), 0) or _DAY * _round_step(least / _DAY)
    clock = "%H:%M" if step >= 60 else "%H:%M:%S"
    return [
        (x, f"{datetime(1970, 1, 1) + timedelta(seconds=x):{clock if x % _DAY else '%Y-%m-%d'}}")
        for x in _multiples(low, high, step)
    ]


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)


def _multiples(low: float, high: float, step: float) -> list[float]:
    return [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
