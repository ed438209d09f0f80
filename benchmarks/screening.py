"""How well screening does on real pictures, and on simulated walls drawn from fixed seeds.

python benchmarks/screening.py

The real pictures are those that QIRT_REAL_DATA/labels.json outlines. Its labels are model-labelled.
"""

import os
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from qirt import Survey, analyse
from qirt.facade import Screening, screen
from qirt.simulate import WALLS, Camera, Part, Scene, Simulation, Weather
from qirt.wall import Layer
from radiometry import Thermogram

sys.path.insert(0, str(Path(__file__).parent.parent / "tests" / "support"))
import bridged_walls
from labelled import labelled, scored

Box = tuple[int, int, int, int]

RUNS = 12
WIDTH = 3.2  # m of wall in the picture
SHAPES = ((60, 80), (120, 160), (240, 320), (480, 640))
BOARD, WOOL, SHEATHING = WALLS["timber frame"]
STUD = (BOARD, Layer("timber", 0.1, 0.13, 500, 1600), SHEATHING)
FAINT_STUD = (BOARD, Layer("web", 0.1, 0.05, 500, 1600), SHEATHING)
EMPTY = (BOARD, Layer("empty cavity", 0.1, resistance=0.18), SHEATHING)
CASES: dict[str, dict[str, object]] = {
    "Inside, 1 frame": {},
    "Inside, 10 frames": {"frames": 10},
    "Noise of 0.15 K": {"noise": 0.15},
    "Patch touching a stud": {"touching": True},
    "A rail crossing the studs": {"rail": True},
    "Faint studs (0.18 K)": {"stud": FAINT_STUD},
    "Stratified by 1.5 K, vignetted by 0.7 K": {"gradient": 1.0},
    "Outside": {"side": "outside"},
    "Summer (24 °C inside, 36 °C outside)": {"weather": Weather(24, 36, radiant=0)},
    "5% of pixels missing": {"missing": 0.05},
}


def wall(seed: int, case: dict[str, object], *, plain: bool = False) -> Simulation:
    """Two studs and a patch of missing insulation, on each of the picture sizes in turn."""
    rng = np.random.default_rng(seed)
    rows, columns = SHAPES[seed % len(SHAPES)]
    pixel = WIDTH / columns

    def cells(low: float, high: float) -> int:
        return max(1, round(rng.uniform(low, high) / pixel))

    layers, left, width = case.get("stud", STUD), cells(0.2, 0.5), cells(0.04, 0.1)
    gap = 0 if case.get("touching") else cells(0.2, 0.3)
    patch = (left + width + gap, cells(0.2, 1.2), cells(0.3, 0.5), cells(0.3, 0.7))
    parts = [
        Part("stud", layers, (left, 0, width, rows)),
        Part("stud", layers, (cells(1.6, 1.9), 0, cells(0.04, 0.1), rows)),
    ]
    if case.get("rail"):
        parts.append(Part("stud", layers, (0, cells(2.05, 2.15), columns, cells(0.04, 0.1))))
    parts.append(Part("patch", EMPTY, patch))
    scene = Scene(
        WALLS["timber frame"],
        () if plain else parts,
        case.get("side", "inside"),
        (rows, columns),
        pixel,
    )
    camera = Camera(noise=case.get("noise", 0.05))
    return Simulation(
        scene, case.get("weather", Weather()), camera, case.get("frames", 1), seed=seed
    )


def screened(simulation: Simulation, case: dict[str, object]) -> Screening:
    scene, weather = simulation.scene, simulation.weather
    y, x = np.mgrid[-1 : 1 : scene.shape[0] * 1j, -1 : 1 : scene.shape[1] * 1j]
    drift = case.get("gradient", 0) * (-0.75 * y - 0.35 * (x**2 + y**2))
    drift[np.random.default_rng(0).random(scene.shape) < case.get("missing", 0)] = np.nan
    frames = [Thermogram.from_celsius(t.temperature() + drift) for t in simulation.thermograms()]
    air = weather.t_in if scene.side == "inside" else weather.t_out
    survey = Survey(
        method="tejedor" if scene.side == "inside" else "balance",
        t_in=weather.t_in,
        t_out=weather.t_out,
        t_reflected=air + weather.radiant,
        wind=weather.wind,
        emissivity=scene.emissivity,
        pixel_size=scene.pixel_size,
    )
    return screen(survey, frames)


def overlap(first: Box, second: Box) -> float:
    """Intersection over union."""
    low = np.maximum(first[:2], second[:2])
    high = np.minimum(np.add(first[:2], first[2:]), np.add(second[:2], second[2:]))
    shared = np.prod(np.maximum(high - low, 0))
    return float(shared / (np.prod(first[2:]) + np.prod(second[2:]) - shared))


def gap(x: float, y: float, box: Box) -> float:
    """Pixels from a point to a box."""
    left, top, width, height = box
    return float(np.hypot(max(left - x, x - left - width, 0), max(top - y, y - top - height, 0)))


