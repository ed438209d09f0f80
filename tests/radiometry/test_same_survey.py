"""One survey gives one U-value, in whichever format its pictures come."""

from datetime import timedelta

import numpy as np
import pytest
import tifffile
from camera_files import WRITERS, corrected_anew, fluke_signal
from picture_files import START, matrix, save, signal, thermogram

from qirt.simulate.flir import flir_fff, flir_jpeg
from radiometry import Settings

T_WALL = [17.0, 17.5, 18.0]
T_IN = [20.0, 20.3, 20.9]
T_OUT, T_REFLECTED, EMISSIVITY = 0.0, 19.0, 0.9


@pytest.fixture(scope="module")
def survey(qirt_json, tmp_path_factory):
    """The camera's files, with wrong settings in them, and exports made with those settings."""
    folder = tmp_path_factory.mktemp("survey")
    rows = [f"2026-01-15 20:3{minute},{t}\n" for minute, t in enumerate(T_IN)]
    save(folder / "air.csv", "time,inside\n" + "".join(rows))
    blocks = b""
    for minute, t in enumerate(T_WALL):
        counts = EMISSIVITY * signal(np.full((12, 16), t)) + (1 - EMISSIVITY) * signal(T_REFLECTED)
        pixels = np.rint(counts).astype(np.uint16)
        frame = thermogram(minute=minute, pixels=pixels, settings=Settings(0.98, 25))
        save(folder / "jpeg" / f"{minute}.jpg", flir_jpeg(frame, encoding="png"))
        blocks += flir_fff(frame)
    save(folder / "seq" / "run.seq", blocks)
    qirt_json("temperature", folder / "jpeg", "--out", folder / "tiff")
    for path in (folder / "tiff").iterdir():
        save(
            folder / "matrix" / f"{path.stem}.csv",
            matrix(tifffile.imread(path), ";", ",", "{:.3f}"),
        )
    for name, (write, _) in WRITERS.items():
        for minute, t in enumerate(T_WALL):
            time = START + timedelta(minutes=minute)
            pixels = np.full((12, 16), as_shown(t, name))
            save(folder / name / f"{time:%y%m%d%H%M%S}.{name[-3:]}", write(pixels, time))
    return folder


def as_shown(t, name):
    """The wall on another maker's screen, where 0.9 and 5 °C were set."""
    if not name.endswith("is2"):
        return corrected_anew(t, old=(EMISSIVITY, T_REFLECTED), new=(0.9, 5))
    wall, real, stored = fluke_signal(np.array([t, T_REFLECTED, 5]))
    grid = np.linspace(0, 40, 401)
    return np.interp(wall + (real - stored) / 9, fluke_signal(grid), grid)


@pytest.mark.parametrize("kind", ["jpeg", "seq", "tiff", "matrix", *WRITERS])
def test_every_format_gives_the_true_u(qirt_json, survey, kind):
    flags = ["--exported-with=0.98,25"] if kind in ("tiff", "matrix") else []
    flags += [f"--first-frame={START}", "--interval=60s"] if kind == "matrix" else []
    flags += ["--exported-with=0.9,5"] if kind == "workswell.tiff" else []
    result = qirt_json(
        "uvalue",
        survey / kind,
        "--method=thermometric",
        "--convection=7.69",
        f"--emissivity={EMISSIVITY}",
        f"--t-reflected={T_REFLECTED}",
        f"--t-in={survey / 'air.csv'}:inside",
        f"--t-out={T_OUT}",
        *flags,
    )
    true = np.mean(7.69 * np.subtract(T_IN, T_WALL) / np.subtract(T_IN, T_OUT))
    # Half a count and the stand-in curve of an export make under 0.01 K, of a signal of 2.9 K.
    error = 0.01 + (WRITERS[kind][1] if kind in WRITERS else 0)
    assert result["results"][0]["u"] == pytest.approx(true, rel=error / 2.9)
    assert result["frames"]["used"] == 3
