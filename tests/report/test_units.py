import math
from dataclasses import replace

import numpy as np
import pytest

from qirt._core.job import read_job
from qirt.report.comparison import against_design, among_typical, typical_scale
from qirt.report.units import IMPERIAL, SI, units_of
from qirt.wall import Bridge, Layer, Wall, compare
from radiometry import InputError

# NIST Special Publication 811, appendix B: one of each unit in SI.
NIST = {
    "difference": 0.5555556,
    "length": 0.3048,
    "thickness": 0.0254,
    "area": 0.09290304,
    "wind": 0.44704,
    "u": 5.678263,
    "r": 0.1761102,
    "flux": 3.154591,
    "psi": 1.730735,
    "heat_loss": 0.2930711 * 1.8,
    "conductivity": 0.1442279,
    "areal_capacity": 11356.53 * 1.8,
    "heat_capacity": 37258.95 * 1.8,
    "effusivity": math.sqrt(1.730735 * 37258.95 * 1.8),
}
WOOL = Layer("wool", 0.14, 0.035)
PLAIN, FRAME = Wall([WOOL]), Wall([replace(WOOL, bridge=Bridge(0.15, 0.13))])


@pytest.mark.parametrize("quantity", NIST)
def test_each_imperial_unit_has_its_published_size(quantity):
    assert getattr(IMPERIAL, quantity)(NIST[quantity]) == pytest.approx(1, rel=1e-6)


def test_a_temperature_has_an_offset_and_its_interval_has_none():
    assert IMPERIAL.temperature(np.array([-40, 100.0])) == pytest.approx([-40, 212])
    assert IMPERIAL.temperature.text(20, half_width=0.5) == "68.0 ± 0.9 °F"
    assert IMPERIAL.temperature.number(None) == SI.u.number(math.nan) == "-"


def test_an_r_value_is_one_over_u_and_its_interval_is_lopsided():
    assert IMPERIAL.r_value(0.5678263, 0.28391315) == "R-10.0 (R-6.7 to R-20.0)"
    assert IMPERIAL.r_value(0.5678263, 0.5678263) == "R-10.0 (R-5.0 or more)"
    assert IMPERIAL.r_value(-1) == IMPERIAL.r_value(math.nan) == SI.r_value(1) == ""
    assert SI.u_text(0.35, 0.04) == "0.350 ± 0.040 W/(m²·K)"


def test_a_misspelt_system_or_entry_of_the_job_gets_the_nearest():
    assert (units_of(None), units_of("Imperial")) == (SI, IMPERIAL)
    assert list(read_job(["notes=a=b", "Client= C "]).items()) == [
        ("client", "C"),
        ("notes", "a=b"),
    ]
    with pytest.raises(InputError, match="'imperial'"):
        units_of("imperal")
    with pytest.raises(InputError, match="'address'"):
        read_job({"adress": "4 Mill Lane"})


@pytest.mark.parametrize(
    ("wall", "u", "uncertainty", "words"),
    [
        (PLAIN, 0.26, 0.03, "8% higher, which is within"),
        (PLAIN, 0.36, 0.03, "50% higher: the wall loses more"),
        (PLAIN, 0.12, 0.03, "50% lower: the wall loses less"),
        (PLAIN, 0.36, 0.15, "may yet agree"),
        (FRAME, 0.24, 0.03, "between the studs"),
        (FRAME, 0.33, 0.03, "studs included"),
    ],
)
def test_only_a_difference_beyond_the_interval_is_laid_to_the_wall(wall, u, uncertainty, words):
    assert words in against_design(compare(u, wall), uncertainty, wall)


def test_a_u_is_placed_among_typical_walls_and_stays_on_the_scale():
    assert "about as much heat as a solid brick wall" in among_typical(2)
    assert "more heat than a filled cavity wall (R-9)" in among_typical(0.8, IMPERIAL)
    scale = typical_scale(0.3, math.inf)
    assert (scale.low, scale.middle, scale.high) == (0, scale.marks[1][0], 100)
