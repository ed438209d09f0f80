import os
from datetime import datetime, timedelta, timezone

import cv2
import numpy as np
import pytest
import tifffile
from picture_files import START, jpeg, matrix, names, save, scene

from radiometry import InputError, scan


def codes(found):
    return [notice.code for notice in found.warnings]


@pytest.fixture
def card(tmp_path):
    """Thermograms whose names don't sort by time, and what lies among them."""
    folder = tmp_path / "Straße [1]"
    for minute, name in enumerate(["IR_9999.JPG", "IR_0001.jpeg", "стена 壁.jpg"]):
        jpeg(folder / name, minute=minute)
    colours = np.zeros((8, 8, 3), np.uint8)
    save(folder / "DC_0002.JPG", cv2.imencode(".jpg", colours)[1].tobytes())
    save(folder / "mask.png", cv2.imencode(".png", colours)[1].tobytes())
    save(folder / "._IR_0001.jpeg", b"\0\5\x16\7")
    save(folder / "Thumbs.db", b"\xd0\xcf\x11\xe0")
    save(folder / "air.csv", "time,inside\n2026-01-15 20:30,20.1\n2026-01-15 20:31,20.2\n")
    save(
        folder / "series.csv",
        "frame,time,region,method,u,flux\n" + "a.csv,,wall,tejedor,1.5,20.1\n" * 9,
    )
    save(folder / "survey.toml", "format = 1\n[region.wall]\nbox = [1, 2, 3, 4]\n")
    save(folder / "result.json", '{\n "box": [\n  1,\n  2\n ],\n "u": 1.5\n}')
    save(folder / "report.html", "<!doctype html><p>1.5, 2.5</p>")
    tifffile.imwrite(
        folder / "u.tiff", scene(), software="qirt", description="qirt result: U", metadata=None
    )
    jpeg(folder / "older" / "IR_0001.jpeg")
    return folder


def test_a_folder_gives_its_thermograms_by_time_and_mentions_only_the_photo(card):
    found = scan(card)
    assert names(found) == ["IR_9999.JPG", "IR_0001.jpeg", "стена 壁.jpg"]
    assert [item.file for item in found.skipped] == ["DC_0002.JPG"]


@pytest.mark.parametrize(
    ("name", "what"),
    [
        ("air.csv", "is a log"),
        ("mask.png", "PNG"),
        ("u.tiff", "qirt wrote"),
        ("x.jpg", "does not exist"),
    ],
)
def test_a_file_that_is_named_is_explained(card, name, what):
    with pytest.raises(InputError, match=f"{name} .*{what}"):
        scan(card / name)


