"""A mosaic, and what is known of how it was made."""

from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

from qirt._core.arrays import Floats, Picture
from qirt._core.plain import plain_result
from radiometry import Notice, Skipped, Thermogram


@dataclass(frozen=True, eq=False)
class Placed:
    """One picture of a mosaic.

    Its `homography` leads from its pixels to the mosaic's, with whole numbers at their centres,
    and `outline` runs around it there. In K, its centre read too high by `offset`, its corners
    by `shading` more, and it differs from its neighbours by `seam_error`.
    """

    file: str
    time: datetime | None
    homography: Floats
    offset: float
    shading: float
    seam_error: float
    outline: Floats = field(repr=False)


@dataclass(frozen=True, eq=False)
class Optics:
    """What the overlaps showed of one `camera`, from so many `pictures`.

    Its corners read `shading` ± `uncertainty` K above its centre, and its lens draws them inwards
    by the share `distortion`. `pattern` is the shading across a picture.
    """

    camera: str
    pictures: int
    shading: float
    uncertainty: float
    distortion: float
    pattern: Picture = field(repr=False)


@dataclass(frozen=True, eq=False)
class Overlaps:
    """How well the pictures agree on the wall, in the `pairs` of them that are tied together.

    `before` and `after` the corrections, two pictures differ at one place by these robust standard
    deviations in K. `rms` is the plain one after, with edges, bushes and reflections, and
    `differences` a sample `[before or after, n]`. Tie points miss each other by `misfit` pixels.
    """

    pairs: int
    before: float
    after: float
    rms: float
    misfit: float
    differences: Floats = field(repr=False)


@dataclass(frozen=True, eq=False)
class Mosaic:
    """What `stitch` made.

    Attributes
    ----------
    thermogram : Thermogram
        The wall head on, with NaN outside the pictures. Every analysis takes it.
    pictures : tuple
        For each that was placed: its `file`, `time`, `homography` from its pixels to the mosaic's,
        and the `offset` in K by which it read too high.
    cameras : tuple
        For each: its `shading` in K, corner less centre, and its lens's `distortion`.
    overlaps
        The K by which the pictures differ `before` and `after` their correction.
    other_groups : tuple of tuple of str
        The pictures that overlap each other but not the mosaic.
    skipped : tuple of Skipped
        What was left out, and why.
    warnings : tuple of Notice
        What qualifies the result, and what to do about it.
    """

    thermogram: Thermogram
    pictures: tuple[Placed, ...]
    cameras: tuple[Optics, ...]
    overlaps: Overlaps
    other_groups: tuple[tuple[str, ...], ...]
    skipped: tuple[Skipped, ...]
    warnings: tuple[Notice, ...]
    files: tuple[Path, ...] = field(default=(), repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The object of `qirt stitch --json`."""

        def brief(item: Any) -> dict[str, Any]:
            bulky = ("outline", "pattern", "differences")
            return {name: value for name, value in vars(item).items() if name not in bulky}

        rows, columns = self.thermogram.shape
        return plain_result(
            {
                "width": columns,
                "height": rows,
                "time": self.thermogram.time,
                "seam_error": self.thermogram.seam_error,
                "overlaps": brief(self.overlaps),
                "cameras": [brief(each) for each in self.cameras],
                "pictures": [brief(each) for each in self.pictures],
                "other_groups": self.other_groups,
                "skipped": self.skipped,
                "warnings": self.warnings,
            }
        )
