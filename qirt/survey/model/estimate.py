"""One surface's U-value by one method, with its uncertainty."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from qirt.wall import Deviation

Quality = Literal["measurement", "estimate", "unusable"]


@dataclass(frozen=True)
class Estimate:
    """One region's U-value by one method.

    Attributes
    ----------
    region, method : str
        Their names.
    u, u_mean, u_ratio : float
        In W/(m²·K): by the chosen average, as the mean of instantaneous values, and as the
        ratio of sums.
    uncertainty : float
        The half-width of the 95% interval, in W/(m²·K).
    budget : dict of cause to float
        Its parts, which add in squares.
    largest, advice : str or None
        The largest part, and how to reduce it.
    t_surface : float
        The region's mean °C.
    design : Deviation or None
        The comparison with the design value, given a `wall`.
    biases : dict of cause to float
        What `u` probably lacks for each cause that is known but not removed, in W/(m²·K). The
        interval reaches past their sum.
    u_likely : float or None
        `u` with those added.
    quality : {"measurement", "estimate", "unusable"}
        Whether it is as good as a heat flux meter's, a rough guide, or says nothing.
    reasons : tuple of str
        Why it is that.
    """

    region: str
    method: str
    u: float
    u_mean: float
    u_ratio: float
    uncertainty: float
    budget: Mapping[str, float]
    largest: str | None
    advice: str | None
    t_surface: float
    design: Deviation | None = None
    biases: Mapping[str, float] = field(default_factory=dict)
    u_likely: float | None = None
    quality: Quality = "estimate"
    reasons: tuple[str, ...] = ()
