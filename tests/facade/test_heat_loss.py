from dataclasses import replace

import numpy as np
import pytest

from qirt import InputError, Survey, analyse
from qirt.imaging.perspective import facade_pixels, ordered_corners
from qirt.simulate import WALLS, Camera, Part, Scene, Simulation
from radiometry import Thermogram

# The far third of this 8 by 6 m façade loses five times as much, and takes up far fewer pixels.
SCENE = Scene(
    WALLS["timber frame"],
    parts=[Part("brick", WALLS["solid brick"], (110, 0, 50, 120))],
    side="outside",
    pixel_size=0.05,
)
CORNERS = (15, 10, 180, 55, 180, 120, 15, 150)
ANGLED = Simulation(SCENE, camera=Camera(12, corners=CORNERS, shape=(160, 200)), frames=3)
OUTSIDE = {"method": "balance", "t_in": 20, "t_out": 0, "wind": 0.5}
WHOLE = {"corners": (0, 0, 80, 0, 80, 60, 0, 60), "facade_size": (8, 6)}


def tanner(temperature, **settings):
    """By Tanner's 8.7·(Ts - Tout)/ΔT, a face at 2 °C has U = 0.87."""
    survey = Survey(method="tanner", t_in=20, t_out=0, **{**WHOLE, **settings})
    return analyse(survey, [Thermogram.from_celsius(temperature)])


def test_a_facade_seen_at_an_angle_gives_its_area_weighted_u_within_3_percent():
    result = analyse(Survey(corners=CORNERS, facade_size=(8, 6), **OUTSIDE), ANGLED.thermograms())
    truth = (110 * ANGLED.u["wall"] + 50 * ANGLED.u["brick"]) / 160
    assert result.facade.get().u == pytest.approx(truth, rel=0.03)
    assert result.facade.get().heat_loss == pytest.approx(48 * truth, rel=0.03)
    assert result.get().u < 0.8 * truth, "the mean over pixels must be a poor stand-in here"
    brick = np.nanmean(result.facade.u["balance"], axis=0) > truth
    assert brick.mean() == pytest.approx(50 / 160, abs=0.02)
    assert brick[-5]


def test_a_uniform_facade_is_as_uncertain_as_a_region_of_it():
    plain = replace(ANGLED, scene=replace(SCENE, parts=()), camera=Camera(12, noise=0.5), frames=1)
    survey = Survey(corners=(0, 0, 160, 0, 160, 120, 0, 120), facade_size=(8, 6), **OUTSIDE)
    result = analyse(survey, plain.thermograms())
    assert result.facade.get().uncertainty == pytest.approx(result.get().uncertainty, rel=0.1)


@pytest.mark.parametrize("start", range(4))
@pytest.mark.parametrize("winding", [1, -1])
def test_corners_may_start_anywhere_and_go_either_way(start, winding):
    typed = np.roll(np.reshape(CORNERS, (4, 2))[::winding], start, axis=0).ravel()
    assert tuple(ordered_corners(typed, (160, 200)).ravel()) == CORNERS


def test_a_rectangle_of_corners_holds_the_pixels_of_that_rectangle():
    expected = np.zeros((20, 30), bool)
    expected[3:15, 2:12] = True
    assert (facade_pixels((2, 3, 12, 3, 12, 15, 2, 15), (20, 30)) == expected).all()


@pytest.mark.parametrize(
    ("corners", "cause"),
    [
        ((0, 0, 50, 0, 0, 50, 50, 50), "sides cross"),
        ((0, 0, 20, 20, 40, 40, 0, 50), "on one line"),
        ((0, 0, 50, 0, 50, 0, 0, 50), "same place"),
        ((0, 0, 50, 0, 10, 10, 0, 50), "points inwards"),
        ((0, 0, 81, 0, 80, 60, 0, 60), "outside the picture"),
    ],
)
def test_corners_that_make_no_quadrilateral_are_refused_with_the_cause(corners, cause):
    with pytest.raises(InputError, match=cause):
        tanner(np.full((60, 80), 2.0), corners=corners)


@pytest.mark.parametrize("size", [None, (8, 0), (-8, 6)])
def test_corners_need_a_real_size(size):
    with pytest.raises(InputError, match="`facade_size"):
        tanner(np.full((60, 80), 2.0), facade_size=size)


def test_an_excluded_window_leaves_the_area_and_the_mean():
    temperature = np.full((60, 80), 2.0)
    temperature[20:40, 10:30] = 7
    facade = tanner(temperature, exclude={"window": "10,20,20,20"}).facade
    assert (facade.wall_area, facade.excluded_area) == pytest.approx((44, 4))
    assert facade.get().heat_loss == pytest.approx(0.87 * 44, rel=1e-4)


@pytest.mark.parametrize("sky", [-30.0, -7.0, np.nan])
def test_the_sky_beside_a_gable_is_left_out_and_said(sky):
    y, x = np.mgrid[:60, :80] + 0.5
    result = tanner(np.where(y < 0.75 * abs(x - 40), sky, 2.0))
    # Two triangles of 4 by 3 m.
    assert result.facade.sky_area == pytest.approx(12, rel=0.02)
    assert result.facade.get().u == pytest.approx(0.87, rel=1e-4)
    assert "sky-left-out" in [notice.code for notice in result.warnings]


def test_a_window_that_reflects_the_sky_is_no_sky_but_is_warned_of():
    temperature = np.full((60, 80), 2.0)
    temperature[20:40, 10:30] = -15
    facade = tanner(temperature).facade
    assert facade.sky_area == 0
    assert [notice.code for notice in facade.warnings] == ["facade-negative"]


def test_wall_without_a_value_counts_at_the_mean_and_is_said():
    temperature = np.full((60, 80), 2.0)
    temperature[30:, :40] = np.nan
    facade = tanner(temperature).facade
    assert facade.get().heat_loss == pytest.approx(0.87 * 48, rel=1e-4)
    assert [notice.code for notice in facade.warnings] == ["facade-unmeasured"]
