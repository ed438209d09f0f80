import math
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from qirt.simulate.conduction import conduct
from qirt.simulate.walls import WALLS
from qirt.wall import Layer, Wall, compare, surface_resistances
from radiometry import InputError

BRICK = Layer("brick", 0.2, 0.8, 1700, 840)


def solid(*pairs):
    return [Layer("", thickness, conductivity) for thickness, conductivity in pairs]


def listed(*resistances):
    return [Layer("", 0.1, resistance=r) for r in resistances]


# Each published value is rounded, and so are the resistances behind it. Tejedor's Table 3 does not
# follow from its own layers to better than 1.2%.
PUBLISHED = {
    "Gaspar 2016, façade 1": (
        Wall(solid((0.01, 0.57), (0.03, 0.039)) + listed(0.09, 0.13, 0.21, 0.012)),
        0.72,
        0.715,
    ),
    "Gaspar 2016, façade 2": (Wall(solid((0.01, 0.57), (0.01, 1.3)) + listed(0.23)), 2.35, 2.352),
    "Gaspar 2016, façade 3": (
        Wall(solid((0.01, 0.57), (0.04, 0.028), (0.02, 1.3)) + listed(0.09, 0.11, 0.21)),
        0.49,
        0.490,
    ),
    "Peulić, Table 2": (
        Wall(solid((0.015, 0.7), (0.3, 0.58), (0.02, 0.7)), rsi=0.125),
        1.37,
        1.366,
    ),
    "Tejedor 2020, Table 3": (
        Wall(solid((0.02, 0.8), (0.25, 0.75), (0.13, 0.037), (0.005, 0.8))),
        0.244,
        0.247,
    ),
    "Tejedor 2020, Table 1": (
        Wall(listed(1.36) + solid((0.01, 0.61), (0.06, 0.037), (0.005, 0.21))),
        0.313,
        0.313,
    ),
}


@pytest.mark.parametrize(("wall", "published", "recomputed"), PUBLISHED.values(), ids=PUBLISHED)
def test_published_walls_get_their_u_value(wall, published, recomputed):
    assert wall.u == pytest.approx(recomputed, abs=5e-4)
    assert wall.u == pytest.approx(published, rel=0.013)


@pytest.mark.parametrize(
    ("direction", "rsi", "air"),
    [
        ("up", 0.10, [0.11, 0.13, 0.15, 0.16, 0.16, 0.16, 0.16, 0.16]),
        ("Horizontal", 0.13, [0.11, 0.13, 0.15, 0.17, 0.18, 0.18, 0.18, 0.18]),
        ("down", 0.17, [0.11, 0.13, 0.15, 0.17, 0.19, 0.21, 0.22, 0.23]),
    ],
)
def test_surfaces_and_air_layers_follow_the_direction_as_in_iso_6946(direction, rsi, air):
    gaps = [Layer("", mm / 1000, air=True) for mm in (5, 7, 10, 15, 25, 50, 100, 300)]
    wall = Wall(gaps, direction)
    assert surface_resistances(direction) == (rsi, 0.04)
    assert wall.resistances == pytest.approx(air)
    assert wall.u == pytest.approx(1 / (rsi + sum(air) + 0.04))


def test_air_layers_between_the_tables_rows_are_interpolated():
    gaps = [Layer("", 0.02, air=True), Layer("", 0.0025, air=True)]
    assert Wall(gaps).resistances == pytest.approx([0.175, 0.055])


def test_a_correction_factor_multiplies_the_conductivity():
    layers = [replace(BRICK, correction=1.25), Layer("", 0.1, resistance=0.5, correction=1.25)]
    assert Wall(layers).resistances == pytest.approx([0.2, 0.4])


def test_a_range_gives_the_middle_of_the_extreme_u_values_and_no_wider_an_interval():
    wall = Wall([Layer("wool", 0.12, 0.04, conductivity_tolerance=0.01)])
    lowest, highest = 1 / 4.17, 1 / 2.57
    assert wall.u_range == pytest.approx((lowest, highest))
    assert wall.u == pytest.approx((lowest + highest) / 2)
    assert wall.u == pytest.approx(1 / (wall.r + 0.17))
    assert wall.uncertainty == pytest.approx((highest - lowest) / 2)
    assert Wall([BRICK]).uncertainty is None


def test_the_interval_matches_a_monte_carlo_draw_from_the_ranges():
    thickness, middle, half = np.array([[0.2, 0.6, 0.1], [0.02, 0.04, 0.004], [0.1, 0.3, 0.05]]).T
    layers = [
        Layer("", d, k, conductivity_tolerance=h)
        for d, k, h in zip(thickness, middle, half, strict=True)
    ]
    drawn = np.random.default_rng(0).uniform(middle - half, middle + half, (50_000, 3))
    u = 1 / (0.17 + (thickness / drawn).sum(axis=1))
    assert Wall(layers).uncertainty == pytest.approx(1.96 * u.std(), rel=0.03)


def test_the_least_box_is_three_thicknesses_and_a_fifth_of_the_equivalent_conductivity():
    wall = Wall(solid((0.2, 0.8), (0.05, 0.04)))
    assert wall.least_box_size == pytest.approx(3 * 0.25 + 0.2 * 0.25 / 1.5)


def test_a_slab_has_a_third_and_a_sixth_of_its_capacity_as_mass_factors():
    wall = Wall([BRICK])
    assert wall.heat_capacity == pytest.approx(285_600)
    assert wall.mass_factors(surface=True) == pytest.approx((95_200, 47_600))


@pytest.mark.parametrize("surface", [False, True])
@pytest.mark.parametrize("name", WALLS)
def test_mass_factors_are_the_extra_flux_of_a_simulated_wall_in_a_long_ramp(name, surface):
    layers = WALLS[name]
    r_in, r_out = (0, 0) if surface else (0.13, 0.04)
    wall, days = Wall(layers), np.arange(40.0)
    for factor, t_in, t_out in zip(wall.mass_factors(surface), (days, 0), (0, days), strict=True):
        flux = conduct(layers, t_in, t_out, step=86400, r_in=r_in, r_out=r_out, cell=0.002).flux_in
        extra = flux - (t_in - t_out) / (r_in + wall.r + r_out)
        assert factor == pytest.approx(extra[-1] * 86400, rel=2e-3)


def test_the_layer_that_lacks_mass_is_named():
    wall = Wall([BRICK, Layer("gap", 0.05, air=True), Layer("block", 0.1, 0.5, density=1400)])
    assert not wall.has_mass
    with pytest.raises(InputError, match=r"layer 3 \('block'\) needs its specific_heat\."):
        wall.mass_factors(surface=False)


@pytest.mark.parametrize(
    ("u", "deviation", "agrees"), [(1.19, 0.19, True), (1.21, 0.21, False), (0.79, -0.21, False)]
)
def test_a_measurement_agrees_within_a_fifth_of_the_design_value(u, deviation, agrees):
    found = compare(u, Wall(listed(0.83)))
    assert (found.u_design, found.deviation) == pytest.approx((1, deviation))
    assert found.within_20_percent is agrees


def test_no_measurement_is_no_agreement():
    assert compare(math.nan, Wall([BRICK])).within_20_percent is False


def test_importing_loads_no_heavy_library():
    code = "import sys, qirt.wall; print({'scipy', 'matplotlib', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
