import numpy as np
import pytest

from qirt import InputError
from qirt.simulate import conduct_section

# ISO 10211, case 2, in mm. The standard allows 0.1 K and 0.1 W/m.
CASE_2 = [
    (0.029, (0, 500), (0, 47.5)),
    (1.15, (0, 500), (41.5, 47.5)),
    (0.12, (0, 15), (36.5, 41.5)),
    (230, (0, 500), (0, 1.5)),
    (230, (0, 1.5), (1.5, 35)),
    (230, (0, 15), (35, 36.5)),
]
POINTS = {
    (0, 47.5): 7.1,
    (500, 47.5): 0.8,
    (0, 41.5): 7.9,
    (15, 41.5): 6.3,
    (500, 41.5): 0.8,
    (0, 36.5): 16.4,
    (15, 36.5): 16.3,
    (0, 0): 16.8,
    (500, 0): 18.3,
}


def test_it_meets_the_second_case_of_iso_10211():
    blocks = [(k, np.divide(x, 1000), np.divide(y, 1000)) for k, x, y in CASE_2]
    found = conduct_section(blocks, t_in=20, t_out=0, r_in=0.11, r_out=0.06)
    assert found.flow == pytest.approx(9.5, abs=0.1)
    for (x, y), t in POINTS.items():
        at = np.abs(found.depth - y / 1000).argmin(), np.abs(found.along - x / 1000).argmin()
        assert found.temperature[at] == pytest.approx(t, abs=0.1), (x, y)


def test_plain_layers_follow_the_sum_of_their_resistances():
    found = conduct_section([(1, (0, 2), (0, 0.2)), (0.04, (0, 2), (0.2, 0.3))], t_in=20, t_out=0)
    flux = 20 / (0.13 + 0.2 + 2.5 + 0.04)
    assert found.flow == pytest.approx(2 * flux)
    assert found.face("inside", 7) == pytest.approx(20 - 0.13 * flux)
    assert found.face("outside", 7) == pytest.approx(0.04 * flux)


def test_what_enters_one_face_leaves_the_other_in_pixels_wider_than_the_bridge():
    blocks = [(0.04, (0, 1), (0, 0.1)), (50, (0.45, 0.452), (0, 0.1))]
    found = conduct_section(blocks, t_in=20, t_out=0)
    assert (20 - found.face("inside", 5).mean()) / 0.13 == pytest.approx(found.flow)
    assert found.face("outside", 5).mean() / 0.04 == pytest.approx(found.flow)


def test_blocks_that_leave_a_hole_are_refused():
    with pytest.raises(InputError, match="fill a rectangle"):
        conduct_section([(1, (0, 1), (0, 0.1)), (1, (0, 0.5), (0.1, 0.2))], t_in=20, t_out=0)
