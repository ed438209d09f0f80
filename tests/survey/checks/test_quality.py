import json

import pytest
from rooms import as_released, room, surveyed

from qirt import spot
from qirt.report.files import to_json


@pytest.fixture(scope="module")
def world():
    return room()


def test_a_good_survey_is_a_measurement_and_says_why(world):
    found = surveyed(world, average="history").lead
    assert found.quality == "measurement"
    assert f"±{found.uncertainty / found.u:.0%}" in found.reasons[0]


def test_a_wide_interval_makes_an_estimate_and_the_steps_narrow_it(world):
    result = as_released(world)
    assert result.lead.quality == "estimate"
    assert 1 <= len(result.next_steps) <= 3
    assert result.next_steps[0] == result.lead.advice


def test_a_flaw_that_the_interval_misses_caps_the_quality(world):
    result = surveyed(world, frames=list(world.thermograms())[:2], average="history")
    assert result.lead.uncertainty < 0.28 * result.lead.u
    assert result.lead.quality == "estimate"
    assert "too few pictures" in result.lead.reasons[0]
    assert "tripod" in result.next_steps[0]


def test_a_flaw_of_one_region_leaves_the_others_alone(world):
    regions = {name: world.boxes[name] for name in ("wall", "mid", "foil")}
    result = surveyed(world, ["mid"], region=regions)
    assert [each.quality for each in result.results] == ["measurement", "unusable"]


@pytest.mark.parametrize("t_surface", [21.0, 19.9, 1.0])
def test_a_value_that_says_nothing_is_unusable_with_one_cause(t_surface):
    result = spot(t_surface, side="inside", t_in=20, t_out=0, t_reflected=20, emissivity=0.9)
    assert {each.quality for each in result.results} == {"unusable"}
    assert sum("swapped" in notice.message for notice in result.warnings) <= 1
    assert "methods-disagree" not in {notice.code for notice in result.warnings}


def test_the_json_holds_the_quality_and_spells_the_steps_as_flags(world):
    body = json.loads(to_json(as_released(world).to_dict()))
    assert {each["quality"] for each in body["results"]} <= {"estimate", "unusable"}
    assert "--" in body["next_steps"][0]
    assert "`" not in "".join(body["next_steps"])
