"""How much attention a view deserves."""

from collections.abc import Iterable, Mapping
from typing import Literal

from qirt.facade import Screening

# The most urgent first.
Attention = Literal["mould", "inspect", "minor", "none", "no-wall"]
# K. Inside, with 20 K across the wall, this is about 0.4 W/(m²·K) more than the wall beside it.
MARKED_CONTRAST = 1.0


def weak_spots(screening: Screening, airs: Mapping[str, float]) -> dict[int, float]:
    """The anomalies that pass more heat than the wall, by their places, each with its weight.

    That is the K by which it shifts the picture's mean, in proportion to its extra heat. With no
    side known, any anomaly may be weak. With no airs, the building is taken to be heated.
    """
    side = screening.result.side
    heated = len(airs) < 2 or airs["t_in"] > airs["t_out"]
    pairs = zip(screening.anomalies, screening.outlines, strict=True)
    return {
        place: abs(anomaly.contrast) * float(cells.mean())
        for place, (anomaly, cells) in enumerate(pairs)
        if side is None or (anomaly.contrast < 0) == ((side == "inside") == heated)
    }


def attention_of(screening: Screening, weak: Iterable[int]) -> Attention:
    """That of a view with these `weak_spots`."""
    if any(notice.code == "no-wall" for notice in screening.warnings):
        return "no-wall"
    if screening.plain.mould_risk or any(each.mould_risk for each in screening.anomalies):
        return "mould"
    if any(abs(screening.anomalies[place].contrast) >= MARKED_CONTRAST for place in weak):
        return "inspect"
    return "minor" if screening.anomalies else "none"
