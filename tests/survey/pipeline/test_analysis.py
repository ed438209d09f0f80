from dataclasses import replace

import numpy as np
import pytest
from surveys import REGIONS, SCENE, analysed, codes, simulation

from qirt import InputError, u_value
from qirt.simulate import WALLS, Camera, Part, Scene, Simulation, Weather
from qirt.survey.model import lookup
from radiometry import Settings, Thermogram

PATH = {"distance": 2, "humidity": 50, "t_atmosphere": 20}


def test_a_steady_wall_with_wrong_stored_settings_is_within_one_per_cent():
    truth = simulation(frames=60, noise=0.03)
    result = analysed(truth)
    assert result.get().u == pytest.approx(truth.u["wall"], rel=0.01)
    wall = np.isfinite(truth.u_map)
    np.testing.assert_allclose(result.u["tejedor"][wall], truth.u_map[wall], rtol=0.01)
    assert codes(result) == set()


def test_an_outside_wall_under_a_cold_sky_needs_the_full_balance():
    scene = replace(SCENE, side="outside")
    truth = Simulation(scene, Weather(radiant=-3, wind=0.8), frames=3)
    settings = {"method": None, "side": "outside", "wind": 0.8, "t_atmosphere": 0}
    # The foil's own 3% emissivity would show in its reading of so cold a sky.
    result = analysed(truth, **settings, t_reflected=-3, region={"wall": REGIONS["wall"]})
    assert result.get("wall", "balance").u == pytest.approx(truth.u["wall"], rel=0.01)
    assert [each.method for each in result.results] == ["albatici", "dallo", "tanner", "balance"]
    assert result.get("wall", "tanner").u < 0.6 * truth.u["wall"]
    assert "methods-disagree" in codes(result)


def test_cooling_in_summer_gives_a_positive_u():
    truth = Simulation(SCENE, Weather(t_in=20, t_out=36), frames=3)
    assert analysed(truth, t_out=36).get().u == pytest.approx(truth.u["wall"], rel=0.01)


@pytest.mark.parametrize("opencv", [True, False])
@pytest.mark.parametrize("average", ["mean", "ratio"])
def test_the_table_on_counts_equals_the_plain_equations(tmp_path, monkeypatch, average, opencv):
    if not opencv:
        monkeypatch.setattr(lookup, "_opencv_takes_words", lambda: False)
    truth = Simulation(SCENE, Weather(swing_in=1, swing_out=4), frames=18, interval=1800)
    truth.write_log(log := tmp_path / "air.csv")
    regions = REGIONS | {"tile": {"shape": "polygon:0,106,60,106,0,120", "emissivity": 0.8}}
    result = analysed(
        truth,
        method=None,
        side="inside",
        average=average,
        t_in=f"{log}:inside",
        t_out=f"{log}:outside",
        region=regions,
    )
    emissivity = np.where(result.walls["tile"], 0.8, 0.93)
    air = result.history.conditions
    weights = 1 + 0 * air["t_in"] if average == "mean" else air["t_in"] - air["t_out"]
    for method, found in result.u.items():
        frames = []
        for each, t_in, t_out in zip(truth.thermograms(), air["t_in"], air["t_out"], strict=True):
            foil = replace(each, pixels=each.pixels[18:42, 116:140].mean(keepdims=True))
            t_reflected = foil.temperature(emissivity=1, **PATH).item()
            given = {"emissivity": emissivity, "t_reflected": t_reflected}
            t_surface = each.temperature(**given, **PATH)
            frames.append(u_value(method, t_surface, t_in=t_in, t_out=t_out, **given))
        plain = np.average(frames, axis=0, weights=weights)
        np.testing.assert_allclose(found, plain, atol=1e-4, rtol=0)
        for name, mask in result.walls.items():
            assert result.get(name, method).u == pytest.approx(plain[mask].mean(), abs=1e-4)


def test_the_result_does_not_depend_on_the_number_of_workers():
    frames = list(simulation(frames=70, shake=3, passers=(15, 16, 40)).thermograms())
    one, three = analysed(frames, workers=1), analysed(frames, workers=3)
    np.testing.assert_array_equal(one.u["tejedor"], three.u["tejedor"])
    assert (one.results, one.skipped) == (three.results, three.skipped)


def test_the_reflected_temperature_is_renewed_in_every_frame():
    truth = Simulation(SCENE, Weather(swing_in=2), frames=12, interval=3600)
    found = analysed(truth).history.conditions["t_reflected"]
    assert np.ptp(truth.air[0]) > 2
    np.testing.assert_allclose(found, truth.air[0] + truth.weather.radiant, atol=0.05)


def test_the_series_is_a_table_with_a_row_per_frame_region_and_method():
    truth = simulation(frames=3)
    regions = REGIONS | {"bridge": "88,0,6,120"}
    table = analysed(truth, region=regions, method=["tejedor", "madding"]).history.to_frame()
    assert len(table) == 3 * 2 * 2
    found = table[table.method == "tejedor"].groupby("region").u.mean()
    assert dict(found) == pytest.approx(truth.u, rel=0.01)


def test_the_air_can_be_read_from_a_sheet_of_paper():
    truth = simulation(frames=3)
    assert analysed(truth, t_in="region:paper").get().u == pytest.approx(truth.u["wall"], rel=0.01)


