"""What a client reads before the appendix of a survey's and a screening's report."""

import html
import json
import re
from pathlib import Path

import pytest

FIXTURES = Path(__file__).parent.parent.parent / "fixtures"
ROOM, CLIENT = FIXTURES / "room" / "survey.toml", "<b>Smith & {{ Sons }}</b>"
JOB = "--job", f"client={CLIENT}", "--job", "operator=A. Auditor"


def first_page(folder):
    page = (folder / "report.html").read_text("utf-8")
    assert CLIENT not in page
    body = re.sub(r"(?s)<style>.*?</style>", "", page.partition("Appendix")[0])
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())


@pytest.mark.parametrize("command", ["uvalue", "screen"])
def test_it_has_the_job_and_a_signature_and_no_flag_or_method(qirt, tmp_path, command):
    assert qirt(command, ROOM, *JOB, "--out", tmp_path).exit_code == 0
    text = first_page(tmp_path)
    for words in (CLIENT, "Camera", "Day before", "What to do next", "Signed: A. Auditor"):
        assert words in text
    assert not re.search(r"--[a-z]|`|environmental|tejedor", text)


def test_imperial_units_are_shown_while_the_json_stays_in_si(qirt, qirt_json, tmp_path):
    assert qirt("uvalue", ROOM, "--units", "imperial", "--out", tmp_path).exit_code == 0
    stored = json.loads((tmp_path / "result.json").read_text("utf-8"))["results"][0]["u"]
    assert stored == qirt_json("uvalue", ROOM)["results"][0]["u"]
    text = first_page(tmp_path)
    # One Btu/(h·ft²·°F) is 5.678 W/(m²·K).
    assert f"{stored / 5.678:.3f} ±" in text
    assert f"R-{5.678 / stored:.1f}" in text
    assert not re.search("°C|W/", text)


def test_an_unusable_value_is_not_offered(qirt, tmp_path):
    flags = "--method", "thermometric", "--t-in", "10", "--t-out", "0", "--out", tmp_path
    assert qirt("uvalue", FIXTURES / "survey" / "ir", *flags).exit_code == 0
    text = first_page(tmp_path)
    assert "Unusable" in text
    assert "with 95% confidence" not in text
