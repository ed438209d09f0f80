from dataclasses import replace

import cv2
import numpy as np
import pytest

from qirt import InputError, Survey
from qirt.facade import screen
from qirt.physics.mould import surface_humidity
from qirt.report.screen_wording import anomaly_key
from qirt.simulate import WALLS, Camera, Part, Scene, Simulation, Weather
from qirt.wall import Layer
from radiometry import Thermogram

BOARD, _, SHEATHING = WALLS["timber frame"]
STUD = Part("stud", (BOARD, Layer("timber", 0.1, 0.13, 500, 1600), SHEATHING), (30, 0, 4, 120))
PATCH = Part("patch", (BOARD, Layer("air", 0.1, resistance=0.18), SHEATHING), (34, 40, 22, 34))
SCENE = Scene(WALLS["timber frame"], (STUD, PATCH))
INSIDE = {"method": "tejedor", "t_in": 20, "t_out": 0}
# By (Tin - Ts)/0.13/ΔT, each K colder adds this much to U.
U_PER_K = 1 / 0.13 / 20


def painted(*boxes, shape=(120, 160), noise=0.05, seed=0):
    """A wall at 19 °C with boxes (x, y, width, height, K) on it."""
    t = np.zeros(shape)
    for x, y, width, height, contrast in boxes:
        t[y : y + height, x : x + width] = contrast
    grain = noise * np.random.default_rng(seed).standard_normal(shape)
    return 19 + cv2.GaussianBlur(t, (0, 0), 1) + grain


def screened(t, search=None, **settings):
    given = {"method": "thermometric", "t_in": 20, "t_out": 0, "pixel_size": 0.015, **settings}
    return screen(Survey(**given), [Thermogram.from_celsius(t)], search=search)


def of_kind(screening, kind):
    return sorted((a for a in screening.anomalies if a.kind == kind), key=lambda a: a.box)


def gap(spot, box):
    x, y, width, height = box[:4]
    across, down = (
        max(a - p, p - a - n, 0)
        for a, n, p in ((x, width, spot.x + 0.5), (y, height, spot.y + 0.5))
    )
    return np.hypot(across, down)


def codes(screening):
    return [notice.code for notice in screening.warnings]


@pytest.mark.parametrize(
    ("side", "weather", "method"),
    [
        ("inside", Weather(), "tejedor"),
        ("outside", Weather(), "balance"),
        ("inside", Weather(24, 38), "tejedor"),
    ],
    ids=["inside", "outside", "summer"],
)
def test_a_stud_and_the_patch_that_touches_it_are_told_apart_and_measured(side, weather, method):
    wall = Simulation(replace(SCENE, side=side), weather, frames=3)
    survey = Survey(method=method, t_in=weather.t_in, t_out=weather.t_out, wind=0.5)
    found = screen(survey, wall.thermograms())
    (stud,), (patch,) = of_kind(found, "linear"), of_kind(found, "patch")
    assert stud.psi == pytest.approx((wall.u["stud"] - wall.u["wall"]) * 0.06, rel=0.1)
    assert (stud.direction, stud.length) == ("vertical", pytest.approx(1.8, abs=0.05))
    assert patch.box == pytest.approx(PATCH.box, abs=1)
    assert patch.u == pytest.approx(wall.u["patch"], rel=0.05)
    assert patch.area == pytest.approx(22 * 34 * 0.015**2, rel=0.1)
    assert found.incidence_factor == pytest.approx(wall.u_map.mean() / wall.u["wall"], rel=0.03)
    assert (patch.f_rsi is None) == (side == "outside")
    assert (found.scale.origin, found.scale.pixel_size) == ("camera", pytest.approx(0.015))


@pytest.mark.parametrize("clearance", [None, 0.55])
def test_every_spot_keeps_its_clearance_from_anomalies_objects_and_borders(clearance):
    foil = (130, 5, 20, 20)
    wall = Simulation(replace(SCENE, foil=foil), frames=1)
    survey = Survey(
        **INSIDE, t_reflected="region:foil", region={"foil": "134,9,12,12"}, clearance=clearance
    )
    found = screen(survey, wall.thermograms())
    assert len(found.anomalies) == 2, "the foil's rim, beyond its region, is no anomaly"
    assert found.spots
    for spot in found.spots:
        border = min(spot.x, spot.y, 159 - spot.x, 119 - spot.y) + 0.5
        nearest = min(border, *(gap(spot, box) for box in (STUD.box, PATCH.box, foil)))
        assert nearest * 0.015 - 0.04 >= spot.clearance >= (clearance or 0.3)


@pytest.mark.parametrize("shape", [(60, 80), (150, 200)])
@pytest.mark.parametrize("fault", ["noise", "gradients", "stripes", "blotches", "dead pixels"])
def test_a_plain_wall_yields_no_anomaly(shape, fault):
    rng = np.random.default_rng(1)
    y, x = np.mgrid[-1 : 1 : shape[0] * 1j, -1 : 1 : shape[1] * 1j]
    faults = {
        "noise": 0.3 * rng.standard_normal(shape),
        "gradients": -1.5 * np.exp(3 * (y - 1)) - 0.5 * (x**2 + y**2),
        "stripes": 0.04 * rng.standard_normal(shape[1]),
        "blotches": cv2.GaussianBlur(0.6 * rng.standard_normal(shape), (0, 0), 2),
        "dead pixels": rng.choice([0, np.nan, 40], shape, p=[0.948, 0.05, 0.002]),
    }
    found = screened(painted(shape=shape) + faults[fault], pixel_size=2.4 / shape[1])
    assert found.anomalies == ()
    assert found.spots


