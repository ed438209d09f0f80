from pathlib import Path

import numpy as np
import pytest

import qirt.simulate
from qirt.simulate import Camera, Scene, Simulation, Weather
from qirt.wall import Layer

SLAB = [Layer("slab", 0.2, 0.5, 1000, 1000)]


def test_with_no_radiation_the_truth_is_the_sum_of_resistances():
    scene = Scene(SLAB, emissivity=1e-9, convection=5)
    assert Simulation(scene).u["wall"] == pytest.approx(1 / (1 / 5 + 0.4 + 0.04), rel=1e-5)


def test_the_camera_shows_the_face_that_the_flux_implies():
    truth = Simulation(Scene(SLAB), Weather(), Camera(noise=0), frames=1)
    face = truth.u["wall"] * 20 * (0.4 + 0.04)
    # One count is 0.006 K.
    np.testing.assert_allclose(next(truth.thermograms()).temperature(), face, atol=0.01)


def test_noise_and_offset_have_the_size_asked_for():
    camera = Camera(distance=0, noise=0.1, offset=1.5)
    exact, faulty = (
        next(Simulation(camera=each).thermograms()).temperature(emissivity=1)
        for each in (Camera(distance=0, noise=0), camera)
    )
    assert (faulty - exact).mean() == pytest.approx(1.5, abs=0.01)
    assert (faulty - exact).std() == pytest.approx(0.1, rel=0.03)


def test_the_simulator_shares_no_code_with_the_analysis():
    sources = [
        path.read_text("utf-8") for path in Path(qirt.simulate.__file__).parent.rglob("*.py")
    ]
    for package in ("physics", "survey", "sensors"):
        assert not any(f"qirt.{package}" in source for source in sources)
