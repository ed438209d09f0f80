import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hfm_records import DAY, HOUR, Logs, codes, series, simulated

from qirt._core.accuracy import Accuracy
from qirt.sensors import Selection, analyse_hfm
from qirt.sensors.hfm import analysis as hfm
from qirt.sensors.hfm.nights import LIGHT, wall_mass
from qirt.simulate.conduction import conduct
from qirt.simulate.walls import WALLS
from qirt.wall import Layer, Wall
from radiometry import InputError

BRICK = Wall(WALLS["solid brick"])
PERFECT = Accuracy(flux=0, contact=0, disturbance=0, radiant=0, t_in=0, t_out=0)
NIGHTS = Selection(nights=True)


def steady(hours=72, flux=10.0):
    seconds = np.arange(0, hours * HOUR, 600.0)
    return Logs(seconds, *(np.full(len(seconds), x) for x in (flux, 20.0, 0.0)), 1.83)


def statuses(result):
    return [test.status for test in result.stopping_tests]


def test_every_method_finds_a_brick_wall_within_its_own_interval():
    logs = simulated()
    result = logs.analyse(wall=BRICK, accuracy=PERFECT)
    assert [estimate.method for estimate in result.results] == list(hfm.METHODS)
    for estimate in result.results:
        assert abs(estimate.u - logs.u) < estimate.uncertainty < 0.15 * logs.u, estimate.method
    assert result.recommended == "modal"
    assert result["modal"].r == pytest.approx(logs.r, rel=0.01)
    assert result["modal"].design.deviation == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize("wall", WALLS)
def test_modal_is_within_2_percent_or_5_on_insulated_masonry(wall):
    records = [simulated(wall, seed=seed) for seed in range(2)]
    error = np.mean([abs(logs.analyse("modal")["modal"].u / logs.u - 1) for logs in records])
    assert error < (0.05 if wall == "externally insulated masonry" else 0.02)


def test_the_london_wall_agrees_with_its_published_resistance(real_data):
    log = real_data / "walls" / "london-office-wall.csv"
    result = analyse_hfm(f"{log}:Q_in", t_in=f"{log}:T_int", t_out=f"{log}:T_ext", surface=True)
    assert result["average"].r == pytest.approx(0.3715, abs=5e-5)
    for method in ("dynamic", "modal", "rc2"):
        assert result[method].r == pytest.approx(0.426, rel=0.05)  # Gori et al. (2017)
    # The average is 13% low although it meets the standard's tests.
    assert statuses(result) == ["passed"] * 4 + ["not checkable"]
    assert codes(result["average"].doubts) == {"stored-heat"}


@pytest.mark.parametrize("masses", [1, 2])
def test_a_lumped_model_recovers_a_wall_that_is_lumped(masses):
    plate = Layer("mass", 0.01, 1e3, 1e4, 1000)
    layers = [Layer("gap", 0.01, resistance=0.3), plate] * masses
    logs = simulated()
    flux = conduct(layers, logs.t_in, logs.t_out, step=300).flux_in
    found = logs.but(flux=flux).where(slice(100, None)).analyse(f"rc{masses}")[f"rc{masses}"]
    assert found.r == pytest.approx(0.3 * masses, rel=2e-3)
    if masses == 1:
        # C·R1·R2/(R1 + R2)
        assert found.fit.time_constants == pytest.approx([1e5 * 0.43 * 0.04 / 0.47], rel=0.01)


def test_a_steady_wall_gives_every_method_the_ratio_and_gaspars_interval():
    result = steady().analyse()
    # Gaspar et al.'s eq. 4, with rectangular limits of 5% and twice 0.2 K in 20 K, and ISO 9869-1's
    # 5% for contact, 3% for disturbance and 5% for the radiant temperature.
    interval = 1.96 * 0.5 * np.sqrt((3 * 0.05**2 + 0.03**2 + 2 * 0.01**2) / 3)
    for estimate in result.results:
        assert (estimate.u, estimate.r) == pytest.approx((0.5, 1.83), rel=1e-4)
    assert result["average"].uncertainty == pytest.approx(interval)
    assert result["average"].r_uncertainty == pytest.approx(interval / 0.25)
    assert result.warnings == ()


