"""Which links to believe, and the groups of pictures that they join.

Links are taken strongest first, as in Kruskal's spanning forest. A link that the forest
contradicts has shown that its tiles look like some other place. Those tiles are then evidence for
no link, and the forest is grown again. So what repeats cannot fold a wall onto itself.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.cluster.hierarchy import DisjointSet

from qirt._core.arrays import Floats, Mask

from .features import Features
from .links import LEAST_TIES, Link
from .projective import carried, unit_scaled

# Bushes and bays make up to half of a true overlap differ. Beyond this share, it is no overlap.
MOST_DISSENT = 0.6
# As shares of a picture's side: how far off a true link may be, as one that follows a bay is, and
# what each step along the forest between its pictures adds to that.
_LEEWAY, _DRIFT = 0.06, 0.01


@dataclass(frozen=True, eq=False)
class Forest:
    """The `groups` of pictures, largest first, and the links that join them, the `branches`.

    `frames` lead from each picture's detail to that of its group's root. `alike` are the pictures
    that look like some other, but only where that proves nothing.
    """

    groups: list[list[int]]
    branches: list[Link]
    frames: Floats
    alike: set[int]


def grow_forest(features: Sequence[Features], links: Sequence[Link]) -> Forest:
    """Join the pictures by those links whose evidence is found nowhere else."""
    repeats = [np.zeros(each.contrast.size, bool) for each in features]
    telling = {link: _telling(features, link) for link in links}
    refuted = [x for x in links if x.first == x.second or x.dissent > MOST_DISSENT]
    standing = [x for x in links if x.first != x.second and x.dissent <= MOST_DISSENT]
    alike = {each for link in standing for each in (link.first, link.second)}
    while True:
        for link in refuted:
            repeats[link.first][telling[link][0]] = repeats[link.second][telling[link][1]] = True
        strength = {link: _strength(link, *telling[link], repeats) for link in standing}
        joined, branches = DisjointSet(range(len(features))), []
        for link in sorted(standing, key=lambda link: -strength[link]):
            if strength[link] >= LEAST_TIES and joined.merge(link.first, link.second):
                branches.append(link)
        groups = sorted(map(sorted, joined.subsets()), key=lambda group: (-len(group), group[0]))
        frames, paths = _chained(groups, branches)
        refuted = [
            link
            for link in standing
            if joined.connected(link.first, link.second)
            and misfit(features, link, np.linalg.solve(frames[link.second], frames[link.first]))
            > _LEEWAY + _DRIFT * len(paths[link.first] ^ paths[link.second])
        ]
        if not refuted:
            return Forest(groups, branches, frames, alike)
        standing = [link for link in standing if link not in refuted]


def misfit(features: Sequence[Features], link: Link, homography: Floats) -> float:
    """How far a homography puts a link's middling tie, as a share of the picture's side."""
    apart = carried(homography, features[link.first].tile_centres[link.ties]) - link.targets
    return float(np.median(np.hypot(*apart.T)) / max(features[link.second].detail.shape))


def _telling(features: Sequence[Features], link: Link) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The tiles that speak for one place, as a straight edge does not, in both pictures."""
    ours = np.concatenate([link.ties, link.faint])
    there = carried(link.homography, features[link.first].tile_centres[ours])
    return ours, features[link.second].tiles_at(there)


def _strength(
    link: Link, ours: NDArray[np.intp], theirs: NDArray[np.intp], repeats: list[Mask]
) -> float:
    """The telling tiles that repeat in neither picture, less half of those that differ."""
    unique = ~(repeats[link.first][ours] | repeats[link.second][theirs])
    return np.count_nonzero(unique) - link.different.size / 2


def _chained(groups: list[list[int]], branches: list[Link]) -> tuple[Floats, dict[int, set[int]]]:
    """Each picture's homography to its group's root, and the pictures on the way there."""
    steps: dict[int, list[tuple[int, Floats]]] = {each: [] for group in groups for each in group}
    for link in branches:
        steps[link.second].append((link.first, link.homography))
        steps[link.first].append((link.second, np.linalg.inv(link.homography)))
    frames = np.tile(np.eye(3), (len(steps), 1, 1))
    waiting = [group[len(group) // 2] for group in groups]
    paths = {root: {root} for root in waiting}
    while waiting:
        here = waiting.pop()
        for other, homography in steps[here]:
            if other not in paths:
                frames[other] = unit_scaled(frames[here] @ homography)
                paths[other] = paths[here] | {other}
                waiting.append(other)
    return frames, paths
