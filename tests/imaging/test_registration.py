from dataclasses import replace

import cv2
import numpy as np
import pytest
from surveys import SCENE, analysed, codes, simulation, warmed

import radiometry
from qirt.imaging.registration import STILL, Pose, ReferenceImage
from qirt.simulate import WALLS, Camera, Part, Scene, Simulation, Weather
from qirt.survey.frames.loading import load_registered

TIMBER = replace(SCENE, layers=WALLS["timber frame"], parts=())


def poses(thermograms):
    frames = [
        (i, radiometry.Frame("", None, None, each.shape, lambda _, each=each: each))
        for i, each in enumerate(thermograms)
    ]
    return [
        look.pose for look in load_registered(frames, ReferenceImage(thermograms[0]), align=True)
    ]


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


@pytest.mark.parametrize("passers", [(), (0,), (0, 1, 7)])
@pytest.mark.parametrize(("t_out", "noise"), [(0, 0.05), (10, 0.1)])
def test_faint_foil_is_followed_even_from_behind_whoever_started_the_camera(t_out, noise, passers):
    camera = Camera(noise=noise, shake=8, passers=passers)
    truth = Simulation(TIMBER, Weather(t_out=t_out), camera, frames=20)
    result = analysed(truth, t_out=t_out, reference={"paper": 20})
    assert result.get().u == pytest.approx(truth.u["wall"], rel=0.02)
    assert len(result.skipped) == len(passers)


def test_a_first_frame_that_hides_every_edge_is_warned_of():
    frames = list(Simulation(TIMBER, frames=12).thermograms())
    frames[0].pixels[:, 100:] = warmed(frames[0], 10).pixels[60, 50]
    result = analysed(frames)
    assert [each.file for each in result.skipped] == [frames[0].name]
    assert "first-frame-moved" in codes(result)


@pytest.mark.parametrize("foil", [(64, 0, 32, 48), (70, 10, 10, 10)])
def test_a_contrast_that_fades_into_the_noise_does_not_move_a_still_camera(foil):
    scene = Scene(WALLS["externally insulated masonry"], shape=(48, 96), foil=foil)
    weather = Weather(t_out=3, swing_in=1, swing_out=4, radiant=0)
    truth = Simulation(scene, weather, Camera(noise=0.1), frames=100, interval=2400)
    assert set(poses(list(truth.thermograms()))) == {STILL}


def test_foil_that_cannot_be_seen_is_warned_of_unless_alignment_is_off():
    frames = list(Simulation(replace(TIMBER, foil=None, paper=None), frames=3).thermograms())
    assert "not-aligned" in codes(analysed(frames))
    assert "not-aligned" not in codes(analysed(frames, align=False))


def test_a_move_too_large_to_follow_is_warned_of_when_the_frames_are_kept():
    frames = list(simulation(frames=6).thermograms())
    frames[4] = replace(frames[4], pixels=frames[4].pixels[::-1, ::-1].copy())
    assert "not-aligned" in codes(analysed(frames, keep_outliers=True))


@pytest.mark.parametrize("shift", [(0, -4), (-3, -8), (5, 7)])
def test_faint_foil_shows_a_move_along_a_strong_stud(shift):
    scene = replace(TIMBER, parts=SCENE.parts)
    first, second = Simulation(scene, camera=Camera(noise=0.1), frames=2).thermograms()
    moved = replace(second, pixels=np.roll(second.pixels, shift, axis=(1, 0)))
    assert poses([first, moved]) == [STILL, Pose(*shift)]


@pytest.mark.parametrize(("side", "radiant"), [("inside", 0), ("outside", -8)])
def test_contrasts_that_invert_one_by_one_do_not_move_a_still_camera(side, radiant):
    scene = replace(SCENE, layers=WALLS["externally insulated masonry"], side=side)
    weather = Weather(swing_in=2, swing_out=8, radiant=radiant)
    truth = Simulation(scene, weather, Camera(noise=0.03), frames=48, interval=3600)
    assert set(poses(list(truth.thermograms()))) == {STILL}
