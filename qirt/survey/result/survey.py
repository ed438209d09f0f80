"""What the analysis of a survey gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Floats, Mask, Picture, Times
from qirt._core.plain import plain_result
from qirt.physics.convection import Side
from qirt.survey.model.averages import plain_weights
from qirt.survey.model.estimate import Estimate
from qirt.survey.settings.inputs import Input
from qirt.survey.settings.survey import Survey
from radiometry import Notice, Skipped, Thermogram

from .facade import Facade

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Period:
    """A span of local clock time.

    Attributes
    ----------
    start, end : datetime
        Both are included.
    """

    start: datetime
    end: datetime


@dataclass(frozen=True, eq=False)
class History:
    """A value for each frame or reading used. `to_frame` gives them as a table.

    Attributes
    ----------
    names : tuple of str
        The frames' files.
    times : array of datetime64, or None
        On the logs' clock.
    conditions : dict of name to array
        t_in, t_out, t_reflected and t_environment in °C, wind in m/s and camera_offset in K,
        where there are any.
    t_surface : dict of region to array
        In °C.
    flux : dict of (region, method) to array
        In W/m², positive outwards. With boards it is for the air at their mean height.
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
    """U-values by region and by pixel. Maps and masks are `[y, x]` on the first frame's pixels.

    Attributes
    ----------
    survey : Survey
        The settings that it was analysed with.
    side, method, average : str
        As used. Of several methods, `method` is the one to show first.
    results : tuple of Estimate
        One for each wall region and method. `get` picks one.
    warnings : tuple of Notice
        What qualifies the result, and what to do about it.
    u, uncertainty : dict of method to map
        U and the half-width of its 95% interval, in W/(m²·K). NaN is no value.
    temperature : map
        The mean surface °C.
    walls, objects, excluded : dict of name to mask
        The wall regions, the regions that serve otherwise (such as foil), and what is not wall.
    history : History
        A value for each frame.
    skipped : tuple of Skipped
        The frames that were left out, and why.
    inputs : tuple of Input
        Every value that went in, with its origin.
    pixels : dict
        How many are `wall`, and how many of those `not_computed` or `out_of_range`.
    first : Thermogram
        The first frame used.
    files : tuple of Path
        All that was read.
    partial, sky, out_of_range : mask
        What only some frames gave a value; what looks like sky; what lay outside the camera's
        calibrated range. The last two may be None.
    steadiest : Period or None
        The steadiest hours of a long record.
    facade : Facade or None
        The rectified map and the heat loss, given corners.
    region : str or None
        The wall region to show first. `lead` is its result.
    next_steps : tuple of str
        Up to three things that would improve that result most.
    day_before : dict
        The lowest and highest °C of t_in and t_out in the 24 h before, where logs cover them.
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
    facade: Facade | None = field(default=None, repr=False)
    out_of_range: Mask | None = field(default=None, repr=False)
    region: str | None = None
    next_steps: tuple[str, ...] = ()
    day_before: Mapping[str, tuple[float, float]] = field(default_factory=dict, repr=False)
    _advice: Mapping[str, str] = field(default_factory=dict, repr=False)

    @property
    def lead(self) -> Estimate:
        """The result to show first."""
        return self.get(self.region)

    def get(self, region: str | None = None, method: str | None = None) -> Estimate:
        """One of the `results`: by default the first region's, by the leading method."""
        for each in self.results:
            if region in (None, each.region) and each.method == (method or self.method):
                return each
        raise KeyError(f"There is no result for {region!r} by {method or self.method!r}.")

    @property
    def frames(self) -> dict[str, Any]:
        """How many frames were `used`, which were `skipped`, and their `start` and `end`."""
        times = self.history.times
        return {
            "used": len(self.history.names),
            "skipped": self.skipped,
            "start": None if times is None else times[0],
            "end": None if times is None else times[-1],
        }

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints and result.json holds."""
        return plain_result(
            {
                "frames": self.frames,
                "side": self.side,
                "average": self.average,
                "results": self.results,
                "lead": {"region": self.region, "method": self.method},
                "next_steps": self.next_steps,
                "facade": self.facade and self.facade.to_dict(),
                "steadiest": self.steadiest,
                "pixels": self.pixels,
                "inputs": self.inputs,
                "warnings": self.warnings,
            }
        )


def count_pixels(wall: Mask, temperature: Picture, out_of_range: Mask | None) -> dict[str, int]:
    """How many pixels a wall has, and how many of them lack a value or a calibration."""
    return {
        "wall": int(wall.sum()),
        "not_computed": int((np.isnan(temperature) & wall).sum()),
        "out_of_range": 0 if out_of_range is None else int((out_of_range & wall).sum()),
    }
