"""Cross-check our FLIR reader and writer against flyr, flirimageextractor and flirpy.

    python benchmarks/peers.py .venv-peers/bin/python

The argument is a Python that has benchmarks/peers-requirements.txt; exiftool must be on the PATH.
Simulated files are always checked, and real ones where QIRT_REAL_DATA points at them.
The exit status is 1 on any disagreement, or if a peer can't read a simulated file.

The peers split the air into two halves, which FLIR's own software does not. So their temperatures
are compared twice: with ours as they are, for information, and with ours under their assumptions,
where the two must agree.
"""

import json
import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from unittest.mock import MagicMock

import numpy as np

TOLERANCE = 0.001  # K
PEERS = {
    "flyr": (".jpg", ".jpeg"),
    "flirimageextractor": (".jpg", ".jpeg"),
    "flirpy": (".seq", ".fff"),
}


def read_with(peer, path):
    """What one peer makes of one file. This runs in the peers' environment."""
    if peer == "flyr":
        import flyr

        return {"t": flyr.unpack(path).celsius}
    if peer == "flirpy":
        from flirpy.io.seq import Seq

        frames = Seq(path)
        counts = [frames[index].get_image() for index in range(len(frames))]
        return {"t": frames[0].get_radiometric_image(), "counts": np.array(counts)}
    from flirimageextractor import FlirImageExtractor

    # Never process_image: it downloads a vendor's SDK.
    reader = FlirImageExtractor()
    tags = json.loads(subprocess.check_output(["exiftool", "-j", path]))[0]
    reader.loadfile(path)
    reader.fix_endian = tags["RawThermalImageType"] == "PNG"
    distance = reader.extract_float(tags.get("SubjectDistance", "1 m"))
    return {"t": reader.extract_thermal_image(), "distance": distance}


def run_peers(folder):
    """Save each peer's reading of each file in jobs.json, or its error."""
    try:
        import cv2  # noqa: F401
    except ImportError:
        # flirimageextractor's OpenCV needs display libraries. It is imported, but not for reading.
        sys.modules["cv2"] = MagicMock()
    for number, (peer, path) in enumerate(json.loads((folder / "jobs.json").read_text())):
        try:
            with np.errstate(all="ignore"):
                found = read_with(peer, path)
        except Exception as error:
            found = {"error": repr(error)}
        np.savez(folder / f"{number}.npz", **found)


def simulated_files(folder):
    from qirt.simulate.flir import flir_fff, flir_jpeg
    from radiometry import Calibration, Planck, Settings, Thermogram

    planck = Planck(r1=15000.0, r2=0.0125, b=1400.0, f=1.0, o=-6000)
    scene = np.linspace(-10, 40, 320) + np.random.default_rng(0).normal(0, 0.5, (240, 320))
    photo = np.full((48, 64, 3), 128, np.uint8)
    start = datetime(2026, 1, 15, 20, 30)
    first = Thermogram(
        np.rint(planck.signal(scene)).astype(np.uint16),
        Calibration(planck, t_min=-20, t_max=120),
        Settings(0.93, 18.5, distance=3, humidity=45, t_atmosphere=21),
        start,
        "Simulated camera",
        photo=lambda: photo,
    )
    far = Settings(0.8, -5, 25, 80, t_atmosphere=2, t_window=12, window_transmission=0.9)
    second = replace(
        first, pixels=first.pixels + 7, settings=far, time=start + timedelta(minutes=1)
    )
    contents = {"run.seq": flir_fff(first) + flir_fff(second)}
    for encoding in ("words", "png"):
        contents[f"near_{encoding}.jpg"] = flir_jpeg(first, encoding=encoding)
        contents[f"far_{encoding}.jpg"] = flir_jpeg(replace(second, photo=None), encoding=encoding)
    for name, content in contents.items():
        (folder / name).write_bytes(content)
    return [folder / name for name in contents]


def real_files():
    default = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(os.environ.get("QIRT_REAL_DATA", default))
    return sorted([*folder.glob("flir/*"), *folder.glob("vendor-pairs/*.jpg")])


def under_its_assumptions(peer, ours, found):
    """Our temperatures for radiation that crosses half the air, the window, and the other half."""
    from radiometry import Atmosphere

    stored, calibration = ours.settings, ours.calibration
    if peer == "flirimageextractor":
        # It reads exiftool's rounded text, takes the distance from EXIF, and knows one atmosphere.
        decimals = {"emissivity": 2, "window_transmission": 2}
        rounded = {
            name: round(value, decimals.get(name, 1)) for name, value in vars(stored).items()
        }
        stored = replace(stored, **rounded | {"distance": float(found["distance"])})
        calibration = replace(calibration, atmosphere=Atmosphere())
    half = replace(stored, distance=stored.distance / 2)
    near = replace(ours, calibration=calibration)
    at_window = near.leaving_signal(ours.pixels, replace(half, window_transmission=1))
    return replace(near, pixels=at_window, settings=half).temperature()


def compare(peer, path, found):
    """The largest difference in K as read, and under the peer's assumptions (flirpy: in counts)."""
    import radiometry

    frames = [frame.load() for frame in radiometry.scan(path).frames]
    t = frames[0].temperature()
    if found["t"].shape != t.shape:
        return np.inf, np.inf
    measured = t > -40
    as_read = abs(found["t"] - t)[measured].max()
    if peer == "flirpy":
        same = np.array_equal(found["counts"], [frame.pixels for frame in frames])
        return as_read, 0 if same else np.inf
    return as_read, abs(found["t"] - under_its_assumptions(peer, frames[0], found))[measured].max()


def main(python):
    problems = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        groups = {"simulated": simulated_files(folder), "real": real_files()}
        jobs = [
            (peer, group, path)
            for group, paths in groups.items()
            for peer, suffixes in PEERS.items()
            for path in paths
            if path.suffix in suffixes
        ]
        (folder / "jobs.json").write_text(json.dumps([(peer, str(p)) for peer, _, p in jobs]))
        subprocess.run([python, __file__, "--as-peer", scratch], check=True)
        rows = {}
        for number, (peer, group, path) in enumerate(jobs):
            with np.load(folder / f"{number}.npz") as saved:
                found = dict(saved)
            differences = None if "error" in found else compare(peer, path, found)
            rows.setdefault((peer, group), []).append(differences)
            if differences is None and group == "simulated":
                problems.append(f"{peer} can't read {path.name}: {found['error']}")
            elif differences and not differences[1] <= TOLERANCE:
                problems.append(f"{peer} differs on {path.name} by {differences[1]:.4f} K")
    print("| peer | files | it reads | largest difference | under its assumptions |")
    print("| --- | --- | --- | --- | --- |")
    for (peer, group), results in rows.items():
        read = [result for result in results if result]
        as_read, alike = np.max(read, axis=0) if read else (np.nan, np.nan)
        agreement = "same counts" if peer == "flirpy" and alike == 0 else f"{alike:.5f} K"
        print(
            f"| {peer} | {group} | {len(read)} of {len(results)} | {as_read:.3f} K | {agreement} |"
        )
    for problem in problems:
        print(problem, file=sys.stderr)
    return 1 if problems else 0


if __name__ == "__main__":
    if sys.argv[1:2] == ["--as-peer"]:
        run_peers(Path(sys.argv[2]))
    elif len(sys.argv) == 2:
        sys.exit(main(sys.argv[1]))
    else:
        sys.exit(__doc__)
