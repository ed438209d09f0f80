"""CPU time to find and decode noisy 640×480 frames, on one thread, from the file cache."""

import tempfile
import time
import tracemalloc
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import tifffile

import radiometry
from qirt.simulate.flir import flir_fff, flir_jpeg
from radiometry import Calibration, Planck, Settings, Thermogram

PLANCK = Planck(r1=15000.0, r2=0.0125, b=1400.0, f=1.0, o=-6000)
START = datetime(2026, 1, 15, 20, 30)
SCENE = np.linspace(16, 20, 640) + np.random.default_rng(0).normal(0, 0.05, (480, 640))
WALL = Thermogram(np.rint(PLANCK.signal(SCENE)).astype(np.uint16), Calibration(PLANCK), Settings())


def jpegs(encoding):
    def write(folder, number, frame):
        (folder / f"IR_{number}.jpg").write_bytes(flir_jpeg(frame, encoding=encoding))

    return write


def sequence(encoding):
    def write(folder, number, frame):
        with (folder / "run.seq").open("ab") as file:
            file.write(flir_fff(frame, encoding=encoding))

    return write


def tiffs(folder, number, frame):
    tifffile.imwrite(folder / f"{number}.tiff", SCENE.astype(np.float32), datetime=frame.time)


def matrices(folder, number, frame):
    np.savetxt(folder / f"{number}.csv", SCENE, fmt="%.2f", delimiter=",")


def best_of_three(job):
    seconds = []
    for _ in range(3):
        start = time.process_time()
        job()
        seconds.append(time.process_time() - start)
    return min(seconds)


def row(label, write, count):
    with tempfile.TemporaryDirectory() as scratch:
        for number in range(count):
            write(Path(scratch), number, replace(WALL, time=START + timedelta(minutes=number)))
        scan = best_of_three(lambda: radiometry.scan(scratch))
        tracemalloc.start()
        frames = radiometry.scan(scratch).frames
        kept = tracemalloc.get_traced_memory()[0]
        tracemalloc.stop()
        load = best_of_three(lambda: [frame.load().shape for frame in frames])
    each = 1000 / count
    print(f"| {label} | {count} | {scan * each:.2f} | {load * each:.2f} | {kept / count:.0f} |")


if __name__ == "__main__":
    print("| format | frames | `scan`, ms a frame | `load`, ms a frame | bytes kept a frame |")
    print("| --- | --- | --- | --- | --- |")
    row("JPEG, plain words", jpegs("words"), 300)
    row("JPEG, PNG inside", jpegs("png"), 200)
    row("SEQ", sequence("words"), 300)
    row("CSQ", sequence("jpeg-ls"), 100)
    row("TIFF, float", tiffs, 100)
    row("CSV", matrices, 5)
