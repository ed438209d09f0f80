import pytest

# Peulić et al., Table 3.
PEULIC = ["--t-surface=-0,1", "--t-in=71.24F", "--t-out=267.75K", "--emissivity=0.97", "--wind=0.6"]


def test_a_side_compares_the_methods_whose_inputs_are_given(qirt_json):
    results = qirt_json("spot", *PEULIC, "--side=outside")["results"]
    expected = {"albatici": 1.2925, "dallo": 1.5750, "tanner": 1.6952}
    assert {each["method"]: each["u"] for each in results} == pytest.approx(expected, abs=5e-5)
    assert all(each["uncertainty"] > 0 for each in results)


def test_the_table_names_the_largest_uncertainty(qirt):
    text = qirt("spot", *PEULIC, "--method=albatici", "--accuracy=camera=20").stdout
    assert "1.29" in text
    assert "Largest uncertainty (albatici): camera" in text


@pytest.mark.parametrize(
    ("filters", "expected"),
    [
        ([], (0.1 + 0.1 + 0.4) / 3),
        (["--average=ratio"], 6 / 45),
        (["--min-difference=15"], 0.1),
        (["--nights"], 0.1),
        (["--max-wind=1"], 0.25),
        (["--skip=90min"], 0.4),
    ],
)
def test_the_thermometric_method_runs_on_filtered_logs(qirt_json, tmp_path, filters, expected):
    log = tmp_path / "log.csv"
    log.write_text(
        "time,face,inside,outside,wind\n2026-01-15 04:30,18,20,0,0.5\n"
        "2026-01-15 05:30,18,20,0,3\n2026-01-15 06:30,18,20,15,0.5\n"
    )
    columns = {"t-surface": "face", "t-in": "inside", "t-out": "outside", "wind": "wind"}
    sources = [f"--{flag}={log}:{column}" for flag, column in columns.items()]
    (result,) = qirt_json("spot", "--method=thermometric", *sources, *filters)["results"]
    assert result["u"] == pytest.approx(expected / 0.13)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--method=tejedor", "--t-out=0"], "needs --t-reflected and --emissivity"),
        (["--method=tanner"], "Give --t-out"),
        (["--method=tanner", "--t-out=20"], "no temperature difference"),
        (["--method=tanner", "--t-out=region:x"], "needs pictures"),
        (["--method=tanner", "--t-out=0", "--average=modal"], "series in time"),
    ],
)
def test_bad_readings_get_a_clear_error(qirt, arguments, message):
    result = qirt("spot", "--t-surface=17", "--t-in=20", *arguments)
    assert result.exit_code == 1
    assert message in result.stderr
