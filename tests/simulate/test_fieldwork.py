"""The simulated room against closed forms, and against the simulator that steps through time."""

from dataclasses import replace

import numpy as np
import pytest

import radiometry
from qirt.logs import read_log
from qirt.simulate import (
    WALLS,
    Camera,
    Fieldwork,
    Loggers,
    Outdoors,
    Room,
    Scene,
    Target,
    conduct,
    random_fieldwork,
)
from qirt.simulate.camera import pattern
from qirt.simulate.conduction import resistance
from qirt.simulate.field.climate import STEP, Climate
from qirt.simulate.field.exchange import ROOM_LAWS, SIGMA, Exposure
from qirt.simulate.field.faces import settle
from qirt.simulate.scene import window
from qirt.wall import Layer
from radiometry import InputError

SCENE = Scene([Layer("slab", 0.2, 0.5, 1000, 1000)], shape=(20, 24), pixel_size=0.1)
REGIONS = {"plate": (0, 8, 4, 4), "top": (0, 0, 4, 2), "bottom": (0, 18, 4, 2)}
STEADY = Fieldwork(SCENE, camera=Camera(distance=0, noise=0), regions=REGIONS, frames=2)
CHANGING = replace(
    STEADY,
    room=Room(setback=3, cycling=0.3, layering=1),
    outdoors=Outdoors(swing=4, fronts=3, gusts=0.5, sky_view=0.5, clearing=0.3),
)


def exposure(air, radiant, h):
    air, radiant = np.atleast_2d(air, radiant)
    return Exposure(air, radiant, radiant, 0.0, lambda dt: np.full_like(dt, h))


def test_a_steady_wall_balances_its_face_and_the_camera_shows_it():
    world = replace(STEADY, room=Room(convection="walton", factor=1.2, radiant=-1))
    face = next(world.thermograms()).temperature(t_reflected=19).mean()
    radiated = 0.93 * SIGMA * (292.15**4 - (face + 273.15) ** 4)
    # One count is 0.006 K, of 3.5 K.
    flux = pytest.approx(1.2 * 1.31 * (20 - face) ** (4 / 3) + radiated, rel=0.002)
    assert world.u["plate"] * 20 == flux
    assert world.logs["plate"].values == flux
    # Outside, McAdams gives 9.5 and radiation 4.2 W/(m²·K).
    assert face / (0.4 + 1 / 13.7) == pytest.approx(world.u["plate"] * 20, rel=0.005)


def test_the_closed_record_agrees_with_stepping_through_it_twice():
    climate = Climate(CHANGING.room, CHANGING.outdoors, hour=5, duration=0, seed=1)
    airs = climate.t_in, climate.t_out
    sides = (exposure(air, air, h) for air, h in zip(airs, (1 / 0.13, 25), strict=True))
    found = settle(WALLS["stone"], *sides, (0, 0)).flux_in[0]
    stepped = conduct(WALLS["stone"], *np.tile(airs, 2), step=STEP, cell=0.01).flux_in
    assert np.ptp(found) > 20
    np.testing.assert_allclose(found, stepped[len(found) :], atol=0.01)


def test_the_truth_is_what_a_plate_settles_on_and_not_what_it_reads_before_dawn():
    world = replace(CHANGING, scene=replace(SCENE, layers=WALLS["externally insulated masonry"]))
    t_in, t_out = world.air
    # Surface resistances are a twentieth of this wall's, and a clear sky adds a few per cent.
    assert world.u["plate"] == pytest.approx(1 / (0.2 + resistance(world.scene.layers)), rel=0.1)
    assert world.logs["plate"].values.mean() / np.mean(t_in - t_out) < 0.5 * world.u["plate"]


def test_layered_air_warms_the_top_of_a_wall_and_leaves_its_u_alone():
    world = replace(STEADY, room=Room(layering=1, radiant_layering=1))
    t = world.surface.temperature(0)
    assert t[0].mean() - t[-1].mean() == pytest.approx(1.9 * 0.8, rel=0.3)
    assert world.u["top"] == pytest.approx(world.u["bottom"], rel=0.01)


def test_the_room_laws_have_their_published_values():
    at_1k = [float(law(np.ones(()), 2.5)) for law in ROOM_LAWS.values()]
    assert at_1k == pytest.approx([1.36, 1.31, 1.60, 2.07, 1.98, 2.30], abs=0.01)


def test_targets_follow_their_heat_balance():
    room, wall, box = exposure(20.0, 19.0, 2), np.full((1, 1), 16.0), (0, 0, 1, 1)
    hr = 0.9 * 4 * SIGMA * 291.5**3
    environment, behind = ((2 * 20 + hr * t) / (2 + hr) for t in (19, 16))

    def found(resistance):
        return Target(box, 0.9, resistance, wall_view=1).temperature(room, wall).item()

    # The closed forms take radiation as linear, which is good to 1% of the 3 K.
    assert found(1e9) == pytest.approx(environment, abs=0.01)
    assert found(0) == pytest.approx((environment + behind) / 2, abs=0.03)
    leak = (environment - behind) / (2 + 1.2 * (2 + hr))
    assert found(1.2) == pytest.approx(environment - leak, abs=0.01)


