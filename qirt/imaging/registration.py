"""Rigid registration of a frame to a reference image, from the edges that both show.

A cross-correlation finds the shift, and Gauss-Newton steps refine shift and turn, as in Lucas and
Kanade's method. Phase correlation and ECC do that as well, but also report moves on a featureless
wall, so a move must here pass a significance test against the noise. It fails where the camera
moved by over a quarter of the picture, zoomed or tilted.
"""

import copy
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Mask, Picture
from radiometry import Thermogram

from .edges import (
    SATURATION,
    EdgeFilter,
    amount,
    correlation,
    cross_correlation,
    edges_in,
    outlines,
    overlap,
    reduced,
)
from .views import Motion, View

# Reduced pixels' worth of strong edge. With less, noise may pass for a move; the view is
# smoothed more; it has nothing to go by.
PLENTY, _AMPLE_EDGES, _LEAST_EDGES = 200, 10, 0.3
_SIGNIFICANT = 5  # standard deviations
# Nothing of the view is this many K beyond all that lies near that place in the first frame.
_FOREIGN = 0.8
# Correlations of the edges: too weak to place a frame by, enough to compare contrasts, enough to
# search no further, and as good as a pose gets.
_UNRELATED, _SIMILAR, _CERTAIN, _EXACT = 0.35, 0.7, 0.85, 0.98
# Correlation of unsigned edges that different views do not reach, and the share of the best fit
# at which an earlier, simpler pose is kept.
_SAME_OUTLINES, _AS_GOOD = 0.55, 0.95
# A searched pose must remove this share of the misfit, or repeating studs would draw it away.
_WORTH_A_JUMP = 0.1
# Of the score, for each reduced pixel of shift: only enough to break ties between studs.
_SHIFT_PENALTY = 0.002
# Pixels. Poses are rounded to whole ones, so a smaller step changes nothing.
_SETTLED = 0.15


@dataclass(frozen=True)
class Pose:
    """How a frame's content has moved: by (x, y) pixels, after turning about the view's pivot."""

    x: float = 0.0
    y: float = 0.0
    angle: float = 0.0

    def reach(self, shape: tuple[int, int]) -> float:
        """About how many pixels it moves the corners of a picture of this `shape`."""
        return math.hypot(self.x, self.y) + abs(self.angle) * math.hypot(*shape) / 2


STILL = Pose()


