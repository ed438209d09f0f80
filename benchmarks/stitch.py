"""How well and how fast `qirt stitch` joins simulated sweeps, and a real one.

python benchmarks/stitch.py accuracy|speed

The real one is QIRT_REAL_DATA/facade-house, if that is set.
"""

import json
import os
import sys
import tempfile
from pathlib import Path

from speed import qirt

from qirt import stitch
from qirt.simulate import Sweep, facade_scene

sys.path.insert(0, str(Path(__file__).parent.parent / "tests" / "support"))
from swept import anchored, warp

RUNS = 6
CASES = {
    "hand-held": {},
    "drone, lens distorting by 4%": {"carried": "drone", "distortion": 0.04},
    "160×120 pixels": {"shape": (120, 160)},
    "mottled by only 0.03 K": {"texture": 0.03},
    "three bushes, not excluded": {"bushes": 3},
    "a single row": {"scene": facade_scene(6, 1), "rows": 1, "columns": 8},
}


def accuracy():
    if real := os.environ.get("QIRT_REAL_DATA"):
        house = stitch(Path(real, "facade-house"), unit="C")
        print(
            f"Real house: {len(house.pictures)} placed, {len(house.skipped)} left out. Overlaps "
            f"agree to {house.overlaps.after:.2f} K (as taken {house.overlaps.before:.2f}, root "
            f"mean square {house.overlaps.rms:.2f}) and {house.overlaps.misfit:.1f} pixels.\n"
        )
    print("| sweep | placed | worst warp | U, mean error | worst | interval holds |")
    print("| --- " * 6 + "|")
    for name, case in CASES.items():
        placed, taken, warps, errors, holds = 0, 0, [], [], 0
        for sweep in (Sweep(seed=seed, **case) for seed in range(RUNS)):
            mosaic = stitch(sweep.thermograms())
            found, truth = anchored(sweep, mosaic)
            placed, taken = placed + len(mosaic.pictures), taken + len(sweep.offsets)
            warps.append(warp(sweep, mosaic))
            errors.append(abs(found.u / truth - 1))
            holds += abs(found.u - truth) <= found.uncertainty
        print(
            f"| {name} | {placed} of {taken} | {1000 * max(warps):.0f} mm | "
            f"{sum(errors) / RUNS:.1%} | {max(errors):.1%} | {holds} of {RUNS} |",
            flush=True,
        )


def speed():
    print("| pictures of 640×512 | placed | time | peak memory |\n" + "| --- " * 4 + "|")
    for rows, columns, bays, storeys in ((5, 9, 7, 3), (15, 30, 22, 8)):
        scene = facade_scene(bays, storeys)
        sweep = Sweep(scene, rows=rows, columns=columns, shape=(512, 640), carried="drone")
        with tempfile.TemporaryDirectory() as folder:
            sweep.write(folder)
            call = "stitch", Path(folder, "ir"), "--json", "--out", Path(folder, "out")
            seconds, memory, output = qirt(*call, runs=1)
        placed = len(json.loads(output)["pictures"])
        print(f"| {rows * columns} | {placed} | {seconds:.1f} s | {memory:.0f} MB |", flush=True)


if __name__ == "__main__":
    {"accuracy": accuracy, "speed": speed}.get("".join(sys.argv[1:]), lambda: sys.exit(__doc__))()