def row(name: str, case: dict[str, object]) -> str:
    errors, clearances = [], []
    studs = patches = extra = on_plain = 0
    for seed in range(RUNS):
        simulation = wall(seed, case)
        found, scene = screened(simulation, case), simulation.scene
        left = list(found.anomalies)
        for part in scene.parts:
            kind, least = ("linear", 0.2) if part.name == "stud" else ("patch", 0.6)
            studs += kind == "linear"
            match = next(
                (a for a in left if a.kind == kind and overlap(a.box, part.box) > least), None
            )
            if match is None:
                continue
            left.remove(match)
            patches += kind == "patch"
            if kind == "linear":
                excess = simulation.u["stud"] - simulation.u["wall"]
                errors.append(abs(match.psi / (excess * min(part.box[2:]) * scene.pixel_size) - 1))
        extra += len(left)
        clearances += [
            min(gap(s.x + 0.5, s.y + 0.5, part.box) for part in scene.parts) * scene.pixel_size
            - found.plate / 2
            for s in found.spots
        ]
        on_plain += len(screened(wall(seed, case, plain=True), case).anomalies)
    return (
        f"| {name} | {len(errors)} of {studs} | {np.median(errors):.1%} | {max(errors):.1%} | "
        f"{patches} of {RUNS} | {extra} | {on_plain} | {min(clearances):.2f} |"
    )


def facade_errors(shape: tuple[int, int]) -> Iterator[tuple[float, float]]:
    """Of the area-weighted U, and of the plain mean over pixels, for random angles of view."""
    scene = Scene(
        WALLS["timber frame"],
        [Part("brick", WALLS["solid brick"], (220, 0, 100, 240))],
        "outside",
        (240, 320),
        0.025,
    )
    for seed in range(RUNS):
        rng = np.random.default_rng(seed)
        near, far = rng.uniform(0.03, 0.12), rng.uniform(0.2, 0.35)
        left, right = (near, far) if seed % 2 else (far, near)
        shares = [[0.08, left], [0.92, right], [0.92, 1 - right / 2], [0.08, 1 - left / 2]]
        corners = (np.array(shares) * shape[::-1]).ravel().tolist()
        simulation = Simulation(scene, frames=3, seed=seed)
        truth = float(simulation.u_map.mean())
        angled = replace(simulation, camera=Camera(12, corners=corners, shape=shape))
        survey = Survey(
            method="balance", t_in=20, t_out=0, wind=0.5, corners=corners, facade_size=(8, 6)
        )
        result = analyse(survey, angled.thermograms())
        yield abs(result.facade.get().u / truth - 1), abs(result.get().u / truth - 1)


def real(folder: Path) -> None:
    counts = [scored(survey, labels) for _, survey, labels in labelled(folder)]
    total = sum(counts, Counter())
    print(f"{len(counts)} labelled pictures, with no region given:")
    print(*(f"  {name}: {total[name]}" for name in dict.fromkeys(counts[-1] | total)), sep="\n")
    print(f"  spots off the wall: {total['spots off the wall']}")
    flat = [screen(Survey(pictures=file)).anomalies for file in (folder / "uniform").iterdir()]
    print(f"Anomalies in {len(flat)} featureless pictures: {sum(map(len, flat))}\n")


def two_dimensional(name: str, side: str) -> str:
    """Walls 2.2 to 4.5 m wide. A stud within 0.1 m of the border is cut, and is not counted."""
    whole, single, holds, psi, plain = 0, 0, [], [], []
    for seed in range(RUNS):
        rng = np.random.default_rng(seed)
        width, columns = round(rng.uniform(2.2, 4.5), 1), (160, 320, 640)[seed % 3]
        first, spacing = round(width * rng.uniform(0.3, 0.7), 2), (0.4, 0.6)[seed % 2]
        found, wall, places = bridged_walls.screened(
            name,
            side,
            width=width,
            columns=columns,
            first=first,
            spacing=spacing if "studs" in name else None,
            seed=seed,
        )
        plain.append(abs(found.plain.u / wall.u - 1))
        for at in (at * columns / width for at in places if 0.1 < at < width - 0.1):
            on = [x for x in found.anomalies if gap(at, 1, x.box) < 0.1 * columns / width]
            whole += 1
            if len(on) == 1 and on[0].psi:
                single += 1
                psi.append(abs(on[0].psi / wall.psi - 1))
                holds.append(abs(on[0].psi - wall.psi) <= on[0].psi_uncertainty)
    return (
        f"| {name} | {side} | {wall.psi:.3f} | {single} of {whole} | {max(psi):.1%} | "
        f"{np.mean(holds):.0%} | {max(plain):.1%} |"
    )


def main() -> None:
    if folder := os.environ.get("QIRT_REAL_DATA"):
        real(Path(folder))
    print(
        "| Bridge | Side | True ψ | One finding | Worst ψ | Its interval holds | Worst plain U |\n"
        + "| --- " * 7
        + "|"
    )
    for name in bridged_walls.BRIDGES:
        for side in ("inside", "outside"):
            print(two_dimensional(name, side), flush=True)
    print()
    print(
        "| Case | Bridges found | ψ error, median | worst | Patches found | Extra anomalies | "
        "On plain walls | Least clearance, m |\n" + "| --- " * 8 + "|"
    )
    for name, case in CASES.items():
        print(row(name, case), flush=True)
    print("\n| Picture | Area-weighted U, worst error | Mean over pixels, worst error |")
    print("| --- " * 3 + "|")
    for shape in SHAPES:
        weighted, plain = np.max(list(facade_errors(shape)), axis=0)
        print(f"| {shape[1]}×{shape[0]} | {weighted:.1%} | {plain:.0%} |")


if __name__ == "__main__":
    main()
