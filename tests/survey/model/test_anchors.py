from dataclasses import replace

import numpy as np
import pytest
from rooms import error, holds, log, room, surveyed, warning
from surveys import codes

from qirt import InputError
from qirt.logs import Series
from qirt.simulate import WALLS
from qirt.wall import Wall


@pytest.fixture(scope="module")
def draughty():
    """Its convection is twice any law's."""
    return room(factor=2.2, camera={"offset": 1})


@pytest.fixture(scope="module")
def facade():
    return room(side="outside", outdoors={"sky_view": 0.01, "cloud": 0}, camera={"offset": 2})


def with_plate(world, factor=1, **changes):
    plate = log(world, "plate")
    flux = {"plate": replace(plate, values=factor * plate.values)}
    return surveyed(world, **{"measured_flux": flux} | changes)


def test_one_plate_calibrates_the_whole_map(draughty):
    alone, result = surveyed(draughty), with_plate(draughty)
    assert error(alone, draughty) < -0.15
    for name in ("wall", "top", "patch"):
        assert abs(error(result, draughty, name)) < 0.02
        on_map = result.u["environmental"][result.walls[name]].mean()
        assert on_map == pytest.approx(result.get(name).u, rel=0.005)
    budget = result.get("plate").budget
    assert budget["convection"] + budget["board"] + budget["emissivity"] < 1e-6
    # ISO 9869-1's calibration, contact and disturbance, and the probes' 0.2 of 20 K.
    unit = 1.96 / np.sqrt(3) * result.get("plate").u
    assert budget["plate"] == pytest.approx(unit * np.linalg.norm([0.05, 0.05, 0.03]), rel=1e-3)
    assert budget["t_in"] == pytest.approx(unit * 0.01, rel=0.02)


def test_with_history_an_hour_of_a_plate_stands_in_for_days():
    world = replace(room("stone", outdoors={"swing": 4, "fronts": 3}, factor=1.5), seed=0)
    result = with_plate(world, average="history", wall=Wall(WALLS["stone"]))
    assert abs(result.lead.u_ratio / world.u["wall"] - 1) > 0.1
    assert abs(error(result, world)) < 0.03


def test_a_reversed_plate_is_turned_round_with_a_warning(draughty):
    result = with_plate(draughty, -1)
    assert "other way round" in warning(result, "plate-reversed")
    assert abs(error(result, draughty)) < 0.02
    assert result.lead.quality == "estimate"


def test_a_plate_that_the_camera_does_not_bear_out_is_doubted_or_refused(draughty):
    assert "`sensitivity`" in warning(with_plate(draughty, 2), "plate-disagrees")
    with pytest.raises(InputError, match="No surface coefficient explains"):
        with_plate(draughty, 0.06)


def test_a_plates_voltage_takes_its_sensitivity(draughty):
    plate = log(draughty, "plate")
    volts = replace(plate, values=plate.values * 0.06, unit="mV")
    result = surveyed(draughty, measured_flux={"plate": volts}, sensitivity=60)
    assert abs(error(result, draughty)) < 0.02


def test_a_plates_log_must_cover_the_survey(draughty):
    plate = log(draughty, "plate")
    late = Series(plate.times + np.timedelta64(1, "D"), plate.values)
    with pytest.raises(InputError, match=r"(?s)plate must be logged.*`clock_offset`"):
        surveyed(draughty, measured_flux={"plate": late})


def test_a_known_u_needs_neither_the_offset_nor_anything_on_the_wall(facade):
    known = facade.u["wall"]
    result = surveyed(facade, (), known_u={"wall": (known, 0.1)}, wind=1, convection="jurges")
    assert result.get("wall").u == pytest.approx(known)
    assert result.get("wall").uncertainty == pytest.approx(0.1, rel=0.02)
    assert abs(error(result, facade, "patch")) < 0.03
    assert (result.region, result.get("patch").quality) == ("top", "estimate")
    assert result.u["environmental"][result.walls["wall"]].mean() == pytest.approx(known, 1e-3)


def test_a_known_u_anchors_a_published_method_too(facade):
    given = {"method": "balance", "wind": 1, "convection": "jurges"}
    assert error(surveyed(facade, (), **given), facade, "patch") > 0.4
    result = surveyed(facade, (), **given, known_u={"wall": facade.u["wall"]})
    assert abs(error(result, facade, "patch")) < 0.05
    assert holds(result, facade, "patch")


def test_a_mosaics_seams_join_the_interval(facade):
    frames = [replace(each, seam_error=0.3) for each in facade.thermograms()]
    result = surveyed(facade, (), frames=frames, known_u={"wall": 1.4}, convection=10)
    # 0.3 K times 10 W/(m²·K) and radiation's 4.5, over 20 K.
    assert result.get("patch").budget["seams"] == pytest.approx(1.96 * 0.3 * 14.5 / 20, rel=0.1)
    assert result.get("patch").budget["shading"] == 0


def test_known_values_that_contradict_each_other_are_named(facade):
    assert "anchors-disagree" in codes(surveyed(facade, (), known_u={"wall": 1.4, "patch": 0.3}))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"known_u": {"mid": 1}}, "is no wall"),
        ({"known_u": {"nowhere": 1}}, "no region 'nowhere'"),
        ({"known_u": {"wall": "R-13"}}, "is no U-value"),
        ({"known_u": {"wall": 1}, "measured_flux": {"plate": 20}}, "one kind of anchor"),
        ({"known_u": {"wall": 1}, "average": "modal"}, "can't anchor"),
    ],
)
def test_bad_anchors_are_refused_with_the_cause(draughty, change, message):
    with pytest.raises(InputError, match=message):
        surveyed(draughty, **change)
