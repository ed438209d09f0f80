"""Foil, paper and foam boards before a wall, each at the temperature of its own heat balance."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from qirt._core.arrays import Floats

from ..scene import Box
from .exchange import Exposure, emitted

# Card, paper and foam.
_BACK_EMISSIVITY = 0.9
_ROUNDS = 8
# In K, for the slopes of the balances.
_NUDGE = 0.01


@dataclass(frozen=True)
class Target:
    """A light sheet before a simulated wall: `Target.board`, `Target.paper` or `Target.foil`.

    Parameters
    ----------
    box : (x, y, width, height)
        In the scene's pixels.
    emissivity : float
        Its front's.
    resistance : float
        From front to back, in m²·K/W.
    wall_view : float
        The share of its back's view that is wall. The rest is what its front sees.
    factor : float
        Its convection over that of a wall at its temperature: small things have more.
    """

    box: Box
    emissivity: float
    resistance: float
    wall_view: float
    factor: float = 1.0

    @classmethod
    def board(cls, box: Box) -> Self:
        """40 mm of foam faced with masking tape, hung just clear of the wall."""
        return cls(box, emissivity=0.93, resistance=0.04 / 0.035, wall_view=0.9)

    @classmethod
    def paper(cls, box: Box) -> Self:
        """A sheet of paper, hung 30 to 40 cm before the wall."""
        return cls(box, emissivity=0.93, resistance=0.002, wall_view=0.9)

    @classmethod
    def foil(cls, box: Box) -> Self:
        """Crumpled foil over cardboard, fixed to the wall."""
        return cls(box, emissivity=0.04, resistance=0.06, wall_view=1.0)

    def temperature(self, exposure: Exposure, t_wall: Floats) -> Floats:
        """°C of its front. It holds so little heat that it settles within a minute."""
        own = replace(exposure, convection=lambda dt: self.factor * exposure.convection(dt))
        behind = self.wall_view * emitted(t_wall) + (1 - self.wall_view) * emitted(own.radiant)

        def gains(front: Floats, back: Floats) -> Floats:
            radiated = _BACK_EMISSIVITY * (behind - emitted(back))
            return np.array([own.gain(front, self.emissivity), own.convected(back) + radiated])

        front = back = own.air
        for _ in range(_ROUNDS):
            gain = gains(front, back)
            h = (gain - gains(front + _NUDGE, back + _NUDGE)) / _NUDGE
            # Where each face would settle alone, and the heat that then flows between them.
            alone = np.array([front, back]) + gain / h
            leak = (alone[0] - alone[1]) / (1 / h[0] + self.resistance + 1 / h[1])
            front, back = alone[0] - leak / h[0], alone[1] + leak / h[1]
        return front
