import json

import numpy as np
import pytest
import tifffile

from qirt.simulate import WALLS, Camera, Part, Scene, Simulation

STUD = Part("stud", WALLS["solid brick"], (30, 0, 4, 120))
AIR = ("--t-in", 20, "--t-out", 0)


@pytest.fixture(scope="module")
def picture(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wall")
    Simulation(Scene(WALLS["timber frame"], [STUD]), frames=1).write(folder)
    return folder / "ir" / "IR_0001.jpg"


def test_one_picture_and_no_flag_gives_anomalies_and_spots(qirt_json, picture):
    body = qirt_json("screen", picture)
    (stud,) = body["anomalies"]
    assert (stud["kind"], stud["box"]) == ("linear", list(STUD.box))
    assert (stud["psi"], stud["f_rsi"]) == (None, None)
    assert body["spots"][0]["x"] > 34 + 20
    assert [w["code"] for w in body["warnings"]] == ["contrast-only", "scale-unconfirmed"]


def test_the_files_hold_the_result_and_names_stay_text(qirt, picture, tmp_path):
    name = "<b>$x^$"
    run = qirt("screen", picture, *AIR, "--exclude", f"{name}=140,0,20,20", "--out", tmp_path)
    assert run.exit_code == 0
    psi = json.loads((tmp_path / "screening.json").read_text("utf-8"))["anomalies"][0]["psi"]
    page = (tmp_path / "report.html").read_text("utf-8")
    assert f"{psi:.3f}" in run.stdout
    assert f">{psi:.3f} ± " in page
    assert name not in page
    assert "&lt;b&gt;$x^$" in page
    assert f"{psi:.7g}" in (tmp_path / "anomalies.csv").read_text("utf-8")


def test_a_survey_files_own_report_is_not_replaced(qirt, picture, tmp_path):
    survey = tmp_path / "wall.toml"
    survey.write_text(f"format = 1\npictures = '{picture.as_posix()}'\nout = 'results'\n", "utf-8")
    assert qirt("screen", survey).exit_code == 0
    assert [p.parent.name for p in tmp_path.rglob("report.html")] == ["screening"]


def test_crossed_corners_are_an_error(qirt, picture):
    run = qirt("screen", picture, "--corners", "0,0,90,0,0,90,90,90", "--facade-size", "3,3")
    assert run.exit_code == 1
    assert "no quadrilateral" in run.stderr


def test_uvalue_writes_the_rectified_facade(qirt, tmp_path):
    corners = (15, 10, 150, 35, 150, 100, 15, 115)
    wall = Simulation(Scene(side="outside"), camera=Camera(10, corners=corners), frames=1)
    wall.write(tmp_path)
    flags = "--method", "balance", "--wind", 0.5, "--corners", ",".join(map(str, corners))
    out = tmp_path / "out"
    run = qirt("uvalue", tmp_path / "ir", *AIR, *flags, "--facade-size", "12,4", "--out", out)
    assert "48.0 m² of wall" in run.stdout
    u = tifffile.imread(out / "facade_balance.tiff")
    assert u.shape[1] / u.shape[0] == pytest.approx(3, rel=0.02)
    assert np.nanmean(u) == pytest.approx(wall.u["wall"], rel=0.03)
    assert "W/K" in (out / "report.html").read_text("utf-8")


def test_the_sky_behind_a_real_building_is_not_searched(qirt_json, real_data):
    body = qirt_json("screen", real_data / "flir" / "b400_facade_windows.jpg")
    assert "sky-not-searched" in [w["code"] for w in body["warnings"]]
    # The wall fills x from 40 to 245 below y = 40, and its windows 105 to 205 by 80 to 160.
    assert body["spots"]
    for spot in body["spots"]:
        assert 40 < spot["x"] < 245
        assert spot["y"] > 40
        assert not (105 < spot["x"] < 205 and 80 < spot["y"] < 160)
