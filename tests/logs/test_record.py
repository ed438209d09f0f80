from datetime import datetime, timedelta

import numpy as np
import pytest
from hfm_records import DAY, HOUR, codes, series

from qirt.logs.record import Selection, align, timing_warnings
from qirt.sensors.plate import to_flux
from radiometry import InputError

HOURS = np.arange(48) * HOUR


def two_days(**sources):
    return align({"t_in": series(HOURS, 20), "t_out": series(HOURS, HOURS / HOUR), **sources})


def test_a_slower_log_and_a_constant_take_the_first_logs_times():
    record = align({"c": 5, "a": series([0, 60, 120, 180], 1), "b": series([0, 120], [10, 20])})
    assert record.seconds.tolist() == [0, 60, 120]
    assert record["b"].tolist() == [10, 15, 20]
    assert record["c"].tolist() == [5, 5, 5]
    assert codes(record.warnings) == {"partial-overlap"}


def test_a_gap_in_any_log_is_left_out_and_named():
    record = two_days(wind=series(np.delete(HOURS, range(10, 14)), 1))
    assert len(record) == 44
    (notice,) = timing_warnings(record)
    assert notice.code == "gaps"
    assert "2026-01-12 09:00" in notice.message


def test_uneven_steps_are_named_and_even_ones_are_not():
    assert timing_warnings(two_days()) == []
    uneven = align({"a": series(np.cumsum([60, 60, 120] * 9), 1)})
    assert codes(timing_warnings(uneven)) == {"uneven-steps"}


def test_logs_that_never_meet_show_both_periods():
    with pytest.raises(InputError, match=r"(?s)2026-01-12 00:00.*2026-01-17 00:00"):
        two_days(wind=series(HOURS + 5 * DAY, 1))


def test_constants_alone_make_no_record():
    with pytest.raises(InputError, match="at least one as a log"):
        align({"a": 1, "b": 2})


def test_logs_in_different_zones_are_pointed_out():
    logs = {name: series(HOURS, 1, zone=timedelta(hours=len(name))) for name in ("a", "bb")}
    assert codes(align(logs).warnings) == {"zones-differ"}


@pytest.mark.parametrize(
    ("selection", "hours"),
    [
        (Selection(), range(48)),
        (Selection(datetime(2026, 1, 12, 3), datetime(2026, 1, 12, 5)), [3, 4, 5]),
        (Selection(skip=DAY), range(24, 48)),
        (Selection.parse(start="2026-01-13", skip="22h"), [46, 47]),
        (Selection(nights=True), [*range(6), *range(22, 30), 46, 47]),
        (Selection(min_difference=19), [0, 1, *range(39, 48)]),
        (Selection(max_wind=1), range(11)),
        (Selection(nights=True, max_wind=1), range(6)),
    ],
)
def test_a_selection_keeps_the_hours_that_it_names(selection, hours):
    record = two_days(wind=series(HOURS, HOURS / HOUR / 10))
    assert selection.apply(record)["t_out"].tolist() == list(hours)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"skip": "3d"}, "runs from 2026-01-12"),
        ({"skip": "-1h"}, "`skip` must be zero or more"),
        ({"start": "2026-01-13", "end": "2026-01-12"}, "must come after"),
        ({"min_difference": 40}, r"at most 27.0 K\) keeps 0"),
        ({"max_wind": 1}, "Give `wind"),
    ],
)
def test_a_selection_that_leaves_nothing_says_why(settings, message):
    with pytest.raises(InputError, match=message):
        Selection.parse(**settings).apply(two_days())


@pytest.mark.parametrize(
    ("unit", "reading"),
    [("V", 6e-4), ("Volts", 6e-4), ("mV", 0.6), ("millivolts", 0.6), ("µV", 600), ("uV", 600)],
)
def test_600_microvolts_at_60_per_watt_are_10_watts(unit, reading):
    flux = to_flux(series([0], reading, unit=unit), 60)
    assert (flux.values[0], flux.quantity, flux.warnings) == (pytest.approx(10), "flux", ())


def test_a_voltage_with_no_unit_is_taken_as_millivolts_and_says_so():
    flux = to_flux(series([0], 0.6), 60, reversed=True)
    assert flux.values[0] == pytest.approx(-10)
    assert codes(flux.warnings) == {"voltage-unit-assumed"}


@pytest.mark.parametrize(
    ("fields", "sensitivity", "message"),
    [
        ({"unit": "mV"}, None, "`sensitivity"),
        ({"unit": "mV"}, -60, "`reversed"),
        ({"unit": "W/m2", "quantity": "flux"}, 60, "not a voltage"),
    ],
)
def test_a_sensitivity_that_does_not_suit_the_column_is_refused(fields, sensitivity, message):
    with pytest.raises(InputError, match=message):
        to_flux(series([0], 1, **fields), sensitivity)


def test_a_warm_up_of_a_few_bare_seconds_is_asked_for_its_unit():
    with pytest.raises(InputError, match="24h"):
        Selection.parse(skip="24")
    assert [Selection.parse(skip=text).skip for text in ("0", "24s", "86400")] == [0, 24, DAY]
