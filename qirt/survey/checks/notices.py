"""A warning that holds for some of the results alone."""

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
