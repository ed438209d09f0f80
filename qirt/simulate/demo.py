"""The demo: a timber-frame wall with the usual faults, surveyed on a winter night."""

from pathlib import Path

from qirt._core.tomlfile import toml_text
from qirt.wall import Layer
from radiometry import InputError, Settings

from .camera import Camera
from .scene import Part, Scene, Weather
from .series import Simulation
from .walls import WALLS

_BOARD, _WOOL, _SHEATHING = WALLS["timber frame"]
_STUD = (_BOARD, Layer("timber", 0.1, 0.13, 500, 1600), _SHEATHING)
_LINTEL = (_BOARD, Layer("timber and steel", 0.1, 0.25, 900, 1200), _SHEATHING)
_EMPTY = (_BOARD, Layer("empty cavity", 0.1, resistance=0.18, air=True), _SHEATHING)
_MARK = "# A simulated survey, written by qirt demo.\n"

DEMO = Simulation(
    Scene(
        WALLS["timber frame"],
        parts=(
            *(Part("stud", _STUD, (x, 0, 5, 240)) for x in (18, 158, 228, 298)),
            Part("lintel", _LINTEL, (18, 14, 145, 26)),
            Part("missing insulation", _EMPTY, (163, 132, 65, 60)),
        ),
        shape=(240, 320),
        pixel_size=0.009,
        foil=(246, 20, 40, 40),
        paper=(246, 76, 40, 32),
        height=2.6,
    ),
    Weather(t_in=21, t_out=-1, swing_in=0.05, swing_out=0.4),
    # Its stored settings are another job's, and it reads too warm.
    Camera(2.5, offset=1.2, drift=0.3, passers=(41,), stored=Settings(0.95, 20, 1, 50, 20)),
    frames=120,
    interval=60,
    seed=3,
)
REGIONS = {
    "wall": (30, 100, 120, 110),
    "lintel": (30, 19, 120, 16),
    "missing insulation": (170, 139, 51, 46),
}


def write_demo(folder: str | Path) -> Path:
    """Write the demo's thermograms, its log and its survey file, whose path is given."""
    folder = Path(folder)
    file = folder / "survey.toml"
    regions = {**REGIONS, "foil": (250, 24, 32, 32), "paper": (250, 80, 32, 24)}
    settings = {
        "pictures": "ir",
        "method": "tejedor",
        "emissivity": DEMO.scene.emissivity,
        "distance": DEMO.camera.distance,
        "height": DEMO.scene.height,
        "t-in": "air.csv:inside",
        "t-out": "air.csv:outside",
        "t-reflected": "region:foil",
        "region": {name: ",".join(map(str, box)) for name, box in regions.items()},
        "reference": {"paper": "air.csv:inside"},
    }
    try:
        ours = file.is_file() and file.read_bytes().startswith(_MARK.strip().encode())
        taken = [n for n in ("ir", "air.csv", file.name, "results") if (folder / n).exists()]
        if taken and not ours:
            raise InputError(
                f"{folder} already holds {taken[0]}, which the demo would replace. "
                "Name an empty folder."
            )
        folder.mkdir(parents=True, exist_ok=True)
        file.write_text(_MARK + toml_text(settings), encoding="utf-8")
        DEMO.write(folder)
    except OSError as error:
        raise InputError(f"Can't write to {folder}: {error.strerror}. Name another.") from None
    return file
