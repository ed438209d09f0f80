"""The wall among other things, in painted rooms and in real pictures."""

from collections import Counter

import cv2
import numpy as np
import pytest
from labelled import labelled, scored

from qirt import Survey, analyse
from qirt.facade import screen
from qirt.report.survey_maps import u_limits
from radiometry import Thermogram

AIR = {"method": "thermometric", "t_in": 20, "t_out": 0, "pixel_size": 0.015}
WINDOW, CUPBOARD, LAMP = (150, 30, 70, 70), (0, 120, 50, 60), (110, 10, 12, 12)


def room():
    """A wall at 18 °C with a stud, and before it a framed window, a cupboard and a lamp."""
    t = np.full((180, 240), 18.0)
    t[:, 80:84] -= 1
    t = cv2.GaussianBlur(t, (0, 0), 2.5)
    pane = (156, 36, 58, 58)
    for (x, y, width, height), level in ((WINDOW, 14), (pane, 11), (CUPBOARD, 20), (LAMP, 70)):
        t[y : y + height, x : x + width] = level
    grain = 0.04 * np.random.default_rng(0).standard_normal(t.shape)
    return [Thermogram.from_celsius(cv2.GaussianBlur(t, (0, 0), 0.6) + grain)]


def test_what_is_not_wall_is_a_whole_object_and_no_anomaly():
    found = screen(Survey(**AIR), room())
    assert [(each.cause, each.direction) for each in found.anomalies] == [("stud", "vertical")]
    assert [x.box for x in found.objects] == [
        pytest.approx(box, abs=6) for box in (WINDOW, CUPBOARD, LAMP)
    ]
    assert found.spots
    assert all(17.8 < found.result.temperature[spot.y, spot.x] < 18.2 for spot in found.spots)


def test_with_no_region_the_wall_that_was_found_leads_and_sets_the_colours():
    result = analyse(Survey(**AIR), pictures := room())
    per_kelvin = 1 / 0.13 / 20
    assert [each.region for each in result.results] == ["image", "wall"]
    assert result.get().u == pytest.approx((20 - pictures[0].pixels.mean()) * per_kelvin, 0.01)
    assert (result.lead.region, result.lead.u) == ("wall", pytest.approx(2 * per_kelvin, 0.03))
    assert u_limits(result) == pytest.approx((2 * per_kelvin, 2.6 * per_kelvin), abs=0.06)


@pytest.mark.parametrize(("limit", "risk"), [(None, False), (0.88, True)])
def test_the_mould_limit_can_be_set(limit, risk):
    (stud,) = screen(Survey(**AIR, mould_limit=limit), room()).anomalies
    assert (stud.f_rsi, stud.mould_risk) == (pytest.approx(0.87, abs=0.005), risk)


def test_in_real_pictures_findings_lie_on_the_wall_and_studs_are_found(real_data):
    counts = [scored(survey, labels) for _, survey, labels in labelled(real_data)]
    total = sum(counts, Counter())
    assert total["off the wall"] <= total["anomalies"] / 5
    assert total["anomalies"] <= 8 * len(counts)
    assert total["studs found"] >= 0.85 * total["studs"] > 0
    assert total["spots"] > total["spots off the wall"] == 0


def test_a_real_cameras_own_pattern_is_no_finding(real_data):
    files = sorted((real_data / "uniform").iterdir())
    assert [screen(Survey(pictures=file)).anomalies for file in files] == [()] * 3


@pytest.mark.parametrize("rows", [(70, 150), (0, 60), (0, 180)], ids=["middle", "top", "whole"])
def test_an_empty_bay_between_two_studs_is_missing_insulation(rows):
    t = np.full((180, 240), 19.0)
    for x in range(30, 240, 45):
        t[:, x : x + 4] -= 1.2
    t[slice(*rows), 79:120] = 15
    t = cv2.GaussianBlur(t, (0, 0), 1.5) + 0.04 * np.random.default_rng(0).standard_normal(t.shape)
    found = screen(Survey(**AIR), [Thermogram.from_celsius(t)])
    worst, *others = found.anomalies
    assert (worst.cause, found.objects) == ("missing insulation", ())
    assert worst.box == pytest.approx((79, rows[0], 41, rows[1] - rows[0]), abs=3)
    # Beside a whole empty bay, its two studs can't be seen.
    assert [each.cause for each in others] == ["stud"] * (3 if rows == (0, 180) else 5)
    assert found.plain.u == pytest.approx(1 / 0.13 / 20, rel=0.03)


def test_a_warning_on_the_found_wall_is_not_repeated_for_the_picture():
    result = analyse(Survey(**AIR | {"t_in": 15}), room())
    said = [each.message for each in result.warnings if each.code == "negative-u"]
    assert ["'wall'" in message for message in said] == [True]
    assert [each.quality for each in result.results] == ["unusable"] * 2
