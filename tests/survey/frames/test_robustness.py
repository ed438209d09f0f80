from dataclasses import replace

import numpy as np
import pytest
from surveys import SCENE, analysed, codes, simulation, warmed

from qirt import Survey, analyse
from qirt.simulate import WALLS, Part, Scene, Simulation, Weather
from radiometry import Thermogram

OTHER = Scene(parts=[Part("beam", WALLS["timber frame"], (0, 40, 160, 20))], paper=(10, 80, 50, 20))


def skipped(result):
    return {int(each.file[3:7]) - 1: each.reason for each in result.skipped}


@pytest.mark.parametrize("passers", [(3, 11, 19, 27, 35), (20, 21, 22, 23, 24), (0, 1, 9, 38, 39)])
def test_offset_knocks_and_passers_by_together_cost_under_two_per_cent(passers):
    truth = simulation(frames=40, offset=1.5, drift=0.5, shake=8, passers=passers)
    result = analysed(truth, reference={"paper": 20})
    assert result.get().u == pytest.approx(truth.u["wall"], rel=0.02)
    assert sorted(skipped(result)) == list(passers)
    assert result.history.conditions["camera_offset"].mean() == pytest.approx(1.5, abs=0.5)
    assert "camera-moved" in codes(result)


def test_both_defences_can_be_switched_off():
    truth = simulation(shake=8, passers=(5,))
    result = analysed(truth, align=False, keep_outliers=True)
    assert not result.skipped
    assert "camera-moved" not in codes(result)
    assert abs(result.get().u / truth.u["wall"] - 1) > 0.02


@pytest.mark.parametrize("at", [0, 7, 19])
def test_a_jump_of_the_camera_is_left_out_by_name(at):
    frames = list(simulation().thermograms())
    frames[at] = warmed(frames[at], 2)
    assert list(reasons := skipped(analysed(frames))) == [at]
    assert "2.0 K warmer" in reasons[at]


def test_a_jump_that_stays_is_kept_and_warned_of():
    frames = [warmed(x, 1.0 * (i >= 9)) for i, x in enumerate(simulation().thermograms())]
    result = analysed(frames)
    assert not result.skipped
    assert "camera-step" in codes(result)


@pytest.mark.parametrize("others", [[0], [9], [19], range(12, 20)])
def test_another_view_is_left_out_by_name(others):
    truth = simulation()
    frames, strangers = list(truth.thermograms()), list(Simulation(OTHER).thermograms())
    for at in others:
        frames[at] = strangers[at]
    result = analysed(frames)
    assert sorted(skipped(result)) == list(others)
    assert result.get().u == pytest.approx(truth.u["wall"], rel=0.01)


@pytest.mark.parametrize("interval", [60, 900, 3600])
def test_changing_weather_is_no_outlier(interval):
    scene = replace(SCENE, side="outside")
    truth = Simulation(scene, Weather(swing_in=2, swing_out=8), frames=40, interval=interval)
    assert not analysed(truth, method="tanner").skipped


@pytest.mark.parametrize("cold", [range(10, 20), range(8, 11), range(18, 20)])
def test_a_sudden_change_that_the_air_shares_is_no_outlier(tmp_path, cold):
    warm = list(simulation().thermograms())
    aired = list(replace(simulation(), weather=Weather(t_in=16)).thermograms())
    frames = [aired[i] if i in cold else each for i, each in enumerate(warm)]
    rows = [f"{x.time},{16 if i in cold else 20}\n" for i, x in enumerate(frames)]
    (log := tmp_path / "air.csv").write_text("time,inside\n" + "".join(rows))
    result = analysed(frames, t_in=f"{log}:inside")
    assert not result.skipped
    assert "camera-step" not in codes(result)


def with_patch(frames, spoilt, kelvin, where=np.s_[30:, 20:50]):
    frames = list(frames)
    for at in spoilt:
        frames[at].pixels[where] = warmed(frames[at], kelvin).pixels[where]
    return frames


@pytest.mark.parametrize(
    ("spoilt", "kelvin"), [(range(8, 20), 10), (range(3, 20), 10), (range(4), 10), ([30, 31], 1.3)]
)
def test_someone_who_stands_still_or_is_barely_warm_is_left_out(spoilt, kelvin):
    frames = with_patch(simulation(frames=60).thermograms(), spoilt, kelvin)
    assert sorted(skipped(analysed(frames))) == list(spoilt)


def test_an_early_jump_does_not_cost_the_frames_before_it():
    frames = simulation(frames=60).thermograms()
    result = analysed([warmed(x, 2.0 * (8 <= i < 20)) for i, x in enumerate(frames)])
    assert sorted(skipped(result)) == list(range(8, 20))


def test_someone_who_stays_is_warned_of():
    result = analysed(with_patch(simulation(frames=80).thermograms(), range(20, 55), 10))
    assert any(x.code == "scene-changed" and "IR_0021" in x.message for x in result.warnings)


@pytest.mark.parametrize("seed", range(4))
def test_an_offset_that_wandered_behind_passers_by_is_no_jump(seed):
    passers = tuple(range(12, 19))
    truth = replace(simulation(frames=40, offset=1.5, drift=0.8, passers=passers), seed=seed)
    assert tuple(skipped(analysed(truth, reference={"paper": 20}))) == passers


def test_an_excluded_heater_may_cycle():
    heater = np.s_[100:, :60]
    frames = with_patch(simulation().thermograms(), (5, 6, 12, 13), 15, heater)
    assert len(analysed(frames).skipped) == 4
    assert not analysed(frames, exclude={"heater": "0,100,60,20"}).skipped


def test_a_cloud_in_the_foil_is_no_outlier():
    clear, cloudy = (
        list(Simulation(replace(SCENE, side="outside"), Weather(radiant=sky)).thermograms())
        for sky in (-15, -2)
    )
    # The wall has no time to warm up: only what it mirrors changes.
    for at in (10, 11, 12):
        curve, foil = clear[at].planck, np.s_[14:46, 112:144]
        clear[at].pixels[:] += round(0.07 * (curve.signal(-2) - curve.signal(-15)))
        clear[at].pixels[foil] = cloudy[at].pixels[foil]
    result = analysed(clear, method="balance", wind=0.5)
    assert not result.skipped


@pytest.mark.parametrize(("folder", "count"), [("series-24h/ir", 28), ("series-buildings", 9)])
def test_real_series_lose_no_frame(real_data, folder, count):
    result = analyse(Survey(pictures=real_data / folder, method="tanner", t_in=60, t_out=25))
    assert (len(result.history.names), result.skipped) == (count, ())


def test_an_infinite_pixel_costs_no_frame():
    pictures = np.full((9, 40, 40), 17.0)
    pictures[::4, 0, 0] = np.inf
    survey = Survey(method="thermometric", t_in=20, t_out=0)
    result = analyse(survey, map(Thermogram.from_celsius, pictures))
    assert not result.skipped
    assert result.get().u == pytest.approx(3 / 0.13 / 20)
