"""Given the simulated room's own convection, only the boards are on trial."""

from dataclasses import replace

import numpy as np
import pytest
from rooms import BOARDS, error, holds, room, settings, surveyed, warning, with_spot
from surveys import codes

from qirt import InputError, Survey, analyse, spot, u_value
from radiometry import Settings, Thermogram

LAW = {"convection": "awbi-hatton"}


@pytest.fixture(scope="module")
def layered():
    return room(layering=1.2, radiant_layering=0.6)


def test_the_flux_is_radiation_and_convection_across_the_boards_lead():
    # 0.9·σ·(293.15⁴ - 291.15⁴) = 10.181 and 1.77·2^1.285 = 4.313 W/m², over 20 K.
    given = {"t_in": 20, "t_out": 0, "emissivity": 0.9}
    assert u_value("environmental", 18, t_environment=20, **given) == pytest.approx(0.7247, 1e-3)
    found = spot(18, t_environment=20, **given).lead
    assert (found.method, found.u) == ("environmental", pytest.approx(0.7247, 1e-3))
    assert found.budget["camera"] < 0.02 * found.u


@pytest.mark.parametrize("radiant", [-1.2, 1.2])
def test_neither_the_cameras_offset_nor_the_rooms_surfaces_matter(radiant):
    stored = Settings(0.93, t_reflected=-30, distance=2)
    world = room(h=2, radiant=radiant, camera={"offset": 1.8, "drift": 0.8, "stored": stored})
    result = surveyed(world, ["mid"], side=None, convection=2)
    assert abs(error(result, world)) < 0.025
    assert (result.side, result.lead.quality, codes(result)) == ("inside", "measurement", set())


def test_the_boards_leak_is_made_good_for_every_part_of_the_wall():
    world = room("timber frame", h=2)
    # This foam leaks 7% of the signal, at the top of the range.
    result = surveyed(world, convection=2)
    assert abs(error(result, world)) < 0.02
    assert abs(error(result, world, "patch")) < 0.02


def test_boards_at_three_heights_follow_layered_air(layered):
    result = surveyed(layered, **LAW)
    for name in ("top", "bottom"):
        assert abs(error(result, layered, name)) < 0.04
        on_map = result.u["environmental"][result.walls[name]].mean()
        assert on_map == pytest.approx(result.get(name).u, rel=0.005)


def test_with_one_board_the_interval_grows_with_the_height_from_it(layered):
    result = surveyed(layered, ["mid"], **LAW)
    assert error(result, layered, "bottom") - error(result, layered, "top") > 0.3
    assert all(holds(result, layered, name) for name in ("top", "wall", "bottom"))
    width = result.uncertainty["environmental"][:, 30]
    assert min(width[2], width[-3]) > 1.5 * width[30]
    assert result.get("top").largest == "layering"


def test_outside_the_board_takes_care_of_the_sky():
    world = room(side="outside", outdoors={"sky_view": 0.5, "cloud": 0.0}, camera={"offset": -2})
    result = surveyed(world, side=None, wind=1, convection="jurges")
    assert result.side == "outside"
    assert abs(error(result, world)) < 0.1
    assert "wall-colder-than-air" not in codes(result)
    unmeasured = surveyed(world)
    assert "`wind`" in warning(unmeasured, "wind-assumed")
    assert holds(unmeasured, world)


def test_exports_need_no_emissivity_and_no_reflected_temperature():
    world = room()
    for exported in (None, Settings()):
        frames = [
            Thermogram.from_celsius(
                each.temperature(emissivity=1 if exported else None),
                exported_with=exported,
                time=each.time,
            )
            for each in world.thermograms()
        ]
        result = surveyed(world, frames=frames, emissivity=None, **LAW)
        assert abs(error(result, world)) < 0.04


@pytest.mark.parametrize(
    ("boards", "kelvin", "code", "cause"),
    [
        (tuple(BOARDS), 1.5, "board-lit", "lamp"),
        (("mid",), 6, "board-lit", "lamp"),
        (("mid",), -4.5, "board-reversed", "colder than the wall"),
    ],
)
def test_a_spoilt_board_is_named_and_its_result_unusable(layered, boards, kelvin, code, cause):
    result = surveyed(layered, boards, frames=with_spot(layered, BOARDS["mid"], kelvin))
    assert "'mid'" in warning(result, code)
    assert cause in warning(result, code)
    assert result.lead.quality == "unusable"
    assert "board" in result.next_steps[0]


def test_a_board_before_a_worse_part_of_the_wall_is_not_doubted(layered):
    worse = replace(layered.scene.parts[0], box=(38, 42, 24, 18))
    world = replace(layered, scene=replace(layered.scene, parts=[*layered.scene.parts, worse]))
    assert "board-lit" not in codes(surveyed(world))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"region": {"mid": "75,25,10,10"}, "t_environment": "region:mid"}, "outside the picture"),
        ({"t_environment": "region:bord"}, "no region 'bord'"),
        ({"t_environment": [19, 20]}, "must be a region"),
        ({"t_environment": None, "method": "environmental"}, "needs `t_environment`"),
    ],
)
def test_bad_boards_are_refused_with_the_cause(layered, change, message):
    with pytest.raises(InputError, match=message):
        analyse(Survey(**settings(layered, **change)), layered.thermograms())


def test_a_logged_atmosphere_corrects_each_frame_with_its_own_air():
    world = room(camera={"distance": 40, "noise": 0})
    air = settings(world)["t_in"]
    wrong = replace(air, values=np.where(np.arange(len(air.values)) % 4 < 2, 5.0, 20.0))
    frames = list(world.thermograms())
    result = surveyed(world, frames=frames, t_atmosphere=wrong, t_reflected=20)
    t_air = wrong.at(result.history.times)
    wall = result.walls["wall"]
    expected = [
        each.temperature(t_atmosphere=t, t_reflected=20)[wall].mean()
        for each, t in zip(frames, t_air, strict=True)
    ]
    assert np.ptp(expected) > 0.2
    assert result.history.t_surface["wall"] == pytest.approx(expected, abs=0.01)
