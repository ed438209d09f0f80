import csv
import json
import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import tifffile
from surveys import REGIONS, flags, simulation

from qirt.report import survey as report
from qirt.simulate.flir import flir_fff

TRUTH = simulation(frames=4)
FILES = {
    "u_tejedor.tiff",
    "u_tejedor.png",
    "series.csv",
    "result.json",
    "survey.toml",
    "report.html",
}


@pytest.fixture
def folder(tmp_path):
    TRUTH.write(tmp_path)
    return tmp_path


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def test_a_folder_becomes_maps_tables_and_a_survey_file_that_repeats_it(qirt_json, folder):
    (folder / "ir" / "IR_0000.jpg").write_bytes(b"\xff\xd8 cut off")
    out = folder / "ir"
    body = qirt_json("uvalue", folder / "ir", *flags(folder), "--out", out)
    assert set(contents(out)) >= FILES
    assert body == json.loads((out / "result.json").read_text())
    assert (body["format"], body["frames"]["used"]) == (1, 4)
    assert [each["file"] for each in body["frames"]["skipped"]] == ["IR_0000.jpg"]
    wall = body["results"][0]
    assert wall.keys() >= {"region", "method", "u", "u_mean", "u_ratio", "uncertainty", "budget"}
    assert wall["u"] == pytest.approx(TRUTH.u["wall"], rel=0.01)
    u = tifffile.imread(out / "u_tejedor.tiff")
    assert (u.dtype, u.shape) == (np.float32, (120, 160))
    assert u[14:104, 14:70].mean() == pytest.approx(wall["u"], abs=1e-4)
    each = [float(row["u"]) for row in rows(out / "series.csv") if row["region"] == "wall"]
    assert (len(each), np.mean(each)) == (4, pytest.approx(wall["u"]))
    # The results now lie among the pictures, and are not taken for some.
    again = qirt_json("uvalue", out / "survey.toml")
    assert (again["results"], again["frames"]) == (body["results"], body["frames"])


def test_the_survey_file_that_was_run_is_never_replaced(qirt, folder):
    out = folder / "results"
    qirt("uvalue", folder / "ir", *flags(folder), "--out", out)
    before = (out / "survey.toml").read_bytes()
    result = qirt("uvalue", out / "survey.toml", "--height", 3, "--out", out)
    assert "report.html" in result.stdout
    assert (out / "survey.toml").read_bytes() == before
    assert "height = 3" in (out / "survey-repeat.toml").read_text()


def test_an_interrupted_run_leaves_earlier_results_whole(qirt, folder, monkeypatch):
    arguments = ["uvalue", folder / "ir", *flags(folder), "--out", folder / "results"]
    qirt(*arguments)
    before = contents(folder / "results")

    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(report, "render", interrupt)
    assert qirt(*arguments, "--height", 3).exit_code != 0
    assert contents(folder / "results") == before


@pytest.mark.parametrize(
    ("changes", "status"),
    [({"emissivity": 0}, 1), ({"t_out": 20}, 1), ({"t_in": None}, 1), ({"method": "x"}, 2)],
)
def test_bad_input_writes_nothing(qirt, folder, changes, status):
    result = qirt("uvalue", folder / "ir", *flags(folder, **changes), "--out", folder / "results")
    assert (result.exit_code, result.stdout) == (status, "")
    assert "Error" in result.stderr
    assert not (folder / "results").exists()


def test_names_stay_text_and_steer_nothing(qirt_json, folder):
    names = ["=1+1", "../$x^$<script>alert(1)</script>", "@壁"]
    regions = REGIONS | dict.fromkeys(names, "14,14,9,9")
    (folder / "ir" / "IR_0001.jpg").rename(folder / "ir" / "+cmd.jpg")
    out = folder / "a" / "results"
    body = qirt_json("uvalue", folder / "ir", *flags(folder, region=regions), "--out", out)
    assert [each["region"] for each in body["results"]][-3:] == names
    assert [each.name for each in out.parent.iterdir()] == ["results"]
    assert "<script>alert" not in (out / "report.html").read_text(encoding="utf-8")
    cells = {row[name] for row in rows(out / "series.csv") for name in ("file", "region")}
    assert {"'=1+1", "'@壁", "'+cmd.jpg"} <= cells


