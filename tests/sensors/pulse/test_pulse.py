"""Tables are those of Rasooli and Itard (2019). Logs and typed factors come from the simulator."""

import contextlib
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qirt.logs.series import Series
from qirt.sensors.pulse.analysis import analyse_pulse
from qirt.simulate.conduction import conduct, resistance
from qirt.simulate.walls import WALLS
from qirt.wall import Layer
from radiometry import InputError

START = np.datetime64("2026-01-15T20:00", "ms")
FACES = {"r_in": 0, "r_out": 0, "cell": 0.002}


def brick(thickness):
    return [Layer("brick", thickness, 0.9, 1600, 850)]


def logs(layers, hours=12, shape=((0, 1, 2), (0, 40, 0)), noise=0, swing=0):
    """Readings each minute from 2 h before the pulse; `shape` is hours and kelvins."""
    minutes = np.arange(-120, hours * 60 + 1)
    face = 20 + np.interp(minutes / 60, *shape)
    far = 10 + swing * np.sin((minutes + 120) * 2 * np.pi / 1440)
    flux = conduct(layers, face, far, step=60, **FACES).flux_in
    rng = np.random.default_rng(0)
    times = START + minutes.astype("timedelta64[m]")
    return Series(times, rng.normal(flux, noise)), Series(times, rng.normal(face, noise / 20))


def only(kept, *series):
    return [replace(one, times=one.times[kept], values=one.values[kept]) for one in series]


def factors_of(layers, interval, count):
    return conduct(layers, np.arange(count + 1) == 1, 0, step=interval, **FACES).flux_in[1:]


def codes(result):
    return [notice.code for notice in result.warnings]


def assert_is_brick(result, thickness, rel=0.05):
    found = result.r, result.conductivity, result.heat_capacity, result.thickness
    assert found == pytest.approx((thickness / 0.9, 0.9, 1.36e6, thickness), rel=rel)


@pytest.mark.parametrize(("thickness", "noise"), [(0.03, 1), (0.1, 1), (0.2, 0), (0.2, 0.5)])
def test_a_pulse_on_a_slab_gives_its_properties_within_5_percent(thickness, noise):
    result = analyse_pulse(*logs(brick(thickness), noise=noise), thickness=thickness)
    assert_is_brick(result, thickness)
    assert abs(result.r - thickness / 0.9) < result.uncertainty < 0.15 * result.r
    # ISO 9869-1's limits for the plate: calibration 5%, contact 5% and disturbance 3%.
    assert result.uncertainty > 1.96 * np.sqrt((2 * 0.05**2 + 0.03**2) / 3) * result.r
    assert result.long_enough
    assert not result.warnings


@pytest.mark.parametrize("thickness", [0.2, 0.3])
def test_the_heated_width_asked_for_keeps_the_loss_at_the_edge_from_the_plate(thickness):
    width = analyse_pulse(*logs(brick(thickness), noise=0.5)).least_heated_width
    # In a slab held at both faces, the edge adds about 2·exp(-π·x/L) of the flux at x from it.
    assert 1e-3 < 2 * np.exp(-np.pi * width / 2 / thickness) < 0.03


def test_the_pulse_and_its_factors_are_found_and_sum_to_the_conductance():
    result = analyse_pulse(*logs(brick(0.2), hours=8))
    assert (result.pulse.start, result.interval) == (START, 3600)
    assert result.pulse.height == pytest.approx(40)
    assert result.factors == pytest.approx(factors_of(brick(0.2), 3600, 8), abs=0.03)
    # Eq. 14 for the first mode, and eq. 16.
    assert result.ratio == pytest.approx(np.exp(-(np.pi**2) * 0.9 / 1.36e6 * 3600 / 0.04), rel=0.01)
    tail = result.factors[-1] * result.ratio / (1 - result.ratio)
    assert result.tail == pytest.approx(tail, rel=0.02)
    assert result.factors.sum() + tail == pytest.approx(0.9 / 0.2, rel=0.01)


@pytest.mark.parametrize(
    ("shape", "expected"),
    [
        (((0, 1, 2), (0, -10, 0)), []),
        (((0, 0.4, 1.1, 1.5, 2.6), (0, 28, 40, 15, 0)), ["imperfect-pulse"]),
        (((0, 1, 2, 9, 10, 11), (0, 40, 0, 0, 45, 0)), ["several-pulses"]),
    ],
    ids=["cold", "steered by hand", "repeated"],
)
def test_the_pulses_real_shape_is_allowed_for(shape, expected):
    result = analyse_pulse(*logs(brick(0.1), shape=shape, noise=0.2), thickness=0.1)
    assert_is_brick(result, 0.1)
    assert codes(result) == expected


