import math
from dataclasses import replace

import numpy as np
import pytest
from surveys import REGIONS, SCENE, analysed, codes, simulation, warmed

from qirt import InputError, spot
from qirt.simulate import WALLS, Camera, Simulation, Weather

NONE = dict.fromkeys(["camera", "t-in", "t-out", "t-reflected", "emissivity", "convection"], 0)
NONE |= {"shading": 0, "layering": 0}
# The 95% half-width of an error that is equally likely anywhere within ±1.
UNIT = 1.96 / math.sqrt(3)


@pytest.fixture(scope="module")
def frames():
    return list(simulation(frames=10).thermograms())


def test_a_linear_method_has_its_closed_form_budget():
    (result,) = spot(2, method="tanner", t_in=20, t_out=0).results
    # U = 8.7·(Ts - Tout)/ΔT, differentiated by hand.
    expected = {
        "camera": UNIT * 2 * 8.7 / 20,
        "t_in": UNIT * 0.2 * 0.87 / 20,
        "t_out": UNIT * 0.2 * (8.7 - 0.87) / 20,
        "convection": UNIT * 0.3 * 0.87,
        "scatter": 0,
    }
    assert {name: result.budget[name] for name in expected} == pytest.approx(expected, rel=1e-3)
    assert result.budget.keys() - expected.keys() == {"method", "storage"}
    assert result.uncertainty == pytest.approx(math.hypot(*result.budget.values()))


def test_each_share_is_what_that_error_really_does(frames):
    budget, step = analysed(frames).get().budget, 1 / math.sqrt(3)

    def effect(low, high):
        return 1.96 * abs(high.get().u - low.get().u) / 2

    offsets = ([warmed(each, sign * 2 * step) for each in frames] for sign in (-1, 1))
    assert budget["camera"] == pytest.approx(effect(*map(analysed, offsets)), rel=0.02)
    for name, value, limit in (("t_in", 20, 0.2), ("t_out", 0, 0.2), ("emissivity", 0.93, 0.03)):
        runs = (analysed(frames, **{name: value + sign * limit * step}) for sign in (-1, 1))
        assert budget[name] == pytest.approx(effect(*runs), rel=0.02)


def test_a_reference_removes_the_cameras_share(frames):
    plain, checked = analysed(frames).get(), analysed(frames, reference={"paper": 20}).get()
    assert checked.budget["camera"] < 1e-6 < 0.1 < plain.budget["camera"]


def test_a_reference_works_with_a_typed_reflected_temperature():
    truth = simulation(frames=3, offset=-1.8)
    result = analysed(truth, t_reflected=19.9, reference={"paper": 20})
    assert result.get().u == pytest.approx(truth.u["wall"], rel=0.01)


def test_a_reference_with_a_probe_of_its_own_brings_that_probes_error(frames):
    assert analysed(frames, reference={"paper": 20}).get().budget["reference"] == 0
    assert analysed(frames, reference={"paper": 20.01}).get().budget["reference"] > 0.01


def test_systematic_errors_do_not_shrink_with_more_frames():
    few, many = (analysed(simulation(frames=n)).get().budget for n in (2, 60))
    for name in ("camera", "t_in", "t_reflected", "emissivity", "convection", "shading"):
        assert many[name] == pytest.approx(few[name], rel=0.01)


def test_scatter_allows_for_correlation_between_frames():
    result = analysed(simulation(frames=60, drift=0.5), accuracy=NONE)
    each = result.history.flux["wall", "tejedor"] / 20
    assert result.get().budget["scatter"] > 2 * 1.96 * each.std() / math.sqrt(60)


def test_the_map_agrees_with_each_regions_own_interval(frames):
    # Small ones, since a large region averages out what varies across it.
    small = {"wall": "20,90,8,8", "top": "60,4,8,8", "bridge": "88,50,6,10"}
    result = analysed(frames, region=REGIONS | small)
    for name, mask in result.walls.items():
        on_map = result.uncertainty["tejedor"][mask].mean()
        assert on_map == pytest.approx(result.get(name).uncertainty, rel=0.02)


def test_a_pixels_interval_is_its_regions_and_its_own_noise():
    result = analysed(simulation(frames=2, noise=0.5), accuracy=NONE, region=REGIONS)
    wall = result.walls["wall"]
    spread = 1.96 * result.u["tejedor"][wall].std()
    own = np.mean(result.uncertainty["tejedor"][wall] ** 2) - result.get().uncertainty ** 2
    assert math.sqrt(own) == pytest.approx(spread, rel=0.1)


def test_foil_in_the_same_picture_narrows_a_spots_interval():
    readings = {"method": "tejedor", "t_in": 20, "t_out": 0, "t_reflected": 19.5}
    apart, together = (
        spot(17, **readings, emissivity=0.93, foil=foil).results[0] for foil in (False, True)
    )
    assert together.u == apart.u
    assert together.budget["camera"] < apart.budget["camera"] / 2


@pytest.fixture(scope="module")
def cold_wall():
    """A wall of low emissivity, and cold enough for that to show."""
    scene = replace(SCENE, layers=WALLS["stone"], parts=(), emissivity=0.8, spread=0)
    return Simulation(scene, Weather(t_out=-15), frames=10)


def face_of(truth):
    exact = replace(truth, camera=Camera(noise=0), frames=1)
    return float(next(exact.thermograms()).temperature()[60, 40])


def test_emissivity_is_measured_from_a_contact_temperature(cold_wall):
    result = analysed(
        cold_wall,
        t_out=-15,
        emissivity=None,
        region=REGIONS | {"probe": "76,50,16,16"},
        emissivity_contact={"probe": face_of(cold_wall)},
        reference={"paper": 20},
    )
    measured = next(each for each in result.inputs if each.name == "emissivity")
    assert measured.value == pytest.approx(0.8, abs=0.005)
    assert result.get().u == pytest.approx(cold_wall.u["wall"], rel=0.01)
    assert result.get().budget["contact"] > 0


def test_emissivity_is_measured_against_a_tape(cold_wall):
    frames, t_surface = list(cold_wall.thermograms()), face_of(cold_wall)
    for each in frames:
        curve = each.planck
        tape = 0.95 * curve.signal(t_surface) + 0.05 * curve.signal(19.9)
        passed = each.calibration.atmosphere.transmission(distance=2, humidity=50, t_atmosphere=20)
        each.pixels[48:68, 74:94] = round(passed * tape + (1 - passed) * curve.signal(20))
    result = analysed(
        frames,
        t_out=-15,
        emissivity=None,
        region=REGIONS | {"tape": "78,52,12,12"},
        emissivity_tape={"tape": 0.95},
    )
    measured = next(each for each in result.inputs if each.name == "emissivity")
    assert measured.value == pytest.approx(0.8, abs=0.005)
    assert "emissivity-rough" not in codes(result)


def test_an_emissivity_that_cannot_be_measured_is_refused(frames):
    with pytest.raises(InputError, match=r"only 0\.1 K from the temperature that it reflects"):
        analysed(frames, emissivity=None, emissivity_contact={"paper": 20})
