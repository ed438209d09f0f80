"""The simulator against closed forms. Slices of 2 mm leave errors of a few parts in 10,000."""

import numpy as np
import pytest

from qirt.simulate.conduction import conduct, resistance
from qirt.wall import Layer
from radiometry import InputError

K, RHO_C, L = 0.9, 1.36e6, 0.2
BRICK = Layer("brick", L, K, 1600, 850)
WOOL = Layer("wool", 0.1, 0.04, 30, 1000)
FACES = {"r_in": 0, "r_out": 0, "cell": 0.002}


def test_steady_air_gives_ohms_law_at_both_faces():
    layers = [BRICK, Layer("cavity", 0.05, resistance=0.18), WOOL]
    flux = 25 / (0.13 + L / K + 0.18 + 2.5 + 0.04)
    wall = conduct(layers, np.full(5, 20), -5, step=600)
    assert resistance(layers) == pytest.approx(L / K + 2.68)
    assert wall.flux_in == pytest.approx(flux)
    assert wall.flux_out == pytest.approx(flux)
    assert wall.t_face_in == pytest.approx(20 - 0.13 * flux)
    assert wall.t_face_out == pytest.approx(-5 + 0.04 * flux)


def test_a_wall_without_mass_follows_the_air_at_once():
    wall = conduct([Layer("sheet", 0.01, resistance=0.83)], [20, 25, 10], 0, step=60)
    assert wall.flux_in == pytest.approx([20, 25, 10])


def test_early_in_a_ramp_the_wall_is_an_endless_solid():
    seconds = 600.0 * np.arange(7)
    wall = conduct([BRICK], seconds / 3600, 0, step=600, **FACES)
    assert wall.flux_in == pytest.approx(2 * np.sqrt(K * RHO_C * seconds / np.pi) / 3600, rel=2e-3)


def test_late_in_a_ramp_the_faces_lead_by_a_third_and_lag_by_a_sixth_of_the_capacity():
    t_in = np.arange(49.0)
    wall = conduct([BRICK], t_in, 0, step=3600, **FACES)
    stored = RHO_C * L / 3600
    assert wall.flux_in[-1] - 48 * K / L == pytest.approx(stored / 3, rel=1e-3)
    assert wall.flux_out[-1] - 48 * K / L == pytest.approx(-stored / 6, rel=1e-3)


def test_a_daily_wave_passes_two_layers_as_their_transfer_matrices_say():
    omega = 2 * np.pi / 86400
    matrix = np.array([[1, 0.13], [0, 1]], complex)
    for layer in (BRICK, WOOL):
        wave = np.sqrt(1j * omega * layer.density * layer.specific_heat / layer.conductivity)
        cosh, sinh = np.cosh(wave * layer.thickness), np.sinh(wave * layer.thickness)
        stiffness = layer.conductivity * wave
        matrix = matrix @ [[cosh, sinh / stiffness], [sinh * stiffness, cosh]]
    (_, b), (_, d) = matrix @ [[1, 0.04], [0, 1]]
    cycle = np.exp(1j * omega * 300 * np.arange(288 * 10))
    wall = conduct([BRICK, WOOL], cycle.real, 0, step=300, cell=0.002)
    for flux, gain in ((wall.flux_in, d / b), (wall.flux_out, 1 / b)):
        assert flux[-288:] == pytest.approx((gain * cycle[-288:]).real, abs=1e-3 * abs(gain))


def test_the_heat_that_stays_in_is_the_capacity_times_the_warming():
    air = np.minimum(np.arange(6000) / 100, 10)
    wall = conduct([BRICK], air, air, step=60)
    assert np.sum(wall.flux_in - wall.flux_out) * 60 == pytest.approx(10 * RHO_C * L, rel=1e-4)


def test_the_step_does_not_change_the_answer():
    hourly = np.array([20, 25, 18, 22, 22])
    coarse = conduct([BRICK], hourly, 0, step=3600)
    fine = conduct([BRICK], np.interp(np.arange(241) / 60, range(5), hourly), 0, step=60)
    assert fine.flux_in[::60] == pytest.approx(coarse.flux_in)


def test_a_layer_of_unknown_resistance_is_named():
    with pytest.raises(InputError, match="'gap'"):
        conduct([Layer("gap", 0.05, air=True)], [20, 20], 0, step=60)
