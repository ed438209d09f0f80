"""Time `qirt audit` on a simulated walk, and count how well look-alike views are told apart.

    python benchmarks/audit.py [VIEWS]

The exit status is 1 if a picture takes over a second of CPU time, or views of the walk are mixed.
"""

import json
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np
from speed import MEASURED

from qirt import Survey, analyse
from qirt.simulate import WALLS, Part, Scene, Simulation, flir_jpeg

sys.path.insert(0, str(Path(__file__).parent.parent / "tests" / "support"))
from views import pictures, stud_wall

SHAPE = (512, 640)
REPEATED = 5  # every fifth view is taken twice
TIMED = f"""import atexit, sys, time
atexit.register(lambda: print(time.process_time(), file=sys.stderr))
{MEASURED}"""


def room(seed):
    """A stud wall with a patch, and in half of them a beam."""
    rng = np.random.default_rng(seed)
    spacing = int(rng.integers(90, 160))
    boxes = [(x, 0, 10, SHAPE[0]) for x in range(rng.integers(spacing), SHAPE[1] - 10, spacing)]
    boxes.append((*rng.integers(20, 380, 2).tolist(), *rng.integers(40, 110, 2).tolist()))
    boxes += [(0, int(rng.integers(20, 470)), SHAPE[1], 20)] * (seed % 2)
    parts = [Part(f"part {i}", WALLS["cavity wall"], box) for i, box in enumerate(boxes)]
    scene = Scene(WALLS["timber frame"], parts, shape=SHAPE, pixel_size=0.004)
    return Simulation(scene, frames=1 + (seed % REPEATED == 0), seed=seed)


def write_walk(folder, count):
    """Each view's files."""
    views, photo = [], np.random.default_rng(0).integers(0, 255, (60, 80, 3), np.uint8)
    photo = photo.repeat(16, 0).repeat(16, 1)
    for seed in range(count):
        views.append([])
        for i, picture in enumerate(room(seed).thermograms()):
            taken = picture.time + timedelta(minutes=5 * seed)
            views[-1].append(name := f"IR_{seed:03}{i}.jpg")
            (folder / name).write_bytes(
                flir_jpeg(replace(picture, time=taken, photo=lambda: photo))
            )
    return views


def speed(count):
    with tempfile.TemporaryDirectory() as scratch:
        truth, out = write_walk(Path(scratch), count), Path(scratch, "results")
        command = [
            sys.executable,
            "-c",
            TIMED,
            "audit",
            scratch,
            "--t-in=20",
            "--t-out=0",
            "--json",
        ]
        start = time.perf_counter()
        done = subprocess.run(
            [*command, f"--out={out}"], capture_output=True, text=True, check=True
        )
        elapsed, size = time.perf_counter() - start, (out / "report.html").stat().st_size
    *peak, cpu = map(float, done.stderr.split())
    found = [view["files"] for view in json.loads(done.stdout)["views"]]
    total, right = sum(map(len, truth)), sum(each in found for each in truth)
    print("| pictures | views right | a picture | of CPU time | peak memory | report |")
    print("| --- " * 6 + "|")
    print(
        f"| {total} of 640×512 | {right} of {count} | {elapsed / total:.2f} s "
        f"| {cpu / total:.2f} s | {sum(peak) / 1024:.0f} MB | {size / 1e6:.1f} MB |"
    )
    return right == count and cpu < total


def look_alikes(folders=10, count=10):
    """Through a sensor with 0.04 K of stripes and 2 K of shading."""

    def used(taken):
        return len(analyse(Survey(method="thermometric", t_in=30, t_out=0), taken).history.names)

    print("\n| contrast | other walls averaged | with studs alone | hand-held frames lost |")
    print("| --- " * 4 + "|")
    for contrast in (0.15, 0.3, 1):
        merged, lost = [0, 0], 0
        for seed in range(folders):
            for kind, patch in enumerate((contrast, 0)):
                seeds = range(seed * count, (seed + 1) * count)
                walls = [stud_wall(each, contrast=contrast, patch=patch) for each in seeds]
                merged[kind] += used(pictures(walls, seed=seed)) - 1
            moves = np.random.default_rng(seed).normal(0, [2, 2, 0.5], (count, 3)).tolist()
            walls = [stud_wall(seed, contrast=contrast, patch=contrast)] * count
            lost += count - used(pictures(walls, moves=moves, seed=seed))
        shares = [f"{each} of {folders * (count - 1)}" for each in (*merged, lost)]
        print(f"| {contrast} K | {' | '.join(shares)} |", flush=True)


if __name__ == "__main__":
    passed = speed(int(sys.argv[1]) if len(sys.argv) > 1 else 40)
    look_alikes()
    sys.exit(not passed)