def test_a_peak_between_two_readings_costs_nothing():
    result = analyse_pulse(*only(slice(2, None, 5), *logs(brick(0.1))), thickness=0.1)
    assert_is_brick(result, 0.1, rel=0.01)


def test_a_plate_that_lags_by_two_minutes_is_allowed_for():
    flux, face = logs(brick(0.1), noise=0.2)
    lagging = flux.values.copy()
    for i in range(1, len(lagging)):
        lagging[i] += 2 / 3 * (lagging[i - 1] - lagging[i])
    assert_is_brick(analyse_pulse(replace(flux, values=lagging), face, thickness=0.1), 0.1)


def test_a_loggers_error_codes_are_passed_over():
    flux, face = logs(brick(0.1), hours=8, noise=0.2)
    flux.values[[30, 400]] = face.values[[0, 150]] = -9999
    result = analyse_pulse(flux, face, thickness=0.1)
    assert_is_brick(result, 0.1)
    assert codes(result) == ["spikes"]


def test_factors_are_converted_to_the_interval_asked_for():
    result = analyse_pulse(*logs(brick(0.1), hours=8), interval=7200, thickness=0.1)
    assert result.factors == pytest.approx(factors_of(brick(0.1), 7200, 4), abs=0.03)
    assert codes(result) == ["interval-differs"]


@pytest.mark.parametrize("name", ["timber frame", "solid brick", "cavity wall"])
def test_a_layered_wall_gives_r_and_no_conductivity(name):
    thickness = sum(layer.thickness for layer in WALLS[name])
    result = analyse_pulse(*logs(WALLS[name], hours=20), thickness=thickness)
    assert result.r == pytest.approx(resistance(WALLS[name]), rel=0.05)
    assert (result.conductivity, result.heat_capacity) == (None, None)
    assert "layered-wall" in codes(result)


def test_a_short_test_on_a_thick_slab_gives_the_effusivity_alone():
    result = analyse_pulse(*logs(brick(0.5), hours=5, noise=0.5), thickness=0.5)
    assert result.effusivity == pytest.approx(np.sqrt(0.9 * 1.36e6), rel=0.01)
    assert (result.r, result.conductivity, result.heat_capacity) == (None, None, None)
    assert not result.long_enough
    assert codes(result) == ["short-test", "effusivity-only"]


def test_insulation_that_the_pulse_has_not_reached_gives_no_r():
    result = analyse_pulse(*logs(WALLS["externally insulated masonry"], noise=0.5))
    assert result.r is None
    assert "short-test" in codes(result)


def test_concrete_behind_foam_is_not_taken_for_the_far_face():
    foam = Layer("EPS", 0.05, 0.035, 20, 1450)
    wall = [foam, Layer("concrete", 0.2, 2, 2400, 1000), foam]
    result = analyse_pulse(factors=factors_of(wall, 600, 6).round(2), interval=600)
    assert (result.r, result.long_enough) == (None, False)


def test_weather_on_the_far_face_is_noticed_and_gives_no_r():
    result = analyse_pulse(*logs(brick(0.2), hours=24, noise=0.5, swing=1), thickness=0.2)
    assert "drifting-baseline" in codes(result)
    assert result.r is None


@pytest.mark.parametrize(
    ("kept", "code"),
    [
        (np.r_[120:841], "short-baseline"),
        (np.r_[0:841:10], "coarse-log"),
        (np.r_[0:140, 145:841], "gaps"),
        (np.r_[0:600, 700:841], "gaps"),
    ],
)
def test_a_flawed_log_is_warned_of_and_still_read(kept, code):
    result = analyse_pulse(*only(kept, *logs(brick(0.1))), thickness=0.1)
    assert_is_brick(result, 0.1)
    assert code in codes(result)


@pytest.mark.parametrize(
    ("kept", "message"),
    [
        (np.r_[0:100], "no pulse"),
        (np.r_[0:1], "no pulse"),
        (np.r_[0:190], "no whole pulse"),
        (np.r_[0:230], "cut off"),
        (np.r_[135:841], "began before the log"),
        (np.r_[0:150, 175:841], "has a gap"),
    ],
)
def test_a_log_without_a_whole_pulse_is_refused(kept, message):
    with pytest.raises(InputError, match=message):
        analyse_pulse(*only(kept, *logs(brick(0.1))))


