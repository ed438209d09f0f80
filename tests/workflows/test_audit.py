import json
from dataclasses import replace

import numpy as np
import pytest
from houses import AIRS, ROOMS, START, walk, write_card
from views import pictures, stud_wall

import qirt
from qirt.logs import Series
from qirt.workflows.auditing.grouping import group_views
from radiometry import Frame, InputError


@pytest.fixture(scope="module")
def card(tmp_path_factory):
    return write_card(tmp_path_factory.mktemp("card"))


def grouped(thermograms):
    frames = [
        Frame(str(i), None, each.time, each.shape, lambda _, each=each: each)
        for i, each in enumerate(thermograms)
    ]
    return [[int(frame.name) for frame in group] for group in group_views(frames)[0]]


def test_a_card_is_sorted_into_views_that_are_ranked_by_their_faults(card):
    found = qirt.audit(card)
    assert [(view.files, view.attention) for view in found.views] == [
        (("IR_0001.jpg", "IR_0005.jpg"), "inspect"),
        (("study & co.csv",), "minor"),
        (("IR_0003.jpg",), "none"),
    ]
    assert found.views[0].anomalies[0].box == pytest.approx((95, 30, 30, 36), abs=4)
    assert [each.file for each in found.skipped] == ["IR_0009.jpg"]
    body = json.loads(json.dumps(found.to_dict(), allow_nan=False))
    assert [view["photo"] for view in body["views"]] == [None, None, "DC_0004.jpg"]
    assert {view["quality"] for view in body["views"]} == {None}
    assert body["views"][2]["spots"]


def test_air_temperatures_add_mould_and_u_values_that_are_no_measurements():
    exact = {"camera": 0.05, "t_in": 0.05, "t_reflected": 0.05}
    hall, bare = qirt.audit(walk("bare", "hall"), humidity=62, accuracy=exact, **AIRS).views
    # The stone is near 15 °C, where air of 20 °C and 62% reaches 85%.
    assert (hall.attention, bare.attention) == ("mould", "none")
    assert hall.least_factor == pytest.approx(1 - 0.13 * ROOMS["hall"].u["gap"], abs=0.04)
    assert bare.u == pytest.approx(ROOMS["bare"].u["wall"], rel=0.1)
    assert bare.quality == "estimate"
    # The camera's usual ±2 K is more than all that a timber frame is colder than its room.
    assert qirt.audit(walk("study"), **AIRS).views[0].quality == "unusable"


def test_a_warm_spot_seen_from_inside_is_no_weak_spot():
    (picture,) = walk("hall")
    t = picture.temperature()
    warm = type(picture).from_celsius(2 * np.median(t) - t)
    assert qirt.audit(warm, side="inside").views[0].attention in ("minor", "none")


def test_a_view_that_the_log_misses_keeps_its_findings(card):
    times = np.datetime64(START, "ms") + np.arange(-1, 4) * np.timedelta64(60, "s")
    found = qirt.audit(card, **AIRS | {"t_in": Series(times, np.full(5, 20.0))})
    untimed = found.views[1]
    assert (untimed.files, untimed.u, untimed.attention) == (("study & co.csv",), None, "minor")
    assert any(x.code == "conditions-unused" and "View 2:" in x.message for x in found.warnings)
    assert found.views[0].t_in == 20
    with pytest.raises(InputError, match="logs do not cover"):
        qirt.audit(walk("hall"), t_in=Series(times - np.timedelta64(1, "D"), np.ones(5)), t_out=0)


@pytest.mark.parametrize("setting", [{"region": "a=0,0,9,9"}, {"t_reflected": "region:foil"}])
def test_a_setting_for_one_view_is_refused_by_name(card, setting):
    with pytest.raises(InputError, match=f"`{next(iter(setting))}`.* one view"):
        qirt.audit(card, **setting)


def test_a_flat_serves_its_own_camera_and_leaves_the_others_alone():
    shaded, flat = pictures([stud_wall(0, contrast=0)] * 2, shading=-3, noise=0.02)
    other = replace(shaded, pixels=shaded.pixels[:100].copy(), name="other")
    views = {view.files[0]: view for view in qirt.audit([shaded, other], flat=flat).views}
    assert np.ptp(views[shaded.name].span) < 0.8 < 2 < np.ptp(views["other"].span)
    with pytest.raises(InputError, match="`flat`: no picture"):
        qirt.audit(other, flat=flat)


def test_someone_in_a_series_is_left_out_or_shown_apart_but_never_averaged():
    taken = walk("hall", "hall", "hall")
    pixels = taken[1].pixels.copy()
    pixels[40:, 20:50] += 2000
    found = qirt.audit([taken[0], replace(taken[1], pixels=pixels), taken[2]])
    assert ("IR_0001.jpg", "IR_0005.jpg") in [view.files for view in found.views]


def test_repeats_are_found_among_look_alike_walls_in_any_order():
    order = [0, 1, 2, 3, 5, 6, 1, 7, 0, 0, 5]
    moves = np.random.default_rng(0).normal(0, [2, 2, 0.4], (len(order), 3)).tolist()
    walls = [stud_wall(seed, contrast=0.5, spacing=40, patch=0.5) for seed in order]
    assert grouped(pictures(walls, moves=moves)) == [[0, 8, 9], [1, 6], [2], [3], [4, 10], [5], [7]]


def test_bare_walls_are_one_view_only_in_a_row_and_equally_warm():
    bare, studs = stud_wall(0, contrast=0), stud_wall(0, contrast=1)
    walls = [bare, bare, bare - 1.5, bare - 1.5, studs, bare - 1.5]
    assert grouped(pictures(walls)) == [[0, 1], [2, 3], [4], [5]]


@pytest.mark.parametrize(
    ("folder", "sizes"), [("rooms", [1] * 9), ("series-24h/ir", [28]), ("series-buildings", [9])]
)
def test_real_rooms_stay_apart_and_real_series_together(real_data, folder, sizes):
    assert [len(view.files) for view in qirt.audit(real_data / folder).views] == sizes