@pytest.mark.parametrize("method", ["average", "modal", "arx", "rc1"])
def test_the_budget_of_a_probe_is_what_its_offset_does(method):
    logs = simulated(faces=True)
    true, off = (
        x.analyse(method, surface=True)[method] for x in (logs, logs.but(t_in=logs.t_in + 0.2))
    )
    assert true.budget["t_in"] == pytest.approx(1.96 / 3**0.5 * (true.u - off.u), rel=0.1)


def test_storage_removes_the_heat_that_a_cooling_wall_gives_up():
    # Under steady ramps the correction is exact, but for δT spanning a day less than the record.
    seconds = np.arange(-10 * DAY, 10 * DAY, 1800.0)
    t_in, t_out = 20 - seconds / DAY, -0.5 * seconds / DAY
    flux = conduct(WALLS["stone"], t_in, t_out, step=1800).flux_in
    logs = Logs(seconds, flux, t_in, t_out, simulated("stone").r).where(seconds >= 0)
    result = logs.analyse("average", "storage", wall=Wall(WALLS["stone"]))
    bias = result["average"].u - logs.u
    assert bias < -0.05 * logs.u
    assert result["storage"].u - logs.u == pytest.approx(bias / 10, rel=0.02)
    assert statuses(result)[-1] == "failed"


@pytest.mark.parametrize(
    ("logs", "expected"),
    [
        (steady(), ["passed", "passed", "passed", "passed"]),
        (steady(48), ["failed", "passed", "passed", "passed"]),
        (steady(84), ["passed", "failed", "passed", "passed"]),
        (steady(12), ["failed", "failed", "not checkable", "not checkable"]),
        # Daily fluxes of 10, 10, 12 make the whole 6.7% above its first two days.
        (steady(flux=np.repeat([10, 10, 12], 144)), ["passed", "passed", "failed", "failed"]),
        (steady(flux=np.repeat([12, 10, 10], 144)), ["passed", "passed", "passed", "failed"]),
    ],
)
def test_each_stopping_test_passes_fails_or_cannot_be_checked(logs, expected):
    result = logs.analyse("average")
    assert statuses(result) == [*expected, "not checkable"]
    assert ("not-settled" in codes(result.warnings)) == ("failed" in expected)


def test_the_average_weighs_readings_by_their_time():
    logs = steady(flux=np.repeat([12, 10, 8], 144))
    thinned = logs.where((logs.seconds < DAY) | (logs.seconds % 1800 == 0))
    assert thinned.analyse("average")["average"].u == pytest.approx(0.5, rel=2e-3)


def test_nights_keep_sunny_days_out_of_the_average_and_the_fit():
    logs = simulated("timber frame", swing_in=0, swing_out=1)
    sunny = logs.but(flux=logs.flux - 3 * (np.abs(logs.seconds % DAY / HOUR - 13) < 4))
    assert not sunny.analyse("modal")["modal"].trusted
    result = sunny.analyse("average", "modal", selection=NIGHTS)
    assert [estimate.u for estimate in result.results] == pytest.approx([logs.u] * 2, rel=0.02)
    assert statuses(result) == ["passed", "passed", "not checkable"]
    assert result["modal"].trusted


@pytest.mark.parametrize("known", [False, True])
@pytest.mark.parametrize("wall", ["stone", "internally insulated brick"])
def test_nights_do_not_pass_a_heavy_wall_even_where_they_agree(wall, known):
    logs = simulated(wall, swing_in=0.2, swing_out=0.5)
    layers = Wall(WALLS[wall]) if known else None
    result = logs.analyse("average", "modal", selection=NIGHTS, wall=layers)
    assert statuses(result) == ["passed", "passed", "failed"]
    assert "heavy-wall" in codes(result["modal"].doubts) and result.recommended is None


