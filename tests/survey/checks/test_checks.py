from dataclasses import replace
from datetime import datetime, timedelta, timezone

import numpy as np
import pytest
from surveys import SCENE, analysed, codes, simulation

from qirt import InputError, spot
from qirt.simulate import Camera, Scene, Simulation, Weather
from radiometry import Settings

START = datetime(2026, 1, 15, 22)
OUTSIDE = {"method": "tanner", "t_atmosphere": 0}


def write_log(path, minutes, header="time", **columns):
    rows = [
        ",".join([str(START + timedelta(minutes=float(m))), *(f"{v:.3f}" for v in values)])
        for m, *values in zip(
            minutes, *np.broadcast_arrays(minutes, *columns.values())[1:], strict=True
        )
    ]
    path.write_text("\n".join([",".join([header, *columns]), *rows]) + "\n")
    return path


def outside(**changes):
    return Simulation(replace(SCENE, side="outside"), **{"frames": 20} | changes)


@pytest.mark.parametrize(
    ("code", "truth", "settings"),
    [
        ("small-difference", Simulation(SCENE, Weather(t_out=12), frames=20), {"t_out": 12}),
        ("few-frames", Simulation(SCENE, frames=9, interval=600), {}),
        ("short-test", Simulation(SCENE, frames=20, interval=30), {}),
        ("wind", outside(), OUTSIDE | {"wind": "5mph"}),
        ("daytime", outside(start=datetime(2026, 1, 15, 13)), OUTSIDE),
        ("stored-settings", Simulation(SCENE, frames=20), {"t_reflected": None}),
        ("drifting", replace(simulation(drift=1.5), seed=2), {}),
        ("negative-u", simulation(), {"t_reflected": 5}),
        ("absurd-u", simulation(), {"t_in": 30, "t_out": 25, "method": "thermometric"}),
        ("large-offset", simulation(), {"reference": {"paper": 12}}),
    ],
)
def test_each_fault_raises_its_warning(code, truth, settings):
    assert code in codes(analysed(truth, **settings))


def test_a_sound_outside_test_raises_no_warning():
    assert codes(analysed(outside(), **OUTSIDE, wind=0.5)) == set()


def test_a_wall_under_a_clear_sky_gives_a_negative_u_that_is_explained():
    result = analysed(outside(weather=Weather(radiant=-15)), **OUTSIDE)
    assert result.get().u < 0
    assert {"wall-colder-than-air", "negative-u"} <= codes(result)


def test_an_absurd_stored_setting_is_warned_of_until_it_is_replaced():
    truth = Simulation(SCENE, camera=Camera(stored=Settings(0.99, t_reflected=298)), frames=1)
    assert "stored-settings-absurd" in codes(analysed(truth, t_reflected=None, emissivity=None))
    assert "stored-settings-absurd" not in codes(analysed(truth))


def test_sky_in_a_region_is_named():
    camera = Camera(corners=(10, 40, 150, 30, 150, 120, 10, 120))
    result = analysed(outside(camera=camera, frames=1), **OUTSIDE, region=None, t_reflected=0)
    assert "sky-in-region" in codes(result)


def test_a_facades_own_region_holds_no_sky():
    camera = Camera(corners=(10, 40, 150, 30, 150, 120, 10, 120))
    truth = Simulation(Scene(side="outside"), camera=camera, frames=1)
    gable = {"corners": (10, 20, 150, 20, 150, 120, 10, 120), "facade_size": (7, 5)}
    result = analysed(
        truth, **OUTSIDE | {"method": "balance"}, **gable, wind=0.5, region=None, t_reflected=-0.1
    )
    assert result.get("image").u == pytest.approx(truth.u["wall"], rel=0.01)
    assert "sky-in-region" not in codes(result)


def test_a_stored_reflection_far_from_the_air_widens_the_interval_to_hold_the_truth():
    truth = outside(camera=Camera(stored=Settings(0.93, t_reflected=20)), frames=1)
    settings = {"method": "balance", "wind": 0.5, "t_atmosphere": 0, "t_reflected": None}
    wall = analysed(truth, **settings).get()
    assert 3 < abs(wall.u - truth.u["wall"]) < wall.uncertainty


def test_swapped_air_temperatures_are_suspected():
    result = analysed(simulation(frames=2), t_in=0, t_out=20, method="thermometric")
    assert any("swapped" in notice.message for notice in result.warnings)


def test_a_long_record_offers_its_steadiest_hours(tmp_path):
    minutes = np.arange(0, 72 * 60, 10)
    calm = (minutes > 30 * 60) & (minutes < 48 * 60)
    t_out = np.where(calm, 0, 6 * np.sin(minutes / 200))
    log = write_log(tmp_path / "air.csv", minutes, face=18 + t_out / 10, out=t_out)
    result = spot(f"{log}:face", method="thermometric", t_in=20, t_out=f"{log}:out")
    assert {"changing-difference", "steadiest-period"} <= codes(result)
    hours = [(x - START) / timedelta(hours=1) for x in vars(result.steadiest).values()]
    assert 41 < hours[0] < hours[1] <= 48


def test_a_calm_test_after_a_change_of_weather_is_doubted(tmp_path):
    minutes = np.arange(-720, 60, 5)
    log = write_log(tmp_path / "air.csv", minutes, out=np.where(minutes < -60, 9, 0))
    assert codes(analysed(simulation(), t_out=f"{log}:out")) == {"unsteady-before"}


def test_a_log_that_misses_the_pictures_shows_both_periods(tmp_path):
    log = write_log(tmp_path / "air.csv", np.arange(60, 120), out=0)
    with pytest.raises(InputError, match=r"(?s)22:00:00 to .*22:38.*23:00:00 to .*clock_offset"):
        analysed(simulation(), t_out=f"{log}:out")
    assert not analysed(simulation(), t_out=f"{log}:out", clock_offset="1h").skipped


def test_frames_beyond_a_log_or_in_its_gap_are_skipped_by_name(tmp_path):
    log = write_log(tmp_path / "air.csv", np.r_[1:10, 28:60], out=0)
    reasons = {x.file: x.reason for x in analysed(simulation(), t_out=f"{log}:out").skipped}
    assert list(reasons) == [f"IR_{n:04}.jpg" for n in (1, *range(6, 15))]
    assert "outside" in reasons["IR_0001.jpg"]
    assert "gap" in reasons["IR_0006.jpg"]


def test_a_differing_zone_names_the_offset_that_reconciles_it(tmp_path):
    log = write_log(tmp_path / "air.csv", np.arange(-120, 180), '"Date Time, GMT+02:00"', out=0)
    zone = timezone(timedelta(hours=1))
    frames = [replace(x, time=x.time.replace(tzinfo=zone)) for x in simulation().thermograms()]
    notice = next(x for x in analysed(frames, t_out=f"{log}:out").warnings if "zone" in x.code)
    assert "`clock_offset='+1h'`" in notice.message
    assert not codes(analysed(frames, t_out=f"{log}:out", clock_offset="+1h"))


def test_wind_over_a_series_is_its_mean(tmp_path):
    log = write_log(tmp_path / "air.csv", np.arange(4), face=[1, 3, 1, 3], wind=[0, 2, 0, 2])
    (result,) = spot(f"{log}:face", method="dallo", t_in=20, t_out=0, wind=f"{log}:wind").results
    assert result.u == pytest.approx((5.8 + 3.8054) * 2 / 20)
