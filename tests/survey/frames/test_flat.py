from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from rooms import as_released, error, holds, room, settings, surveyed, warning
from surveys import codes, warmed

from qirt import InputError, Survey, analyse
from qirt.imaging.shading import corners_less_centre
from radiometry import Thermogram, read


@pytest.fixture(scope="module")
def shaded():
    return room("timber frame", camera={"shading": 0.9, "stripes": 0.05})


@pytest.fixture(scope="module")
def clean():
    return surveyed(room("timber frame"))


def exported(thermograms):
    return [Thermogram.from_celsius(each.temperature(), time=each.time) for each in thermograms]


@pytest.mark.parametrize("save", [list, exported])
@pytest.mark.parametrize("save_flat", [list, exported])
def test_a_flat_removes_shading_and_stripes(shaded, clean, save, save_flat):
    result = surveyed(shaded, frames=save(shaded.thermograms()), flat=save_flat(shaded.flats()))
    before = surveyed(shaded, frames=save(shaded.thermograms()))
    left, was = ((x.temperature - clean.temperature)[:, 16:40] for x in (result, before))
    assert left.std() < 0.03 < 0.08 < was.std()
    assert np.diff(left.mean(axis=0)).std() < 0.015
    assert codes(result) == set()


def test_with_no_flat_shading_counts_by_how_far_apart_wall_and_board_lie(shaded):
    result = surveyed(shaded, ["mid"])
    assert result.get("top").budget["shading"] > 3 * result.get("plate").budget["shading"]
    flattened = surveyed(shaded, ["mid"], flat=list(shaded.flats()))
    assert flattened.get("top").budget["shading"] < result.get("top").budget["shading"] / 4
    old = as_released(shaded)
    assert abs(error(old, shaded) - error(as_released(room("timber frame")), shaded)) > 0.1
    assert holds(old, shaded)


def test_a_flat_of_another_size_is_refused(shaded):
    flat = next(shaded.flats())
    with pytest.raises(InputError, match=r"40×60 pixels.*80×60"):
        surveyed(shaded, flat=replace(flat, pixels=flat.pixels[:, :40]))


def test_a_flat_that_shows_a_scene_is_not_used(shaded):
    result = surveyed(shaded, flat=next(shaded.thermograms()))
    assert "not used" in warning(result, "flat-scene")
    assert result.lead.u == surveyed(shaded).lead.u


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (lambda x: replace(x, time=x.time - timedelta(hours=5)), "flat-stale"),
        (lambda x: replace(x, time=x.time + timedelta(days=2)), "flat-stale"),
        (lambda x: replace(x, camera="another"), "flat-other-camera"),
        (lambda x: warmed(x, -18), "flat-temperature"),
    ],
)
def test_a_flat_that_may_not_hold_is_doubted(shaded, change, code):
    fresh = surveyed(shaded, flat=list(shaded.flats()))
    result = surveyed(shaded, flat=[change(each) for each in shaded.flats()])
    assert codes(result) == {code}
    assert result.lead.budget["shading"] > fresh.lead.budget["shading"]


def test_a_flats_tilt_counts_until_boards_measure_it(shaded):
    rise = np.linspace(1, 0, 60)[:, None]
    flats = [Thermogram.from_celsius(each.temperature() + rise) for each in shaded.flats()]
    alone, several = surveyed(shaded, ["mid"], flat=flats), surveyed(shaded, flat=flats)
    assert error(alone, shaded, "top") > 0.3
    assert alone.get("top").budget["shading"] > error(alone, shaded, "top") * shaded.u["top"]
    assert abs(error(several, shaded, "top")) < 0.08


def test_flats_in_the_surveys_own_folder_are_no_frames_of_it(shaded, tmp_path):
    shaded.write(tmp_path)
    for file in list((tmp_path / "flat").iterdir()):
        file.rename(tmp_path / "ir" / file.name)
    survey = Survey(tmp_path, **settings(shaded, pictures="ir", flat="ir/FLAT_*.jpg"))
    result = analyse(survey)
    assert (result.frames["used"], result.skipped) == (12, ())
    with pytest.raises(InputError, match="`flat`"):
        analyse(survey.changed(flat=tmp_path / "nothing"))


def test_one_real_frame_is_anothers_flat(real_data):
    first, second = (read(file) for file in sorted(real_data.glob("uniform/*.tif*")))
    survey = Survey(method="tanner", t_in=20, t_out=-30)
    before, after = (analyse(x, [first]).temperature for x in (survey, survey.changed(flat=second)))
    assert abs(corners_less_centre(after)) < abs(corners_less_centre(before)) / 3
    assert after.mean(axis=0).std() < before.mean(axis=0).std() / 2
