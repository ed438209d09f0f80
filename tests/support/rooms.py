"""A small simulated room with boards, in which each trait of a real one can be switched on."""

from dataclasses import replace

import numpy as np

from qirt import Survey, analyse
from qirt.logs import Series
from qirt.simulate import WALLS, Camera, Fieldwork, Outdoors, Part, Room, Scene, Target

BOARDS = {"high": (44, 3, 10, 10), "mid": (44, 25, 10, 10), "low": (44, 47, 10, 10)}
REGIONS = {
    "wall": (18, 20, 18, 20),
    "top": (18, 3, 18, 10),
    "bottom": (18, 47, 18, 10),
    "plate": (28, 27, 6, 6),
    "patch": (3, 24, 7, 12),
}
FOIL_AND_PAPER = {"foil": Target.foil((64, 16, 12, 12)), "paper": Target.paper((64, 32, 12, 12))}


def room(wall="cavity wall", side="inside", *, outdoors=None, camera=None, h=None, **traits):
    """Steady and even, with a perfect camera, but for a `Room`'s `traits`. `h` is convective."""
    patch = Part("patch", WALLS["stone"], (0, 20, 13, 20))
    return Fieldwork(
        Scene(WALLS[wall], [patch], side, (60, 80), pixel_size=2.5 / 60, convection=h),
        Room(**traits),
        Outdoors(**outdoors or {}),
        Camera(**{"noise": 0.02} | (camera or {})),
        targets={name: Target.board(box) for name, box in BOARDS.items()} | FOIL_AND_PAPER,
        regions=REGIONS,
        frames=12,
    )


def settings(world, boards=tuple(BOARDS), drawn=(), **changes):
    logs = {name: Series(*readings, name) for name, readings in world.logs.items()}
    return {
        "side": world.scene.side,
        "emissivity": 0.93,
        "t_in": logs["inside"],
        "t_out": logs["outside"],
        "t_environment": [f"region:{name}" for name in boards],
        "region": {name: world.boxes[name] for name in (*REGIONS, *boards, *drawn)},
    } | changes


def surveyed(world, boards=tuple(BOARDS), drawn=(), frames=None, **changes):
    survey = Survey(**settings(world, boards, drawn, **changes))
    return analyse(survey, frames or world.thermograms(), workers=1)


def as_released(world, **changes):
    """With foil and paper."""
    paper = {"paper": log(world, world.scene.side)}
    old = {"method": "tejedor", "t_reflected": "region:foil", "reference": paper}
    return surveyed(world, (), FOIL_AND_PAPER, **old | changes)


def log(world, name):
    return Series(*world.logs[name], name)


def error(result, world, region="wall"):
    return result.get(region).u / world.u[region] - 1


def holds(result, world, region="wall"):
    return abs(result.get(region).u - world.u[region]) <= result.get(region).uncertainty


def warning(result, code):
    (message,) = {notice.message for notice in result.warnings if notice.code == code}
    return message


def with_spot(world, box, kelvin):
    """The frames, with a part of them so much warmer."""
    x, y, width, height = box
    added = np.zeros(world.scene.shape)
    added[y : y + height, x : x + width] = kelvin
    return [
        replace(each, pixels=np.rint(each.planck.signal(t + added)).astype(np.uint16))
        for each in world.thermograms()
        for t in [each.planck.temperature(each.pixels)]
    ]
