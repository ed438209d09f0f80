"""How two pictures may overlap, and what speaks for and against it.

Key points suggest homographies. Each is then tried on the whole overlap, tile by tile: a window
fits every other window, but the wall between them fits only itself.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from qirt._core.arrays import Floats, Mask, Picture

from .features import FLOOR, GREY, GREYS_PER_UNIT, PATTERN, Features, tile_means
from .projective import carried, lattice, stretches, within

_RATIO = 0.85  # Lowe's test, against the third neighbour so that twins both pass
_LEAST_MATCHES, _FEW_MATCHES = 7, 4  # for a homography, and for a similarity
_SUGGESTIONS = 3
_SETTLED = 0.1  # the dissent under which a link of many ties needs no rival
_TURN = 35  # degrees by which matches may differ in their rotation
# As shares of the longer side: how far a key point and a tile may be from a homography, which
# knows no lens distortion, and the move below which a match may be the detector's own pattern.
_ROUGH, _CLOSE, _STILL = 0.008, 0.004, 0.006
# Between two views of a wall that can be matched: the scale, and the foreshortening.
_MOST_ZOOM, _MOST_SQUEEZE = 4.0, 2.5
# Concordance, 2·ab/(a² + b²), above which tiles are the same, and below which they differ.
_SAME, _DIFFERENT = 0.65, 0.3
_VISIBLE = 0.45  # the energy of detail that is twice the noise's; plain noise has 0.2
_CORNER = 0.08  # the least ratio of a tile's two principal gradients, if it is to fix a point
# Texture too faint for any one tile still shows in all of them together, by a sign test of
# this many standard deviations, and in this share of them.
_SIGNS, _MOSTLY = 4.5, 0.65
LEAST_TIES = 6


@dataclass(frozen=True, eq=False)
class Link:
    """A `homography` from the detail of picture `first` to that of `second`, and its evidence.

    `same` and `different` are numbers of the first's tiles. `ties` are those of `same` that fix
    a point, and `targets` where each of them was found in the second. So many tiles are `plain`,
    and `faint` are those that show nothing by themselves, but whose grain agrees.
    """

    first: int
    second: int
    homography: Floats
    same: NDArray[np.intp]
    different: NDArray[np.intp]
    ties: NDArray[np.intp]
    targets: Floats
    plain: int
    grain_agrees: bool
    faint: NDArray[np.intp]

    @property
    def dissent(self) -> float:
        """The share of the judged tiles that differ."""
        return self.different.size / (self.different.size + self.same.size)


def find_links(features: Sequence[Features], first: int, second: int) -> list[Link]:
    """The ways in which two pictures may overlap, or in which one repeats itself."""
    found: list[Link] = []
    for suggestion in _suggestions(features[first], features[second]):
        if any(is_alike(suggestion, x, features) for x in found):
            continue
        if link := follow(features, first, second, suggestion):
            found.append(link)
            if first != second and link.dissent < _SETTLED and link.ties.size > 6 * LEAST_TIES:
                break
    return found


def is_alike(homography: Floats, link: Link, features: Sequence[Features]) -> bool:
    """Whether a homography puts most of a link's ties within half a tile of where they are."""
    first = features[link.first]
    apart = carried(homography, first.tile_centres[link.ties]) - link.targets
    return bool(np.median(np.hypot(*apart.T)) < features[link.second].tile / 2)


def follow(features: Sequence[Features], first: int, second: int, guess: Floats) -> Link | None:
    """Track each tile from where a homography puts it, and judge it against the one that fits."""
    a, b = features[first], features[second]
    centres, side = a.tile_centres, max(b.detail.shape)
    tiles = np.flatnonzero(within(carried(guess, centres), b.detail.shape, b.tile / 2))
    if tiles.size < LEAST_TIES:
        return None
    warped = _warped(b, guess, a)
    moves = _tracked(a, warped, tiles)
    own, other = _units(a.detail), _units(_moved(warped, moves, a))
    concordance, energy = _compared(own, other, a.tile)
    targets = carried(guess, centres + moves)
    # Unmoved, a picture fits any other by its detector's pattern, so only more than that counts.
    still = np.median(np.hypot(*(targets - centres)[tiles].T)) < _STILL * side
    if still:
        energy[a.contrast.ravel() < PATTERN] = 0
    visible = tiles[energy[tiles] > _VISIBLE]
    found = visible[concordance[visible] > _SAME]
    tracked = found[_fixes_a_point(own, other, a.tile)[found]]
    fitted, close = _fitted(centres[tracked], targets[tracked], _CLOSE * side, LEAST_TIES)
    if fitted is None or not _is_plausible(fitted, a, b):
        return None
    ties = tracked[close]
    # The tracker may have slid back to where a picture fits itself, or the detector's pattern.
    move = np.median(np.hypot(*(targets - centres)[ties].T))
    if move < (a.tile if first == second else 0 if still else _STILL * side / 2):
        return None
    # Along an edge the tracker slides, so the other tiles are judged where the fit puts them.
    # One that was found a little way off stands before the wall, and counts for neither side.
    in_place, energy = _compared(own, _units(_warped(b, fitted, a)), a.tile)
    others = np.setdiff1d(visible[energy[visible] > _VISIBLE], ties)
    same = np.union1d(ties, others[in_place[others] > _SAME])
    different = np.setdiff1d(others[in_place[others] < _DIFFERENT], tracked)
    plain, alike = (tiles[:0], tiles[:0]) if still else _grain_compared(a, b, fitted)
    grain = plain.size, bool(alike.size), np.setdiff1d(alike, visible)
    return Link(first, second, fitted, same, different, ties, targets[ties], *grain)