@pytest.mark.parametrize(("factor", "message"), [(-1, "`reversed"), (0, "does not answer")])
def test_a_reversed_or_dead_plate_is_named(factor, message):
    flux, face = logs(brick(0.1))
    with pytest.raises(InputError, match=message):
        analyse_pulse(replace(flux, values=flux.values * factor), face)


@pytest.mark.parametrize(("thickness", "minutes"), [(0.5, 1500), (0.2, 210), (0.1, 60)])
@pytest.mark.parametrize("count", [2, 5])
def test_the_slabs_of_table_5_are_recovered_from_their_factors(thickness, minutes, count):
    factors = factors_of(brick(thickness), minutes * 60, count)
    result = analyse_pulse(factors=factors, interval=minutes * 60, thickness=thickness)
    assert_is_brick(result, thickness, rel=0.01)


@pytest.mark.parametrize("known", [{"conductivity": 0.9}, {"heat_capacity": 1.36e6}])
def test_a_known_material_gives_the_thickness(known):
    result = analyse_pulse(factors=factors_of(brick(0.1), 3600, 6), interval=3600, **known)
    assert_is_brick(result, 0.1, rel=0.01)


def test_small_errors_in_the_late_factors_do_not_cost_the_slab():
    factors = factors_of(brick(0.1), 3600, 5) + np.array([0.1, -0.1, 0.05, 0.01, -0.01])
    assert_is_brick(analyse_pulse(factors=factors, interval=3600, thickness=0.1), 0.1)


def test_the_factors_alone_cannot_give_the_thickness():
    factors = factors_of(brick(0.1), 3600, 6)
    twin = [Layer("twice as thick", 0.2, 1.8, 800, 850)]
    assert factors_of(twin, 3600, 6) == pytest.approx(factors, abs=0.01)
    result = analyse_pulse(factors=factors, interval=3600)
    assert (result.r, result.areal_heat_capacity) == pytest.approx((1 / 9, 136_000), rel=0.01)
    assert (result.thickness, result.conductivity) == (None, None)
    assert codes(result) == ["thickness-needed"]


@pytest.mark.parametrize("thickness", [None, 0.09])
@pytest.mark.parametrize(
    ("minutes", "factors", "conductivity", "heat_capacity"),
    [
        (24, [18.86, -12.74], 0.25, 1_654_000),
        (18, [22.12, -13.31], 0.38, 1_092_000),
        (26, [18.26, -12.62], 0.24, 1_705_000),
        (57, [14.53, -10.5], 0.28, 2_200_000),
    ],
)
def test_table_7_gives_only_the_effusivity(
    minutes, factors, conductivity, heat_capacity, thickness
):
    result = analyse_pulse(factors=factors, interval=minutes * 60, thickness=thickness)
    assert result.effusivity == pytest.approx(np.sqrt(conductivity * heat_capacity), rel=0.05)
    assert (result.r, result.conductivity, result.heat_capacity) == (None, None, None)
    assert "effusivity-only" in codes(result)


def test_a_result_that_fits_no_material_is_warned_of():
    factors = factors_of(brick(0.1), 3600, 6)
    assert "implausible-result" in codes(analyse_pulse(factors=factors / 1000, interval=3600))
    assert "implausible-result" in codes(analyse_pulse(factors=factors, interval=3600, thickness=2))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"factors": None}, "Give both"),
        ({"interval": None}, "`interval"),
        ({"interval": 0}, "`interval"),
        ({"factors": []}, "1 to 1000"),
        ({"factors": [20, np.nan]}, "1 to 1000"),
        ({"factors": [18, 86, -12, 74]}, "decimal points"),
        ({"factors": [5, -40, -30]}, "No wall"),
        ({"thickness": 220}, "`thickness` 220"),
        ({"thickness": 0.2, "conductivity": 1}, "only one"),
    ],
)
def test_impossible_arguments_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        analyse_pulse(**{"factors": [20, -12], "interval": 3600} | arguments)


@settings(max_examples=20)
@given(st.floats(0, 100), st.lists(st.floats(-50, 1), max_size=5))
def test_any_factors_give_a_possible_wall_or_our_own_error(first, rest):
    with contextlib.suppress(InputError):
        result = analyse_pulse(factors=[first, *rest], interval=3600, thickness=0.2)
        for value in (result.r, result.conductivity, result.effusivity):
            assert value is None or 0 < value < np.inf
        assert result.r is not None or result.warnings
