import csv
import json
from pathlib import Path

import pytest

FIXTURE = Path(__file__).parents[2] / "fixtures" / "wall.toml"
R = 0.015 / 0.57 + 0.22 / 0.77


def test_the_json_holds_the_design_values(qirt_json):
    body = qirt_json("wall", FIXTURE, "--direction", "up", "--interval", "30min")
    (result,) = body["results"]
    assert (result["u"], result["r"]) == pytest.approx((1 / (R + 0.14), R))
    assert result["areal_heat_capacity"] == pytest.approx(19_500 + 314_160)
    assert (body["format"], body["warnings"], result["uncertainty"]) == (1, [], None)
    assert body["response_factors"]["interval"] == 1800
    assert sum(body["response_factors"]["x"]) == pytest.approx(1 / R, rel=0.01)


def test_the_table_and_files_show_the_wall(qirt, tmp_path):
    result = qirt("wall", FIXTURE, "--interval", "1h", "--out", tmp_path)
    assert f"U = {1 / (R + 0.17):.3f} W/(m²·K)" in result.stdout
    assert "Y through" in result.stdout
    assert json.loads((tmp_path / "wall.json").read_text())["results"][0]["r"] == pytest.approx(R)
    rows = csv.DictReader((tmp_path / "response_factors.csv").read_text("utf-8-sig").splitlines())
    assert sum(float(row["y"]) for row in rows) == pytest.approx(1 / R, rel=0.01)
    for name in ("section.png", "response_factors.png"):
        assert (tmp_path / name).read_bytes().startswith(b"\x89PNG")


def test_a_frame_shows_its_studs_and_both_its_u_values(qirt, tmp_path):
    frame = FIXTURE.with_name("frame.toml")
    text = qirt("wall", frame, "--units", "imperial", "--out", tmp_path).stdout
    rest = 0.17 + 0.0125 / 0.25 + 0.0125 / 0.13
    upper = 1 / (0.85 / (rest + 4) + 0.15 / (rest + 0.14 / 0.13))
    lower = rest + 0.14 / (0.85 * 0.035 + 0.15 * 0.13)
    page = (tmp_path / "wall_report.html").read_text("utf-8")
    for r in ((upper + lower) / 2, rest + 4):
        assert f"R-{r * 5.678:.1f}" in text and f"R-{r * 5.678:.1f}" in page
    assert "with 15% studs" in text and "W/" not in text


def test_a_wall_of_unknown_mass_and_odd_names_still_gets_its_u_and_section(
    qirt, qirt_json, tmp_path
):
    file, name = tmp_path / "wall.toml", r"name = '[bold]$\nonsense{$ 墙'"
    file.write_text(f"{name}\n[[layer]]\n{name}\nresistance = 0.83", encoding="utf-8")
    body = qirt_json("wall", file, "--out", tmp_path / "out")
    assert body["results"][0]["u"] == pytest.approx(1)
    assert body["results"][0]["mass_factors"] is body["response_factors"] is None
    assert {path.name for path in (tmp_path / "out").iterdir()} == {
        "section.png",
        "wall.json",
        "wall_report.html",
    }
    assert "[bold]$" in qirt("wall", file).stdout

    refused = qirt("wall", file, "--interval", "1h", "--out", tmp_path / "none")
    assert refused.exit_code == 1
    assert "density" in refused.stderr
    assert not (tmp_path / "none").exists()