def test_a_clear_sky_cools_a_board_below_the_air_and_spares_what_is_sheltered():
    outdoors = Outdoors(sky_view=0.5, cloud=0, wind=0, eaves=0.5, recesses=[(10, 8, 4, 4)])
    scene = replace(SCENE, side="outside", layers=WALLS["timber frame"], height=2)
    world = replace(STEADY, scene=scene, outdoors=outdoors)
    t = replace(world, targets={"board": Target.board((18, 8, 4, 4))}).surface.temperature(0)
    # The sky is 17 K colder than the air, fills 0.38 of the view, and radiation is 0.42 of h.
    assert t[10, 20] == pytest.approx(-17 * 0.38 * 0.42, abs=0.5)
    assert min(t[0, 2], t[10, 12]) > t[10, 2] + 0.5
    assert world.u_map[10, 12] < world.u_map[10, 2]


def test_the_camera_has_the_gain_shading_and_stripes_asked_for():
    def error(**faults):
        world = replace(STEADY, scene=replace(SCENE, shape=(21, 201), pixel_size=0.01))
        exact, faulty = (
            next(replace(world, camera=each).thermograms()).temperature(emissivity=1)
            for each in (world.camera, replace(world.camera, **faults))
        )
        return faulty - exact, exact

    added, exact = error(gain=0.04)
    np.testing.assert_allclose(added, 0.04 * (exact - 20), atol=0.01)
    added, _ = error(shading=-0.9)
    corners = added[[0, 0, -1, -1], [0, -1, 0, -1]]
    assert corners.mean() - added[10, 100] == pytest.approx(-0.9, abs=0.01)
    assert np.ptp(corners) > 0.05
    added, _ = error(stripes=0.05)
    assert (added.std(), np.ptp(added, axis=0).max()) == pytest.approx((0.05, 0), abs=0.01)


def test_a_flat_picture_shows_most_of_the_pattern_but_not_all():
    camera = Camera(noise=0, shading=1, unsteady=0.2)
    flat = next(replace(STEADY, camera=camera).flats()).temperature(emissivity=1)
    true = pattern(camera, SCENE.shape)
    assert (flat - true).std() == pytest.approx(0.2 * true.std(), rel=0.3)


def test_each_instrument_has_its_own_error():
    faults = Loggers(error_in=0.2, error_out=-0.1, station_error=1, plate_error=0.03, lead=7200)
    logs = replace(STEADY, loggers=faults).logs
    means = {name: readings.values.mean() for name, readings in logs.items()}
    plate = 1.03 * 20 * STEADY.u["plate"]
    expected = {"inside": 20.2, "outside": -0.1, "station": 1, "wind": 1, "plate": plate}
    assert means == pytest.approx(expected, abs=1e-3)
    hours = {k: (np.datetime64(STEADY.start) - x.times[0]).item() for k, x in logs.items()}
    assert (hours["inside"].seconds // 3600, hours["station"].days) == (2, 7)


def test_the_files_hold_what_is_in_memory(tmp_path):
    CHANGING.write(tmp_path)
    for folder, pictures in (("ir", CHANGING.thermograms()), ("flat", CHANGING.flats())):
        for frame, picture in zip(radiometry.scan(tmp_path / folder).frames, pictures, strict=True):
            np.testing.assert_array_equal(frame.load().pixels, picture.pixels)
    for name, file, column in (
        ("outside", "air.csv", "outside"),
        ("station", "weather.csv", "temperature"),
        ("plate", "plate.csv", "flux"),
        ("wind", "wind.csv", "wind"),
    ):
        series, readings = read_log(tmp_path / file).column(column), CHANGING.logs[name]
        np.testing.assert_array_equal(series.times, readings.times)
        np.testing.assert_allclose(series.values, readings.values, atol=0.006)


@pytest.mark.parametrize("side", ["inside", "outside"])
def test_a_random_survey_can_be_repeated_and_its_regions_are_clear_of_its_targets(side):
    world = random_fieldwork(4, side=side)
    assert world.room == random_fieldwork(4, side=side).room != random_fieldwork(5, side=side).room
    assert np.min(world.air[0] - world.air[1]) >= 10
    assert world.u["patch"] > 1.2 * world.u["wall"]
    for name, box in world.boxes.items():
        assert (np.isnan(world.u_map[window(box)]) == (name in world.targets)).all()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Room(convection="mcadams"), "no `convection` called 'mcadams'. Use alamdari"),
        (lambda: random_fieldwork(0, wall="straw"), "no `wall` called 'straw'"),
        (lambda: replace(STEADY, regions={"far": (20, 0, 9, 9)}), "'far' does not lie within"),
        (lambda: replace(STEADY, frames=0), "`frames`"),
    ],
)
def test_what_cannot_be_simulated_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
