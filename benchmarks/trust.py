"""The arithmetic, the alignment and the fitted averages, on walls that obey the equations.

python benchmarks/trust.py
"""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from qirt import Survey, analyse
from qirt.simulate import WALLS, Camera, Part, Scene, Simulation, Weather
from radiometry import Settings

SCENE = Scene(
    WALLS["cavity wall"],
    parts=[Part("bridge", WALLS["stone"], (84, 0, 14, 120))],
    foil=(112, 14, 32, 32),
    paper=(112, 66, 32, 32),
)
WALL, FOIL, PAPER = {"wall": "14,14,56,90"}, {"foil": "116,18,24,24"}, {"paper": "116,70,24,24"}
WRONG = Settings(emissivity=0.7, t_reflected=35, distance=30, humidity=90, t_atmosphere=35)


def analysed(frames, *, reference, t_in=20.0, **settings):
    usual = {"method": "tejedor", "t_out": 0, "emissivity": 0.93, "region": WALL | FOIL}
    if reference:
        usual |= {"region": WALL | FOIL | PAPER, "reference": {"paper": t_in}}
    path = {"distance": 2, "humidity": 50, "t_atmosphere": 20}
    survey = Survey(t_in=t_in, t_reflected="region:foil", **path, **usual | settings)
    return analyse(survey, frames)


def table(header, rows):
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(row) + " |", flush=True)
    print()


def steady():
    for name in ("timber frame", "cavity wall", "solid brick"):
        scene = replace(SCENE, layers=WALLS[name], parts=())
        truth = Simulation(scene, camera=Camera(noise=0.02, stored=WRONG), frames=120, interval=60)
        result = analysed(truth.thermograms(), reference=False)
        pixels = np.abs(result.u["tejedor"] / truth.u_map - 1)
        error = result.get().u / truth.u["wall"] - 1
        yield [
            name,
            f"{truth.u['wall']:.2f}",
            f"{error:+.2%}",
            f"{np.nanmean(pixels):.2%}",
            f"{np.nanmax(pixels):.2%}",
        ]


def rough():
    """An offset wandering around 1.5 K, shifts of up to 8 pixels and five passers-by."""
    defences = {
        "all": {"reference": True},
        "no reference": {"reference": False},
        "no alignment, all frames kept": {"reference": True, "align": False, "keep_outliers": True},
    }
    errors, wrong = {name: [] for name in defences}, 0
    for seed in range(20):
        passers = np.random.default_rng(seed).choice(60, 5, replace=False).tolist()
        camera = Camera(offset=1.5, drift=0.5, shake=8, passers=passers)
        truth = Simulation(SCENE, camera=camera, frames=60, seed=seed)
        frames = list(truth.thermograms())
        for name, settings in defences.items():
            result = analysed(frames, **settings)
            errors[name].append(abs(result.get().u / truth.u["wall"] - 1))
            if name == "all":
                wrong += len({x.file for x in result.skipped} ^ {frames[i].name for i in passers})
    for name, each in errors.items():
        misjudged = f"{wrong} of 1200" if name == "all" else ""
        yield [name, f"{np.mean(each):.1%}", f"{max(each):.1%}", misjudged]


def changing_weather(folder):
    for name in ("solid brick", "stone", "externally insulated masonry"):
        scene = Scene(WALLS[name], shape=(48, 96), foil=(64, 0, 32, 48))
        errors = {average: [] for average in ("mean", "ratio", "dynamic", "modal")}
        for seed in range(12):
            weather = Weather(t_out=3, swing_in=1, swing_out=4, radiant=0)
            truth = Simulation(scene, weather, frames=433, interval=600, seed=seed)
            truth.write_log(log := folder / "air.csv")
            frames = list(truth.thermograms())
            logs = {"t_in": f"{log}:inside", "t_out": f"{log}:outside"}
            for average, found in errors.items():
                region = {"foil": "64,0,32,48"}
                result = analysed(frames, reference=False, region=region, average=average, **logs)
                found.append(np.nanmean(np.abs(result.u["tejedor"] / truth.u_map - 1)))
        cells = [f"{np.mean(each):.1%} ({max(each):.1%})" for each in errors.values()]
        yield [name, *cells]


if __name__ == "__main__":
    table(["steady wall", "true U", "region", "mean pixel", "worst pixel"], steady())
    table(["defences", "mean error", "worst", "frames misjudged"], rough())
    with tempfile.TemporaryDirectory() as scratch:
        table(["wall", "mean", "ratio", "dynamic", "modal"], changing_weather(Path(scratch)))
