"""One survey gives one U-value, in whichever format its pictures come."""

import numpy as np
import pytest
import tifffile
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
    return folder


@pytest.mark.parametrize("kind", ["jpeg", "seq", "tiff", "matrix"])
def test_every_format_gives_the_true_u(qirt_json, survey, kind):
    flags = ["--exported-with=0.98,25"] if kind in ("tiff", "matrix") else []
    flags += [f"--first-frame={START}", "--interval=60s"] if kind == "matrix" else []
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
    assert result["results"][0]["u"] == pytest.approx(true, rel=0.01 / 2.9)
    assert result["frames"]["used"] == 3
