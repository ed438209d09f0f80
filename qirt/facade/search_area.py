"""What a screening covers, and at what scale."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import cv2
import numpy as np

from qirt._core.arrays import Floats, Mask
from qirt._core.phrases import listed
from qirt.imaging.filters import boxed, grown, joined_to, median_of, opened, union
from qirt.imaging.noise import dead_pixels, scatter_of
from qirt.imaging.perspective import Perspective, checked_size, facade_pixels
from qirt.imaging.sky import with_glow
from qirt.survey.result.survey import SurveyResult
from radiometry import InputError, Notice

from .surfaces import ASSUMED_WIDTH, MOST_CELLS

Search = Literal["regions", "picture"]

_FEWEST_CELLS = 200
_MOST_IN_MOSAIC = 1000  # cells along it, so that they stay about as small as in one picture
_PLAIN_CONTRAST = 0.3  # K by which a board stands out, however uneven the wall around it is
# Regions that cover less of the picture than this are samples of the wall, and not its outline.
OUTLINING_SHARE = 0.5


@dataclass(frozen=True)
class Scale:
    """A pixel's width on the wall in m, or its mean width at an angle. `source` is in words."""

    pixel_size: float | None
    origin: Literal["corners", "pixel-size", "camera", "unknown"]
    source: str


@dataclass(frozen=True)
class Searched:
    """The `extent` that was searched, its `share` of the picture and its `area` in m²."""

    extent: Literal["regions", "facade", "picture"]
    share: float
    area: float | None
    description: str


@dataclass(frozen=True, eq=False)
class SearchArea:
    """The `pixels` to search of all that are `within` bounds, and the `dead` ones.

    Of the view's cells, `references` are foil and boards, and `given` is what the user calls wall.
    """

    view: Perspective
    scale: Scale
    searched: Searched
    pixels: Mask
    within: Mask
    references: Mask
    given: Mask
    dead: Mask
    warnings: tuple[Notice, ...]

    @property
    def cell(self) -> float:
        """A cell's side in m, as known or else as assumed."""
        return self.view.cell or ASSUMED_WIDTH / self.view.shape[1]

    def narrowed_to(self, wall: Mask) -> Searched:
        """What was searched, once these pixels of it are known to be its `wall`."""
        cell, whole = self.view.cell, self.searched
        words = "the wall found in " * bool((self.pixels & ~wall).any()) + whole.description
        area = cell and float(self.view.covered(wall).sum()) * cell**2
        return Searched(whole.extent, float(wall.mean()), area, words)

    def rectified(self, picture: Floats) -> Floats:
        """The searched part of a map as seen head on, with lone missing pixels filled in."""
        known = np.where(self.pixels & ~self.dead, picture, np.nan)
        if (lone := self.pixels & np.isnan(known)).any():
            known[lone] = boxed(known, (5, 5), 0.01)[lone]
        return self.view.rectified(known)


def find_search_area(result: SurveyResult, search: Search | None) -> SearchArea:
    """The wall to search in a survey's mean picture."""
    temperature, survey, shape = result.temperature, result.survey, result.first.shape
    view, scale = _view_and_scale(result)
    within = facade_pixels(survey.corners, shape) if survey.corners else np.ones(shape, bool)
    regions = union((m for name, m in result.walls.items() if name in survey.region), shape)
    if search == "regions" and not regions.any():
        raise InputError("There is no wall region to search. Add `region='wall=X,Y,W,H'`.")
    share = (regions & within).sum() / within.sum()
    extent: Literal["regions", "facade", "picture"] = "facade" if survey.corners else "picture"
    words = "the façade between the corners" if survey.corners else "the whole picture"
    aside = ""
    if search == "regions" or (search is None and share >= OUTLINING_SHARE):
        within, extent, words = within & regions, "regions", "the wall regions"
    elif search is None and regions.any():
        aside = f" (the wall regions cover only {share:.0%}; `search='regions'` keeps to them)"

    sky = np.zeros(shape, bool) if result.sky is None else with_glow(result.sky)
    objects = union((_with_rim(temperature, mask) for mask in result.objects.values()), shape)
    left_out = {
        "reference objects": objects,
        "excluded parts": union(result.excluded.values(), shape),
        "the sky": sky,
        "parts without a value": opened(np.isnan(temperature) & ~sky, 3),
        # Their mean is over other hours than their neighbours', which looks like a bridge.
        "parts that left the view": result.partial & ~sky,
    }
    if names := [name for name, mask in left_out.items() if (mask & within).any()]:
        words += f", less {listed(names)}"
    pixels = within & ~union(left_out.values(), shape)
    cells = int(view.covered(pixels).sum())
    if cells < _FEWEST_CELLS or min(view.shape) < 4:
        raise InputError(
            f"Too little wall is left to screen: {pixels.sum()} pixels of {words}. Use a larger "
            "region, or a picture that shows more wall."
        )
    area = view.cell and cells * view.cell**2
    searched = Searched(extent, float(pixels.mean()), area, words + aside)
    warnings = tuple(_warnings(result, scale, float((sky & within).sum() / within.sum())))
    # A sample of the wall is wall. An outline of it may hold a window, unless the user insists.
    given = regions & pixels & (share < OUTLINING_SHARE or search == "regions")
    cells_of = view.covered(objects), view.covered(given)
    within &= ~result.partial | sky
    dead = dead_pixels(temperature)
    return SearchArea(view, scale, searched, pixels, within, *cells_of, dead, warnings)


