import json

import numpy as np
import pytest

from radiometry import InputError, read, scan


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
        ("dji_m3t.jpg", "DJI picture", "Export"),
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
