from dataclasses import replace
from functools import cache

import cv2
import numpy as np
import pytest
from swept import anchored, warp

import radiometry
from qirt import InputError, Survey, stitch
from qirt.facade import screen
from qirt.report import write_mosaic
from qirt.simulate import Sweep, facade_scene
from radiometry import Thermogram

SMALL = Sweep(facade_scene(2, 1), rows=2, columns=3, shape=(128, 160))
# Its eight windows are identical, its camera drifts by 5 K, and its corners read 1.5 K too warm.
WHOLE = Sweep(shape=(192, 240))


@cache
def stitched(sweep):
    return stitch(sweep.thermograms())


def codes(mosaic):
    return [notice.code for notice in mosaic.warnings]


def renamed(sweep, prefix):
    return [replace(each, name=prefix + each.name) for each in sweep.thermograms()]


def test_rows_of_identical_windows_do_not_fold_the_facade():
    mosaic = stitched(WHOLE)
    assert (len(mosaic.pictures), mosaic.skipped, mosaic.warnings) == (15, (), ())
    # Windows are 3 m apart, and a pixel is 2 cm wide.
    assert warp(WHOLE, mosaic) < 0.02


def test_each_pictures_offset_and_the_cameras_shading_are_found():
    mosaic = stitched(WHOLE)
    # One pixel's noise is 0.05 K.
    assert [each.offset for each in mosaic.pictures] == pytest.approx(WHOLE.offsets, abs=0.05)
    assert mosaic.cameras[0].shading == pytest.approx(WHOLE.shading, abs=0.1)
    assert mosaic.overlaps.after < 0.05 < 1 < mosaic.overlaps.before


def test_an_anchored_mosaic_gives_the_area_weighted_u():
    found, truth = anchored(WHOLE, stitched(WHOLE))
    assert found.u == pytest.approx(truth, rel=0.1)


def test_the_order_of_the_pictures_does_not_matter():
    pictures = [replace(each, time=None) for each in SMALL.thermograms()]
    mosaic = stitch([pictures[i] for i in (4, 0, 5, 2, 1, 3)])
    offsets = [x.offset for x in sorted(mosaic.pictures, key=lambda each: each.file)]
    assert offsets == pytest.approx(SMALL.offsets, abs=0.05)
    assert warp(SMALL, mosaic) < 0.03


def test_the_file_keeps_the_time_and_can_be_corrected_anew(tmp_path):
    write_mosaic(mosaic := stitched(SMALL), tmp_path)
    read = radiometry.read(tmp_path / "mosaic.tiff")
    assert SMALL.start <= read.time <= mosaic.pictures[-1].time
    assert read.seam_error == pytest.approx(mosaic.overlaps.after, abs=0.005)
    first = next(SMALL.thermograms())

    def change(picture):
        dull, bright = (picture.temperature(emissivity=x, t_reflected=-20) for x in (1, 0.8))
        return np.nanmedian(bright - dull) / (np.nanmedian(dull) + 20)

    assert change(read) == pytest.approx(change(first), rel=0.02)


def test_another_wall_and_a_stray_picture_are_left_out_by_name():
    other = replace(SMALL, scene=replace(SMALL.scene, parts=()), columns=2, seed=5, texture=0.3)
    grain = 0.05 * np.random.default_rng(0).standard_normal(SMALL.shape)
    stray = replace(next(SMALL.thermograms()), name="stray.jpg")
    stray = replace(stray, pixels=np.uint16(np.median(stray.pixels) + 100 * grain))
    mosaic = stitch([*renamed(other, "other "), stray, *SMALL.thermograms()])
    assert [x.file for x in mosaic.pictures] == [x.name for x in SMALL.thermograms()]
    others = tuple(each.name for each in renamed(other, "other "))
    assert mosaic.other_groups == (others,)
    assert {each.file for each in mosaic.skipped} == {"stray.jpg", *others}
    assert "other-groups" in codes(mosaic)


def test_a_wall_with_no_features_is_refused_with_the_reason():
    rng = np.random.default_rng(0)
    stripes = 0.04 * rng.standard_normal(160)
    bare = [18 + stripes + 0.05 * rng.standard_normal((120, 160)) for _ in range(5)]
    with pytest.raises(InputError, match="features"):
        stitch([Thermogram.from_celsius(each) for each in bare])


def test_one_picture_is_refused():
    with pytest.raises(InputError, match="two pictures"):
        stitch([next(SMALL.thermograms())])


def test_a_mosaic_past_the_limit_is_reduced():
    mosaic = stitch(SMALL.thermograms(), megapixels=0.02)
    assert mosaic.thermogram.pixels.size <= 20_000 < stitched(SMALL).thermogram.pixels.size
    assert "mosaic-reduced" in codes(mosaic)


def test_the_command_writes_what_other_commands_take(qirt, qirt_json, tmp_path):
    SMALL.write(tmp_path)
    flags = "--units", "imperial", "--job", "client=<b>", "--out", tmp_path / "out"
    body = qirt_json("stitch", tmp_path / "ir", *flags)
    assert [x["offset"] for x in body["pictures"]] == pytest.approx(SMALL.offsets, abs=0.05)
    assert np.shape([x["homography"] for x in body["pictures"]]) == (6, 3, 3)
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert ("&lt;b&gt;" in page, "°F" in page, "°C" in page) == (True, True, False)
    airs = "--t-in", "20", "--t-out", "0", "--method", "tanner"
    budget = qirt_json("uvalue", tmp_path / "out" / "mosaic.tiff", *airs)["results"][0]["budget"]
    assert budget["seams"] > 0
    assert qirt("screen", tmp_path / "out" / "mosaic.tiff").exit_code == 0


def test_a_real_house_is_placed_whole(real_data):
    mosaic = stitch(real_data / "facade-house", unit="C")
    assert (len(mosaic.pictures), mosaic.skipped) == (23, ())
    assert mosaic.overlaps.after <= 0.35


def test_screening_a_whole_facade_tells_its_lintels_from_its_bare_patches():
    scene = facade_scene(4, 1)
    t = cv2.GaussianBlur(Sweep(scene).u_map, (0, 0), 1) * 2 - 1
    t += 0.03 * np.random.default_rng(0).standard_normal(t.shape, np.float32)
    windows = {str(n): x.box for n, x in enumerate(scene.parts) if x.name == "frame"}
    survey = Survey(side="outside", pixel_size=scene.pixel_size, exclude=windows)
    found = screen(survey, [replace(Thermogram.from_celsius(t), seam_error=0.03)])
    causes = [each.cause for each in found.anomalies]
    assert causes.count("missing insulation") == 2
    assert "lintel" in causes
