"""Both faces of a wall through a closed record of weather, with their true exchange of heat."""

from collections.abc import Sequence

import numpy as np

from qirt._core.arrays import Floats
from qirt.wall import Layer

from ..conduction import Conduction, conduct
from .climate import STEP
from .exchange import Exposure

# In K: a hundredth of a camera's noise.
_SETTLED = 3e-4
_MOST_ROUNDS = 2000


def settle(
    layers: Sequence[Layer],
    inside: Exposure,
    outside: Exposure,
    emissivities: tuple[float, float],
) -> Conduction:
    """The faces' °C and W/m², as `[place, time]`.

    The conduction solver is linear, with fixed surface resistances. So it is driven by the
    temperatures that pass the true flux through those, which are found round by round.
    """
    sides = list(zip((inside, outside), emissivities, strict=True))
    fixed = np.array([_middle_resistance(*side) for side in sides])
    count = inside.air.shape[1]
    pulse = (np.arange(count) == 1).astype(float)
    answers = [
        conduct(layers, *drives, step=STEP, r_in=fixed[0], r_out=fixed[1], cell=0.01)
        for drives in ((pulse, 0), (0, pulse))
    ]
    # [driven side, face, frequency]
    response = np.fft.rfft(np.roll([[x.t_face_in, x.t_face_out] for x in answers], -1, axis=-1))
    drive = np.array([inside.air, outside.air])
    for _ in range(_MOST_ROUNDS):
        spectrum = np.fft.rfft(drive)
        faces = np.fft.irfft(sum(response[i][:, None] * spectrum[i] for i in range(2)), count)
        gains = np.array([side.gain(t, e) for (side, e), t in zip(sides, faces, strict=True)])
        before, drive = drive, faces + gains * fixed[:, None, None]
        if np.abs(drive - before).max() < _SETTLED:
            return Conduction(faces[0], faces[1], gains[0], -gains[1])
    raise ArithmeticError("The wall's faces did not settle.")


def _middle_resistance(side: Exposure, emissivity: float) -> float:
    """The rounds converge where no true coefficient is twice the fixed one."""
    h: Floats = side.gain(side.air - 3, emissivity) - side.gain(side.air - 2, emissivity)
    return float(2 / (h.min() + h.max()))