@pytest.mark.parametrize(
    ("name", "content", "what"),
    [
        ("a.BMT", b"BM\0\0\0\0", "Testo IRSoft"),
        ("a.is2", b"PK\3\4\0\0", "Fluke"),
        ("a.xls", b"\xd0\xcf\x11\xe0", "cut off or damaged"),
        ("a.jpg", b"", "is empty"),
        ("a.jpg", bytes(999), "damaged"),
        ("a.tif", b"version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
    ],
)
def test_a_thermogram_that_we_cannot_read_is_mentioned_even_in_a_folder(
    tmp_path, name, content, what
):
    save(tmp_path / name, content)
    with pytest.raises(InputError, match=f"{name} .*{what}"):
        scan(tmp_path)


def test_a_wildcard_ignores_case_and_brackets_in_the_folders_name(card):
    assert names(scan(card / "*.jpg")) == ["IR_9999.JPG", "стена 壁.jpg"]
    with pytest.raises(InputError, match="No file matches"):
        scan(card / "*.seq")


def test_a_file_counts_once_and_equal_names_are_told_apart(card):
    found = scan([card, card / "older" / ".." / "IR_9999.JPG", card / "older"])
    assert len(set(names(found))) == len(found.frames) == 4


def test_ignored_files_and_folders_are_passed_over(card):
    found = scan([card, card / "older"], ignore=[card / "IR_9999.JPG", card / "older"])
    assert names(found) == ["IR_0001.jpeg", "стена 壁.jpg"]


def test_a_cards_dcim_folder_is_entered_and_other_folders_are_suggested(tmp_path):
    jpeg(tmp_path / "card" / "DCIM" / "100_FLIR" / "a.jpg")
    assert names(scan(tmp_path / "card")) == ["a.jpg"]
    with pytest.raises(InputError, match=r"name one, such as .*card"):
        scan(tmp_path)


def test_order_is_by_clock_time_whatever_the_zone(tmp_path):
    jpeg(
        tmp_path / "a.jpg",
        time=(START + timedelta(minutes=1)).replace(tzinfo=timezone(timedelta(hours=9))),
    )
    jpeg(tmp_path / "b.jpg")
    assert names(scan(tmp_path)) == ["b.jpg", "a.jpg"]


def matrices(folder, *stems):
    for stem in stems:
        save(folder / f"{stem}.csv", matrix(scene()))
    return folder


@pytest.mark.parametrize(
    ("stem", "time"),
    [
        ("snap-2026-01-15T20-30-05.25", datetime(2026, 1, 15, 20, 30, 5, 250000)),
        ("file-20260115-203005_0007", datetime(2026, 1, 15, 20, 30, 5)),
        ("HM20260115203005", datetime(2026, 1, 15, 20, 30, 5)),
        ("IR_20260115_203005123", datetime(2026, 1, 15, 20, 30, 5, 123000)),
        ("wall 15.01.2026 20.30", START),
        ("2026-01-15 at 8.30.00 PM", START),
        ("2026_01_15_20h30", START),
        ("2026-01-15", None),
        ("2026-01-15_17", None),
        ("01-02-2026 20-30", None),
        ("IR_20260115_0007", None),
        ("20261315_203005", None),
    ],
)
def test_time_comes_from_a_name_only_where_it_is_unambiguous(tmp_path, stem, time):
    assert scan(matrices(tmp_path, stem)).frames[0].time == time


def test_four_digits_after_a_date_are_a_time_with_a_warning_unless_they_count(tmp_path):
    clock = scan(matrices(tmp_path / "a", "20260115_2359", "20260116_0001"))
    assert clock.frames[1].time - clock.frames[0].time == timedelta(minutes=2)
    assert codes(clock) == ["time-assumed"]
    counter = scan(matrices(tmp_path / "b", "20260115_0159", "20260115_0160"))
    assert [frame.time for frame in counter.frames] == [None, None]


def test_untimed_frames_are_timed_in_natural_order(tmp_path):
    found = scan(matrices(tmp_path, "ir10", "IR9", "ir100"), first_frame=START, interval=60)
    assert names(found) == ["IR9.csv", "ir10.csv", "ir100.csv"]
    assert found.frames[2].time == START + timedelta(minutes=2)
    for half, other in (
        ({"first_frame": START}, "`interval"),
        ({"interval": 60}, "`first_frame"),
    ):
        with pytest.raises(InputError, match=f"needs {other}"):
            scan(tmp_path, **half)


def test_first_frame_does_not_replace_real_times_and_says_so(card):
    found = scan(card, first_frame=datetime(2020, 1, 1), interval=5)
    assert (found.frames[0].time.year, codes(found)) == (2026, ["first-frame-ignored"])


def test_one_time_on_every_frame_is_warned_and_can_be_replaced(tmp_path):
    for name in "ab":
        tifffile.imwrite(tmp_path / f"{name}.tif", scene(), datetime=datetime(2026, 3, 1))
    assert codes(scan(tmp_path)) == ["same-time"]
    assert scan(tmp_path, first_frame=START, interval=60).frames[1].time == START + timedelta(
        minutes=1
    )


def test_a_name_that_contradicts_the_stored_time_gives_the_offset(tmp_path):
    (notice,) = scan(jpeg(tmp_path / "20260115_213000.jpg")).warnings
    assert "`clock_offset='3600s'`" in notice.message


def test_an_untimed_matrix_among_originals_is_left_out_unless_named(tmp_path):
    jpeg(tmp_path / "a.jpg")
    found = scan(matrices(tmp_path, "a", "wall"))
    assert (names(found), [item.file for item in found.skipped]) == (["a.jpg"], ["wall.csv"])
    assert names(scan([tmp_path, tmp_path / "wall.csv"])) == ["a.jpg", "wall.csv"]


def test_of_a_matrix_and_an_npy_of_one_name_the_older_is_the_original(tmp_path):
    np.save(matrices(tmp_path, "a") / "a.npy", scene())
    os.utime(tmp_path / "a.npy", (1e9, 1e9))
    assert names(scan(tmp_path)) == ["a.npy"]
