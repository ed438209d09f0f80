"""Finding where a frame lies on the first one, from the edges that both show."""

import copy
import math
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from radiometry import Thermogram

from .regions import Mask

Picture = NDArray[np.float32]

# Pictures are halved until they are no wider than this: enough for a fraction of a pixel.
_WIDTH = 200
_FAINTEST_EDGE, _ROUGHEST_NOISE = 0.03, 0.25  # K
# Reduced pixels' worth of strong edge. With less, noise may pass for a move; the view is smoothed
# more; it has nothing to go by.
_PLENTY, _AMPLE_EDGES, _LEAST_EDGES = 200, 10, 0.3
_SIGNIFICANT = 5  # standard deviations
# Nothing of the view is this many K beyond all that lies near that place in the first frame.
_FOREIGN = 0.8
# Every edge counts alike above this many times the faintest, so that a person can't outweigh foil.
_SATURATION = 8
# Correlations of the edges: too weak to place a frame by, enough to compare contrasts, enough to
# search no further, and as good as a pose gets.
_UNRELATED, _SIMILAR, _CERTAIN, _EXACT = 0.35, 0.7, 0.85, 0.98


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


def reduced(pixels: NDArray[Any]) -> Picture:
    """The picture as block means, at most `_WIDTH` wide."""
    if pixels.dtype != np.uint16:
        pixels = pixels.astype(np.float32, copy=False)
    while max(pixels.shape) > _WIDTH and min(pixels.shape) > 1:
        rows, columns = pixels.shape[0] // 2, pixels.shape[1] // 2
        even = pixels[: 2 * rows, : 2 * columns]
        pixels = cv2.resize(even, (columns, rows), interpolation=cv2.INTER_AREA)
    return pixels.astype(np.float32, copy=False)


def kelvin_per_unit(thermogram: Thermogram) -> float:
    """What a step of one in its pixels means near room temperature."""
    if thermogram.calibration is None:
        return 1.0
    curve = thermogram.planck
    cold, warm = (1 / (math.exp(min(curve.b / t, 700)) - curve.f) for t in (283, 293))
    return 10 * curve.r2 / (curve.r1 * (warm - cold))


def pixel_noise(picture: NDArray[Any]) -> float:
    """Standard deviation of a picture's white noise, in its own units."""
    values = picture.astype(np.float32)
    # The mixed second difference is blind to slopes and to straight edges along the axes.
    grain = np.diff(np.diff(values, axis=0), axis=1)
    grain = np.abs(grain[np.isfinite(grain)])
    return 1.4826 * float(np.median(grain)) / 2 if grain.size else 0.0


def likeness(first: Picture, second: Picture) -> float:
    """Correlation of two pictures of edges. Its sign is dropped: contrasts invert overnight."""
    norms = float(cv2.norm(first)) * float(cv2.norm(second))
    return abs(float(np.einsum("ij,ij", first, second))) / norms if norms else 0.0


def strength(edges: Picture) -> float:
    """The share of a picture that strong edges would cover, were all its edges strong."""
    return float(cv2.norm(edges)) ** 2 / edges.size


def edges_in(detail: Picture) -> Picture:
    """A picture's detail as edges between -1 and 1, with its noise at zero."""
    dead = 1 / _SATURATION
    edges: Picture = detail.clip(-1 - dead, 1 + dead) - detail.clip(-dead, dead)
    return edges


def _filled(thermogram: Thermogram, small: Picture) -> Picture:
    if thermogram.calibration or (known := np.isfinite(small)).all():
        return small
    return np.where(known, small, np.median(small[known]) if known.any() else 0).astype(np.float32)


def _relief(thermogram: Thermogram, small: Picture) -> Picture:
    """A reduced picture in K above its median."""
    small = _filled(thermogram, small)
    return np.asarray((small - np.median(small)) * kelvin_per_unit(thermogram), np.float32)


