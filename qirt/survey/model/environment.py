"""The environment across the picture, from the boards that hang in it."""

from dataclasses import dataclass

import numpy as np

from qirt._core.arrays import Floats, Picture
from qirt.imaging.filters import median_of
from qirt.physics.convection import Side
from qirt.survey.settings.errors import FACES
from qirt.survey.settings.layout import Layout, ring

from .conditions import Conditions
from .fields import Fields

# Boards can't show that layering takes more than this share of the temperature difference.
_MOST_LAYERED = 0.3


@dataclass(frozen=True, eq=False)
class Environment:
    """Each of the `boards`' mean °C and that of the wall `behind` it, and what follows from them.

    `factors` give the K by which a place's environment lies above the boards' mean. Of that,
    `leak` K is the same everywhere, and the air takes part in the rest by `per_kelvin` of the
    temperature difference. `surprises` are the K by which the other boards fail to predict each.
    """

    boards: dict[str, float]
    behind: dict[str, float]
    surprises: dict[str, float]
    factors: Floats
    leak: float
    per_kelvin: float

    @classmethod
    def of(
        cls,
        side: Side,
        conditions: Conditions,
        fields: Fields,
        layout: Layout,
        temperature: Picture,
    ) -> "Environment":
        """From the mean `temperature` map and each frame's `conditions`."""
        boards = {name: float(conditions.region(name).mean()) for name in conditions.setup.boards}
        bare = np.where(layout.free, temperature, np.nan)
        behind = {name: median_of(bare[ring(layout.objects[name])]) for name in boards}
        read = np.array([*boards.values()])
        wall = np.nan_to_num([*behind.values()], nan=median_of(temperature[layout.wall]))
        leaks = FACES[side].leak * np.nan_to_num(read - wall)
        factors = fields.kriging @ (read + leaks - read.mean())
        per_kelvin = 1 / float(conditions.difference.mean()) if side == "inside" else 0.0
        surprises = dict(zip(boards, (read - read.mean()) @ fields.surprises, strict=True))
        return cls(boards, behind, surprises, factors, float(leaks.mean()), per_kelvin)

    def share(self, above: Floats) -> Floats:
        """The probes' temperature difference over that at places which lie so many K `above`.

        The inside probe is taken to hang at the boards' mean height.
        """
        layered = np.clip((above - self.leak) * self.per_kelvin, -_MOST_LAYERED, _MOST_LAYERED)
        return np.asarray(1 / (1 + layered))
