"""Time the whole `qirt uvalue` process beside the script that a user would otherwise write.

    python benchmarks/speed.py .venv-peers/bin/python [FRAMES [FOLDER]]

It writes 3 GB of simulated frames, into FOLDER if they are to be kept. Files are read from the
system's cache, as on a rerun. Each figure is the median of three runs. The exit status is 1 if a
peer's script gives another U. The first release is taken from git, and a real picture from
QIRT_REAL_DATA if that is set.
"""

import compileall
import io
import json
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import radiometry
from qirt.simulate import WALLS, Camera, Part, Scene, Simulation, Weather
from qirt.simulate.flir import flir_fff, flir_jpeg
from qirt.wall import Layer

WALL, FOIL = (60, 200, 240, 220), (508, 48, 64, 64)
BOARDS = {"high": (420, 20, 60, 60), "mid": (420, 210, 60, 60), "low": (420, 400, 60, 60)}
FOAM = [Layer("foam", 0.4, 0.035, 20, 1400)]
ROOT, RELEASE = Path(__file__).parent.parent, "8e51df6"
SCENE = Scene(
    WALLS["cavity wall"],
    parts=[
        Part("column", WALLS["stone"], (340, 0, 50, 480)),
        *(Part(name, FOAM, box) for name, box in BOARDS.items()),
    ],
    shape=(480, 640),
    pixel_size=0.004,
    foil=(500, 40, 80, 80),
)
SAMPLE = 20
# The peers treat the air otherwise than FLIR does; over one metre that is worth about 0.2% of U.
SAME_U = 0.005
CASES = [
    ("JPEG, plain words", "words", "flyr"),
    ("JPEG, plain words", "words", "flirimageextractor"),
    ("JPEG, PNG inside", "png", "flyr"),
    ("SEQ", "run.seq", "flirpy"),
]
# Reports its peak memory itself: a child's figure from outside includes its parent's.
MEASURED = """import atexit, pathlib, sys
status = pathlib.Path("/proc/self/status")
if status.exists():
    peak = lambda: status.read_text().split("VmHWM:")[1].split()[0]
    atexit.register(lambda: print(peak(), file=sys.stderr))
from qirt_cli.main import run
run()"""


def write(truth, folder):
    for name in ("words", "png"):
        (folder / name).mkdir(parents=True)
    with (folder / "run.seq").open("wb") as sequence:
        for frame in truth.thermograms():
            sequence.write(flir_fff(frame))
            for name in ("words", "png"):
                (folder / name / frame.name).write_bytes(flir_jpeg(frame, encoding=name))
    plain = replace(SCENE, parts=(), foil=None)
    replace(truth, scene=plain, frames=4).write(folder / "flat")
    studs = [Part("stud", WALLS["stone"], (x, 0, 10, 512)) for x in range(60, 640, 120)]
    studs.append(Part("patch", WALLS["solid brick"], (200, 150, 80, 120)))
    framed = replace(plain, parts=studs, shape=(512, 640), pixel_size=0.005)
    Simulation(framed, frames=1).write(folder / "one")
    truth.write_log(folder / "air.csv")


def qirt(*arguments, runs=3, source=None):
    """Seconds, peak MB (on Linux) and output of a whole process."""
    times, peaks = [], []
    for _ in range(runs):
        start = time.perf_counter()
        command = [sys.executable, "-c", MEASURED, *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, check=True, cwd=source)
        times.append(time.perf_counter() - start)
        peaks.append(float(done.stderr or "nan") / 1024)
    return statistics.median(times), statistics.median(peaks), done.stdout


def uvalue(folder, pictures, *more, runs=3):
    seconds, memory, output = qirt(
        "uvalue",
        folder / pictures,
        "--method=tejedor",
        f"--emissivity={SCENE.emissivity}",
        f"--t-in={folder / 'air.csv'}:inside",
        f"--t-out={folder / 'air.csv'}:outside",
        "--t-reflected=region:foil",
        *(f"--region={n}={','.join(map(str, box))}" for n, box in (("wall", WALL), ("foil", FOIL))),
        f"--out={folder / 'results'}",
        "--json",
        *more,
        runs=runs,
    )
    return seconds, memory, json.loads(output)


def corrected(folder):
    """The same frames with a flat, three boards and the air's history."""
    inner = {name: (x + 10, y + 10, 40, 40) for name, (x, y, *_) in BOARDS.items()}
    seconds, memory, _ = qirt(
        "uvalue",
        folder / "words",
        f"--flat={folder / 'flat' / 'ir'}",
        "--average=history",
        "--construction=masonry",
        f"--emissivity={SCENE.emissivity}",
        f"--t-in={folder / 'air.csv'}:inside",
        f"--t-out={folder / 'air.csv'}:outside",
        *(f"--t-environment=region:{name}" for name in BOARDS),
        *(f"--region={n}={','.join(map(str, box))}" for n, box in {"wall": WALL, **inner}.items()),
        f"--out={folder / 'results'}",
        "--json",
    )
    return seconds, memory


