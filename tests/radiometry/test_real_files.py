import json
from functools import partial

import numpy as np
import pytest

from radiometry import InputError, read, scan

OUR_NAMES = {
    "transmission": "window_transmission",
    "humidity_percent": "humidity",
    "t_environment": "t_reflected",
    "t_path": "t_atmosphere",
    "t_air": "t_atmosphere",
}


def test_every_pixel_is_within_a_millikelvin_of_the_vendors_export(real_data):
    pictures = sorted((real_data / "vendor-pairs").glob("*.jpg"))
    assert pictures
    for path in pictures:
        vendor = np.loadtxt(path.with_suffix(".csv"))
        unclamped = vendor > -40  # FLIR Tools writes -40.01 for anything colder
        assert abs(read(path).temperature() - vendor)[unclamped].max() < 0.001, path.name


def test_exports_beside_their_originals_are_not_counted(real_data):
    folder = real_data / "vendor-pairs"
    assert {frame.path for frame in scan(folder).frames} == set(folder.glob("*.jpg"))


def test_pictures_match_their_expected_values(real_data):
    expected = json.loads((real_data / "expected.json").read_text("utf-8"))
    pictures = {name: facts for name, facts in expected.items() if "pixels" in facts}
    assert pictures
    for name, facts in pictures.items():
        found = scan(real_data / name, **({"unit": "K", "scale": 0.04} if "0.04K" in name else {}))
        first = found.frames[0].load()
        t = first.temperature()
        assert (len(found.frames), list(t.shape)) == (facts.get("frames", 1), facts["shape"]), name
        # The expected values have four decimals.
        assert t.mean() == pytest.approx(facts["mean"], abs=1e-4), name
        for row, column, value in facts["pixels"]:
            assert t[row, column] == pytest.approx(value, abs=1e-4), name
        if "raw_sum" in facts:
            assert first.pixels.sum(dtype=np.int64) == facts["raw_sum"]
            assert first.time.isoformat(timespec="milliseconds") == facts["time"]
            assert (first.camera, first.settings.emissivity) == (
                facts["camera"],
                facts["emissivity"],
            )


@pytest.mark.parametrize(
    ("name", "what", "advice"),
    [
        ("altum_git_lfs_pointer.tif", "Git LFS pointer", "git lfs pull"),
        ("c5_false_colour_render.jpg", "no radiometric data", "original file"),
        ("optris_rgb_render.tif", "rendering", "Export"),
    ],
)
def test_files_brought_by_mistake_are_named_and_explained(real_data, name, what, advice):
    with pytest.raises(InputError, match=f"{name} .*{what}.*{advice}"):
        read(real_data / "unreadable" / name)


@pytest.mark.parametrize("folder", ["loggers", "walls"])
def test_no_log_passes_for_a_picture(real_data, folder):
    with pytest.raises(InputError, match="There is no thermogram"):
        scan(real_data / folder)


def test_a_camera_whose_clocks_differ_is_warned_with_the_offset(real_data):
    (notice,) = scan(real_data / "series-buildings").warnings
    assert notice.code == "clock-mismatch"
    assert "`clock_offset='577s'`" in notice.message  # its EXIF time is 9 min 37 s later
    assert scan(real_data / "series-24h" / "ir").warnings == ()


def test_a_photo_stored_as_png_has_a_blue_sky(real_data):
    photo = read(real_data / "vendor-pairs" / "b60_aqua_tower_pip.jpg").photo()
    red, green, blue = photo[:40, :40].mean(axis=(0, 1))
    assert blue > green > red


def test_other_makers_files_match_their_expected_values(real_data):
    expected = json.loads((real_data / "cameras" / "expected.json").read_text("utf-8"))
    assert expected
    for name, facts in expected.items():
        found = read(real_data / "cameras" / name)
        apparent = {"emissivity": 1, "distance": 0} if "mean_apparent" in facts else {}
        t = found.temperature(**apparent)
        close = partial(pytest.approx, abs=facts["tolerance"])
        assert list(t.shape) == facts["shape"], name
        for row, column, value in facts["pixels"]:
            assert t[row, column] == close(value), name
        for key, value in {"min": t.min(), "max": t.max(), "mean_apparent": t.mean()}.items():
            assert key not in facts or value == close(facts[key]), name
        assert (found.time and found.time.isoformat()[:19]) == (
            facts["time"] and facts["time"][:19]
        ), name
        for key, value in facts.get("settings", {}).items():
            stored = getattr(found.settings, OUR_NAMES.get(key, key))
            assert stored == pytest.approx(value, abs=0.005), (name, key)


@pytest.mark.parametrize(("name", "tolerance"), [("WallAnomaly", 0.035), ("Air_Gap", 0.1)])
def test_every_pixel_of_a_fluke_is_close_to_smartviews(real_data, name, tolerance):
    path = real_data / "cameras" / "fluke" / f"{name}.is2"
    lines = path.with_suffix(".txt").read_text("utf-16").splitlines()
    rows = [line.replace(",", ".").split()[1:] for line in lines if line[:1].isdigit()]
    vendor = (np.array(rows, float) - 32) / 1.8
    assert abs(read(path).temperature() - vendor).max() < tolerance


@pytest.mark.parametrize(
    ("name", "what"),
    [
        ("dji_h20t.jpg", "DJI thermogram of the H20T's kind.*TIFF"),
        ("fluke_flexcam.is2", "FlexCam.*SmartView"),
        ("hti.jpg", "HTI thermogram"),
        ("uni-t.bmp", "UNI-T thermogram"),
    ],
)
def test_closed_originals_are_called_what_they_are(real_data, name, what):
    with pytest.raises(InputError, match=what) as error:
        read(real_data / "cameras" / "closed" / name)
    assert "original" not in str(error.value)


@pytest.mark.parametrize("name", ["nodata-int16.tif", "mask-page.tif", "stack-one-directory.tif"])
def test_the_small_pictures_give_what_is_expected_of_them(qirt_json, real_data, name):
    expected = json.loads((real_data / "small" / "expected.json").read_text("utf-8"))[name]
    (found,) = qirt_json("info", real_data / "small" / name, *expected.get("flags", "").split())[
        "files"
    ]
    wanted = {key: expected[key] for key in expected.keys() - {"trait", "flags"}}
    assert {key: found[key] for key in wanted} == pytest.approx(wanted, abs=0.005)
