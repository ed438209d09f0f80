"""The temperatures of a draft's regions in one picture, corrected as far as the survey allows."""

import math
from dataclasses import dataclass

import numpy as np

from qirt._core.arrays import Floats, Mask
from qirt.imaging.perspective import facade_pixels
from qirt.imaging.regions import Region
from qirt.logs.record import sample
from qirt.logs.series import Series
from qirt.logs.sources import Constant, FromRegion, Logged, Reader
from qirt.survey.frames.listing import Frames
from qirt.survey.settings.inputs import AIR_PATH, resolve
from radiometry import InputError, Thermogram

from .draft import FACADE, Draft, Drawing
from .surfaces import Surfaces
from .trial import Trial, Trials


@dataclass(frozen=True, eq=False)
class Reading:
    """A part's `pixels` and their mean, lowest and highest °C, or the `problem` with it."""

    pixels: Mask | None = None
    mean: float = math.nan
    low: float = math.nan
    high: float = math.nan
    problem: str = ""


@dataclass(frozen=True, eq=False)
class Preview:
    """The picture in °C, each part's reading, and what the correction `assumed`, in words.

    `wall` is what was found or drawn as wall, and not marked as anything else.
    """

    temperature: Floats
    readings: dict[Drawing, Reading]
    assumed: str
    wall: Mask | None = None


class Thermometer:
    """Reads a draft's parts in the first of some frames."""

    def __init__(self, draft: Draft, frames: Frames) -> None:
        self.picture: Thermogram = frames.frames[0].load()
        self._draft, self._trials = draft, Trials(frames)
        # Uncorrected, so that a region's own emissivity draws no outline.
        self.surfaces = Surfaces(self.picture.temperature(), draft.survey)
        self._masks: dict[tuple[Drawing, Region], Mask] = {}
        source, self._logged = draft.survey.t_reflected, math.nan
        if isinstance(source, Logged | Series) and frames.times is not None:
            log = Reader().read(source, "temperature")
            self._logged = float(sample({"log": log}, frames.times[:1])["log"][0])

    def pixels(self, part: Drawing, region: Region) -> Mask:
        """A part's pixels, or an InputError if it can't lie on this picture."""
        if (part, region) not in self._masks:
            if part == FACADE:
                mask = facade_pixels(region.polygon, self.picture.shape)
            else:
                mask = region.pixels(self.picture.shape, part.name)
            self._masks[part, region] = mask
        return self._masks[part, region]

    def trial(self) -> Trial:
        """The U-values under the draft as it is now."""
        return self._trials.of(self._draft.survey)

    def view(self) -> Preview:
        """The temperatures under the draft as it is now."""
        masks, readings = {}, {}
        for part, region in self._draft.parts.items():
            try:
                masks[part] = self.pixels(part, region)
            except InputError as error:
                readings[part] = Reading(problem=str(error))
        self._masks = {(part, self._draft.parts[part]): mask for part, mask in masks.items()}
        temperature, assumed = self._corrected(masks)
        walls = [part for part in masks if part == FACADE or self._draft.is_wall(part)]
        not_wall = np.zeros(self.picture.shape, bool)
        for part in masks.keys() - walls:
            not_wall |= masks[part]
        for part, mask in masks.items():
            counted = mask & ~not_wall if part in walls else mask
            values = temperature[counted & np.isfinite(temperature)]
            if values.size:
                mean, low, high = (float(f(values)) for f in (np.mean, np.min, np.max))
                readings[part] = Reading(mask, mean, low, high)
            else:
                cause = (
                    "has no temperature" if counted.any() else "lies under parts that are not wall"
                )
                readings[part] = Reading(mask, problem=f"All of '{part.name}' {cause}. Move it.")
        drawn = (masks[part] for part in walls if part != FACADE)
        wall = np.logical_or.reduce([self.surfaces.wall, *drawn]) & ~not_wall
        ordered = {part: readings[part] for part in self._draft.parts}
        return Preview(temperature, ordered, assumed, wall)

    def _corrected(self, masks: dict[Drawing, Mask]) -> tuple[Floats, str]:
        survey, picture = self._draft.survey, self.picture
        inputs = resolve(survey, picture)
        if (used := inputs.correction(picture)) is None:
            return picture.temperature(), "temperatures as in the file"
        path = {key: getattr(used, key) for key in AIR_PATH}
        emissivity = np.full(picture.shape, used.emissivity)
        for name, value in inputs.emissivities.items():
            if Drawing(name) in masks:
                emissivity[masks[Drawing(name)]] = value
        reflected, origin = math.nan, "survey"
        match survey.t_reflected:
            case Constant(value):
                reflected = value
            case Logged() | Series():
                reflected = self._logged
            case FromRegion(name) if Drawing(name) in masks:
                emissivity[masks[Drawing(name)]] = 1
                seen = picture.temperature(emissivity=1, **path)[masks[Drawing(name)]]
                if np.isfinite(seen).any():
                    reflected, origin = float(np.nanmean(seen)), "foil"
        if math.isnan(reflected):
            reflected, origin = used.t_reflected, "stored"
        entry = inputs["emissivity"]
        whence = "stored" if entry.origin == "file" else entry.note or "survey"
        return (
            picture.temperature(emissivity=emissivity, t_reflected=reflected, **path),
            f"emissivity {used.emissivity:.2f} ({whence}), "
            f"reflected {reflected:.1f} °C ({origin})"
            + (", before the reference's correction" if survey.reference else ""),
        )
