"""The pictured face, pixel by pixel: solved at a few places, and interpolated between them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, cached_property
from itertools import product

import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Floats
from qirt.wall import Layer

from ..camera import radiance
from ..conduction import Conduction
from ..scene import Box, Part, Scene, shares, window
from .climate import STEP, Climate
from .exchange import Exposure
from .faces import settle
from .targets import Target

# Paint or brick, on the face that is not pictured.
_HIDDEN_EMISSIVITY = 0.9
# Of the rooms behind a façade, in m.
_STOREY = 2.5
# What stands around a house hides this share of the sky from the foot of its wall.
_HORIZON = 0.3


class Surface:
    """A scene in a climate, with `targets` before it, for `duration` s from the survey's start."""

    def __init__(
        self, scene: Scene, climate: Climate, targets: Sequence[Target], duration: float
    ) -> None:
        self.scene, self.climate, self.targets = scene, climate, targets
        first = int(np.searchsorted(climate.seconds, 0))
        self._visit = slice(first, first + int(duration / STEP) + 2)
        rows = scene.shape[0]
        above = ((rows - 1) / 2 - np.arange(rows)[:, None]) * scene.pixel_size
        self._above = np.broadcast_to(above, scene.shape)
        self._openness = self._open_sky()
        heights, by_height = _hats(self._above, 5 if scene.side == "inside" else 3)
        opennesses, by_openness = _hats(self._openness, 3)
        self._places = np.array(list(product(heights, opennesses))).T
        # [place, y, x] and [part, y, x]
        self._weights = np.array([a * b for a, b in product(by_height, by_openness)], np.float32)
        self._shares = shares(scene)

    @cached_property
    def u(self) -> NDArray[np.float32]:
        """Each pixel's mean flux over the mean difference between the airs beside it."""
        inside, outside = self._exposures(*self._places)
        difference = np.mean(inside.air - outside.air, axis=1)
        u = self._spread([wall.flux_in.mean(axis=1) / difference for wall in self._walls])
        for target in self.targets:
            u[window(target.box)] = np.nan
        return u

    def flux(self, box: Box) -> Floats:
        """W/m² into the inner face within a box, through the whole record."""
        return self._within(box, [wall.flux_in for wall in self._walls])

    def temperature(self, second: float) -> NDArray[np.float32]:
        """True °C of each pixel, this long after the survey's start."""
        t = self._spread(self._at(second, self._faces))
        for target, front in zip(self.targets, self._fronts, strict=True):
            t[window(target.box)] = self._at(second, front)
        return t

    def leaving(self, second: float) -> NDArray[np.float32]:
        """The radiance that each pixel emits and reflects."""
        arriving = np.tensordot(self._at(second, self._reflected), self._weights, 1)
        emitted = radiance(self.temperature(second))
        return np.asarray(arriving + self._emissivity * (emitted - arriving), np.float32)

    def _open_sky(self) -> Floats:
        """The share of the façade's sky that each pixel sees."""
        scene, outdoors = self.scene, self.climate.outdoors
        if scene.side == "inside":
            return np.ones(scene.shape)
        below = np.clip(scene.height / 2 - self._above, scene.pixel_size / 2, scene.height)
        openness = below / np.hypot(below, outdoors.eaves)
        if outdoors.sky_view:
            openness *= 1 - _HORIZON * below / scene.height
        for box in outdoors.recesses:
            openness[window(box)] /= 2
        return np.asarray(openness)

    def _exposures(
        self, above: Floats, openness: Floats, when: slice = slice(None)
    ) -> tuple[Exposure, Exposure]:
        """Inside and outside. The face that is not pictured is exposed alike all over."""
        scene, level = self.scene, np.zeros_like(above)
        seen = int(scene.side == "outside")
        above_in, above_out = (level, above) if seen else (above, level)
        sides = [
            self.climate.inside(above_in, height=_STOREY if seen else scene.height, when=when),
            self.climate.outside(above_out, openness, height=scene.height, when=when),
        ]
        if (fixed := scene.convection) is not None:
            sides[seen] = replace(sides[seen], convection=lambda dt: np.full_like(dt, fixed))
        return sides[0], sides[1]

    def _seen(self, above: Floats, openness: Floats) -> Exposure:
        return self._exposures(above, openness, self._visit)[self.scene.side == "outside"]

    @cached_property
    def _walls(self) -> list[Conduction]:
        scene, sides = self.scene, self._exposures(*self._places)

        # A row of studs is solved once.
        @cache
        def solved(layers: tuple[Layer, ...], emissivity: float) -> Conduction:
            pair = emissivity, _HIDDEN_EMISSIVITY
            return settle(layers, *sides, pair if scene.side == "inside" else pair[::-1])

        parts = Part("wall", scene.layers, (0, 0, 0, 0)), *scene.parts
        return [solved(tuple(x.layers), x.emissivity or scene.emissivity) for x in parts]

    @cached_property
    def _faces(self) -> Floats:
        """°C during the visit: `[part, place, time]`."""
        inside = self.scene.side == "inside"
        faces = [wall.t_face_in if inside else wall.t_face_out for wall in self._walls]
        return np.array([face[:, self._visit] for face in faces])

    @cached_property
    def _reflected(self) -> Floats:
        return self._seen(*self._places).reflected

    @cached_property
    def _fronts(self) -> list[Floats]:
        fronts = []
        for target in self.targets:
            place = (
                np.array([x[window(target.box)].mean()]) for x in (self._above, self._openness)
            )
            behind = self._within(target.box, list(self._faces))
            fronts.append(target.temperature(self._seen(*place), behind)[0])
        return fronts

    @cached_property
    def _emissivity(self) -> NDArray[np.float32]:
        emissivity = np.full(self.scene.shape, self.scene.emissivity, np.float32)
        things: list[Part | Target] = [*self.scene.parts, *self.targets]
        for each in things:
            emissivity[window(each.box)] = each.emissivity or self.scene.emissivity
        return emissivity

    def _spread(self, values: Floats | list[Floats]) -> NDArray[np.float32]:
        """A picture from values `[part, place]`."""
        each = np.tensordot(np.asarray(values, np.float32), self._weights, 1)
        return np.asarray((each * self._shares).sum(axis=0))

    def _within(self, box: Box, values: list[Floats]) -> Floats:
        """A box's mean over time, from values `[part, place, time]`."""
        parts, places = (x[:, *window(box)] for x in (self._shares, self._weights))
        weights = np.tensordot(parts.astype(float), places, ((1, 2), (1, 2)))
        return np.tensordot(weights / weights.sum(), np.array(values), 2)

    @staticmethod
    def _at(second: float, values: Floats) -> Floats:
        index, share = divmod(second / STEP, 1)
        return (1 - share) * values[..., int(index)] + share * values[..., int(index) + 1]


def _hats(values: Floats, count: int) -> tuple[Floats, list[Floats]]:
    """Evenly spaced nodes across the values, and each one's weight in a linear interpolation."""
    nodes = np.unique(np.linspace(values.min(), values.max(), count))
    return nodes, [np.interp(values, nodes, hat) for hat in np.eye(len(nodes))]
