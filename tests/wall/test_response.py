"""Tables and equations are those of Rasooli and Itard (2019)."""

from dataclasses import replace

import numpy as np
import pytest

from qirt.simulate.conduction import conduct
from qirt.simulate.walls import WALLS
from qirt.wall import Layer, Wall
from radiometry import InputError


def brick(thickness, specific_heat=850):
    return Wall([Layer("brick", thickness, 0.9, 1600, specific_heat)])


def test_response_times_are_those_of_table_1():
    wall = Wall(
        [
            Layer("wood-cement board", 0.09, 0.35, 1250, 1470),
            Layer("polyurethane", 0.1, 0.021, 35, 1320),
            Layer("cavity", 0.04, air=True),
            Layer("facing brick", 0.1, 0.9, 2087, 870),
        ]
    )
    minutes = np.array(wall.response_times) / 60
    assert minutes == pytest.approx([72.3, 37.4, 0, 34.3], abs=0.05)
    assert minutes == pytest.approx([72.5, 37.5, 0, 34.3], rel=0.004)


def test_response_times_of_table_3_add_up_to_the_walls():
    # The table's R of 2.38 shows that its 0.02 is Table 1's 0.021.
    wall = Wall([Layer("concrete", 0.1, 0.7, 1600, 880), Layer("foam", 0.05, 0.021, 35, 1320)])
    assert np.array(wall.response_times) / 60 == pytest.approx([34, 9], abs=0.5)
    assert wall.response_time / 60 == pytest.approx(43, abs=1)


@pytest.mark.parametrize(("thickness", "minutes"), [(0.5, 642), (0.2, 103), (0.1, 26)])
def test_response_times_are_those_of_table_5(thickness, minutes):
    assert brick(thickness).response_time / 60 == pytest.approx(minutes, abs=0.5)


@pytest.mark.parametrize(
    ("thickness", "interval", "x0"),
    [(0.01, 600, 99.3), (0.05, 1800, 33.3), (0.05, 3600, 25.7), (1, 10, 438), (0.2, 180000, 5.1)],
)
def test_x0_is_that_of_table_2_with_the_heat_capacity_it_really_used(thickness, interval, x0):
    factors = brick(thickness, specific_heat=1050).response_factors(interval, 1)
    assert factors.x == pytest.approx([x0], rel=0.005)


@pytest.mark.parametrize("thickness", [0.02, 0.2, 2])
def test_a_slabs_factors_are_equation_17(thickness):
    alpha, t, i = 0.9 / 1.36e6, 3600, np.arange(1, 3000)
    gamma = np.exp(-((i * np.pi / thickness) ** 2) * alpha * t)
    f, weights = 0.9 * thickness / (alpha * t), 2 / (np.pi * i) ** 2
    expected = [
        0.9 / thickness + f * (1 / 3 - weights @ gamma),
        -f * (1 / 3 + weights @ (gamma**2 - 2 * gamma)),
        *(-f * weights @ (gamma ** (j - 1) * (1 - gamma) ** 2) for j in range(2, 30)),
    ]
    assert brick(thickness).response_factors(t, 30).x == pytest.approx(expected, abs=1e-8)


FOILED = (Layer("board", 0.02, 0.2, 800, 1000), Layer("foil", 0.002, None, 7800, 450, resistance=0))


@pytest.mark.parametrize(
    "layers", [*WALLS.values(), (*FOILED, *WALLS["stone"])], ids=[*WALLS, "with a metal sheet"]
)
def test_layered_factors_match_the_simulator_and_sum_to_the_conductance(layers):
    wall = Wall([replace(layer, air=layer.density is None) for layer in layers])
    factors = wall.response_factors(3600)
    pulse = np.arange(len(factors.x) + 1) == 1
    layers = [replace(x, resistance=1e-6) if x.resistance == 0 else x for x in layers]
    inner, outer = (
        conduct(layers, t_in, t_out, step=3600, r_in=0, r_out=0, cell=0.002)
        for t_in, t_out in ((pulse, 0), (0, pulse))
    )
    # The simulator's 2 mm slices leave it a few parts in 10,000 out.
    for found, flux in (
        (factors.x, inner.flux_in),
        (factors.y, inner.flux_out),
        (factors.z, -outer.flux_out),
    ):
        assert found == pytest.approx(flux[1:], abs=1e-3 * flux.max())
        assert found.sum() == pytest.approx(1 / wall.r, rel=0.01)


@pytest.mark.parametrize(("interval", "count"), [(0, 5), (-60, 5), (3600, 0), (3600, 10**9)])
def test_an_impossible_request_is_refused(interval, count):
    with pytest.raises(InputError, match="response factors"):
        brick(0.2).response_factors(interval, count)
