from pathlib import Path

import pytest
from picture_files import jpeg, save

from radiometry import Settings

PICTURES = Path(__file__).parents[2] / "fixtures" / "pictures"
LOG = "time,inside (°F)\n2026-01-15 20:30,68.0\n2026-01-15 20:31,68.2\n"


def test_a_sequence_is_one_entry(qirt_json):
    (entry,) = qirt_json("info", PICTURES / "sequence.seq")["files"]
    # As fixtures/make_pictures.py wrote it.
    assert (
        entry.items()
        >= {
            "file": str(PICTURES / "sequence.seq"),
            "kind": "thermogram",
            "camera": "Simulated camera",
            "width": 32,
            "height": 24,
            "frames": 2,
            "time": "2026-01-15T20:31:00+00:00",
            "emissivity": 0.95,
        }.items()
    )


def test_every_format_shows_the_same_wall(qirt_json):
    result = qirt_json("info", PICTURES)
    scaled = qirt_json("info", PICTURES / "kelvin_0.04.tiff", "--unit=K", "--scale=0.04")
    # Seven eighths of the wall are at 18 °C and the rest at 16 °C.
    assert [entry["mean"] for entry in result["files"] + scaled["files"]] == pytest.approx(
        [17.75] * 5, abs=0.01
    )
    assert [item["file"] for item in result["skipped"]] == ["kelvin_0.04.tiff"]


def test_a_log_is_described_beside_the_pictures(qirt, qirt_json, tmp_path):
    save(tmp_path / "air.csv", LOG)
    jpeg(tmp_path / "b.jpg")
    log, picture = qirt_json("info", tmp_path)["files"]
    assert (log["kind"], picture["kind"]) == ("log", "thermogram")
    assert log["columns"][0]["first"] == pytest.approx(20)
    text = qirt("info", tmp_path).stdout
    assert "air.csv: log" in text and "20 °C" in text and "16 × 12 pixels of counts" in text


def test_impossible_stored_settings_are_shown_with_a_warning(qirt_json, tmp_path):
    result = qirt_json("info", jpeg(tmp_path / "a.jpg", settings=Settings(emissivity=0)))
    assert (result["files"][0]["emissivity"], result["files"][0]["mean"]) == (0, None)
    assert [notice["code"] for notice in result["warnings"]] == ["stored-settings-absurd"]


def test_a_file_that_is_neither_is_an_error(qirt, tmp_path):
    result = qirt("info", save(tmp_path / "notes.txt", "north wall\nsecond floor\n"), "--json")
    assert (result.exit_code, result.stdout) == (1, "")
    assert "notes.txt is neither a thermogram nor a log" in result.stderr


@pytest.mark.parametrize(
    ("header", "separator", "channels"),
    [
        ("time,{}", ",", 2),
        ("t,{}", ",", 3),
        ("Time (s);{}", ";", 80),
        ("# time[s] {}", " ", 3),
    ],
)
def test_a_short_log_of_elapsed_time_is_not_a_picture(
    qirt_json, tmp_path, header, separator, channels
):
    rows = [header.format(separator.join(f"T{n}" for n in range(channels)))]
    rows += [separator.join([str(60 * n), *["20.5"] * channels]) for n in range(30)]
    (tmp_path / "log.csv").write_text("\n".join(rows) + "\n")
    (entry,) = qirt_json("info", tmp_path / "log.csv")["files"]
    assert entry["kind"] == "log"
    assert len(entry["columns"]) == channels


def test_one_reason_for_many_files_is_given_once(qirt, tmp_path):
    for number in range(3):
        (tmp_path / f"IR_{number}.jpg").touch()
    text = qirt("info", tmp_path, PICTURES / "flir.jpg").stdout
    assert text.count("is empty") == 1
    assert all(f"IR_{number}.jpg" in text for number in range(3))
