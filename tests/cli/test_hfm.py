import csv
import json
import shutil
from pathlib import Path

import pytest

from qirt.sensors.hfm.analysis import METHODS
from qirt_cli import hfm

FIXTURES = Path(__file__).parents[2] / "fixtures"
LOG = FIXTURES / "hfm.csv"
# 15 mm of plaster and 220 mm of brick.
R = 0.015 / 0.57 + 0.22 / 0.77
U = 1 / (0.13 + R + 0.04)


def sensors(log=LOG, flux="flux", t_in="inside", t_out="outside"):
    return "hfm", "--flux", f"{log}:{flux}", "--t-in", f"{log}:{t_in}", "--t-out", f"{log}:{t_out}"


def test_the_help_lists_the_librarys_methods():
    assert tuple(METHODS) == hfm.METHODS


def test_face_and_air_temperatures_give_the_same_wall(qirt_json):
    faces = (*sensors(t_in="face_inside", t_out="face_outside"), "--surface")
    for arguments in (sensors(), faces):
        (found,) = qirt_json(*arguments, "--method", "modal")["results"]
        assert (found["u"], found["r"]) == pytest.approx((U, R), rel=0.01)
        assert found["uncertainty"] == pytest.approx(
            sum(x**2 for x in found["budget"].values()) ** 0.5
        )


def test_the_table_compares_the_methods_and_recommends_one(qirt):
    text = qirt(*sensors(), "--skip", "1h").stdout
    assert all(f"\n{method} " in text for method in METHODS if method != "storage")
    for words in ("Skipped: storage", "not checkable", "Recommended: modal, U = 2.07"):
        assert words in text


def test_a_reversed_plates_voltage_gives_the_same_u(qirt, qirt_json, tmp_path):
    rows = [line.split(",") for line in LOG.read_text(encoding="utf-8").splitlines()[1:]]
    lines = [f"{time},{float(flux) * -0.0617:.5f},{a},{b}" for time, flux, a, b, *_ in rows]
    log = tmp_path / "raw.csv"
    log.write_text("\n".join(["time,plate (mV),inside,outside", *lines]))
    raw = (*sensors(log, "plate"), "--method", "modal")
    (found,) = qirt_json(*raw, "--sensitivity", 61.7, "--reversed")["results"]
    assert found["u"] == pytest.approx(U, rel=0.01)
    refused = qirt(*raw)
    assert refused.exit_code == 1
    assert "--sensitivity" in refused.stderr


def test_flags_reach_the_filters_and_the_budget(qirt_json):
    flags = ("--method", "average", "--nights", "--end", "2026-01-13T12:00", "--accuracy", "flux=0")
    found = qirt_json(*sensors(), *flags)
    assert found["record"]["used"] == 14 * 12
    assert found["results"][0]["budget"]["flux"] == 0
    assert {"name": "accuracy of flux", "value": "±0.0%", "origin": "given"} in found["inputs"]


def test_out_holds_the_result_the_series_the_figures_and_a_report(qirt_json, tmp_path):
    log = shutil.copy(LOG, tmp_path / "a&b.csv")
    flags = ("--method", "storage", "--method", "arx", "--wall", FIXTURES / "wall.toml")
    out = tmp_path / "out"
    flags += ("--job", "client=<b>Ann</b>", "--job", "operator=B. Jones")
    printed = qirt_json(*sensors(log), *flags, "--min-difference", 7.6, "--out", out)
    assert printed["results"][-1]["design"]["within_20_percent"]
    assert json.loads((out / "result.json").read_text(encoding="utf-8")) == printed
    assert {file.stem for file in out.glob("*.png")} == {"data", "convergence", "fits", "methods"}
    rows = list(csv.DictReader((out / "series.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert sum(int(row["used"]) for row in rows) == printed["record"]["used"]
    assert float(rows[-1]["u_arx"]) == pytest.approx(printed["results"][-1]["u"])
    page = (out / "report.html").read_text(encoding="utf-8")
    first = page.partition("<main>")[2].partition("Appendix")[0]
    for words in ("&lt;b&gt;Ann", "2.07 ± 0.2", "solid brick wall", "design value", "Signed: B."):
        assert words in first
    assert not any(jargon in first for jargon in ("arx", "--", "<code>", "budget"))
    assert "a&amp;b.csv:flux" in page
    assert page.count("<img") == page.count('src="data:image/png') == 4


def test_imperial_units_change_the_table_and_not_the_json(qirt, qirt_json):
    flags = *sensors(), "--method", "modal", "--method", "average", "--units", "imperial"
    text = qirt(*flags).stdout
    assert f"U = {U / 5.678:.3f} ± 0.039 Btu/(h·ft²·°F), R-2.7" in text and "W/" not in text
    assert qirt_json(*flags)["results"][0]["u"] == pytest.approx(U, rel=0.01)


def test_the_log_is_never_overwritten(qirt, tmp_path):
    log = shutil.copy(LOG, tmp_path / "series.csv")
    result = qirt(
        *sensors(log), "--method", "average", "--end", "2026-01-12T06:00", "--out", tmp_path
    )
    assert result.exit_code == 1
    assert "would replace the input" in result.stderr
    assert log.read_bytes() == LOG.read_bytes()


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ((*sensors(), "--method", "best"), 2, "average, storage"),
        ((*sensors(), "--job", "clint=Ann"), 1, "'client'"),
        (sensors()[:5], 2, "--t-out"),
        (sensors(t_out="inside"), 1, "differ by only"),
        ((*sensors(), "--t-in", "region:paper"), 1, "needs pictures"),
        ((*sensors(), "--start", "2027-01-01"), 1, "runs from 2026-01-12"),
    ],
)
def test_a_wrong_call_or_bad_input_writes_nothing(qirt, tmp_path, arguments, status, words):
    result = qirt(*arguments, "--out", tmp_path / "out")
    assert (result.exit_code, result.stdout) == (status, "")
    assert words in result.stderr
    assert not (tmp_path / "out").exists()
