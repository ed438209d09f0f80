"""Which links to believe, and the groups of pictures that they join.

Links are taken strongest first, as in Kruskal's spanning forest. A credible link that the forest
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
# What a tile that differs, and a plain one whose grain does not agree, weigh against a tie.
_DIFFERENT, _OTHER_GRAIN = 1.0, 0.25
# As shares of a picture's side: how far off a true link may be, as one that follows a bay is, and
# what each step along the forest between its pictures adds to that.
_LEEWAY, _DRIFT = 0.06, 0.01
Tiles = tuple[NDArray[np.intp], NDArray[np.intp]]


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
    telling = {link: _telling(features, link) for link in links}
    grainy = {each for link in links if link.grain_agrees for each in (link.first, link.second)}
    against = {link: _against(link, grainy) for link in links}
    credible = [x for x in links if len(telling[x][0]) - against[x] >= LEAST_TIES]
    refuted = [link for link in credible if link.first == link.second]
    standing = [link for link in credible if link.first != link.second]
    alike = {each for link in standing for each in (link.first, link.second)}
    while True:
        repeats = _repeats(features, refuted, standing, telling)
        strength = {}
        for link in standing:
            ours, theirs = telling[link]
            unique = ~(repeats[link.first][ours] | repeats[link.second][theirs])
            strength[link] = np.count_nonzero(unique) - against[link]
        joined, branches = DisjointSet(range(len(features))), []
        for link in sorted(standing, key=lambda link: -strength[link]):
            if strength[link] >= LEAST_TIES and joined.merge(link.first, link.second):
                branches.append(link)
        groups = sorted(map(sorted, joined.subsets()), key=lambda group: (-len(group), group[0]))
        frames, paths = _chained(groups, branches)
        wrong = [
            link
            for link in standing
            if joined.connected(link.first, link.second)
            and misfit(features, link, np.linalg.solve(frames[link.second], frames[link.first]))
            > _LEEWAY + _DRIFT * len(paths[link.first] ^ paths[link.second])
        ]
        if not wrong:
            return Forest(groups, branches, frames, alike)
        refuted += wrong
        standing = [link for link in standing if link not in wrong]


def misfit(features: Sequence[Features], link: Link, homography: Floats) -> float:
    """How far a homography puts a link's middling tie, as a share of the picture's side."""
    apart = carried(homography, features[link.first].tile_centres[link.ties]) - link.targets
    return float(np.median(np.hypot(*apart.T)) / max(features[link.second].detail.shape))


def _telling(features: Sequence[Features], link: Link) -> Tiles:
    """The tiles that speak for one place, as a straight edge does not, in both pictures."""
    ours = np.concatenate([link.ties, link.faint])
    there = carried(link.homography, features[link.first].tile_centres[ours])
    return ours, features[link.second].tiles_at(there)


def _against(link: Link, grainy: set[int]) -> float:
    """What speaks against a link. A grain can only be missed on a wall that has shown one."""
    if link.dissent > MOST_DISSENT:
        return np.inf
    missed = not link.grain_agrees and not grainy.isdisjoint((link.first, link.second))
    return _DIFFERENT * link.different.size + _OTHER_GRAIN * link.plain * missed


def _repeats(
    features: Sequence[Features],
    refuted: list[Link],
    standing: list[Link],
    telling: dict[Link, Tiles],
) -> list[Mask]:
    """Each picture's tiles that a refuted link rests on, or that match such a tile."""
    direct = [np.zeros(each.contrast.size, bool) for each in features]
    for link in refuted:
        direct[link.first][telling[link][0]] = direct[link.second][telling[link][1]] = True
    repeats = [each.copy() for each in direct]
    for link in standing:
        ours, theirs = (tiles[: link.ties.size] for tiles in telling[link])
        repeats[link.first][ours[direct[link.second][theirs]]] = True
        repeats[link.second][theirs[direct[link.first][ours]]] = True
    return repeats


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
