"""What the analysis of a survey gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from qirt.logs.series import Times
from qirt.physics.convection import Side
from radiometry import Notice, Skipped, Thermogram

from .averages import plain_weights
from .chain import Floats
from .edges import Picture
from .estimate import Estimate
from .regions import Mask
from .settings import Survey

if TYPE_CHECKING:
    import pandas as pd

    from qirt.facade import Facade


@dataclass(frozen=True)
class Input:
    """A value that went into a result: its mean if it varied, and its `source` in words."""

    name: str
    value: float | str
    unit: str
    origin: Literal["given", "file", "default"]
    source: str = ""


@dataclass(frozen=True)
class Period:
    """A span of local clock time."""

    start: datetime
    end: datetime


@dataclass(frozen=True, eq=False)
class History:
    """A value for each frame or reading used.

    `conditions` holds t_in, t_out, t_reflected, wind and camera_offset, where there are any.
    `t_surface` is by region, and `flux` by region and method.
    """

    names: tuple[str, ...]
    times: Times | None
    conditions: Mapping[str, Floats]
    t_surface: Mapping[str, Floats]
    flux: Mapping[tuple[str, str], Floats]

    @property
    def difference(self) -> Floats:
        """Inside less outside air, in K."""
        return self.conditions["t_in"] - self.conditions["t_out"]

    def columns(self) -> dict[str, NDArray[Any]]:
        """A table with a row per frame, region and method: what series.csv holds."""
        count, keys = len(self.difference), list(self.flux)
        frame = np.repeat(np.arange(count), len(keys))
        times = np.full(count, "NaT", "datetime64[ms]") if self.times is None else self.times
        flux = np.ravel([self.flux[key] for key in keys], order="F")
        return {
            "frame": frame + 1,
            "file": np.array(self.names or [""] * count, object)[frame],
            "time": times[frame],
            "region": np.array([region for region, _ in keys] * count, object),
            "method": np.array([method for _, method in keys] * count, object),
            "u": flux * plain_weights("mean", self.difference)[frame],
            "flux": flux,
            "t_surface": np.ravel([self.t_surface[region] for region, _ in keys], order="F"),
            **{name: values[frame] for name, values in self.conditions.items()},
        }

    def to_frame(self) -> "pd.DataFrame":
        """The same table for pandas."""
        import pandas as pd

        return pd.DataFrame(self.columns())

    def running(self, region: str, method: str, average: str) -> Floats:
        """U from the frames up to each one: their `mean`, or else their ratio of sums."""
        weights = plain_weights(average, self.difference)
        flux = weights * self.flux[region, method]
        norm = np.nancumsum(np.where(np.isnan(flux), 0, weights * self.difference))
        return np.nancumsum(flux) / np.where(norm == 0, np.nan, norm)


@dataclass(frozen=True, eq=False)
class SurveyResult:
    """U-values by region and by pixel. Maps are `[y, x]` on the first frame's pixels.

    `u` and `uncertainty` hold a map per method, of which `method` is the one to show first, and
    `temperature` is the mean surface °C. The masks of `walls`, of `objects` such as foil and of
    `excluded` parts are by name. `first` is the first frame used, and `files` all that was read.
    `sky` is what looks like sky in a picture from outside, and `partial` the pixels that only
    some of the frames gave a value.
    """

    survey: Survey = field(repr=False)
    side: Side | None
    method: str | None
    average: str
    results: tuple[Estimate, ...]
    warnings: tuple[Notice, ...]
    u: Mapping[str, Picture] = field(repr=False)
    uncertainty: Mapping[str, Picture] = field(repr=False)
    temperature: Picture = field(repr=False)
    walls: Mapping[str, Mask] = field(repr=False)
    objects: Mapping[str, Mask] = field(repr=False)
    excluded: Mapping[str, Mask] = field(repr=False)
    history: History = field(repr=False)
    skipped: tuple[Skipped, ...] = field(repr=False)
    inputs: tuple[Input, ...] = field(repr=False)
    pixels: Mapping[str, int] = field(repr=False)
    first: Thermogram = field(repr=False)
    files: tuple[Path, ...] = field(repr=False)
    partial: Mask = field(repr=False)
    sky: Mask | None = field(default=None, repr=False)
    steadiest: Period | None = None
    facade: "Facade | None" = field(default=None, repr=False)

    def get(self, region: str | None = None, method: str | None = None) -> Estimate:
        """One of the `results`: by default the first region's, by the leading method."""
        for each in self.results:
            if region in (None, each.region) and each.method == (method or self.method):
                return each
        raise KeyError(f"There is no result for {region!r} by {method or self.method!r}.")

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints and result.json holds."""
        times = self.history.times
        return {
            "frames": {
                "used": len(self.history.names),
                "skipped": self.skipped,
                "start": None if times is None else times[0],
                "end": None if times is None else times[-1],
            },
            "side": self.side,
            "average": self.average,
            "results": self.results,
            "facade": self.facade and self.facade.to_dict(),
            "steadiest": self.steadiest,
            "pixels": self.pixels,
            "inputs": self.inputs,
            "warnings": self.warnings,
        }
