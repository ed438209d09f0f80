from dataclasses import replace

import cv2
import numpy as np
import pytest
from surveys import SCENE, analysed, codes, simulation, warmed

import radiometry
from qirt import Survey, analyse
from qirt.simulate import WALLS, Camera, Part, Scene, Simulation, Weather
from qirt.survey.alignment import STILL, Pose, View
from qirt.survey.looks import look_at

OTHER = Scene(parts=[Part("beam", WALLS["timber frame"], (0, 40, 160, 20))], paper=(10, 80, 50, 20))


def skipped(result):
    return {int(each.file[3:7]) - 1: each.reason for each in result.skipped}


def poses(thermograms):
    frames = [
        (i, radiometry.Frame("", None, None, each.shape, lambda _, each=each: each))
        for i, each in enumerate(thermograms)
    ]
    return [look.pose for look in look_at(frames, View(thermograms[0]), align=True)]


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


@pytest.mark.parametrize("scale", [1, 4])
@pytest.mark.parametrize("shift", [(1, 0), (-3, 2), (8, -8), (0, 21)])
def test_a_shift_is_found_to_the_pixel(scale, shift):
    def box(each):
        return tuple(scale * n for n in each)

    scene = replace(
        SCENE, parts=(), shape=box(SCENE.shape), foil=box(SCENE.foil), paper=box(SCENE.paper)
    )
    first, second = Simulation(scene, frames=2).thermograms()
    moved = replace(second, pixels=np.roll(second.pixels, shift, axis=(1, 0)))
    assert poses([first, moved]) == [STILL, Pose(*shift)]


def test_a_knock_before_the_period_is_warned_of():
    frames = [
        replace(each, pixels=np.roll(each.pixels, 3 * (i > 4), axis=1))
        for i, each in enumerate(simulation().thermograms())
    ]
    later = analysed(frames, start=frames[8].time)
    assert any("moved by (3, 0) pixels" in notice.message for notice in later.warnings)
    assert "first-frame-moved" not in codes(analysed(frames, start=frames[2].time))


def test_a_turned_camera_is_followed():
    truth = simulation(frames=6, noise=0.02)
    frames = list(truth.thermograms())
    turn = cv2.getRotationMatrix2D((80, 60), 2, 1)
    for i in range(1, 6):
        pixels = cv2.warpAffine(frames[i].pixels, turn, (160, 120), borderMode=cv2.BORDER_REPLICATE)
        frames[i] = replace(frames[i], pixels=pixels)
    assert np.degrees(poses(frames)[-1].angle) == pytest.approx(-2, abs=0.3)
    bridge = np.s_[5:115, 82:100]
    error = analysed(frames).u["tejedor"][bridge] / truth.u_map[bridge] - 1
    assert np.abs(error).mean() < 0.03


@pytest.mark.parametrize("noise", [0, 0.05, 0.3])
def test_a_featureless_wall_is_left_alone(noise):
    truth = Simulation(Scene(), camera=Camera(noise=noise), frames=12)
    result = analysed(truth, region=None, t_reflected=19.9)
    assert not result.skipped
    assert "camera-moved" not in codes(result)


def test_studs_alone_do_not_make_the_picture_slide_along_them():
    studs = [Part("stud", WALLS["stone"], (x, 0, 5, 120)) for x in (30, 70, 110)]
    frames = list(Simulation(Scene(WALLS["timber frame"], studs), frames=12).thermograms())
    assert set(poses(frames)) == {STILL}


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


@pytest.mark.parametrize(("folder", "count"), [("series-24h/ir", 28), ("series-buildings", 9)])
def test_real_series_lose_no_frame(real_data, folder, count):
    result = analyse(Survey(pictures=real_data / folder, method="tanner", t_in=60, t_out=25))
    assert (len(result.history.names), result.skipped) == (count, ())
