"""A U-value that is known beforehand, at which a map is anchored."""

import re
from dataclasses import dataclass
from typing import Any

from radiometry import InputError
from radiometry._text.numbers import read_number

# The review counts a result within this share of a design value as agreeing with it.
USUAL_DOUBT = 0.2
# More than single glazing's, so probably an R-value or a slip.
_MOST = 7.0


@dataclass(frozen=True)
class KnownU:
    """`u` in W/(m²·K), and the half-width of its 95% interval if one was `stated`."""

    u: float
    stated: float | None = None

    def __str__(self) -> str:
        return f"{self.u:.10g}" + ("" if self.stated is None else f"±{self.stated:.10g}")

    @property
    def uncertainty(self) -> float:
        """The half-width that counts."""
        return USUAL_DOUBT * self.u if self.stated is None else self.stated


def parse_known_u(written: Any) -> KnownU:
    """Understand `0.3`, `0.3±0.03`, `0.3+-10%` or a pair of numbers."""
    if isinstance(written, KnownU):
        return written
    text = "±".join(map(str, written)) if isinstance(written, tuple | list) else str(written)
    value, *doubts = (part.strip() for part in re.split(r"±|\+/?-", text))
    u = read_number(value)
    widths = [read_number(x[:-1]) * u / 100 if x.endswith("%") else read_number(x) for x in doubts]
    if not 0 < u <= _MOST or len(widths) > 1 or not all(0 <= x <= _MOST for x in widths):
        raise InputError(
            f"'{text}' is no U-value. Write one above 0 and up to {_MOST:g} W/(m²·K), as 0.3 or "
            "0.3+-0.05."
        )
    return KnownU(u, *widths)