def _grain_compared(
    a: Features, b: Features, homography: Floats
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The tiles that are mostly plain, and those whose grain agrees, if that is beyond chance."""
    flags = cv2.INTER_NEAREST | cv2.WARP_INVERSE_MAP
    warped = cv2.warpPerspective(b.grain, homography, a.grain.shape[::-1], flags=flags)
    plain = np.flatnonzero(tile_means(cv2.min(a.grain, warped) > 0, a.tile) > 0.5)

    def unlike(move: tuple[int, int]) -> Floats:
        other = np.roll(warped, move, (0, 1))
        both = cv2.min(a.grain, other) > 0
        apart, share = (tile_means(x, a.tile) for x in (cv2.absdiff(a.grain, other) * both, both))
        return np.asarray((apart / np.maximum(share, 1e-3)).ravel()[plain])

    # Courses of brick agree wherever they lie along each other. Grain agrees in one place only.
    aside = a.tile // 3
    alike = plain[unlike((0, 0)) < np.minimum(unlike((0, aside)), unlike((aside, 0)))]
    # By chance, a third of them would.
    beyond_chance = alike.size > plain.size / 3 + _SIGNS * np.sqrt(2 * plain.size) / 3
    return plain, alike if beyond_chance and alike.size > _MOSTLY * plain.size else plain[:0]


def _suggestions(a: Features, b: Features) -> Iterator[Floats]:
    ours, theirs = _matches(a, b)
    side = max(b.detail.shape)
    moving = np.hypot(*(a.points[ours] - b.points[theirs]).T) > _STILL * side
    if a is not b and np.count_nonzero(~moving) >= _LEAST_MATCHES:
        yield np.eye(3)
    ours, theirs = ours[moving], theirs[moving]
    turns = b.angles[theirs] - a.angles[ours]
    # A window fits itself upside down, so an upright camera is tried first.
    near = np.abs((turns - np.arange(0, 360, 15)[:, None] + 180) % 360 - 180) < _TURN
    commonest = int(near.sum(axis=1).argmax())
    for left in (near[0], *([near[commonest]] if 1 < commonest < len(near) - 1 else [])):
        for _ in range(_SUGGESTIONS):
            start, end = a.points[ours[left]], b.points[theirs[left]]
            homography, close = _fitted(start, end, _ROUGH * side, _LEAST_MATCHES)
            # A few points, or those on one window, fix a place but not the perspective around it.
            if homography is None or not _is_plausible(homography, a, b):
                homography, close = _similarity(start, end, 2 * _ROUGH * side)
            if homography is None:
                break
            if _is_plausible(homography, a, b):
                yield homography
            left[np.flatnonzero(left)[close]] = False


def _matches(a: Features, b: Features) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The numbers of key points that look alike. One may have two partners."""
    if min(len(a.points), len(b.points)) < _FEW_MATCHES:
        return np.zeros(0, np.intp), np.zeros(0, np.intp)
    ours, theirs = a.descriptors.astype(np.float32), b.descriptors.astype(np.float32)
    squares = (ours**2).sum(axis=1)[:, None] + (theirs**2).sum(axis=1) - 2 * ours @ theirs.T
    if a is b:
        np.fill_diagonal(squares, np.inf)
    rows, nearest, distances = np.arange(len(ours)), [], []
    for _ in range(3):
        nearest.append(squares.argmin(axis=1))
        distances.append(squares[rows, nearest[-1]])
        squares[rows, nearest[-1]] = np.inf
    rank, row = np.nonzero(np.array(distances[:2]) < _RATIO**2 * distances[2])
    return row, np.array(nearest)[rank, row]


def _fitted(start: Floats, end: Floats, reach: float, least: int) -> tuple[Floats | None, Mask]:
    """The homography that most points follow, and which they are."""
    if len(start) >= least:
        found, _ = cv2.findHomography(start, end, cv2.USAC_FAST, reach, maxIters=1000)
        if found is not None and np.isfinite(found).all():
            homography = np.asarray(found, float)
            homography *= np.sign(homography[2] @ [*np.median(start, axis=0), 1]) or 1
            close = np.hypot(*(carried(homography, start) - end).T) < reach
            if len(np.unique(end[close].round(), axis=0)) >= least:
                return homography, close
    return None, np.zeros(len(start), bool)


def _similarity(start: Floats, end: Floats, reach: float) -> tuple[Floats | None, Mask]:
    """The move, turn and zoom that most points follow, and which they are."""
    if len(start) >= _FEW_MATCHES:
        found, used = cv2.estimateAffinePartial2D(
            start, end, ransacReprojThreshold=reach, maxIters=500
        )
        close = np.asarray(used).ravel() > 0
        if found is not None and len(np.unique(end[close].round(), axis=0)) >= _FEW_MATCHES:
            return np.vstack([np.asarray(found, float), [0, 0, 1]]), close
    return None, np.zeros(len(start), bool)


def _is_plausible(homography: Floats, a: Features, b: Features) -> bool:
    """Whether two cameras could see the overlap so: not mirrored, folded or crushed."""
    points = lattice(a.detail.shape, 12)
    points = points[within(carried(homography, points), b.detail.shape)]
    if not len(points):
        return False
    jacobians = stretches(homography, points)
    most, least = np.linalg.svd(jacobians, compute_uv=False).T
    possible = (most < _MOST_ZOOM) & (least > 1 / _MOST_ZOOM) & (most < _MOST_SQUEEZE * least)
    return bool((possible & (np.linalg.det(jacobians) > 0)).all())


def _warped(b: Features, homography: Floats, onto: Features) -> NDArray[Any]:
    size, flags = onto.detail.shape[::-1], cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpPerspective(b.detail, homography, size, flags=flags)


def _tracked(a: Features, warped: NDArray[Any], tiles: NDArray[np.intp]) -> Floats:
    """Each tile's move into a picture that is nearly aligned with it, by Lucas and Kanade."""
    centres = a.tile_centres.astype(np.float32)
    own, other = (np.where(each, each, np.uint8(GREY)) for each in (a.detail, warped))
    found, tracked, _ = cv2.calcOpticalFlowPyrLK(
        own,
        other,
        centres[tiles],
        centres[tiles],
        winSize=(a.tile, a.tile),
        maxLevel=1,
        criteria=(cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 8, 0.03),
    )
    moves = np.zeros_like(centres)
    moves[tiles] = np.where(tracked, found.reshape(-1, 2) - centres[tiles], 0)
    return moves


def _moved(warped: NDArray[Any], moves: Floats, a: Features) -> NDArray[Any]:
    """The picture with each tile taken from where it has moved to."""
    rows, columns = (side * a.tile for side in a.contrast.shape)
    x, y = (
        cv2.resize(each.reshape(a.contrast.shape), (columns, rows), interpolation=cv2.INTER_NEAREST)
        for each in np.ascontiguousarray(moves.T)
    )
    x += np.arange(columns, dtype=np.float32)
    y += np.arange(rows, dtype=np.float32)[:, None]
    return cv2.remap(warped, x, y, cv2.INTER_LINEAR)


_UNITS = np.r_[np.nan, (np.arange(1, 256) - GREY) / GREYS_PER_UNIT].astype(np.float32)


def _units(detail: NDArray[Any]) -> Picture:
    return np.asarray(cv2.LUT(detail, _UNITS), np.float32)


def _compared(own: Picture, other: Picture, tile: int) -> tuple[Floats, Floats]:
    """Each tile's concordance less the noise, and its energy. Both are NaN where it has a gap."""
    rows, columns = np.minimum(own.shape, other.shape)
    own, other = own[:rows, :columns], other[:rows, :columns]
    ours, theirs, both = (tile_means(x, tile).ravel() for x in (own**2, other**2, own * other))
    energy = ours + theirs
    noise = np.clip(2 - energy, 0, None) / FLOOR**2
    # Warping smooths the noise, so only a part of it is there to be taken off.
    return 2 * both / np.maximum(energy - noise / 2, 1e-3), np.maximum(ours, theirs)


def _fixes_a_point(own: Picture, other: Picture, tile: int) -> Mask:
    """The tiles whose common detail runs two ways, by the structure tensor of the pair."""
    own = own[: other.shape[0], : other.shape[1]]
    (ax, ay), (bx, by) = (
        [cv2.Sobel(each, cv2.CV_32F, *way) for way in ((1, 0), (0, 1))] for each in (own, other)
    )
    xx, yy, xy = (tile_means(x, tile).ravel() for x in (ax * bx, ay * by, ax * by))
    mean, spread = (xx + yy) / 2, np.hypot((xx - yy) / 2, xy)
    return np.asarray(mean - spread > _CORNER * (mean + spread))