def against_release(folder):
    """Print one picture's time to its report, now and in the first release, run by turns."""
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
    with tempfile.TemporaryDirectory() as old:
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(old, filter="data")
        Path(old, "cli").rename(Path(old, "qirt_cli"))
        compileall.compile_dir(old, quiet=2)
        pictures = {"simulated": [folder.resolve() / "one" / "ir", "--t-in=20", "--t-out=0"]}
        if real := os.environ.get("QIRT_REAL_DATA"):
            name, labels = next(iter(json.loads(Path(real, "labels.json").read_bytes()).items()))
            pictures["real façade"] = [Path(real, name).resolve(), *labels["flags"].split()]
        print("\n| one 640×512 picture | now | first release | ratio |\n" + "| --- " * 4 + "|")
        for command in ("uvalue", "screen"):
            for label, flags in pictures.items():
                call = command, *flags, "--json", f"--out={Path(old, 'out', command)}"
                times = [[qirt(*call, runs=1, source=x)[0] for x in (None, old)] for _ in range(5)]
                now, then = map(statistics.median, zip(*times, strict=True))
                print(f"| `{command}`, {label} | {now:.2f} s | {then:.2f} s | {now / then:.2f} |")


def first(truth, count):
    return f"--end={(truth.start + timedelta(seconds=truth.interval * (count - 1))).isoformat()}"


def peer_script(python, peer, path, truth):
    job = {
        "peer": peer,
        "path": str(path),
        "air": [[float(air[i]) for air in truth.air] for i in range(SAMPLE)],
        "stored_reflected": next(truth.thermograms()).settings.t_reflected,
        "emissivity": SCENE.emissivity,
        "height": SCENE.height,
        "wall": WALL,
        "foil": FOIL,
    }
    command = [python, Path(__file__).with_name("peer_script.py"), json.dumps(job)]
    runs = [json.loads(subprocess.check_output(command)) for _ in range(3)]
    return [statistics.median(values) for values in zip(*runs, strict=True)]


def reading(path):
    """Seconds to find, read and decode every frame on all cores, and do nothing with them."""
    start = time.perf_counter()
    frames, workers = radiometry.scan(path).frames, os.cpu_count()
    with ThreadPoolExecutor(workers) as pool:
        shares = (frames[i::workers] for i in range(workers))
        list(pool.map(lambda share: [frame.load().shape for frame in share], shares))
    return time.perf_counter() - start


def main(python, folder, count):
    truth = Simulation(SCENE, Weather(swing_in=0.3, swing_out=1), Camera(1), count, interval=60)
    # As pip does on installing, which an editable install leaves to the first run.
    for package in ("cli", "qirt", "radiometry"):
        compileall.compile_dir(ROOT / package, quiet=1)
    if not (folder / "air.csv").exists():
        write(truth, folder)
    print(
        "| input | qirt, whole run | a frame | reading alone | peer | its script | its reader |",
        end="",
    )
    print(" ratio | U differs by |\n" + "| --- " * 9 + "|")
    runs, agree = {}, True
    for label, pictures, peer in CASES:
        if pictures not in runs:
            runs[pictures] = (*uvalue(folder, pictures), reading(folder / pictures))
        seconds, _, body, read = runs[pictures]
        assert body["frames"]["used"] == count, body["frames"]
        ours = uvalue(folder, pictures, first(truth, SAMPLE), runs=1)[2]["results"][0]["u"]
        theirs, each, reader = peer_script(python, peer, folder / pictures, truth)
        agree &= abs(theirs / ours - 1) < SAME_U
        print(
            f"| {label} | {seconds:.2f} s | {1e3 * seconds / count:.2f} ms "
            f"| {1e3 * read / count:.2f} ms | {peer} | {1e3 * each:.1f} ms | {1e3 * reader:.1f} ms "
            f"| {each * count / seconds:.1f}× | {abs(theirs / ours - 1):.2%} |",
            flush=True,
        )
    print("\n| run | time | peak memory |\n| --- | --- | --- |")
    rows = {
        "`qirt --help`": qirt("--help"),
        "one picture, with its report": uvalue(folder, "words/IR_0001.jpg"),
        **{
            f"{n} frames": uvalue(folder, "words", first(truth, n))
            for n in (count // 10, count // 2)
        },
        f"{count} frames": runs["words"],
        "the same with a flat, three boards and `history`": corrected(folder),
    }
    for label, (seconds, memory, *_) in rows.items():
        print(f"| {label} | {seconds:.2f} s | {memory:.0f} MB |")
    against_release(folder)
    return 0 if agree else "A peer's script gives another U."


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        python, count, folder = [*sys.argv[1:], *["", "2000", scratch][len(sys.argv) - 1 :]]
        sys.exit(main(python, Path(folder), int(count)))
