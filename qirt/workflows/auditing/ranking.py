"""How much attention a view deserves, and how far its U can be trusted."""

from dataclasses import replace
from typing import Literal

from qirt.facade import Screening
from qirt.survey.checks.conditions import ABSURD_U, IMPLAUSIBLY_LOW_U
from qirt.survey.checks.quality import graded
from qirt.survey.model.estimate import Quality
from radiometry import Notice

# The most urgent first.
Attention = Literal["mould", "inspect", "minor", "none", "no-wall"]
# K. Inside, with 20 K across the wall, this is about 0.4 W/(m²·K) more than the wall beside it.
MARKED_CONTRAST = 1.0
_OF_ITS_U = ("absurd-u", "negative-u")


def weight_of(screening: Screening) -> float:
    """The K by which the anomalies shift the picture's mean, in proportion to their extra heat."""
    pairs = zip(screening.anomalies, screening.outlines, strict=True)
    return sum(abs(anomaly.contrast) * float(cells.mean()) for anomaly, cells in pairs)


def attention_of(screening: Screening) -> Attention:
    """That which a view deserves."""
    if any(notice.code == "no-wall" for notice in screening.warnings):
        return "no-wall"
    if screening.plain.mould_risk or any(each.mould_risk for each in screening.anomalies):
        return "mould"
    if any(abs(each.contrast) >= MARKED_CONTRAST for each in screening.anomalies):
        return "inspect"
    return "minor" if screening.anomalies else "none"


def quality_of(screening: Screening) -> tuple[Quality | None, tuple[str, ...]]:
    """That of the plain wall's U, and why. Nobody chose the wall, so it is no measurement."""
    plain, result = screening.plain, screening.result
    if plain.u is None or plain.uncertainty is None:
        return None, ()
    # The survey has judged the U of the whole picture, with its windows and radiators.
    warnings = [Notice(x.code, x.message) for x in screening.warnings if x.code not in _OF_ITS_U]
    if not IMPLAUSIBLY_LOW_U <= plain.u <= ABSURD_U:
        warnings.append(Notice("absurd-u", ""))
    own = replace(result.lead, region="plain wall", u=plain.u, uncertainty=plain.uncertainty)
    own = graded(own, warnings, result.survey)
    if own.quality == "measurement":
        return "estimate", ("Nobody has confirmed that this is bare outer wall.",)
    return own.quality, own.reasons
