import numpy as np
import pytest

from qirt.wall.lag import TIME_CONSTANTS, lag_weights
from qirt.wall.typical import CONSTRUCTIONS, plausible_walls


@pytest.mark.parametrize("hours", [6, 24, 120])
def test_a_slab_answers_a_sine_as_its_transfer_matrix_says(hours):
    # ISO 13786's matrices, for 0.3 m of brick between two surface resistances.
    r, c, r_in, r_out, omega = 0.4, 450e3, 0.13, 0.04, 2 * np.pi / (hours * 3600)
    k = np.sqrt(1j * omega * r * c)
    slab = np.array([[np.cosh(k), r * np.sinh(k) / k], [k * np.sinh(k) / r, np.cosh(k)]])
    (_, b), (_, d) = np.array([[1, r_in], [0, 1]]) @ slab @ np.array([[1, r_out], [0, 1]])
    lags = 1j * omega * TIME_CONSTANTS / (1 + 1j * omega * TIME_CONSTANTS)
    inner = lag_weights([[(r, c)]], r_in, r_out)[0, 0] @ lags + np.array([1, -1]) / 0.57
    assert inner == pytest.approx([d / b, -1 / b], abs=0.01 * abs(d / b))


@pytest.mark.parametrize("kind", CONSTRUCTIONS)
def test_a_plausible_wall_has_the_resistance_that_was_asked_for(kind):
    for wall in plausible_walls(kind, 10):
        for resistance in (0.05, 0.5, 8):
            assert sum(r for r, _ in wall.slabs(resistance)) == pytest.approx(resistance)
