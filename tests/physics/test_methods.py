import numpy as np
import pytest

from qirt.physics import METHODS, u_value
from qirt.physics.methods import choose_methods
from radiometry import InputError

# Peulić et al., Table 3. They publish 1.29; the other digits and cases are worked by hand.
OUTSIDE = {"t_in": 21.8, "t_out": -5.4, "emissivity": 0.97, "wind": 0.6, "t_reflected": -8}
INSIDE = {"t_in": 20, "t_out": 0, "t_reflected": 19.5, "emissivity": 0.93, "height": 2.5}
CASES = [
    ("albatici", -0.1, OUTSIDE, 1.2925),
    ("dallo", -0.1, OUTSIDE, 1.5750),
    ("tanner", -0.1, OUTSIDE, 1.6952),
    ("balance", -0.1, OUTSIDE, 2.4925),
    ("madding", 17, INSIDE, 0.8754),
    ("fokaides", 17, INSIDE, 1.0191),
    ("tejedor", 17, INSIDE, 0.9599),
    ("thermometric", 17, INSIDE, 1.1538),
]


@pytest.mark.parametrize(("method", "t_surface", "conditions", "expected"), CASES)
def test_reference_cases_hold_to_their_last_digit(method, t_surface, conditions, expected):
    assert u_value(method, t_surface, **conditions) == pytest.approx(expected, abs=5e-5)


@pytest.mark.parametrize(("method", "t_surface", "conditions", "expected"), CASES)
def test_arrays_keep_their_shape_and_their_nans(method, t_surface, conditions, expected):
    u = u_value(method, [[t_surface, np.nan]], **conditions)
    np.testing.assert_allclose(u, [[expected, np.nan]], atol=5e-5)


def test_peulics_equation_without_the_wind_gives_another_result():
    assert u_value("albatici", -0.1, **OUTSIDE | {"wind": 1}) == pytest.approx(1.59, abs=0.005)


@pytest.mark.parametrize("method", METHODS)
def test_u_is_positive_in_summer_too(method):
    t_surface, t_air = (23, 22) if METHODS[method].side == "inside" else (34, 35)
    summer = {"t_in": 22, "t_out": 35, "emissivity": 0.9, "wind": 1, "t_reflected": t_air}
    assert u_value(method, t_surface, **summer) > 0


def test_a_coefficient_replaces_the_convection_model():
    # Fokaides' own is 2.5, so 4 adds 1.5 · 3 K / 20 K.
    assert u_value("fokaides", 17, **INSIDE, convection=4) == pytest.approx(1.2441, abs=5e-5)
    assert u_value("thermometric", 17, **INSIDE, convection=8) == pytest.approx(1.2)


def test_convection_leaves_a_combined_coefficient_alone_in_a_comparison():
    methods = choose_methods([], "inside", INSIDE, convection=3)
    assert [m.convection.constant for m in methods] == pytest.approx([3, 3, 3, 1 / 0.13])


def test_a_side_gives_the_methods_whose_inputs_are_there():
    methods = choose_methods([], "outside", ["t_in", "t_out", "wind"])
    assert [method.name for method in methods] == ["dallo", "tanner"]


def test_no_temperature_difference_is_nan():
    assert np.isnan(u_value("tanner", 3, t_in=5, t_out=5))


@pytest.mark.parametrize(
    ("method", "change", "message"),
    [
        ("albatici", {}, "albatici needs `wind"),
        ("tejdor", {}, "Choose from: environmental, madding"),
        ("tejedor", {"emissivity": 1.2}, "emissivity of 1.2"),
        ("tejedor", {"convection": "breeze"}, "churchill-chu"),
        ("tejedor", {"convection": "jurges"}, "for wind"),
        ("thermometric", {"convection": "holman"}, "`coefficient"),
    ],
)
def test_errors_name_the_way_forward(method, change, message):
    with pytest.raises(InputError, match=message):
        u_value(method, 17, **INSIDE | change)
