"""ISO 6946's upper and lower bounds on the resistance of a wall with bridged layers."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

from .layers import Layer

# The standard does not stand behind the bounds' mean once they are further apart than this.
WIDEST_RATIO = 1.5
# Each set doubles the number of paths, and no real wall has more than three or four.
MAX_SETS = 8


class Bounds(NamedTuple):
    """Resistances from air to air, in m²·K/W. The true one lies between them."""

    upper: float
    lower: float

    @property
    def u(self) -> float:
        """The standard's U-value: one over their mean."""
        return 2 / (self.upper + self.lower)


def bridge_sets(layers: Sequence[Layer]) -> list[tuple[float, list[int]]]:
    """Each set of studs or joints: its share of the area, and the layers that it passes through.

    Neighbours with the same share have the same studs, as where insulation part fills a bay.
    """
    sets: list[tuple[float, list[int]]] = []
    for index, layer in enumerate(layers):
        if (bridge := layer.bridge) is None:
            continue
        runs_on = sets and sets[-1][1][-1] == index - 1 and sets[-1][0] == bridge.fraction
        if runs_on and not bridge.crossed:
            sets[-1][1].append(index)
        else:
            sets.append((bridge.fraction, [index]))
    return sets


def bounds(layers: Sequence[Layer], between: Sequence[float], films: float) -> Bounds:
    """The bounds, given each layer's resistance `between` its bridges, and Rsi + Rse.

    The upper one lets no heat pass sideways: whole paths through the wall lie in parallel, and
    separate sets of bridges overlap by chance. The lower one lets it pass freely, so that each
    layer's own parts lie in parallel.
    """
    sets = bridge_sets(layers)
    conductance = 0.0
    for met in itertools.product((False, True), repeat=len(sets)):
        chosen = list(zip(sets, met, strict=True))
        area = math.prod(share if hit else 1 - share for (share, _), hit in chosen)
        through = {index for (_, indices), hit in chosen if hit for index in indices}
        path = (
            layer.thickness / layer.bridge.conductivity if layer.bridge and i in through else r
            for i, (layer, r) in enumerate(zip(layers, between, strict=True))
        )
        conductance += area / (films + sum(path))
    mixed = (
        layer.bridge.beside(r, layer.thickness) if layer.bridge else r
        for layer, r in zip(layers, between, strict=True)
    )
    return Bounds(1 / conductance, films + sum(mixed))
