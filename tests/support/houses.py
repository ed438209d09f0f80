"""A walk through a small simulated house, as a camera's card would hold it."""

from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
from PIL import Image

from qirt.simulate import WALLS, Part, Scene, Simulation, flir_jpeg
from qirt.wall import Layer

START = datetime(2026, 1, 15, 22)
FRAME, CAVITY, STONE = (WALLS[name] for name in ("timber frame", "cavity wall", "stone"))
THIN = (Layer("wool", 0.06, 0.04, 30, 1000),)
ROOMS = {
    "hall": Simulation(Scene(FRAME, [Part("gap", STONE, (95, 30, 30, 36))]), frames=3),
    "study": Simulation(Scene(FRAME, [Part("beam", THIN, (0, 50, 160, 10))]), frames=1, seed=1),
    "bare": Simulation(Scene(CAVITY), frames=1, seed=2),
}
AIRS = {"t_in": 20, "t_out": 0, "side": "inside", "t_reflected": 19.9, "emissivity": 0.93}


def walk(*rooms):
    """A picture of each of these rooms in turn, a minute apart."""
    taken = {name: room.thermograms() for name, room in ROOMS.items()}
    return [
        replace(next(taken[name]), name=f"IR_{2 * i + 1:04}.jpg", time=START + timedelta(minutes=i))
        for i, name in enumerate(rooms)
    ]


def write_card(folder):
    """The hall twice, with the bare wall and its photo between; an export; a damaged file."""
    *originals, study = walk("hall", "bare", "hall", "study")
    for picture in originals:
        (folder / picture.name).write_bytes(flir_jpeg(picture))
    Image.new("RGB", (64, 48), "tan").save(folder / "DC_0004.jpg")
    np.savetxt(folder / "study & co.csv", study.temperature(), "%.2f", ",")
    (folder / "IR_0009.jpg").write_bytes(flir_jpeg(study)[:3000])
    return folder
