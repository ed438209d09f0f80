import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import spsolve

from qirt.wall import Bridge, Layer, Wall, compare, read_wall
from qirt.wall.wallfile import wall_toml
from radiometry import InputError

STUDS = Bridge(0.15, 0.13)
BOARD = Layer("plasterboard", 0.0125, 0.25, 900, 1000)
WOOL = Layer("wool", 0.14, 0.035, 30, 1030, bridge=STUDS)
SHEATHING = Layer("sheathing", 0.0125, 0.13, 600, 1700)
FRAME = Wall([BOARD, WOOL, SHEATHING])
STEEL = Wall([BOARD, replace(WOOL, bridge=Bridge(0.0025, 50)), SHEATHING])


def section(wall, spacing=0.4, columns=40, rows=6):
    """U, the U in mid-bay, and both mass factors of half a bay, by finite volumes in 2-D."""
    dx = spacing / 2 / columns
    x = (np.arange(columns) + 0.5) / columns
    k, heat, dy = [], [], []
    for layer in wall.layers:
        stud = x < (layer.bridge.fraction if layer.bridge else 0)
        k += [np.where(stud, 0.13, layer.conductivity)] * rows
        heat += [np.where(stud, 500 * 1600, layer.density * layer.specific_heat)] * rows
        dy += [layer.thickness / rows] * rows
    k, heat, dy = np.array(k), np.array(heat), np.array(dy)[:, None]
    cell = np.arange(k.size).reshape(k.shape)
    through, along = dy / 2 / k / dx, dx / 2 / k / dy
    links = sparse.lil_array((k.size, k.size))
    links[cell[:-1].ravel(), cell[1:].ravel()] = 1 / (through[:-1] + through[1:]).ravel()
    links[cell[:, :-1].ravel(), cell[:, 1:].ravel()] = 1 / (along[:, :-1] + along[:, 1:]).ravel()
    links = (links + links.T).tocsr()
    inner, outer = np.zeros((2, *k.shape))
    inner[0], outer[-1] = 1 / (through[0] + 0.13 / dx), 1 / (through[-1] + 0.04 / dx)
    matrix = sparse.diags_array(links.sum(axis=1) + (inner + outer).ravel()) - links
    t = spsolve(matrix.tocsc(), inner.ravel()).reshape(k.shape)
    flux, stores = inner[0] * (1 - t[0]) / dx, heat * dy / columns
    return flux.mean(), flux[-1], (stores * t**2).sum(), (stores * t * (1 - t)).sum()


def test_the_scottish_governments_worked_example():
    listed = [Layer("", 0.01, resistance=r) for r in (0.060, 0.069, 0.180, 0.132)]
    wall = Wall([listed[0], Layer("wool", 0.14, 0.04, bridge=Bridge(0.15, 0.12)), *listed[1:]])
    # The example rounds each path to three decimals.
    assert wall.bounds == pytest.approx((3.435, 3.304), abs=1.5e-3)
    assert round(wall.u, 2) == 0.30
    assert wall.u_between == pytest.approx(1 / 4.111)
    assert 1 / wall.u == pytest.approx(0.17 + sum(wall.resistances)) == 0.17 + wall.r
    assert wall.warnings == ()


def test_a_frame_solved_in_two_dimensions_lies_within_the_bounds_and_passes_the_check():
    u, mid_bay, f_in, f_out = section(FRAME)
    assert FRAME.u_range[0] < u < FRAME.u_range[1]
    assert abs(FRAME.u - u) < FRAME.uncertainty < 0.03 * u
    # A uniform layer stands for studs and wool, which is near enough for a correction.
    assert FRAME.mass_factors() == pytest.approx((f_in, f_out), rel=0.1)
    for measured, matches in ((u, "whole"), (mid_bay, "between")):
        found = compare(measured, FRAME)
        assert (found.matches, found.within_20_percent) == (matches, True)
        assert abs(found.deviation) < 0.02


def test_the_response_factors_add_up_to_the_whole_walls_conductance():
    assert FRAME.response_factors().y.sum() == pytest.approx(1 / (1 / FRAME.u - 0.17), rel=0.01)


@pytest.mark.parametrize(
    ("u", "matches", "agrees"),
    [(0.7, "whole", False), (0.15, "between", False), (0.27, "whole", True)],
)
def test_a_frame_with_no_insulation_or_too_good_a_reading_fails(u, matches, agrees):
    found = compare(u, FRAME)
    assert (found.matches, found.within_20_percent) == (matches, agrees)


