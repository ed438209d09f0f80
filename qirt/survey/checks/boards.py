"""Checks of the boards, which must settle where a wall that loses no heat would."""

from collections.abc import Iterator

import numpy as np

from qirt.survey.model.environment import Environment
from qirt.survey.model.evidence import Evidence
from qirt.survey.settings.errors import FACES
from radiometry import Notice

# K by which a board may lie on the wrong side of a well-insulated wall by chance.
_LEAST_REVERSAL = {"inside": 0.1, "outside": 0.5}
# Boards before one wall stand out from it alike, to within this share and this many K.
_MOST_EXCESS, _LEAST_EXCESS = 0.35, {"inside": 0.35, "outside": 1.0}
# K by which layered air may put a board above the probe.
_LAYERED = 1.0
_LIT = (
    "A lamp, the sun or a heater may be on it. Shade it and wait ten minutes, or leave it out of "
    "`t_environment`."
)


def check_boards(evidence: Evidence) -> Iterator[Notice]:
    """Warnings about boards that are warmed, cooled or not boards at all."""
    if (found := evidence.environment) is None:
        return
    side, values = evidence.side, evidence.conditions.values
    # 1 where a board should be warmer than the wall.
    warmer = np.sign(evidence.conditions.difference.mean()) * (1 if side == "inside" else -1)
    t_air = float(values["t_in" if side == "inside" else "t_out"].mean())
    offset = 0 if evidence.setup.references else evidence.inputs.limits["camera"]
    most = offset + FACES["inside"].surroundings_limit + _LAYERED
    for name, t in found.boards.items():
        contrast = t - found.behind[name]
        if warmer * contrast < -_LEAST_REVERSAL[side]:
            found_to_be, meant = ("colder", "warmer")[:: int(warmer)]
            yield Notice(
                "board-reversed",
                f"The board '{name}' is {abs(contrast):.1f} K {found_to_be} than the wall around "
                f"it, and should be {meant}. Check `side`, and that its region lies on it. If it "
                "was just carried in, wait ten minutes; if it is in a draught or the sun, move it.",
            )
        elif t - t_air > most:
            yield Notice(
                "board-lit",
                f"The board '{name}' reads {t - t_air:.1f} K above the air, more than the camera's "
                f"offset explains. {_LIT}",
            )
        elif (excess := _excess(found, name, _LEAST_EXCESS[side])) > 0:
            yield Notice(
                "board-lit",
                f"The board '{name}' is {excess:.1f} K warmer than the other boards and the wall "
                f"around it lead one to expect. {_LIT}",
            )


def _excess(found: Environment, name: str, least: float) -> float:
    """K by which a board stands out from its wall more than the others do, if it is the board."""
    others = [each for each in found.boards if each != name]
    if not others:
        return 0.0
    contrasts = {each: t - found.behind[each] for each, t in found.boards.items()}
    usual = float(np.median([contrasts[each] for each in others]))
    excess = contrasts[name] - usual
    # A board before a worse part of the wall stands out more too, but is no warmer for it.
    its_own = found.surprises[name] > excess / 2
    return excess if its_own and excess > max(least, _MOST_EXCESS * abs(usual)) else 0.0