class ReferenceImage:
    """The first frame, prepared for placing the others on it."""

    def __init__(self, first: Thermogram) -> None:
        small = reduced(first.pixels)
        self.shape = first.shape
        self.factor = 2 ** round(math.log2(first.shape[1] / small.shape[1]))
        # Foil on an insulated wall may drown in the noise of single pixels: then smooth more.
        for breadth in (1, 2):
            self.filter = EdgeFilter.above_noise(first, small, breadth)
            detail = self.filter.detail(first, small)
            crossing = self.filter.crossing(detail) if min(small.shape) > 1 else None
            if amount(crossing[1] if crossing else edges_in(detail)) > _AMPLE_EDGES:
                break
        self.view = View.of(first)
        self.radius = math.hypot(*small.shape) / 2
        # About the middle of the edges, a turn and a shift are independent.
        moments = cv2.moments(edges_in(detail) ** 2)
        self.pivot = tuple(moments[axis] / (moments["m00"] or 1) for axis in ("m10", "m01"))
        self._prepare(detail)

    def locate(self, detail: Picture, edges: Picture, guess: Pose) -> Pose | None:
        """The pose of a frame: the `guess` unless its edges object, and None if they fit none."""
        if self.featureless:
            return STILL
        pose, match = self._refine(edges, guess)
        if match < _CERTAIN:
            found, better = self._refine(edges, self._search(edges, self.edges))
            if better > match + _WORTH_A_JUMP * (1 - match):
                pose, match = found, better
        if match < _SIMILAR:
            # Sunrise inverts some contrasts and not others, but leaves the edges where they are.
            here = outlines(edges)
            poses = guess, pose, self._search(here, self.outlines)
            fits = [correlation(self.place_edges(here, each), self.outlines) for each in poses]
            if max(fits) > _SAME_OUTLINES:
                pose = next(
                    p for p, fit in zip(poses, fits, strict=True) if fit > _AS_GOOD * max(fits)
                )
                return self._along_lines(detail, self._confirmed(detail, edges, pose, guess))
        if match < _UNRELATED:
            faded = amount(edges) < min(_AMPLE_EDGES, self.amount / 2)
            return guess if faded else None
        # Saturated edges fix a pose to half a reduced pixel only.
        for _ in range(4 if match > _SIMILAR else 0):
            pose, settled = self._step(self.fine, self.place_edges(detail, pose), pose)
            if settled:
                break
        return self._along_lines(detail, self._confirmed(detail, edges, pose, guess))

    def locate_behind(self, thermogram: Thermogram) -> Pose | None:
        """The pose of a frame with an intruder, whose outline may outweigh the wall's edges."""
        small = reduced(thermogram.pixels)
        relief, reach = View.of(thermogram).relief, np.ones([n // 3 + 1 for n in small.shape])
        foreign = relief > cv2.dilate(self.view.relief, reach) + _FOREIGN
        foreign |= relief < cv2.erode(self.view.relief, reach) - _FOREIGN
        blurred = np.ones((8 * self.filter.breadth + 3,) * 2)
        shown = np.asarray(1 - cv2.dilate(foreign.astype(np.float32), blurred), np.float32)
        detail = self.filter.detail(thermogram, small) * shown
        edges = edges_in(detail)
        pose = self.locate(detail, edges, STILL)
        if pose is None or self.featureless:
            return pose
        # Edges that one picture lacks would pull the pose aside.
        rest = copy.copy(self)
        rest._prepare(self.detail * self.place_edges(shown, pose))
        pose = None if rest.featureless else rest.locate(detail, edges, pose)
        sure = pose and correlation(rest.place_edges(edges, pose), rest.edges) > _SIMILAR
        return pose if sure else None

    def followed_by(self, pose: Pose, motion: Motion) -> Pose:
        """The pose of a frame whose reduced picture, placed in `pose`, is still off by `motion`."""
        whole = self._matrix(pose, self.factor) @ np.vstack([motion, [0, 0, 1]])
        x, y = ((whole @ [*self.pivot, 1] - self.pivot) * self.factor).tolist()
        return self._rounded(Pose(x, y, math.atan2(whole[1, 0], whole[0, 0])))

    def displace(self, pixels: NDArray[Any], pose: Pose) -> NDArray[Any]:
        """The first frame's pixels as a camera in this pose would see them."""
        return cv2.warpAffine(
            pixels,
            self._matrix(pose, 1),
            self.shape[::-1],
            flags=cv2.INTER_NEAREST,
            borderMode=cv2.BORDER_REFLECT,
        )

    def place(self, pixels: NDArray[Any], pose: Pose) -> NDArray[Any]:
        """A frame on the first one's pixels. Counts stay whole: each is its nearest neighbour's."""
        return cv2.warpAffine(
            pixels,
            self._matrix(pose, 1),
            self.shape[::-1],
            flags=cv2.INTER_NEAREST | cv2.WARP_INVERSE_MAP,
            borderMode=cv2.BORDER_REPLICATE,
        )

    def in_view(self, pose: Pose) -> Mask:
        """Which of the first frame's pixels a frame in this pose shows."""
        flags = cv2.INTER_NEAREST | cv2.WARP_INVERSE_MAP
        whole = np.ones(self.shape, np.uint8)
        shown = cv2.warpAffine(whole, self._matrix(pose, 1), self.shape[::-1], flags=flags)
        return shown.view(bool)

    def place_edges(self, edges: Picture, pose: Pose, *, border: bool = False) -> Picture:
        """A frame's edges or detail on the first one's, and beyond them 0 or their `border`."""
        if pose == STILL:
            return edges
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        placed = cv2.warpAffine(
            edges,
            self._matrix(pose, self.factor),
            edges.shape[::-1],
            flags=flags,
            borderMode=cv2.BORDER_REPLICATE if border else cv2.BORDER_CONSTANT,
        )
        return np.asarray(placed, np.float32)

    @cached_property
    def probes(self) -> Picture:
        """Rows whose sums over a frame's detail give its contrast, that times its small move
        (x, y, turn), and the contrasts of all its edges and of those across its lines.
        """
        kinds = [self.edges, *([self.crossing[1]] if self.crossing else [])]
        return np.vstack([self.fine, *(each.ravel() for each in kinds)])

    @cached_property
    def filtered_probes(self) -> Picture:
        """The same for a reduced picture itself, but for the filter's gain."""
        rows = np.array(
            [self.filter.band(x.reshape(self.edges.shape)).ravel() for x in self.probes]
        )
        return np.asarray(rows - rows.mean(axis=1, keepdims=True), np.float32)

    def _prepare(self, detail: Picture) -> None:
        self.detail, self.edges = detail, edges_in(detail)
        self.amount = amount(self.edges)
        self.featureless = min(detail.shape) < 16 or self.amount < _LEAST_EDGES
        if not self.featureless:
            self.crossing = self.filter.crossing(detail)
            self.outlines = outlines(self.edges)
            self.coarse = self._solver(self.edges)
            self.fine = self._solver(np.where(np.abs(detail) > 1 / SATURATION, detail, 0))

    def _rounded(self, pose: Pose) -> Pose:
        turned = abs(pose.angle) * self.radius * self.factor > 1
        return pose if turned else Pose(round(pose.x), round(pose.y))

    def _confirmed(self, detail: Picture, edges: Picture, pose: Pose, guess: Pose) -> Pose:
        """The pose, unless the guess fits as well or the edges are too faint to tell."""
        pose = self._rounded(pose)
        if pose == guess:
            return pose
        if min(self.amount, amount(edges)) < PLENTY:
            return pose if self._is_significant(detail, pose, guess, self.edges) else guess
        # Interpolation costs more fit than a move of about a reduced pixel gains.
        if math.hypot(pose.x - guess.x, pose.y - guess.y) < 2 * (self.factor - 1):
            return pose
        size, reference = np.abs(edges), np.abs(self.edges)
        moved, stayed = (
            correlation(self.place_edges(size, each), reference) for each in (pose, guess)
        )
        return pose if moved > stayed else guess

    def _is_significant(self, detail: Picture, pose: Pose, rival: Pose, edges: Picture) -> bool:
        """A matched-filter test of whether a pose fits some edges better than its rival does.

        Each overlap squared, over its variance from noise, is a signal-to-noise ratio. The share
        of it that the rival loses must exceed what the noise of both pictures would explain.
        """
        pictures = self.place_edges(detail, pose), self.place_edges(detail, rival), self.detail
        # Edges of opposite signs cancel where they belong, and then seem to fit better elsewhere.
        moved, stayed = (overlap(np.abs(each), np.abs(edges)) for each in pictures[:2])
        noise = self.filter.noise(edges)
        of_pose, of_rival, of_reference = (
            overlap(each, edges) ** 2 / noise + 1e-9 for each in pictures
        )
        chance = _SIGNIFICANT**2 * (1 / of_pose + 1 / of_reference)
        return moved > stayed and 1 - of_rival / of_pose > chance

    def _along_lines(self, detail: Picture, pose: Pose) -> Pose:
        """The pose, moved along the view's lines to where its other edges fit best."""
        if self.crossing is None or amount(self.crossing[1]) < _LEAST_EDGES:
            return pose
        (direction, rest), placed = self.crossing, self.place_edges(detail, pose)
        lines, others = (overlap(placed, x) / overlap(self.detail, x) for x in (self.edges, rest))
        if abs(others) > _CERTAIN * abs(lines):
            return pose
        scores = cross_correlation(placed, rest)
        middle = np.array(scores.shape[::-1]) // 2
        steps = np.arange(-middle.max(), middle.max() + 1)
        points = (middle + steps[:, None] * direction).astype(np.float32)
        along = cv2.remap(scores, points[None, :, 0], points[None, :, 1], cv2.INTER_LINEAR)[0]
        best = 1 + int(np.argmax(along[1:-1]))
        before, peak, after = along[best - 1 : best + 2].tolist()
        between = np.clip((before - after) / (2 * (before - 2 * peak + after) or 1), -0.5, 0.5)
        x, y = (direction * (steps[best] + between) * self.factor).tolist()
        moved = self._rounded(Pose(pose.x + x, pose.y + y, pose.angle))
        return moved if self._is_significant(detail, moved, pose, rest) else pose

    def _matrix(self, pose: Pose, factor: int) -> NDArray[np.float64]:
        cos, sin = math.cos(pose.angle), math.sin(pose.angle)
        x, y = ((each + 0.5) * self.factor / factor - 0.5 for each in self.pivot)
        return np.array(
            [
                [cos, -sin, x - cos * x + sin * y + pose.x / factor],
                [sin, cos, y - sin * x - cos * y + pose.y / factor],
            ]
        )

    def _solver(self, picture: Picture) -> Picture:
        """What takes a frame like `picture` to its contrast and its small movement."""
        along_y, along_x = np.gradient(picture.astype(float))
        y, x = np.indices(picture.shape)
        turning = ((x - self.pivot[0]) * along_y - (y - self.pivot[1]) * along_x) / self.radius
        basis = np.array([picture, -along_x, -along_y, -turning]).reshape(4, -1)
        normal = basis @ basis.T
        # Studs say nothing of movement along them: damping holds that direction still.
        normal += np.diag([0, 1, 1, 0.3]) * 0.01 * (normal[1, 1] + normal[2, 2])
        return np.linalg.solve(normal, basis).astype(np.float32)

    def _step(self, solver: Picture, placed: Picture, pose: Pose) -> tuple[Pose, bool]:
        """A Gauss-Newton step from the `pose` in which a picture is `placed`, unless tiny."""
        contrast, *moves = np.einsum("ij,j", solver, placed.ravel()).tolist()
        x, y, turn = (max(-1, min(1, move / (contrast or 1))) * self.factor for move in moves)
        if max(abs(x), abs(y), abs(turn) / 2) < _SETTLED:
            return pose, True
        return Pose(pose.x + x, pose.y + y, pose.angle + turn / self.factor / self.radius), False

    def _refine(self, edges: Picture, pose: Pose) -> tuple[Pose, float]:
        """The nearest pose in which the edges fit best, and their likeness there."""
        for _ in range(12):
            placed = self.place_edges(edges, pose)
            match = correlation(placed, self.edges)
            if not _UNRELATED / 2 < match < _EXACT:
                break
            pose, settled = self._step(self.coarse, placed, pose)
            if settled:
                break
        return pose, match

    def _search(self, picture: Picture, edges: Picture) -> Pose:
        """The best shift within a quarter of the picture; of equally good ones, the least."""
        scores = cross_correlation(picture, edges)
        rows, columns = (size // 2 for size in scores.shape)
        y, x = np.ogrid[-rows : rows + 1, -columns : columns + 1]
        row, column = divmod(int(np.argmax(scores * (1 - _SHIFT_PENALTY * np.hypot(x, y)))), x.size)
        return Pose((column - columns) * self.factor, (row - rows) * self.factor)
