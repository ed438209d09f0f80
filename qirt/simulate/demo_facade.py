"""The façade demo: a house front, swept with a hand-held camera that is still warming up."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from qirt._core.arrays import Floats
from qirt.wall import Wall

from .demo_folder import claimed, write_survey
from .scene import Box, Weather, window
from .sweep import Sweep, facade_scene

_WIND = 1.0  # m/s
_FILES = "ir", "air.csv", "mosaic", "results"
# What an auditor allows for a U-value that is calculated from the plans.
_DESIGN_DOUBT = 0.1

# McAdams's convection, which is not the law that the analysis takes.
_SCENE = replace(facade_scene(), convection=5.7 + 3.8 * _WIND)
FACADE = Sweep(
    _SCENE, Weather(t_in=20, t_out=-2, radiant=-3, wind=_WIND), start=datetime(2026, 1, 15, 5)
)
_ROWS, _COLUMNS = _SCENE.shape
_WINDOWS = [part.box for part in _SCENE.parts if part.name == "frame"]
# In the scene's pixels: plain wall in the middle of the façade, and the upper bare patch.
_REGIONS = {"plain wall": (350, 150, 100, 80), "missing insulation": (163, 43, 73, 60)}


def write_sweep(folder: Path) -> Path:
    """Write the pictures and the air log, and give the pictures' folder."""
    with claimed(folder, _FILES):
        FACADE.write(folder)
    return folder / "ir"


def write_facade_survey(folder: Path, homographies: dict[str, Floats]) -> Path:
    """Mark on the mosaic what an auditor would with the picker, and give the survey file."""

    def outline(box: Box) -> str:
        x, y, width, height = box
        # Outlines count from a pixel's corner, and homographies from its centre.
        corners = np.array([(x, y), (x + width, y), (x + width, y + height), (x, y + height)])
        points = FACADE.in_mosaic(homographies, corners - 0.5) + 0.5
        return ",".join(f"{value:.0f}" for value in points.ravel())

    design = Wall(_SCENE.layers).u
    settings = {
        "pictures": "mosaic/mosaic.tiff",
        "side": "outside",
        "emissivity": 0.93,
        "height": _ROWS * _SCENE.pixel_size,
        "t-in": "air.csv:inside",
        "t-out": "air.csv:outside",
        "wind": _WIND,
        "corners": outline((0, 0, _COLUMNS, _ROWS)),
        "facade-size": [_COLUMNS * _SCENE.pixel_size, _ROWS * _SCENE.pixel_size],
        "region": {name: f"polygon:{outline(box)}" for name, box in _REGIONS.items()},
        "exclude": {f"window {n}": f"polygon:{outline(x)}" for n, x in enumerate(_WINDOWS, 1)},
        "known-u": {"plain wall": f"{design:.2f}+-{_DESIGN_DOUBT * design:.2f}"},
    }
    return write_survey(folder, settings)


def true_regions() -> dict[str, float]:
    """Each region's true U-value, in W/(m²·K)."""
    return {name: float(FACADE.u_map[window(box)].mean()) for name, box in _REGIONS.items()}


def true_facade() -> dict[str, float]:
    """The true `u` in W/(m²·K) and `heat_loss` in W/K of the façade without its windows."""
    wall = np.ones(_SCENE.shape, bool)
    for box in _WINDOWS:
        wall[window(box)] = False
    u = float(FACADE.u_map[wall].mean())
    return {"u": u, "heat_loss": u * int(wall.sum()) * _SCENE.pixel_size**2}
