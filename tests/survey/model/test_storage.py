"""The truth is the simulator's own conduction, which shares nothing with the walls tried here."""

from dataclasses import replace

import numpy as np
import pytest
from rooms import error, holds, log, room, surveyed, warning
from surveys import codes

from qirt import spot
from qirt.logs import Series
from qirt.simulate import WALLS, Loggers
from qirt.wall import Layer, Wall

HISTORY = {"average": "history", "convection": "awbi-hatton"}
WEATHER = {"swing": 4, "fronts": 3}


@pytest.fixture(scope="module")
def stone():
    return replace(room("stone", outdoors=WEATHER, coupling=0.1), seed=0)


@pytest.fixture(scope="module")
def corrected(stone):
    return surveyed(stone, **HISTORY, construction="stone")


def test_history_removes_most_of_the_stored_heat(stone, corrected):
    before = abs(corrected.lead.u_ratio / stone.u["wall"] - 1)
    assert before > 0.15
    assert abs(error(corrected, stone)) < before / 3
    assert holds(corrected, stone)
    on_map = corrected.u["environmental"][corrected.walls["wall"]].mean()
    assert on_map == pytest.approx(corrected.lead.u, rel=0.005)
    assert codes(corrected) == set()


def test_the_more_is_known_of_the_wall_the_narrower_the_interval(stone, corrected):
    layers = surveyed(stone, **HISTORY, wall=Wall(WALLS["stone"]))
    unknown = surveyed(stone, **HISTORY)
    assert abs(error(layers, stone)) < 0.04
    assert holds(unknown, stone)
    shares = [each.lead.budget["storage"] for each in (layers, corrected, unknown)]
    assert shares == sorted(shares)


def test_steady_air_leaves_u_as_it_is():
    result = surveyed(room("stone"), **HISTORY)
    assert result.lead.u == pytest.approx(result.lead.u_ratio, rel=0.005)


def test_the_mean_keeps_its_value_and_names_the_likely_one(stone, corrected):
    result = surveyed(stone, convection="awbi-hatton", construction="stone")
    assert result.lead.u == result.lead.u_mean
    assert result.lead.u_likely == pytest.approx(corrected.lead.u, rel=0.01)
    assert f"{result.lead.u_likely:.2f}" in warning(result, "known-bias")
    assert holds(result, stone)


def test_a_weather_station_stands_in_for_a_short_log(stone, corrected):
    late = replace(stone, loggers=Loggers(lead=0, station_error=1.5))
    given = HISTORY | {"construction": "stone", "t_in": log(stone, "inside")}
    alone = surveyed(late, **given)
    helped = surveyed(late, **given, weather=log(late, "station"))
    assert "`weather`" in warning(alone, "history-short")
    assert "history-short" not in codes(helped)
    assert abs(error(helped, stone)) < abs(error(alone, stone))
    assert alone.lead.uncertainty > 1.3 * helped.lead.uncertainty
    assert holds(alone, stone)


def test_a_gap_is_named_and_widens_the_interval(stone, corrected):
    air = log(stone, "inside")
    hours = (np.datetime64(stone.start) - air.times) / np.timedelta64(1, "h")
    kept = (hours < 2) | (hours > 22)
    gappy = Series(air.times[kept], air.values[kept])
    result = surveyed(stone, **HISTORY, construction="stone", t_in=gappy)
    assert "inside air's log lacks 20" in warning(result, "history-gap")
    assert result.lead.budget["storage"] > corrected.lead.budget["storage"]


@pytest.mark.parametrize(
    ("days", "kelvin", "code"), [(-30, 0, "weather-misses"), (0, 30, "weather-differs")]
)
def test_weather_of_another_time_or_kind_is_doubted(stone, days, kelvin, code):
    station = log(stone, "station")
    other = Series(station.times + np.timedelta64(days, "D"), station.values + kelvin)
    assert "`weather`" in warning(surveyed(stone, **HISTORY, weather=other), code)


def test_layers_without_masses_are_not_taken_for_a_light_wall(stone):
    result = surveyed(stone, **HISTORY, wall=Wall([Layer("stone", 0.5, 1.7)]))
    assert "density" in warning(result, "wall-without-masses")
    assert result.lead.u == pytest.approx(surveyed(stone, **HISTORY).lead.u)


def test_a_spot_takes_its_history_from_the_logs_before_its_readings(stone, corrected):
    history = corrected.history
    face, board = (
        Series(history.times, x)
        for x in (history.t_surface["wall"], history.conditions["t_environment"])
    )
    airs = {"t_in": log(stone, "inside"), "t_out": log(stone, "outside")}
    found = spot(face, t_environment=board, **airs, **HISTORY, construction="stone").lead
    assert abs(found.u - stone.u["wall"]) < abs(found.u_ratio - stone.u["wall"]) / 2
    assert abs(found.u - stone.u["wall"]) < found.uncertainty