class View:
    """The first frame, prepared for placing the others on it."""

    def __init__(self, first: Thermogram) -> None:
        small = reduced(first.pixels)
        self.shape = first.shape
        self.factor = 2 ** round(math.log2(first.shape[1] / small.shape[1]))
        white = 1.2 * pixel_noise(small) * kelvin_per_unit(first)
        # Foil on an insulated wall may drown in the noise of single pixels: then smooth more.
        for breadth in (1, 2):
            self.breadth, self.faintest = breadth, 1 / _SATURATION
            # Four standard deviations of any noise, from its lower quartile, or else of texture.
            rough = 4 * float(np.percentile(np.abs(self.detail_of(first, small)), 25)) / 0.32
            self.faintest = max(max(_FAINTEST_EDGE, white) / breadth, min(rough, _ROUGHEST_NOISE))
            detail = self.detail_of(first, small)
            if strength(edges_in(detail)) * small.size > _AMPLE_EDGES:
                break
        self.relief = _relief(first, small)
        self.radius = math.hypot(*small.shape) / 2
        # About the middle of the edges, a turn and a shift are independent.
        moments = cv2.moments(edges_in(detail) ** 2)
        self.pivot = (
            moments["m10"] / (moments["m00"] or 1),
            moments["m01"] / (moments["m00"] or 1),
        )
        self._go_by(detail)

    def detail_of(self, thermogram: Thermogram, small: Picture) -> Picture:
        """A reduced picture less its smooth gradients, in units of a strong edge."""
        small = _filled(thermogram, small)
        near, far = ((n * self.breadth + 1,) * 2 for n in (4, 8))
        smooth = cv2.GaussianBlur(small, near, 0.9 * self.breadth)
        detail: Picture = np.subtract(smooth, cv2.blur(small, far))
        detail *= kelvin_per_unit(thermogram) / (self.faintest * _SATURATION)
        return detail

    def locate(self, detail: Picture, edges: Picture, guess: Pose) -> Pose | None:
        """The pose of a frame: the `guess` unless its edges object, and None if they fit none."""
        if self.featureless:
            return STILL
        pose, match = self._refine(edges, guess)
        if match < _CERTAIN:
            found, better = self._refine(edges, self._search(edges))
            if better > match + 0.1 * (1 - match):
                pose, match = found, better
        if match < _UNRELATED:
            faded = strength(edges) * edges.size < min(_AMPLE_EDGES, self.amount / 2)
            return guess if faded else None
        # Saturated edges fix a pose to half a reduced pixel only.
        for _ in range(4 if match > _SIMILAR else 0):
            pose, settled = self._step(self.fine, self.place_edges(detail, pose), pose)
            if settled:
                break
        if abs(pose.angle) * self.radius * self.factor <= 1:
            pose = Pose(round(pose.x), round(pose.y))
        return pose if pose == guess or self._beats(detail, pose, guess) else guess

    def locate_behind(self, thermogram: Thermogram) -> Pose | None:
        """The pose of a frame with an intruder, whose outline may outweigh the wall's edges."""
        small = reduced(thermogram.pixels)
        relief, reach = _relief(thermogram, small), np.ones([n // 3 + 1 for n in small.shape])
        foreign = relief > cv2.dilate(self.relief, reach) + _FOREIGN
        foreign |= relief < cv2.erode(self.relief, reach) - _FOREIGN
        blurred = np.ones((8 * self.breadth + 3,) * 2)
        shown = np.asarray(1 - cv2.dilate(foreign.astype(np.float32), blurred), np.float32)
        detail = self.detail_of(thermogram, small) * shown
        edges = edges_in(detail)
        pose = self.locate(detail, edges, STILL)
        if pose is None or self.featureless:
            return pose
        # Edges that one picture lacks would pull the pose aside.
        rest = copy.copy(self)
        rest._go_by(self.detail * self.place_edges(shown, pose))
        pose = None if rest.featureless else rest.locate(detail, edges, pose)
        sure = pose and likeness(rest.place_edges(edges, pose), rest.edges) > _SIMILAR
        return pose if sure else None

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

    def seen(self, pose: Pose) -> Mask:
        """Which of the first frame's pixels a frame in this pose shows."""
        flags = cv2.INTER_NEAREST | cv2.WARP_INVERSE_MAP
        whole = np.ones(self.shape, np.uint8)
        shown = cv2.warpAffine(whole, self._matrix(pose, 1), self.shape[::-1], flags=flags)
        return shown.view(bool)

    def place_edges(self, edges: Picture, pose: Pose) -> Picture:
        """A frame's edges or detail on the first one's."""
        if pose == STILL:
            return edges
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        placed = cv2.warpAffine(
            edges, self._matrix(pose, self.factor), edges.shape[::-1], flags=flags
        )
        return np.asarray(placed, np.float32)

    def _go_by(self, detail: Picture) -> None:
        self.detail, self.edges = detail, edges_in(detail)
        self.amount = strength(self.edges) * detail.size
        self.featureless = min(detail.shape) < 16 or self.amount < _LEAST_EDGES
        if not self.featureless:
            self.coarse = self._solver(self.edges)
            self.fine = self._solver(np.where(np.abs(detail) > 1 / _SATURATION, detail, 0))

    def _beats(self, detail: Picture, pose: Pose, guess: Pose) -> bool:
        """Whether a pose fits better than the guess by more than both pictures' noise explains."""
        if self.amount > _PLENTY and strength(edges_in(detail)) * detail.size > _PLENTY:
            return True
        # Noise is a quarter of the faintest edge, and alike over the pixels that were smoothed.
        noise = self.amount * 10 * (self.breadth / 4 / _SATURATION) ** 2
        new, old, own = (
            float(np.einsum("ij,ij", each, self.edges)) ** 2 / noise + 1e-9
            for each in (
                self.place_edges(detail, pose),
                self.place_edges(detail, guess),
                self.detail,
            )
        )
        return 1 - old / new > _SIGNIFICANT**2 * (1 / new + 1 / own)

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
        if max(abs(x), abs(y), abs(turn) / 2) < 0.15:
            return pose, True
        return Pose(pose.x + x, pose.y + y, pose.angle + turn / self.factor / self.radius), False

    def _refine(self, edges: Picture, pose: Pose) -> tuple[Pose, float]:
        """The nearest pose in which the edges fit best, and their likeness there."""
        for _ in range(12):
            placed = self.place_edges(edges, pose)
            match = likeness(placed, self.edges)
            if not _UNRELATED / 2 < match < _EXACT:
                break
            pose, settled = self._step(self.coarse, placed, pose)
            if settled:
                break
        return pose, match

    def _search(self, edges: Picture) -> Pose:
        """The best shift within a quarter of the picture; of equally good ones, the least."""
        rows, columns = (size // 4 for size in edges.shape)
        padded = cv2.copyMakeBorder(edges, rows, rows, columns, columns, cv2.BORDER_CONSTANT)
        scores = np.abs(cv2.matchTemplate(padded, self.edges, cv2.TM_CCORR))
        y, x = np.ogrid[-rows : rows + 1, -columns : columns + 1]
        row, column = divmod(int(np.argmax(scores * (1 - 0.002 * np.hypot(x, y)))), x.size)
        return Pose((column - columns) * self.factor, (row - rows) * self.factor)