def _view_and_scale(result: SurveyResult) -> tuple[Perspective, Scale]:
    survey, first = result.survey, result.first
    most = _MOST_IN_MOSAIC if first.seam_error else MOST_CELLS
    if survey.corners:
        inside = facade_pixels(survey.corners, first.shape)
        width, height = checked_size(survey.facade_size)
        source = f"the corners of a {width:g} × {height:g} m façade"
        source += ", in place of `pixel_size`" if survey.pixel_size else ""
        return (
            Perspective.of_facade(survey.corners, (width, height), first.shape, most),
            Scale(math.sqrt(width * height / inside.sum()), "corners", source),
        )
    stored = first.settings.distance if first.settings else None
    distance = stored if survey.distance is None else survey.distance
    scale = Scale(None, "unknown", "nothing gives it")
    if survey.pixel_size:
        scale = Scale(survey.pixel_size, "pixel-size", "`pixel_size`")
    elif distance and distance > 0 and first.field_of_view and 0 < first.field_of_view < 180:
        across = 2 * distance * math.tan(math.radians(first.field_of_view / 2))
        origin = "stored" if survey.distance is None else "given"
        source = (
            f"the {origin} distance of {distance:.3g} m and the camera's "
            f"{first.field_of_view:.1f}° field of view"
        )
        scale = Scale(across / first.shape[1], "camera", source)
    return Perspective.head_on(first.shape, scale.pixel_size, most), scale


def _with_rim(temperature: Floats, region: Mask) -> Mask:
    """The whole of a foil or a sheet, of which a region is drawn well inside the edges."""
    size = max(cv2.boundingRect(region.astype(np.uint8))[2:])
    near = grown(region, 0.75 * size + 2)
    around = temperature[grown(region, size + 4) & ~near]
    own = median_of(temperature[region])
    apart = np.abs(around[np.isfinite(around)] - own)
    # Against the part of the wall that is most like it, since a stud or a patch may lie near.
    contrast = float(np.percentile(apart, 25)) if apart.size else 0.0
    whole = region
    if contrast > min(2 * scatter_of(around), _PLAIN_CONTRAST):
        alike = np.abs(temperature - own) < 0.6 * contrast
        whole = joined_to(region | (near & opened(alike, 3)), region)
    return grown(whole, 2)


def _warnings(result: SurveyResult, scale: Scale, sky: float) -> Iterator[Notice]:
    if scale.pixel_size is None:
        yield Notice(
            "no-scale",
            "Nothing gives the scale, so sizes and ψ are unknown, and spots are kept clear as if "
            f"the picture were {ASSUMED_WIDTH:g} m wide. Give `pixel_size`, or `corners` and "
            "`facade_size`" + (", or `distance`." if result.first.field_of_view else "."),
        )
    elif scale.origin == "camera" and result.survey.distance is None:
        yield Notice(
            "scale-unconfirmed",
            f"By {scale.source}, the picture is {scale.pixel_size * result.first.shape[1]:.2f} m "
            "wide. Every size, ψ and clearance rests on that, and the stored distance is often "
            "left from another job. Give `distance` or `pixel_size`.",
        )
    if sky > 0.002:
        yield Notice(
            "sky-not-searched",
            f"{sky:.0%} of the view is far colder than the wall and reaches its top, so it was "
            "taken as sky and not searched. If the picture is from indoors, give `side='inside'`.",
        )
