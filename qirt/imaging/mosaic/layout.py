"""From the pictures' features to where each lies on the wall."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from .adjustment import Poses, Ties, adjust
from .candidates import likely_partners
from .features import Features
from .grouping import MOST_DISSENT, Forest, grow_forest, misfit
from .links import Link, find_links, follow
from .plane import Views, head_on
from .projective import centring, half_sides, homogeneous, lattice, unit_scaled

Pair = tuple[int, int]

# How many new partners each picture tries in each round. After the first, only in other groups.
_PARTNERS = (3, 2, 4, 8)
_NEIGHBOURS = 6  # the overlaps that each picture is tied to in the end, if it has so many
_LEAST_OVERLAP = 0.15
# As shares of a picture's side: how near a link must be to join the fit, and to stay as it is.
_NEAR, _ON_PLANE = 0.06, 0.003
_ROUNDS = 6
_ROUGH, _FINE = (30, 10, 4), (4, 2, 1, 1, 0.7, 0.7, 0.5, 0.5)  # pixels


@dataclass(frozen=True, eq=False)
class Layout:
    """The `pictures` of one group on their wall, in the order of `poses`.

    `misfit` is the pixels by which the middling tie misses, and `pairs` the number of overlaps
    that are tied.
    """

    pictures: list[int]
    poses: Poses
    misfit: float
    pairs: int


def find_groups(
    features: Sequence[Features], pool: Executor, step: Callable[[], None]
) -> tuple[Forest, list[Link]]:
    """Match each picture with itself, the next and a few likely ones. `step` follows each."""
    count, partners = len(features), likely_partners(features)
    tried: set[Pair] = set()
    links: list[Link] = []
    group = list(range(count))
    for round_, more in enumerate(_PARTNERS):
        batches = []
        for i in range(count):
            near = [i] if round_ == 0 else []
            near += [j for j in [i + 1 + round_] if j < count and group[j] != group[i]]
            new = (j for j in partners[i] if group[j] != group[i] and _pair(i, j) not in tried)
            near += [j for j, _ in zip(new, range(more), strict=False)]
            batches.append(sorted({_pair(i, j) for j in near} - tried))
            tried.update(batches[-1])
        for found in pool.map(lambda x: [y for p in x for y in find_links(features, *p)], batches):
            links += found
            if round_ == 0:
                step()
        forest = grow_forest(features, links)
        if len(forest.groups) == 1:
            break
        for number, members in enumerate(forest.groups):
            for i in members:
                group[i] = number
    return forest, links


def lay_out(
    features: Sequence[Features],
    forest: Forest,
    links: Sequence[Link],
    cameras: NDArray[np.intp],
    focals: Sequence[float | None],
    pool: Executor,
) -> Layout:
    """Fit the largest group to all of its overlaps, with those that only the fit reveals."""
    pictures = forest.groups[0]
    place = {picture: index for index, picture in enumerate(pictures)}
    own = [features[i] for i in pictures]

    def renumbered(some: Iterable[Link]) -> list[Link]:
        return [
            replace(link, first=place[link.first], second=place[link.second])
            for link in some
            if link.first != link.second and link.first in place and link.second in place
        ]

    def on_wall(poses: Poses) -> tuple[Poses, Views]:
        homographies, views = head_on(poses.homographies, poses.cameras, focals)
        return replace(poses, homographies=homographies), views

    frames = forest.frames[pictures] @ np.linalg.inv([centring(x.detail.shape) for x in own])
    frames = unit_scaled(np.linalg.solve(frames[len(own) // 2], frames))
    poses = Poses(frames, cameras[pictures], np.zeros(len(focals)))
    taken = {(link.first, link.second): link for link in renumbered(forest.branches)}
    spare = renumbered(link for link in links if link.dissent <= MOST_DISSENT)
    spare.sort(key=lambda link: -link.ties.size)
    # Each fit brings the ends of longer loops near enough to be closed.
    for _ in range(_ROUNDS):
        before = len(taken)
        for link in spare:
            if (link.first, link.second) not in taken and _misfit(own, link, poses) < _NEAR:
                taken[link.first, link.second] = link
        if len(taken) == before:
            break
        poses = adjust(Ties(own, list(taken.values())), poses, _ROUGH)

    tried: set[Pair] = set()
    for _ in range(2):
        astray = [pair for pair, link in taken.items() if _misfit(own, link, poses) > _ON_PLANE]
        wanted = sorted({*astray, *_untied(own, poses, set(taken))} - tried)
        tried.update(wanted)
        guesses = [(*pair, poses.between(own, *pair)) for pair in wanted]
        for found in pool.map(lambda guess: follow(own, *guess), guesses):
            if found and _is_better(own, found, taken.get((found.first, found.second)), poses):
                taken[found.first, found.second] = found
        ties = Ties(own, list(taken.values()))
        poses, views = on_wall(adjust(ties, poses, _FINE[:2]))
        poses = adjust(ties, poses, _FINE[2:], views)
    poses, _ = on_wall(poses)
    half_diagonal = np.median([np.linalg.norm(each.shape) / 2 for each in own])
    missed = float(np.median(ties.misfits(poses)) * half_diagonal)
    return Layout(pictures, poses, missed, len(taken))


def _pair(i: int, j: int) -> Pair:
    return min(i, j), max(i, j)


def _misfit(features: Sequence[Features], link: Link, poses: Poses) -> float:
    return misfit(features, link, poses.between(features, link.first, link.second))


def _is_better(features: Sequence[Features], new: Link, old: Link | None, poses: Poses) -> bool:
    if old is None:
        return new.dissent <= MOST_DISSENT
    return _misfit(features, new, poses) < _misfit(features, old, poses) / 2


def _untied(features: Sequence[Features], poses: Poses, tied: set[Pair]) -> set[Pair]:
    """The overlaps to add, so that every part of each picture is tied to some neighbours."""
    inverses = np.linalg.inv(poses.homographies)
    halves = np.array([half_sides(x.shape) for x in features])
    grid = homogeneous(lattice((2, 2), 6) - 0.5)
    partners: list[set[int]] = [set() for _ in features]
    for i, j in tied:
        partners[i].add(j)
        partners[j].add(i)
    wanted = set()
    for i, homography in enumerate(poses.homographies):
        there = inverses @ (homography @ (grid * [*halves[i], 1]).T)
        shared = (np.abs(there[:, :2]) < halves[..., None] * there[:, 2:]).all(axis=1)
        shared[i] = False
        shared[shared.mean(axis=1) < _LEAST_OVERLAP] = False
        # Those that share least with its present partners stiffen the layout most.
        for _ in range(max(1, _NEIGHBOURS - len(partners[i]))):
            gain = shared @ (1 / (1 + shared[list(partners[i])].sum(axis=0)) ** 2)
            gain[list(partners[i])] = 0
            if not gain.any():
                break
            j = int(gain.argmax())
            partners[i].add(j)
            partners[j].add(i)
            wanted.add(_pair(i, j))
    return wanted