def test_the_time_constant_alone_shows_a_heavy_wall_and_never_overstates_its_mass():
    result = simulated().analyse("modal")
    # In still weather the mass factors may come out as anything.
    fit = replace(result["modal"].fit, mass_factors=(0, 0))
    assert LIGHT < wall_mass(result.sums, None, fit).least < BRICK.heat_capacity


def test_a_log_cut_down_to_its_nights_does_not_pass_a_heavy_wall():
    logs = simulated(hours=96, swing_in=0.2, swing_out=1)
    nights = logs.where((logs.seconds + 2 * HOUR) % DAY < 8 * HOUR)
    assert "heavy-wall" in codes(nights.analyse("average", selection=NIGHTS).warnings)


def test_the_layers_decide_whether_a_wall_is_light():
    def analysed(layers):
        return steady().analyse("average", "modal", selection=NIGHTS, wall=Wall(layers))

    assert statuses(analysed(WALLS["timber frame"][:2])) == ["passed"] * 3
    # Its sheathing takes the frame to 33 kJ/(m²·K), but answers too soon to mislead a fit.
    sheathed = analysed(WALLS["timber frame"])
    assert (statuses(sheathed)[-1], sheathed.recommended) == ("failed", "modal")


def test_the_three_nights_must_follow_one_another():
    logs = steady(132)
    # Nights 1, 2, 4 and 5 are whole; the record begins too late for night 0.
    kept = (logs.seconds > 12 * HOUR) & (np.abs(logs.seconds - 3 * DAY) > 12 * HOUR)
    result = logs.where(kept).analyse("average", selection=NIGHTS)
    assert result.stopping_tests[1].detail == "no three consecutive nights"
    assert not result["average"].trusted


def test_each_term_of_the_site_can_be_set_and_applies_only_where_it_acts():
    logs, rectangular = steady(), 1.96 * 0.5 / 3**0.5
    limits = ["contact=8%", "disturbance=0", "radiant=0.1"]
    budget = logs.analyse("average", accuracy=limits)["average"].budget
    found = [budget[name] / rectangular for name in ("contact", "disturbance", "radiant")]
    assert found == pytest.approx([0.08, 0, 0.1])
    assert "radiant" not in logs.analyse("average", surface=True)["average"].budget
    four = logs.analyse("average", flux=[series(logs.seconds, 10)] * 4)["average"].budget
    assert four["contact"] / rectangular == pytest.approx(0.025)
    # Half a kelvin is 5% of 10 K, and 10% of these 5 K.
    mild = steady(flux=2.5).but(t_out=np.full(432, 15.0)).analyse("average")["average"].budget
    assert mild["radiant"] / rectangular == pytest.approx(0.1)


def test_a_record_too_short_to_fit_gets_the_standards_term_for_change_in_time():
    budget = steady(hours=6).analyse("average")["average"].budget
    assert budget["stored_heat"] == pytest.approx(1.96 * 0.5 * 0.1 / 3**0.5)


def test_the_interval_holds_for_a_loose_plate_in_a_room_with_cold_surfaces():
    logs = simulated()
    flux = 0.95 * conduct(WALLS["solid brick"], logs.t_in - 0.6, logs.t_out, step=300).flux_in
    found = logs.but(flux=flux).analyse("modal")["modal"]
    assert 0.07 * logs.u < logs.u - found.u < found.uncertainty


def test_sun_that_the_air_probe_misses_is_suspected():
    logs = simulated()
    sun = 10 * np.maximum(0, -np.cos(2 * np.pi * logs.seconds / DAY))
    gain = conduct(WALLS["solid brick"], 0, sun, step=300).flux_in
    assert "daily-pattern" in codes(logs.but(flux=logs.flux + gain).analyse("modal").warnings)
    assert logs.analyse("modal").warnings == ()


def test_poor_probes_make_an_interval_too_wide_to_trust():
    result = steady().analyse("average", accuracy=Accuracy(t_in=4, t_out=4))
    assert codes(result["average"].doubts) == {"wide-interval"}