def test_crossing_bridges_each_get_their_own_psi():
    found = screened(painted((40, 0, 4, 120, -1), (110, 0, 16, 120, -0.6), (0, 80, 160, 6, -1.5)))
    expected = [k * cells * 0.015 * U_PER_K for k, cells in ((1.5, 6), (1, 4), (0.6, 16))]
    assert [a.psi for a in of_kind(found, "linear")] == pytest.approx(expected, rel=0.05)
    assert len(found.anomalies) == 3


def test_a_stud_no_stronger_than_the_noise_is_found_under_a_gradient():
    t = painted((70, 0, 4, 120, -0.1), noise=0.1) + np.linspace(1, -1, 120)[:, None]
    (stud,) = screened(t).anomalies
    assert stud.box[0] + stud.box[2] / 2 == pytest.approx(72, abs=1)


def test_a_slanted_brace_is_measured_across_itself():
    turn = cv2.getRotationMatrix2D((80, 60), 35, 1)
    t = cv2.warpAffine(
        painted((78, 0, 4, 120, -1)), turn, (160, 120), borderMode=cv2.BORDER_REFLECT
    )
    (brace,) = screened(t).anomalies
    assert (brace.direction, brace.psi) == ("slanted", pytest.approx(0.06 * U_PER_K, rel=0.05))


def test_a_patch_that_covers_a_stud_is_one_patch():
    found = screened(painted((40, 0, 4, 120, -1), (25, 40, 36, 30, -2)))
    assert [a.box for a in of_kind(found, "patch")] == [(25, 40, 36, 30)]


def test_at_an_angle_boxes_are_in_the_picture_and_sizes_true_on_the_wall():
    corners = (15, 10, 180, 45, 180, 125, 15, 150)
    scene = replace(
        SCENE, side="outside", pixel_size=0.025, parts=(replace(STUD, box=(120, 0, 6, 120)),)
    )
    wall = Simulation(scene, camera=Camera(8, corners=corners, shape=(160, 200)), frames=3)
    survey = Survey(
        method="balance", t_in=20, t_out=0, wind=0.5, corners=corners, facade_size=(4, 3)
    )
    found = screen(survey, wall.thermograms())
    (stud,) = found.anomalies
    rows, columns = np.nonzero(wall.u_map > (wall.u["stud"] + wall.u["wall"]) / 2)
    assert stud.box[:2] == pytest.approx((columns.min(), rows.min()), abs=2)
    assert (stud.length, stud.width) == pytest.approx((3, 0.15), rel=0.1)
    assert stud.psi == pytest.approx((wall.u["stud"] - wall.u["wall"]) * 0.15, rel=0.1)
    to_wall = cv2.getPerspectiveTransform(
        np.float32(corners).reshape(4, 2), np.float32([[0, 0], [4, 0], [4, 3], [0, 3]])
    )
    spots = cv2.perspectiveTransform(
        np.float32([[(s.x + 0.5, s.y + 0.5) for s in found.spots]]), to_wall
    )
    for x, y in spots[0]:
        assert min(x, y, 4 - x, 3 - y, abs(x - 3.075) - 0.075) - 0.04 >= 0.3


def test_where_no_place_keeps_the_clearance_asked_for_it_says_so_and_what_would():
    found = screened(painted(*[(x, 0, 3, 120, -0.6) for x in range(10, 160, 27)]), clearance=0.3)
    assert (len(found.anomalies), found.spots) == (6, ())
    # Bays of 24 pixels of 15 mm leave 0.14 m on each side of the plate.
    assert "The most is 0.1" in found.warnings[codes(found).index("no-spot")].message


def test_between_close_studs_a_spot_is_mid_bay_and_the_row_is_described():
    found = screened(painted(*[(x, 0, 3, 120, -0.6) for x in range(10, 160, 27)]))
    assert found.spots
    assert all(abs((spot.x + 0.5 - 11.5) % 27 - 13.5) <= 1.5 for spot in found.spots)
    (row,) = found.rows
    # Of the wall's 1 K below the air, six studs add 0.6 K over 3 of its 160 pixels each.
    added = 6 * 0.6 * 3 / 160
    assert (len(row.numbers), row.spacing) == (6, pytest.approx(27 * 0.015, rel=0.02))
    assert row.share == pytest.approx(added / (1 + added), rel=0.1)
    assert "read 6% below" in found.warnings[codes(found).index("spot-between-studs")].message


def test_the_best_spot_stays_away_from_a_heater():
    found = screened(painted((5, 90, 30, 25, 20)), pixel_size=0.02)
    assert gap(found.spots[0], (5, 90, 30, 25)) * 0.02 >= 1.3


