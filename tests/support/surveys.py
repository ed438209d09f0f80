"""A small simulated wall, and the settings that analyse it."""

from dataclasses import replace

import numpy as np

from qirt import Survey, analyse
from qirt.simulate import WALLS, Camera, Part, Scene, Simulation
from radiometry import Settings

SCENE = Scene(
    WALLS["cavity wall"],
    parts=[Part("bridge", WALLS["stone"], (84, 0, 14, 120))],
    foil=(112, 14, 32, 32),
    paper=(112, 66, 32, 32),
)
REGIONS = {"wall": "14,14,56,90", "foil": "116,18,24,24"}
PAPER = REGIONS | {"paper": "116,70,24,24"}
WRONG = Settings(emissivity=0.7, t_reflected=35, distance=30, humidity=90, t_atmosphere=35)
SETTINGS = {
    "method": "tejedor",
    "t_in": 20,
    "t_out": 0,
    "t_reflected": "region:foil",
    "emissivity": 0.93,
    "distance": 2,
    "humidity": 50,
    "t_atmosphere": 20,
    "region": REGIONS,
}


def simulation(frames=20, **camera):
    return Simulation(SCENE, camera=Camera(stored=WRONG, **camera), frames=frames)


def analysed(thermograms, **settings):
    """The result for a simulation or its frames, with some settings changed.

    The paper gets its region where a setting uses it.
    """
    if isinstance(thermograms, Simulation):
        thermograms = thermograms.thermograms()
    if "paper" in str(settings):
        settings["region"] = PAPER | settings.get("region", {})
    workers = settings.pop("workers", None)
    return analyse(Survey(**SETTINGS | settings), thermograms, workers=workers)


def flags(folder, **changes):
    """The same settings as a command line, for a simulation written into `folder`."""
    logs = {"t_in": f"{folder}/air.csv:inside", "t_out": f"{folder}/air.csv:outside"}
    words = []
    for name, value in (SETTINGS | logs | changes).items():
        values = [f"{k}={v}" for k, v in value.items()] if isinstance(value, dict) else [value]
        words += [f"--{name.replace('_', '-')}={each}" for each in values if each is not None]
    return words


def codes(result):
    """Less `known-bias`: these walls are ideal, and a published method is told of real ones."""
    return {notice.code for notice in result.warnings} - {"known-bias"}


def warmed(thermogram, kelvin):
    """The frame as a camera would record it that read `kelvin` higher."""
    curve = thermogram.planck
    counts = curve.signal(curve.temperature(thermogram.pixels) + kelvin)
    return replace(thermogram, pixels=np.rint(counts).astype(np.uint16))