def test_windy_times_are_left_out_of_a_fit():
    logs = simulated()
    wind = 3.0 * (logs.seconds % (5 * HOUR) < HOUR)
    windy = logs.but(flux=logs.flux + 5 * wind)
    assert "poor-fit" in codes(windy.analyse("modal")["modal"].doubts)
    result = windy.analyse(
        "modal", wind=series(logs.seconds, wind), selection=Selection(max_wind=1)
    )
    assert result["modal"].u == pytest.approx(logs.u, rel=0.01)


def test_a_hot_box_averages_its_plates_after_the_warm_up():
    seconds = np.arange(0, 4 * DAY, 600.0)
    wall = conduct(WALLS["solid brick"], 20 + 25 * (seconds > 0), 20, step=600)
    result = analyse_hfm(
        [series(seconds, wall.flux_in * share) for share in (0.98, 1, 1.02)],
        t_in=[series(seconds, wall.t_face_in + offset) for offset in (-1, 1)],
        t_out=series(seconds, wall.t_face_out),
        methods="average",
        surface=True,
        wall=BRICK,
        selection=Selection(skip=DAY),
    )
    found = result["average"]
    assert (found.u, found.r) == pytest.approx((simulated().u, simulated().r), rel=5e-3)
    # The mean of three plates 2% apart, of which U feels the part that is not surface films.
    assert found.budget["plates"] == pytest.approx(
        1.96 * 0.02 / 3**0.5 * found.r * found.u**2, 0.01
    )
    assert result.least_box_size == pytest.approx(3 * 0.235 + 0.2 * 0.235 / simulated().r)
    assert found.trusted


def test_plates_that_differ_are_named_and_one_reversed_is_refused():
    logs = steady()
    plates = [series(logs.seconds, flux) for flux in (10, 12, -10)]
    assert "plates-differ" in codes(logs.analyse("average", flux=plates[:2]).warnings)
    with pytest.raises(InputError, match="differ in sign"):
        logs.analyse("average", flux=plates)


def test_each_plate_may_have_its_own_constant():
    logs = steady()
    plates = [series(logs.seconds, volts, unit="mV") for volts in (-0.6, -0.5)]
    result = logs.analyse("average", flux=plates, sensitivity=[60, 50], reversed=True)
    assert result["average"].u == pytest.approx(0.5)
    with pytest.raises(InputError, match="3 values of `sensitivity` for 2"):
        logs.analyse(flux=plates, sensitivity=[60, 50, 40])


def test_u_is_positive_in_summer():
    logs = simulated(t_out=35)
    assert logs.analyse("modal")["modal"].u == pytest.approx(logs.u, rel=0.01)


def test_a_reversed_plate_gives_a_negative_u_and_the_remedy():
    logs = simulated(faces=True)
    result = logs.but(flux=-logs.flux).analyse("modal", "rc1", surface=True)
    assert result["modal"].u == pytest.approx(-logs.u, rel=0.01)
    assert codes(result.warnings) >= {"negative-u", "method-failed"}
    assert result.recommended is None


def test_a_long_gap_is_named_and_not_bridged():
    logs = simulated()
    result = logs.where(np.abs(logs.seconds - 36 * HOUR) > 5 * HOUR).analyse(
        "storage", "modal", wall=BRICK
    )
    assert result["modal"].u == pytest.approx(logs.u, rel=0.01)
    assert "gaps" in codes(result.warnings)
    assert "unbroken record" in result.skipped["storage"]


def test_a_loggers_code_for_a_broken_wire_is_left_out():
    logs = steady(flux=np.where(np.arange(432) == 9, -9999, 10))
    result = logs.analyse("average")
    assert result["average"].u == pytest.approx(0.5)
    assert codes(result.warnings) == {"impossible-readings"}


@pytest.mark.parametrize(
    ("logs", "code"),
    [
        (simulated(hours=6), "stored-heat-unknown"),
        (simulated(hours=30), "short-fit"),
        (simulated().but(flux=simulated().flux * np.repeat([1, 1, 0.1], 288)), "imprecise-fit"),
        (simulated().but(flux=simulated().flux * 60), "implausible-u"),
        (simulated().but(flux=np.full(864, 30)), "constant-flux"),
        (simulated().but(t_in=np.full(864, 20)), "constant-input"),
    ],
)
def test_a_bad_record_gets_a_named_warning_and_no_recommendation(logs, code):
    result = logs.analyse("average", "modal", "arx")
    assert code in codes(result.warnings)
    assert result.recommended is None


