"""The temperatures of a draft's regions in one picture, corrected as far as the survey allows."""

import math
from dataclasses import dataclass

import numpy as np

from qirt.facade.outline import facade_pixels
from radiometry import InputError, Thermogram
from radiometry.thermogram import Floats

from .draft import FACADE, Draft, Part
from .frames import Frames
from .regions import Mask, Region
from .sources import Constant, FromRegion, Logged


@dataclass(frozen=True, eq=False)
class Reading:
    """A part's `pixels` and their mean, lowest and highest °C, or the `problem` with it."""

    pixels: Mask | None = None
    mean: float = math.nan
    low: float = math.nan
    high: float = math.nan
    problem: str = ""


@dataclass(frozen=True, eq=False)
class View:
    """The picture in °C, each part's reading, and what the correction `assumed`, in words."""

    temperature: Floats
    readings: dict[Part, Reading]
    assumed: str


class Thermometer:
    """Reads a draft's parts in the first of some frames."""

    def __init__(self, draft: Draft, frames: Frames) -> None:
        self.picture: Thermogram = frames.frames[0].load()
        self._draft = draft
        self._masks: dict[tuple[Part, Region], Mask] = {}
        source, self._logged = draft.survey.t_reflected, math.nan
        if isinstance(source, Logged) and frames.times is not None:
            self._logged = float(source.read("temperature").at(frames.times[:1])[0])

    def pixels(self, part: Part, region: Region) -> Mask:
        """A part's pixels, or an InputError if it can't lie on this picture."""
        if (part, region) not in self._masks:
            if part == FACADE:
                mask = facade_pixels(region.polygon, self.picture.shape)
            else:
                mask = region.pixels(self.picture.shape, part.name)
            self._masks[part, region] = mask
        return self._masks[part, region]

    def view(self) -> View:
        """The temperatures under the draft as it is now."""
        masks, readings = {}, {}
        for part, region in self._draft.parts.items():
            try:
                masks[part] = self.pixels(part, region)
            except InputError as error:
                readings[part] = Reading(problem=str(error))
        self._masks = {(part, self._draft.parts[part]): mask for part, mask in masks.items()}
        temperature, assumed = self._corrected(masks)
        walls = [part for part in masks if self._draft.roles(part)[0] in ("wall", "corners")]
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
        return View(temperature, {part: readings[part] for part in self._draft.parts}, assumed)

    def _corrected(self, masks: dict[Part, Mask]) -> tuple[Floats, str]:
        survey, picture, stored = self._draft.survey, self.picture, self.picture.settings
        if stored is None:
            return picture.temperature(), "temperatures as in the file"
        path = {key: getattr(survey, key) for key in ("distance", "humidity", "t_atmosphere")}
        usual = survey.emissivity or stored.emissivity
        emissivity = np.full(picture.shape, usual)
        own = {name: r.emissivity for name, r in survey.region.items()} | survey.emissivity_tape
        for name, value in own.items():
            if value is not None and Part(name) in masks:
                emissivity[masks[Part(name)]] = value
        reflected, origin = math.nan, "survey"
        match survey.t_reflected:
            case Constant(value):
                reflected = value
            case Logged():
                reflected = self._logged
            case FromRegion(name) if Part(name) in masks:
                emissivity[masks[Part(name)]] = 1
                seen = picture.temperature(emissivity=1, **path)[masks[Part(name)]]
                if np.isfinite(seen).any():
                    reflected, origin = float(np.nanmean(seen)), "foil"
        if math.isnan(reflected):
            reflected, origin = stored.t_reflected, "stored"
        return (
            picture.temperature(emissivity=emissivity, t_reflected=reflected, **path),
            f"emissivity {usual:.2f} ({'survey' if survey.emissivity else 'stored'}), "
            f"reflected {reflected:.1f} °C ({origin})"
            + (", before the reference's correction" if survey.reference else ""),
        )
