"""What an excitation pulse comes to."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qirt._core.arrays import Floats
from qirt._core.plain import plain_result
from qirt.wall import Deviation, Wall, compare, surface_resistances
from radiometry import Notice

from .log import Pulse

_RESULT_KEYS = (
    "r",
    "uncertainty",
    "budget",
    "conductivity",
    "heat_capacity",
    "thickness",
    "areal_heat_capacity",
    "effusivity",
    "long_enough",
    "least_heated_width",
    "u",
    "u_uncertainty",
    "design",
)


@dataclass(frozen=True, eq=False)
class PulseResult:
    """What a pulse tells of a wall. Whatever the data don't fix is None, and a warning says why.

    Attributes
    ----------
    interval, factors
        The response factors X0, X1... in W/(m²·K), and the s between them.
    long_enough : bool
        Whether the factors still to come can't move 1/R by over 10%.
    r, uncertainty : float
        From face to face, with the 95% half-width, in m²·K/W.
    conductivity, heat_capacity, thickness : float
        Of a single slab, in W/(m·K), J/(m³·K) and m.
    areal_heat_capacity, effusivity : float
        In J/(m²·K) and W·√s/(m²·K).
    ratio, tail : float
        Each later factor over the one before, and their sum.
    pulse, files
        The triangle that was found in the log, and the files that were read.
    warnings : tuple of Notice
        What qualifies the result, and what to do about it.
    budget : dict of cause to float
        The parts of `uncertainty`, which add in squares. Heat lost sideways is not among them.
    least_heated_width, heated_width : float
        In m, as needed and as given. Under a smaller patch than is needed, heat escapes sideways
        and the true `r` is higher.
    wall : Wall or None
        The layers, if they were given.
    """

    interval: float
    factors: Floats = field(repr=False)
    long_enough: bool
    r: float | None = None
    uncertainty: float | None = None
    conductivity: float | None = None
    heat_capacity: float | None = None
    thickness: float | None = None
    areal_heat_capacity: float | None = None
    effusivity: float | None = None
    ratio: float | None = None
    tail: float | None = None
    pulse: Pulse | None = None
    warnings: tuple[Notice, ...] = ()
    files: tuple[Path, ...] = field(default=(), repr=False)
    budget: dict[str, float] | None = None
    least_heated_width: float | None = None
    heated_width: float | None = None
    wall: Wall | None = field(default=None, repr=False)

    @property
    def u(self) -> float | None:
        """From air to air in W/(m²·K), with the surface resistances of ISO 6946 or of the wall."""
        films = self.wall.surface_resistances if self.wall else surface_resistances()
        return None if self.r is None else 1 / (self.r + sum(films))

    @property
    def u_uncertainty(self) -> float | None:
        """The longer side of U's 95% interval."""
        if self.u is None or self.r is None or self.uncertainty is None:
            return None
        # With a resistance of nothing at all, only the films would be left.
        least = 1 / self.u - min(self.uncertainty, self.r)
        return 1 / least - self.u if least > 0 else math.inf

    @property
    def design(self) -> Deviation | None:
        """The comparison with the design value, given a wall."""
        return compare(self.u, self.wall) if self.wall and self.u is not None else None

    def to_dict(self) -> dict[str, Any]:
        """The object of `qirt pulse --json`."""
        pulse = self.pulse
        return plain_result(
            {
                "results": [{key: getattr(self, key) for key in _RESULT_KEYS}],
                "response_factors": {
                    "interval": self.interval,
                    "x": self.factors,
                    "ratio": self.ratio,
                    "tail": self.tail,
                },
                "pulse": pulse
                and {"start": pulse.start, "interval": pulse.interval, "height": pulse.height},
                "warnings": self.warnings,
            }
        )