def test_a_mean_difference_near_zero_defeats_the_average_but_not_modal():
    logs = simulated()
    logs = simulated(t_out=3 + round((logs.t_in - logs.t_out).mean(), 1))
    result = logs.analyse("average", "modal")
    assert "near zero" in result.skipped["average"]
    assert result["modal"].u == pytest.approx(logs.u, rel=0.05)
    assert "small-difference" in codes(result.warnings)


@pytest.mark.parametrize(
    ("logs", "methods", "message"),
    [
        (steady().but(t_out=np.full(432, 19.9)), (), "differ by only 0.10 K"),
        (steady(flux=0), (), "zero throughout"),
        (steady(1), (), "Only 6 readings"),
        (steady(6), ("modal",), "at least 24 h"),
        (steady(), ("storage",), "Give `wall"),
        (steady(), ("modall",), "Did you mean 'modal'"),
    ],
)
def test_a_record_with_no_answer_is_refused(logs, methods, message):
    with pytest.raises(InputError, match=message):
        logs.analyse(*methods)


def test_one_failed_fit_does_not_lose_the_others(monkeypatch):
    monkeypatch.setitem(hfm.METHODS, "arx", lambda _: np.linalg.inv(np.zeros((2, 2))))
    result = steady().analyse("arx", "average")
    assert [estimate.method for estimate in result.results] == ["average"]
    assert "arx fit failed" in result.skipped["arx"]


def test_convergence_ends_at_each_result_and_storage_starts_after_a_day():
    logs = simulated(faces=True, hours=50)
    result = logs.analyse("average", "storage", "modal", wall=BRICK, surface=True)
    curves = hfm.convergence(result)
    assert {name: u[-1] for name, u in curves.items()} == pytest.approx(
        {estimate.method: estimate.u for estimate in result.results}
    )
    assert np.isnan(curves["storage"]).tolist() == (logs.seconds < DAY).tolist()
    assert curves["modal"][np.isfinite(curves["modal"])] == pytest.approx([logs.u] * 4, rel=0.03)


def test_importing_the_package_loads_no_heavy_library():
    code = "import sys, qirt.sensors; print({'scipy', 'pandas', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_one_glitch_in_the_flux_is_left_out_and_named():
    logs = simulated()
    result = logs.but(flux=np.where(logs.seconds == DAY, 900, logs.flux)).analyse("modal")
    assert result["modal"].trusted
    assert result["modal"].u == pytest.approx(logs.u, rel=0.01)
    assert codes(result.warnings) == {"spikes"}


def test_a_probe_that_freezes_is_named_and_a_coarse_one_is_not():
    logs = simulated()
    frozen = logs.but(t_out=np.where(logs.seconds > 2 * DAY, 3.0, logs.t_out))
    assert "stuck-sensor" in codes(frozen.analyse("average").warnings)
    coarse = logs.but(t_in=np.round(logs.t_in))
    assert "stuck-sensor" not in codes(coarse.analyse("average").warnings)


def test_fahrenheit_with_no_unit_is_not_trusted_until_the_unit_is_stated(tmp_path):
    logs, path = simulated(), tmp_path / "log.csv"
    table = np.c_[logs.seconds, logs.flux, logs.t_in * 1.8 + 32, logs.t_out * 1.8 + 32]
    np.savetxt(path, table, "%.3f", ",", header="time (s),q,Ti,Te", comments="")

    def modal(unit):
        t_in, t_out = f"{path}:Ti{unit}", f"{path}:Te{unit}"
        return analyse_hfm(f"{path}:q", t_in=t_in, t_out=t_out, methods="modal")["modal"]

    assert codes(modal("").doubts) == {"unit-doubtful"}
    assert modal(" [F]").trusted
    assert modal(" [F]").u == pytest.approx(logs.u, rel=0.01)