def test_any_mixture_of_timber_stud_and_bay_passes():
    found = [compare(u, FRAME) for u in np.linspace(FRAME.u_between, FRAME.u, 30)]
    assert all(each.within_20_percent for each in found)
    assert {each.basis for each in found} == {"between studs", "whole wall"}


def test_a_reading_near_neither_value_of_a_steel_frame_is_called_mixed_and_does_not_pass():
    found = compare(math.sqrt(STEEL.u_between * STEEL.u), STEEL)
    assert (found.matches, found.u_design, found.within_20_percent) == ("mixed", STEEL.u, False)
    assert not compare(math.nan, STEEL).within_20_percent
    assert compare(0.3, Wall([BOARD])).matches is None


def test_studs_run_on_through_the_next_layer_unless_they_are_crossed():
    half = replace(WOOL, thickness=0.07)
    assert Wall([BOARD, half, half, SHEATHING]).u == pytest.approx(FRAME.u)
    crossed = Wall([half, replace(half, bridge=replace(STUDS, crossed=True))])
    wool, wood = 2.0, 0.07 / 0.13
    paths = {2 * wool: 0.85**2, wool + wood: 2 * 0.85 * 0.15, 2 * wood: 0.15**2}
    upper = 1 / sum(area / (0.17 + r) for r, area in paths.items())
    assert crossed.bounds.upper == pytest.approx(upper)


def test_battens_in_a_cavity_store_heat_and_lie_beside_the_airs_resistance():
    battened = Layer("gap", 0.025, air=True, bridge=Bridge(0.1, 0.125, 400, 1500))
    assert battened.r() == pytest.approx(1 / (0.9 / 0.18 + 0.1 / 0.2))
    assert battened.capacity == pytest.approx(0.1 * 0.025 * 400 * 1500)


def test_a_range_of_conductivity_is_that_of_the_wool_alone():
    wall = Wall([BOARD, replace(WOOL, conductivity_tolerance=0.003), SHEATHING])
    ends = [Wall([BOARD, replace(WOOL, conductivity=k), SHEATHING]).u for k in (0.032, 0.038)]
    assert wall.u == pytest.approx(np.mean(ends))
    of_range = 1.96 * np.ptp(ends) / 2 / 3**0.5
    assert wall.uncertainty == pytest.approx(math.hypot(of_range, FRAME.uncertainty), rel=0.05)


@pytest.mark.parametrize(
    ("bridge", "cause"), [(Bridge(0.0025, 50), "metal"), (Bridge(0.1, 2.3), "factor of 2.48")]
)
def test_bridges_beyond_the_standard_are_named_and_widen_the_interval(bridge, cause):
    wall = Wall([BOARD, replace(WOOL, bridge=bridge), SHEATHING])
    (notice,) = wall.warnings
    assert notice.code == "bridge-beyond-standard" and cause in notice.message
    assert wall.u + wall.uncertainty == pytest.approx(1 / wall.bounds.lower)


def written(tmp_path, bridge):
    file = tmp_path / "wall.toml"
    file.write_text(f"[[layer]]\nthickness = 0.14\nconductivity = 0.035\nbridge = {bridge}\n")
    return file


@pytest.mark.parametrize("fraction", ["0.15", '"15 %"', '"0,15"'])
def test_a_wall_file_holds_a_bridge(tmp_path, fraction):
    file = written(tmp_path, f"{{ Fraction = {fraction}, conductivity = 0.13, crossed = true }}")
    wall = read_wall(file)
    assert wall.layers[0].bridge == Bridge(0.15, 0.13, crossed=True)
    file.write_text(wall_toml(wall))
    assert read_wall(file) == wall


@pytest.mark.parametrize(
    ("bridge", "cause"),
    [
        ("0.15", "needs its share"),
        ("{ fraction = 0.15 }", "needs its share"),
        ("{ fraction = 15, conductivity = 0.13 }", "15% is 0.15"),
        ("{ fraction = 0.15, conductivity = 0 }", "bridge: a conductivity of 0"),
        ("{ fracton = 0.15, conductivity = 0.13 }", "Did you mean 'fraction'"),
    ],
)
def test_a_bridge_that_cannot_be_is_refused(tmp_path, bridge, cause):
    with pytest.raises(InputError, match=cause):
        read_wall(written(tmp_path, bridge))
