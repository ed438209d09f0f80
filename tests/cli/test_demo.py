import re

import pytest

from qirt.simulate.demo import DEMO, REGIONS


def test_the_demo_shows_intervals_that_hold_its_truth_and_names_its_report(qirt, tmp_path):
    printed = qirt("demo", tmp_path).stdout
    assert "simulated" in printed
    assert printed.strip().endswith(str(tmp_path / "results" / "report.html"))
    rows = re.findall(r"^(.+?) +environmental +([\d.]+) +([\d.]+) +([\d.]+) .*yes$", printed, re.M)
    assert [name for name, *_ in rows] == list(REGIONS)
    for name, true, found, uncertainty in rows:
        assert float(true) == pytest.approx(DEMO.u[name], abs=0.001)
        # With boards, an interval is to be no wider than ±25%.
        assert abs(float(found) - float(true)) < float(uncertainty) < float(true) / 4


def test_the_facade_demo_goes_from_a_drifting_sweep_to_a_heat_loss(qirt_json, tmp_path):
    body = qirt_json("demo", tmp_path, "--facade")
    (found,), truth = body["facade"]["results"], body["facade_truth"]
    # An anchored sweep is to give its area-weighted U within 10%.
    assert {key: found[key] for key in truth} == pytest.approx(truth, rel=0.1)
    for each in body["results"]:
        assert abs(each["u"] - body["truth"][each["region"]]) < each["uncertainty"]
    assert (tmp_path / "facade" / "results" / "facade_environmental.png").is_file()


@pytest.mark.parametrize(
    ("flags", "own"),
    [([], "ir/IR_0001.jpg"), ([], "survey.toml"), (["--facade"], "facade/air.csv")],
)
def test_a_demo_leaves_a_users_files_alone(qirt, tmp_path, flags, own):
    (tmp_path / own).parent.mkdir(exist_ok=True)
    (tmp_path / own).write_bytes(b"mine")
    assert "Name an empty folder" in qirt("demo", tmp_path, *flags).stderr
    assert [file.read_bytes() for file in tmp_path.rglob("*.*")] == [b"mine"]
