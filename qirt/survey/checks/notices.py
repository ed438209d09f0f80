"""A warning that holds for some of the results alone."""

from collections.abc import Sequence
from dataclasses import dataclass

from qirt.survey.model.estimate import Estimate
from radiometry import Notice


@dataclass(frozen=True)
class RegionNotice(Notice):
    """It concerns one `region`, by these `methods` or else by all."""

    region: str
    methods: tuple[str, ...] = ()

    def concerns(self, estimate: Estimate) -> bool:
        """Whether it qualifies that result."""
        return estimate.region == self.region and estimate.method in (
            self.methods or [estimate.method]
        )


def without_consequences(warnings: Sequence[Notice]) -> list[Notice]:
    """Of a region that holds sky, that is all there is to say: the rest blames other causes."""
    regional = [each for each in warnings if isinstance(each, RegionNotice)]
    skies = {each.region: each for each in regional if each.code == "sky-in-region"}
    moot = [each for each in regional if skies.get(each.region, each) is not each]
    return [each for each in warnings if each not in moot]


def without_repeats(warnings: Sequence[Notice], lead: str | None) -> tuple[Notice, ...]:
    """What is said of the wall that was found is not said again of the whole picture."""
    regions: dict[Notice, str] = {x: x.region for x in warnings if isinstance(x, RegionNotice)}
    said = {each.code for each, region in regions.items() if region == lead}
    return tuple(x for x in warnings if regions.get(x, lead) == lead or x.code not in said)
