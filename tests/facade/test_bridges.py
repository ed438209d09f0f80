"""Bridges in walls that conduct in two dimensions, whose true ψ is the solver's extra flow."""

import pytest
from bridged_walls import BRIDGES, screened


@pytest.mark.parametrize("side", ["inside", "outside"])
@pytest.mark.parametrize("name", BRIDGES)
def test_each_bridge_is_one_finding_with_its_whole_psi(name, side):
    spacing = 0.6 if "studs" in name else None
    found, wall, places = screened(name, side, width=3, columns=200, first=1.45, spacing=spacing)
    assert [each.psi for each in found.anomalies] == pytest.approx([wall.psi] * len(places), 0.1)
    assert all(abs(x.psi - wall.psi) < x.psi_uncertainty < x.psi for x in found.anomalies)
    assert found.plain.u == pytest.approx(wall.u, rel=0.06)
    assert found.objects == ()


def test_a_bridge_whose_heat_fills_the_picture_is_not_taken_for_its_trend():
    found, wall, _ = screened(
        "gap in outer insulation", "inside", width=2.2, columns=240, first=0.81
    )
    assert [each.psi for each in found.anomalies] == pytest.approx([wall.psi], rel=0.1)
    assert found.plain.u == pytest.approx(wall.u, rel=0.06)


def test_a_bridge_too_broad_to_be_told_from_the_wall_is_warned_of():
    found, *_ = screened("gap in outer insulation", "inside", width=1, columns=120, first=0.05)
    assert "uneven-wall" in [notice.code for notice in found.warnings]


def test_a_spot_keeps_clear_of_a_bridges_spread():
    found, wall, _ = screened("gap in outer insulation", "inside", width=4, columns=200, first=1.2)
    assert found.spots
    # A plate's own calibration is good to 5%.
    assert [spot.u for spot in found.spots] == pytest.approx([wall.u] * len(found.spots), 0.05)


def test_a_stud_that_the_border_cuts_gets_no_psi():
    found, wall, _ = screened(
        "steel studs", "inside", width=2.2, columns=240, first=0.01, spacing=0.6
    )
    cut, *whole = sorted(found.anomalies, key=lambda each: each.box)
    assert (cut.kind, cut.psi) == ("linear", None)
    assert [each.psi for each in whole] == pytest.approx([wall.psi] * 3, rel=0.1)


@pytest.mark.parametrize("shading", [-0.9, 2.0])
def test_a_cameras_shading_adds_no_finding_and_leaves_psi(shading):
    found, wall, _ = screened(
        "closed cavity", "inside", width=3, columns=200, first=1.1, shading=shading
    )
    assert [each.psi for each in found.anomalies] == pytest.approx([wall.psi], rel=0.1)
