"""A screening's own warnings."""

from collections.abc import Iterator, Sequence

import numpy as np

from qirt._core.accuracy import Accuracy
from qirt.survey.result.survey import SurveyResult
from radiometry import Notice

from .anomalies import Anomaly, Maps, Room
from .result import PlainWall

_LEAST_PLAIN = 0.3  # of the wall
_LITTLE_WALL = 0.25  # of what was to be searched
_MOST_UNEVEN = 1.5  # K, which layered air and a warm camera seldom add up to


def wall_doubts(
    result: SurveyResult, maps: Maps, plain: PlainWall, share: float
) -> Iterator[Notice]:
    """About a plain wall, of which the whole wall takes this `share` of the search."""
    survey = result.survey
    if result.method is None:
        missing = [f"`t_{end}`" for end in ("in", "out") if getattr(survey, f"t_{end}") is None]
        yield Notice(
            "contrast-only",
            "This rests on contrast alone, and takes a fault to be "
            f"{'warmer' if maps.found.sign > 0 else 'colder'} than the wall. U, ψ, the temperature "
            "factor and the mould risk are unknown, and so is whether the wall was losing enough "
            f"heat to show its faults. Give {' and '.join(missing)} for them.",
        )
    uneven = float(np.ptp(np.percentile(maps.found.parts.trend[maps.plain], [5, 95])))
    if plain.u is not None and uneven > _MOST_UNEVEN:
        yield Notice(
            "uneven-wall",
            f"What was taken for plain wall varies smoothly by {uneven:.1f} K, so its U is a rough "
            "mean. That may be the camera's shading, which `flat` removes, or shelter, or a bridge "
            "whose heat fills the picture: take one from further back.",
        )
    if plain.share < _LEAST_PLAIN:
        yield Notice(
            "little-plain-wall",
            "The anomalies' heat reaches most of the wall, so the plain wall's U and each ψ rest "
            "on how that heat dies away. For the whole wall's loss, use the mean U of a region "
            "that spans several of them.",
        )
    elif share < _LITTLE_WALL:
        yield Notice(
            "little-plain-wall",
            f"Only {share:.0%} of the view was taken for wall, which may be the wrong part. Check "
            "the marked picture, and mark some plain wall with `region` if it is.",
        )


def mould_doubts(
    result: SurveyResult, parts: Sequence[PlainWall | Anomaly], room: Room | None
) -> Iterator[Notice]:
    """About temperature factors that the camera's offset could carry across the limit."""
    survey = result.survey
    if room and not survey.reference:
        doubt = survey.accuracy.get("camera", Accuracy().camera) / abs(room.t_in - room.t_out)
        if any(each.f_rsi is not None and abs(each.f_rsi - room.limit) < doubt for each in parts):
            yield Notice(
                "mould-uncertain",
                f"The camera's offset can move a temperature factor by {doubt:.2f}, which could "
                f"carry one across the limit of {room.limit:.2f}. Remove it with `reference`.",
            )
