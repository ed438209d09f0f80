"""The demo: a timber-frame wall with the usual faults, surveyed as the field guide says."""

from dataclasses import replace
from pathlib import Path

from qirt.wall import Layer

from .demo_folder import claimed, write_survey
from .field.fieldwork import Fieldwork
from .field.sampling import random_fieldwork
from .scene import Part, Scene
from .walls import WALLS

_BOARD, _WOOL, _SHEATHING = WALLS["timber frame"]
_STUD = (_BOARD, Layer("timber", 0.1, 0.13, 500, 1600), _SHEATHING)
_LINTEL = (_BOARD, Layer("timber and steel", 0.1, 0.25, 900, 1200), _SHEATHING)
_EMPTY = (_BOARD, Layer("empty cavity", 0.1, resistance=0.18, air=True), _SHEATHING)
_BOARDS = {"low": (176, 202, 34, 34), "mid": (176, 90, 34, 34), "high": (176, 4, 34, 34)}
_TARGETS = {**_BOARDS, "foil": (246, 20, 40, 40), "paper": (246, 76, 40, 32)}
_FILES = "ir", "flat", "air.csv", "weather.csv", "wind.csv", "plate.csv", "results"
# The room, the weather and the instruments' faults are the first that the studies draw, so that
# nobody chose them for their result.
_DRAWN = random_fieldwork(0)

REGIONS = {
    "wall": (30, 100, 120, 110),
    "lintel": (30, 19, 120, 16),
    "missing insulation": (170, 139, 51, 46),
}
DEMO: Fieldwork = replace(
    _DRAWN,
    scene=Scene(
        WALLS["timber frame"],
        parts=(
            *(Part("stud", _STUD, (x, 0, 5, 240)) for x in (18, 158, 228, 298)),
            Part("lintel", _LINTEL, (18, 14, 145, 26)),
            Part("missing insulation", _EMPTY, (163, 132, 65, 60)),
        ),
        shape=(240, 320),
        pixel_size=0.009,
        emissivity=_DRAWN.scene.emissivity,
        height=2.6,
    ),
    room=replace(_DRAWN.room, setback=0),
    camera=replace(_DRAWN.camera, distance=2.5, passers=(41,), stored=None),
    targets={name: replace(_DRAWN.targets[name], box=box) for name, box in _TARGETS.items()},
    regions={**REGIONS, "plate": (85, 150, 10, 10)},
    frames=120,
    interval=60,
)


def write_demo(folder: str | Path) -> Path:
    """Write the demo's pictures, its logs and its survey file, whose path is given."""
    regions = {
        **REGIONS,
        "foil": (250, 24, 32, 32),
        "paper": (250, 80, 32, 24),
        **{name: DEMO.boxes[name] for name in _BOARDS},
    }
    settings = {
        "pictures": "ir",
        "flat": "flat",
        "method": ["environmental", "tejedor"],
        "average": "history",
        "construction": "frame",
        "emissivity": 0.93,
        "distance": DEMO.camera.distance,
        "height": DEMO.scene.height,
        "t-in": "air.csv:inside",
        "t-out": "air.csv:outside",
        "weather": "weather.csv:temperature",
        "t-environment": [f"region:{name}" for name in _BOARDS],
        "t-reflected": "region:foil",
        "region": {name: ",".join(map(str, box)) for name, box in regions.items()},
        "reference": {"paper": "air.csv:inside"},
    }
    with claimed(Path(folder), _FILES):
        DEMO.write(folder)
        return write_survey(Path(folder), settings)
