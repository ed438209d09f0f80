from pathlib import Path

import numpy as np
import pytest

# 0.2 m of brick with k = 0.9 and ρC = 1.36e6, under a pulse of 40 K and 60 min.
FIXTURE = Path(__file__).parents[2] / "fixtures" / "pulse.csv"
LOG = ("--flux", FIXTURE, "--t-surface", FIXTURE)


def assert_is_the_brick(body):
    (result,) = body["results"]
    found = [result[key] for key in ("r", "conductivity", "heat_capacity", "effusivity")]
    assert found == pytest.approx([0.2 / 0.9, 0.9, 1.36e6, 1106], rel=0.05)
    assert result["long_enough"] is True


def test_the_fixture_gives_its_slab_and_the_figures(qirt_json, tmp_path):
    flags = "--interval", "60min", "--thickness", 0.2, "--wall", FIXTURE.with_name("wall.toml")
    shown = "--heated-width", 1, "--units", "imperial", "--job", "client=<b>Ann</b>"
    body = qirt_json("pulse", *LOG, *flags, *shown, "--out", tmp_path)
    assert_is_the_brick(body)
    assert body["warnings"] == []
    assert body["pulse"]["height"] == pytest.approx(40, abs=0.1)
    written = {path.name for path in tmp_path.iterdir()}
    names = ".json", "_data.png", "_factors.png", "_factors.csv", "_report.html"
    assert written == {f"pulse{name}" for name in names}
    (result,), u = body["results"], 1 / (0.2 / 0.9 + 0.17)
    assert abs(result["u"] - u) < 0.01 < result["u_uncertainty"] < 0.06 * u
    assert result["design"]["deviation"] == pytest.approx(u / 2.075 - 1, abs=0.01)
    page = (tmp_path / "pulse_report.html").read_text("utf-8")
    for words in ("&lt;b&gt;Ann", "R-2.2 (", "Measurement", "23% higher"):
        assert words in page.partition("Appendix")[0]
    assert "W/(m²·K)" not in page


def test_a_patch_that_is_narrow_or_of_unknown_width_gives_only_an_estimate(qirt):
    unknown, narrow = (qirt("pulse", *LOG, *x).stdout for x in ((), ("--heated-width", 0.3)))
    assert "Quality: estimate" in unknown and "--heated-width" in unknown
    assert "Quality: estimate" in narrow and "[narrow-patch]" in narrow


def test_a_reversed_plates_voltage_against_elapsed_time_gives_the_same(qirt_json, tmp_path):
    face, flux = np.loadtxt(FIXTURE, delimiter=",", skiprows=2, usecols=(1, 2), encoding="utf-8").T
    rows = np.column_stack([60 * np.arange(len(face)), face, -flux * 62.5 / 1000])
    log = tmp_path / "raw.csv"
    np.savetxt(log, rows, "%.6g", ",", header="time (s),face (C),plate (mV)", comments="")
    sources = ("--flux", f"{log}:plate", "--t-surface", f"{log}:face")
    assert_is_the_brick(
        qirt_json("pulse", *sources, "--sensitivity", 62.5, "--reversed", "--thickness", 0.2)
    )


@pytest.mark.parametrize(
    "typed", ["18.86,-12.74", "18.86, −12.74", "18,86; -12,74", "18,86 -12,74"]
)
def test_factors_are_read_however_they_are_typed(qirt_json, typed):
    body = qirt_json("pulse", "--factors", typed, "--interval", "24min")
    assert body["response_factors"]["x"] == [18.86, -12.74]
    assert body["results"][0]["conductivity"] is body["pulse"] is None


def test_the_table_says_why_values_are_missing(qirt, tmp_path):
    result = qirt("pulse", "--factors", "18.86,-12.74", "--interval", "24min", "--out", tmp_path)
    assert "Warning [effusivity-only]" in result.stdout
    first = (tmp_path / "pulse_report.html").read_text("utf-8").partition("Appendix")[0]
    assert "Unusable" in first and "log for longer" in first and "95%" not in first


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ((), 2, "--flux and --t-surface"),
        (("--factors", "20,-12"), 2, "--interval"),
        ((*LOG, "--thickness", 0.2, "--conductivity", 1), 2, "only one"),
        (("--factors", "a,b", "--interval", "1h"), 1, "not a list"),
        (("--flux", "30", "--t-surface", FIXTURE), 1, "as a log"),
        ((*LOG, "--heated-width", 800), 1, "Give metres"),
        ((*LOG, "--reversed"), 1, "leaves the wall"),
    ],
)
def test_a_wrong_call_or_input_writes_nothing(qirt, tmp_path, arguments, status, message):
    result = qirt("pulse", *arguments, "--out", tmp_path / "out")
    assert (result.exit_code, result.stdout) == (status, "")
    assert message in result.stderr
    assert not (tmp_path / "out").exists()
