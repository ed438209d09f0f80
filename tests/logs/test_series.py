import numpy as np

from qirt.logs import Series


def at(*minutes):
    return np.datetime64("2026-01-15T20:00", "ms") + np.array(minutes) * np.timedelta64(60, "s")


def series(*minutes):
    return Series(at(*minutes), np.array(minutes, float))


def test_values_are_interpolated_but_never_extrapolated():
    np.testing.assert_array_equal(
        series(0, 10, 20).at(at(-1, 0, 4, 20, 21)), [np.nan, 0, 4, 20, np.nan]
    )


def test_a_long_gap_is_not_bridged_but_its_ends_are_readings():
    found = series(0, 10, 20, 80, 90).at(at(20, 21, 79, 80))
    np.testing.assert_array_equal(found, [20, np.nan, np.nan, 80])


def test_a_gap_of_few_steps_or_few_minutes_is_bridged():
    assert series(0, 60, 120, 300, 360).at(at(200)) == 200
    assert series(0, 1, 2, 16, 17).at(at(9)) == 9


def test_a_single_reading_holds_only_at_its_time():
    np.testing.assert_array_equal(series(5).at(at(4, 5, 6)), [np.nan, 5, np.nan])
    assert series(5).step == 0


def test_step_is_the_usual_one_and_period_the_whole():
    record = series(0, 5, 10, 60)
    assert (record.step, record.period) == (300, "2026-01-15 20:00:00 to 2026-01-15 21:00:00")
