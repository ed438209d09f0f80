import csv
import json

import pytest
from houses import write_card


@pytest.fixture(scope="module")
def card(tmp_path_factory):
    return write_card(tmp_path_factory.mktemp("card"))


def test_the_report_opens_with_the_ranked_views_and_keeps_text_as_text(qirt, card, tmp_path):
    flags = "--t-in=20", "--t-out=0", "--units=imperial", "--job=client=<b>Ann</b>"
    result = qirt("audit", card, "--out", tmp_path, *flags)
    assert "3 views from 4 pictures" in result.stdout
    assert "Skipped: IR_0009.jpg" in result.stdout
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    sheet, views = page.split("The views</h2>")
    assert sheet.index("IR_0001.jpg") < sheet.index("study &amp; co.csv") < sheet.index("IR_0003")
    assert "68.0 °F inside" in sheet
    assert "&lt;b&gt;Ann" in sheet
    assert "Photo DC_0004.jpg" in views
    body = json.loads((tmp_path / "audit.json").read_text(encoding="utf-8"))
    assert body["views"][0]["t_in"] == 20
    with (tmp_path / "findings.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [row["file"] for row in rows] == [
        view["files"][0] for view in body["views"] for _ in view["anomalies"]
    ]


def test_json_has_the_views_and_what_was_skipped(qirt_json, card):
    body = qirt_json("audit", card / "IR_0003.jpg", card / "IR_0009.jpg")
    (view,) = body["views"]
    assert (view["files"], view["anomalies"]) == (["IR_0003.jpg"], [])
    assert view["spots"]
    assert body["skipped"][0]["file"] == "IR_0009.jpg"


def test_a_folder_with_no_thermogram_is_an_error_that_writes_nothing(qirt, card, tmp_path):
    result = qirt("audit", card / "DC_0004.jpg", "--out", tmp_path / "out")
    assert result.exit_code == 1
    assert "DC_0004.jpg has no radiometric data" in result.stderr
    assert not (tmp_path / "out").exists()