def test_a_region_may_have_its_own_emissivity():
    scene = replace(SCENE, parts=[Part("tiles", SCENE.layers, (0, 0, 100, 12), emissivity=0.6)])
    truth = Simulation(scene, frames=3)
    tiles = {"shape": "5,0,80,7", "emissivity": 0.6}
    result = analysed(truth, region=REGIONS | {"tiles": tiles})
    assert result.get("tiles").u == pytest.approx(truth.u["tiles"], rel=0.01)
    assert result.get("wall").u == pytest.approx(truth.u["wall"], rel=0.01)


def test_with_no_wall_region_the_picture_less_its_objects_is_one():
    truth = simulation(frames=2)
    objects = {"foil": "112,14,32,32", "sheet": "112,66,32,32"}
    result = analysed(truth, region=objects, reference={"sheet": 20})
    assert [each.region for each in result.results] == ["image", "wall"]
    assert result.get().u == pytest.approx(np.nanmean(truth.u_map), rel=0.01)


def test_pixels_with_no_temperature_are_nan_and_counted():
    truth = simulation(frames=4)
    frames = list(truth.thermograms())
    for each in frames:
        each.pixels[20:22, 20:25] = each.pixels[20, 120] = 0
    frames[0].pixels[50, 50] = 0
    result = analysed(frames)
    assert np.isnan(result.u["tejedor"]).sum() == 11
    assert result.pixels["not_computed"] == 10
    assert result.u["tejedor"][50, 50] == pytest.approx(truth.u["wall"], rel=0.05)
    assert result.get().u == pytest.approx(truth.u["wall"], rel=0.01)
    assert {"pixels-not-computed", "out-of-range"} <= codes(result)


@pytest.mark.parametrize("exported_with", [Settings(1), Settings(0.8, 5)])
def test_an_export_is_corrected_anew_once_its_settings_are_known(exported_with):
    truth = simulation(frames=3)
    used = {"emissivity": exported_with.emissivity, "t_reflected": exported_with.t_reflected}
    exports = [
        Thermogram.from_celsius(each.temperature(**used, **PATH), exported_with=exported_with)
        for each in truth.thermograms()
    ]
    assert analysed(exports).get().u == pytest.approx(analysed(truth).get().u, rel=0.002)


def test_an_export_is_otherwise_not_corrected_twice():
    picture = Thermogram.from_celsius(np.full((4, 4), 17.0))
    result = analysed([picture], region=None, t_reflected=19.5)
    # The hand-worked case of the methods' own tests.
    np.testing.assert_allclose(result.u["tejedor"], 0.9599, atol=5e-5)


def test_foil_in_an_export_of_unknown_settings_is_said_to_be_approximate():
    exports = [Thermogram.from_celsius(x.temperature()) for x in simulation(2).thermograms()]
    assert "foil-approximate" in codes(analysed(exports))


def test_a_picture_of_another_size_is_skipped_even_if_it_comes_first():
    frames = list(simulation(frames=4).thermograms())
    frames[0] = replace(frames[0], pixels=frames[0].pixels[:60, :80].copy())
    (skipped,) = analysed(frames).skipped
    assert skipped.file == "IR_0001.jpg"
    assert "80×60" in skipped.reason


def test_the_side_is_assumed_and_said_when_no_method_is_named():
    result = analysed(simulation(frames=2), method=None)
    assert (result.side, result.method, len(result.u)) == ("inside", "tejedor", 4)
    assert "side-assumed" in codes(result)


def test_each_input_carries_its_origin():
    result = analysed(simulation(frames=2), emissivity=None)
    origins = {each.name: (each.value, each.origin) for each in result.inputs}
    assert origins["emissivity"] == (0.7, "file")
    assert origins["t_in"] == (20, "given")
    assert origins["height"] == (2.5, "default")
    assert "stored-settings" in codes(result)


def test_a_modal_map_follows_a_heavy_wall_through_changing_weather(tmp_path):
    layers = WALLS["externally insulated masonry"]
    scene = Scene(layers, shape=(24, 48), foil=(32, 0, 16, 24))
    weather = Weather(t_out=3, swing_in=1, swing_out=4, radiant=0)
    truth = Simulation(scene, weather, Camera(), frames=433, interval=600, seed=1)
    truth.write_log(log := tmp_path / "air.csv")
    settings = {"t_in": f"{log}:inside", "t_out": f"{log}:outside"}
    settings["region"] = {"foil": "32,0,16,24"}
    result = analysed(truth, **settings, average="modal")
    errors = result.u["tejedor"][:, :32] / truth.u["wall"] - 1
    assert np.abs(errors).mean() < 0.05
    assert result.get().u == pytest.approx(result.u["tejedor"][:, :32].mean(), abs=1e-4)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"t_out": 20}, "no temperature difference"),
        ({"t_out": 20, "t_in": "region:paper"}, "no temperature difference"),
        ({"t_out": None}, "needs `t_out"),
        ({"method": "dallo"}, "needs `wind"),
        ({"region": REGIONS | {"wall": "100,100,61,10"}}, "outside the picture, which is 160"),
        ({"t_reflected": "region:fiol"}, "no region 'fiol'"),
        ({"reference": {"paper": "region:foil"}}, "from a probe"),
        ({"exclude": {"all": "0,0,160,120"}}, "No wall is left"),
        ({"average": "modal"}, "needs at least"),
        ({"start": "2030-01-01"}, "they run from 2026-01-15 22:00:00"),
    ],
)
def test_what_cannot_be_analysed_is_refused_with_its_cause(settings, message):
    with pytest.raises(InputError, match=message):
        analysed(simulation(frames=3), **settings)