def test_every_kind_of_file_gives_the_same_u(qirt_json, folder):
    def u(path, *more):
        return qirt_json("uvalue", path, *flags(folder), *more)["results"][0]["u"]

    frames = list(TRUTH.thermograms())
    path = {"emissivity": 1, "distance": 2, "humidity": 50, "t_atmosphere": 20}
    apparent = np.array([each.temperature(**path) for each in frames])
    TRUTH.write(folder / "png", encoding="png")
    (folder / "run.seq").write_bytes(b"".join(map(flir_fff, frames)))
    kelvins = np.rint((apparent + 273.15) / 0.01).astype(np.uint16)
    tifffile.imwrite(folder / "pages.tiff", kelvins, photometric="minisblack")
    (folder / "matrices").mkdir()
    for each, t in zip(frames, apparent, strict=True):
        np.savetxt(folder / "matrices" / f"{each.time:%Y%m%d_%H%M%S}.csv", t, "%.3f", ";")
    expected = u(folder / "ir")
    assert u(folder / "png" / "ir") == u(folder / "run.seq") == expected
    timed = ["--first-frame", "2026-01-15T22:00", "--interval", "2min"]
    pages = u(folder / "pages.tiff", "--exported-with=1", "--unit=K", "--scale=0.01", *timed)
    # Exports are corrected on a generic long-wave curve, and rounded.
    assert [pages, u(folder / "matrices", "--exported-with=1")] == pytest.approx(
        [expected] * 2, abs=1e-3
    )


def test_a_wrongly_assumed_unit_is_warned_of(qirt_json, tmp_path):
    np.save(tmp_path / "wall.npy", np.full((8, 8), 62.6))
    body = qirt_json("uvalue", tmp_path, "--method=thermometric", "--t-in=20", "--t-out=0")
    assert "unit-implausible" in [notice["code"] for notice in body["warnings"]]


def test_a_wall_file_adds_the_deviation_from_its_design_value(qirt_json, folder):
    (folder / "wall.toml").write_text('[[layer]]\nname = "a"\nthickness = 0.3\nresistance = 0.83')
    body = qirt_json("uvalue", folder / "ir", *flags(folder), "--wall", folder / "wall.toml")
    wall = body["results"][0]
    expected = {"u_design": 1, "deviation": wall["u"] - 1, "within_20_percent": False}
    assert {name: wall["design"][name] for name in expected} == pytest.approx(expected)


def test_of_several_surveys_one_failure_does_not_stop_the_rest(qirt, tmp_path):
    text = 'pictures = "ir"\nmethod = "thermometric"\nt-in = 20\nt-out = 0\n'
    for house in ("1", "2", "3"):
        replace(TRUTH, frames=1).write(tmp_path / house)
        (tmp_path / house / "survey.toml").write_text(text)
    shutil.rmtree(tmp_path / "2" / "ir")
    result = qirt("uvalue", tmp_path / "*" / "survey.toml", "--out", out := tmp_path / "street")
    assert result.exit_code == 1
    assert "Error: 2: " in result.stderr
    summary = {row["survey"]: row for row in rows(out / "summary.csv")}
    assert [bool(row["error"]) for row in summary.values()] == [False, True, False]
    written = json.loads((out / "3" / "result.json").read_text())["results"]
    listed = [float(row["u"]) for row in rows(out / "summary.csv") if row["survey"] == "3"]
    assert listed == pytest.approx([each["u"] for each in written])


def test_real_frames_get_the_air_temperature_logged_in_their_minute(qirt_json, real_data, tmp_path):
    series = real_data / "series-24h"
    air = ["--t-in=60", f"--t-out={series / 'weather.csv'}:Temp"]
    qirt_json("uvalue", series / "ir", "--method=tanner", *air, "--out", tmp_path)
    found = {row["file"]: float(row["t_out"]) for row in rows(tmp_path / "series.csv")}
    table = {f"{x['Image']}.jpg": float(x["Air_temp"]) for x in rows(series / "air_per_image.csv")}
    assert len(found) == 28
    assert found == pytest.approx({name: table[name] for name in found}, abs=0.3)


def test_help_loads_no_heavy_library():
    code = "import sys, qirt_cli.main; print({'numpy', 'matplotlib', 'cv2'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