@pytest.mark.parametrize(
    ("contrast", "humidity", "risk"),
    [(-3, None, False), (-6, None, True), (-3, 50, False), (-3, 65, True)],
)
def test_mould_is_a_risk_by_the_factor_or_by_a_humidity_that_was_given(contrast, humidity, risk):
    (patch,) = screened(painted((60, 40, 30, 30, contrast)), humidity=humidity).anomalies
    assert patch.f_rsi == pytest.approx((19 + contrast) / 20, abs=0.005)
    assert (patch.mould_risk, patch.surface_humidity is None) == (risk, humidity is None)


def test_surface_humidity_agrees_with_steam_tables():
    # Water's vapour pressure is 2339 Pa at 20 °C and 1228 Pa at 10 °C.
    assert surface_humidity(10, t_in=20, humidity=40) == pytest.approx(40 * 2339 / 1228, rel=0.003)


def test_on_contrast_alone_it_finds_the_same_and_says_what_it_cannot_know():
    found = screen(Survey(), [Thermogram.from_celsius(painted((40, 0, 4, 120, -1)))])
    (stud,) = found.anomalies
    assert (stud.box, stud.psi, stud.f_rsi, stud.width) == ((40, 0, 4, 120), None, None, None)
    assert codes(found) == ["contrast-only", "no-scale"]
    assert gap(found.spots[0], stud.box) > 20


@pytest.mark.parametrize(
    ("region", "search", "extent", "count"),
    [
        ("80,0,80,120", None, "regions", 0),
        ("100,30,40,40", None, "picture", 1),
        ("100,30,40,40", "regions", "regions", 0),
        ("80,0,80,120", "picture", "picture", 1),
    ],
)
def test_large_regions_outline_the_search_and_small_ones_do_not(region, search, extent, count):
    found = screened(painted((40, 0, 4, 120, -1)), search, region={"wall": region})
    assert (found.searched.extent, len(found.anomalies)) == (extent, count)


def test_an_excluded_window_is_no_anomaly_and_is_kept_clear_of():
    window = (60, 30, 40, 50)
    found = screened(painted((*window, -6)), exclude={"window": "57,27,46,56"})
    assert found.anomalies == ()
    assert min(gap(spot, window) for spot in found.spots) * 0.015 >= 0.3


@pytest.mark.parametrize(
    ("t", "settings", "message"),
    [
        (np.full((8, 8), 19.0), {}, "Too little wall"),
        (painted(), {"search": "regions"}, "no wall region"),
        (painted(), {"corners": "0,0,90,0,90,90,0,90", "t_in": None}, "`facade_size"),
    ],
)
def test_what_cannot_be_screened_is_refused_with_the_cause(t, settings, message):
    with pytest.raises(InputError, match=message):
        screened(t, **settings)


def studs(spacing, spread, height):
    """A wall of 3.2 m with bell-shaped studs, and their ψ: the area under one bell."""
    x = (np.arange(320) + 0.5) * 0.01
    bells = sum(np.exp(-(((x - at) / spread) ** 2) / 2) for at in np.arange(0.37, 3.1, spacing))
    psi = height * spread * np.sqrt(2 * np.pi) * U_PER_K
    return painted(shape=(240, 320)) - height * bells, psi


@pytest.mark.parametrize("height", [0.3, 0.75])
def test_the_bays_between_close_studs_are_no_bridges(height):
    t, psi = studs(0.6, 0.1, height)
    found = screened(t, pixel_size=0.01)
    assert [(a.kind, a.contrast < 0) for a in found.anomalies] == [("linear", True)] * 5
    assert [a.psi for a in found.anomalies] == pytest.approx([psi] * 5, rel=0.1)
    assert "little-plain-wall" in codes(found)


def test_a_warm_pipe_beside_a_stud_is_no_fault_of_the_wall():
    found = screened(painted((70, 0, 5, 120, -1.0), (80, 0, 6, 120, 0.6)))
    assert [(a.box[0], a.contrast < 0) for a in found.anomalies] == [(70, True)]
    assert "little-plain-wall" not in codes(found)


def test_a_summer_screening_says_that_its_temperature_factors_are_for_winter():
    t = painted((70, 0, 5, 120, 1.0))
    assert "cold weather" in anomaly_key(screened(t, t_in=18, t_out=33))
    assert "cold weather" not in anomaly_key(screened(t))


def test_a_strip_that_left_the_view_of_a_cooling_wall_is_no_bridge():
    wall = painted((70, 40, 24, 30, -1.5), shape=(120, 170), noise=0)
    grain = 0.05 * np.random.default_rng(0).standard_normal((20, 120, 160))
    views = [wall[:, 6 * (i > 9) :][:, :160] - 0.06 * i + grain[i] for i in range(20)]
    survey = Survey(method="thermometric", t_in=20, t_out=0, pixel_size=0.015)
    screening = screen(survey, map(Thermogram.from_celsius, views))
    assert [each.kind for each in screening.anomalies] == ["patch"]
    assert "left the view" in screening.searched.description
