import numpy as np
import pytest
from surveys import codes
from views import pictures, stud_wall

from qirt import Survey, analyse
from qirt.facade import screen
from radiometry import Thermogram, read


def analysed(thermograms, **settings):
    return analyse(Survey(method="thermometric", t_in=35, t_out=0, **settings), thermograms)


def walk(count, contrast=0.3):
    """Walls whose studs are equally far apart, which any shift would lay on each other."""
    # Seed 4 draws the wall of seed 2 again, a little to one side.
    seeds = (0, 1, 2, 3, 5, 6)[:count]
    walls = [stud_wall(i, contrast=contrast, spacing=40, patch=contrast) for i in seeds]
    return pictures(walls)


def test_look_alike_walls_are_not_averaged_and_the_other_commands_are_named():
    for result in (analysed(walk(6)), screen(Survey(), walk(6)).result):
        assert result.history.names == ("IR_0001.tiff",)
        assert all("another view" in x.reason and "someone" not in x.reason for x in result.skipped)
        (message,) = (x.message for x in result.warnings if x.code == "different-views")
        assert "qirt stitch" in message
        assert "qirt audit" in message


def test_other_views_that_are_kept_on_request_are_warned_of():
    result = analysed(walk(4), keep_outliers=True)
    assert len(result.history.names) == 4
    assert "different-views" in codes(result)
    series = pictures([stud_wall(0, contrast=0.3)] * 4)
    assert "different-views" not in codes(analysed(series, keep_outliers=True))


def test_one_stray_picture_does_not_make_a_series_a_walk():
    walls = [stud_wall(seed, contrast=0.5, patch=0.5) for seed in (0, 0, 0, 7, 0, 0)]
    result = analysed(pictures(walls))
    assert [x.file for x in result.skipped] == ["IR_0004.tiff"]
    assert "different-views" not in codes(result)


@pytest.mark.parametrize("contrast", [0, 0.2, 1])
def test_a_hand_held_series_keeps_its_frames_through_stripes_and_shading(contrast):
    moves = np.random.default_rng(1).normal(0, [2, 2, 0.5], (8, 3)).tolist()
    wall = stud_wall(2, contrast=contrast, patch=contrast)
    assert not analysed(pictures([wall] * 8, moves=moves)).skipped


def test_a_slow_sweep_is_averaged_only_on_the_pixels_of_the_first_picture():
    wall = stud_wall(3, contrast=1, patch=2)
    taken = pictures([wall] * 7, moves=[(6 * i, 0, 0) for i in range(7)], shading=0)
    error = analysed(taken).temperature - taken[0].pixels
    # The camera's drift of 0.5 K counts for less where fewer frames reach.
    assert np.abs(error - np.median(error, axis=0)).max() < 0.5
    assert error.std() < 0.15


@pytest.mark.parametrize("folder", ["rooms", "facade-house"])
def test_real_folders_of_different_views_give_one_picture_and_say_so(real_data, folder):
    paths = sorted((real_data / folder).iterdir())[:9]
    result = analysed(None, pictures=paths)
    assert len(result.history.names) == 1
    assert "different-views" in codes(result)


def test_parts_of_one_real_stud_wall_are_told_apart(real_data):
    wall = read(real_data / "rooms" / "office_21.csv").temperature()
    parts = [wall[y : y + 144, x : x + 192] for y in (0, 144) for x in (0, 96, 192)]
    assert len(analysed(map(Thermogram.from_celsius, parts)).history.names) == 1
