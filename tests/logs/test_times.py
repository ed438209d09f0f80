from datetime import datetime, timedelta

import numpy as np
import pytest

from radiometry import InputError

EVENING = ["time,T", *(f"03/04/2026 20:{minute}0,20.5" for minute in range(6))]


def start(log):
    return log.columns[0].times[0].item()


def codes(log):
    return {notice.code for notice in log.columns[0].warnings}


def test_a_date_that_could_be_either_is_asked_about(read):
    with pytest.raises(InputError, match=r"2026-04-03 or 2026-03-04.*air\.dmy\.csv.*air\.mdy\.csv"):
        read(*EVENING)
    with pytest.raises(InputError, match="day from month"):
        read(*EVENING, near=datetime(2000, 1, 1))


@pytest.mark.parametrize(
    ("answer", "month"),
    [
        ({"near": datetime(2026, 4, 3, 21)}, 4),
        ({"near": datetime(2026, 3, 5)}, 3),
        ({"name": "air.dmy.csv"}, 4),
        ({"name": "AIR_MDY.CSV"}, 3),
        ({"name": "air 2026-03-04.csv"}, 3),
        ({"date_order": "mdy"}, 3),
    ],
)
def test_day_and_month_are_settled_from_outside_the_file(read, answer, month):
    assert start(read(*EVENING, **answer)).month == month


def test_a_format_in_the_header_settles_day_and_month(read):
    assert start(read("time (MM/DD/YYYY),T", *EVENING[1:])).month == 3


def test_steadiness_outranks_the_pictures_date(read):
    log = read("time,T", "03/04/2026 23:50,1", "04/04/2026 00:00,2", near=datetime(2026, 3, 4))
    assert start(log) == datetime(2026, 4, 3, 23, 50)


def test_a_date_with_points_has_the_day_first_with_a_warning(read):
    log = read(*(line.replace("/", ".") for line in EVENING))
    assert (start(log).month, codes(log)) == (4, {"log-date-order"})


def test_one_corrupt_date_does_not_swap_day_and_month(read):
    times = [datetime(2026, 1, 5) + timedelta(hours=n) for n in range(72)]
    lines = [f"{t:%d/%m/%Y %H:%M},20.5" for t in times]
    lines[30] = lines[30].replace("/01/", "/21/")
    log = read("time,T", *lines)
    assert log.columns[0].times.tolist() == times[:30] + times[31:]
    assert codes(log) == {"log-rows-skipped"}


def test_dates_that_a_spreadsheet_half_swapped_are_restored(read):
    lines = ["2026-11-01 12:00,1", "2026-12-01 12:00,2", "13/01/2026 12:00,3", "14/01/2026 12:00,4"]
    assert read("time,T", *lines).columns[0].times.tolist() == [
        datetime(2026, 1, day, 12) for day in (11, 12, 13, 14)
    ]


def test_midnight_may_be_24_00_or_a_bare_date(read):
    for midnight in ("2026-01-15 24:00", "2026-01-16"):
        log = read("time,T", "2026-01-15 23:00,1", f"{midnight},2", "2026-01-16 01:00,3")
        assert log.columns[0].times[1] == np.datetime64("2026-01-16")


def test_a_twelve_hour_clock_without_am_or_pm_is_refused(read):
    with pytest.raises(InputError, match="12-hour clock"):
        read("time,T", *(f"2026-01-15 {hour:02}:00,20" for hour in (11, 12, 1, 2)))


@pytest.mark.parametrize(
    ("title", "cells", "step"),
    [
        ("time (s)", ["0", "0.5", "1"], 0.5),
        ("t [min]", ["0", "5", "10"], 300),
        ("elapsed_h", ["0", "0.25", "0.5"], 900),
        ("hours", ["0", "1", "2"], 3600),
        ("t_s", ["0", "30000", "60000"], 30000),
        ("t\ns", ["0", "10", "20"], 10),
        ("time", ["0:00:00", "15:00:00", "30:00:00"], 54000),
        ("time (mm:ss)", ["00:00", "00:30", "01:00"], 30),
    ],
)
def test_elapsed_time_begins_in_1970(read, title, cells, step):
    header = [
        f"{line},{name}" for line, name in zip(title.split("\n"), ["q", "W/m2"], strict=False)
    ]
    log = read(*header, *(f"{cell},12.5" for cell in cells))
    assert (start(log), log.columns[0].step, codes(log)) == (
        datetime(1970, 1, 1),
        step,
        {"log-no-date"},
    )


def test_elapsed_time_with_no_unit_is_seconds_with_a_warning(read):
    log = read("time,flux", "0,1.5", "60,2.5", "120,3.5")
    assert (log.columns[0].step, codes(log)) == (60, {"log-unit-assumed", "log-no-date"})


def test_times_of_day_alone_run_past_midnight_near_the_pictures(read):
    log = read("time,T", "23:30,1", "00:00,2", "00:30,3", near=datetime(2026, 1, 16, 0, 10))
    assert log.columns[0].period == "2026-01-15 23:30:00 to 2026-01-16 00:30:00"
    assert codes(log) == {"log-no-date"}


def test_the_repeated_hour_of_autumn_keeps_its_first_pass_and_warns(read):
    clocks = ["01:30", "02:00", "02:30", "02:00", "02:30", "03:00"]
    log = read("time,T", *(f"2025-10-26 {clock},{n}.5" for n, clock in enumerate(clocks)))
    assert log.columns[0].values.tolist() == [0.5, 1.5, 2.5, 5.5]
    assert codes(log) == {"log-clock-change"}


def test_the_repeated_hour_of_an_hourly_log_is_warned_of(read):
    log = read(
        "time,T", *(f"2025-10-26 0{hour}:00,{n}.5" for n, hour in enumerate((0, 1, 2, 2, 3)))
    )
    assert codes(log) == {"log-duplicate-times"}


def test_the_missing_hour_of_spring_is_warned_of(read):
    clocks = ["01:00", "01:30", "03:00", "03:30"]
    assert codes(read("time,T", *(f"2026-03-29 {c},5" for c in clocks))) == {"log-clock-change"}
    assert codes(read("time,T", *(f"2026-03-28 {c},5" for c in clocks))) == set()


@pytest.mark.parametrize(("near", "hours"), [(None, 2), (datetime(2025, 10, 26, 9), 1)])
def test_a_changing_offset_gives_steady_time_in_the_pictures_zone(read, near, hours):
    clocks = ["02:00+02:00", "02:30+02:00", "02:00+01:00", "02:30+01:00"]
    log = read("time,T", *(f"2025-10-26T{c},{n}.5" for n, c in enumerate(clocks)), near=near)
    series = log.column()
    assert (series.step, len(series.values), series.zone) == (1800, 4, timedelta(hours=hours))
    assert start(log) == datetime(2025, 10, 26, hours)


@pytest.mark.parametrize(("title", "hours"), [("Time GMT-03:30", -3.5), ("Date-Time (CEST)", 2)])
def test_the_zone_in_the_header_is_kept_and_the_clock_left_alone(read, title, hours):
    log = read(f"{title},T", "2026-01-15 20:00,1")
    assert (log.column().zone, start(log).hour) == (timedelta(hours=hours), 20)


def test_readings_whose_seconds_were_lost_are_averaged(read):
    log = read("time,T", *(f"2026-01-15 20:0{n // 2},{20 + n / 10}" for n in range(6)))
    np.testing.assert_allclose(log.column().values, [20.05, 20.25, 20.45])
    assert codes(log) == {"log-duplicate-times"}


@pytest.mark.parametrize("stacked", [False, True])
def test_two_unnamed_sensors_in_one_column_are_never_averaged(read, stacked):
    lines = [f"2026-01-15 {hour}:00,{t}" for t in (20.5, 3.5) for hour in range(10, 20)]
    log = read("time,T", *(lines if stacked else sorted(lines)))
    with pytest.raises(InputError, match="several sensors"):
        log.column()


def test_shuffled_rows_are_sorted(read):
    order = np.random.default_rng(0).permutation(200).tolist()
    log = read("time,q", *(f"{datetime(2026, 1, 15) + timedelta(minutes=n)},{n}.5" for n in order))
    np.testing.assert_array_equal(log.column().values, np.arange(200) + 0.5)


@pytest.mark.parametrize(
    ("header", "row", "first"),
    [
        ("Year,DOY,Hour,T", "2026,{doy},{hour}{minute:02}", "2026-01-15T23:00"),
        ("year,day_of_year,hour,minute,T", "2026,{doy},{hour},{minute}", "2026-01-15T23:00"),
        ("date,hour,minute,T", "2026-01-{doy},{hour},{minute}", "2026-01-15T23:00"),
        ("YYYYMMDD,HH,min,T", "202601{doy},{hour},{minute}", "2026-01-15T23:00"),
        ("day,hour,minute,T", "{doy},{hour},{minute}", "1970-01-01T23:00"),
        ("day,hour,T", "{doy},{hours}", "1970-01-01T23:00"),
        ("# t,T", "{seconds:.18e}", "1970-01-01T23:00"),
    ],
)
def test_a_time_spread_over_columns_of_numbers_is_put_together(read, header, row, first):
    rows = [
        row.format(
            doy=15 + n // 48, hour=n // 2 % 24, minute=n % 2 * 30, hours=n / 2, seconds=n * 1800
        )
        for n in range(46, 106)
    ]
    series = read(header, *(f"{row},20.5" for row in rows)).column("T")
    expected = np.datetime64(first) + np.arange(60) * np.timedelta64(30, "m")
    assert (series.times == expected).all()


def test_a_minimum_after_the_hour_is_not_minutes(read):
    log = read("date,hour,min,max", *(f"2026-01-15,{hour},3,4" for hour in range(24)))
    assert [column.name for column in log.columns] == ["min", "max"]


def test_day_numbers_that_start_again_are_refused(read):
    with pytest.raises(InputError, match="lacks the month"):
        read("day,hour,T", *(f"{day},{hour},20.5" for day in (30, 31, 1) for hour in range(24)))


@pytest.mark.parametrize("heading", ["Outdoor air [C](TimeStep)", "inside temps (°C)"])
def test_a_falling_temperature_is_never_the_time(read, heading):
    with pytest.raises(InputError, match="needs a column of times"):
        read(f"{heading},flux", *(f"{20 - n / 10:.1f},12.5" for n in range(30)))


def test_ts_is_the_time_only_above_unix_time(read):
    rows = (f"15,20,{1768507200 + 60 * n},20.5" for n in range(30))
    series = read("day,hour,ts,T", *rows).column("T")
    assert (series.times[0].item(), len(series.times)) == (datetime(2026, 1, 15, 20), 30)
    assert read("t,Ts", *(f"{60 * n},{20 + n}" for n in range(30))).columns[0].name == "Ts"


@pytest.mark.parametrize(
    ("title", "cell"), [("REPORT", "FM-15"), ("REPORT", "FM-12"), ("flag", "P"), ("quality", "A")]
)
def test_a_code_beside_the_time_is_no_part_of_it(read, title, cell):
    log = read(f"time,{title},T", *(f"2026-01-15 {h}:52,{cell},2.5" for h in (10, 11, 12)))
    assert [time.hour for time in log.columns[0].times.tolist()] == [10, 11, 12]
    assert log.columns[0].zone is None


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("YYYYMMDD,HH,DD,T", "20260115,{hour},20,2.5"),  # DD is the wind's direction
        ("Year,DOY,CST,T", "2026,15,{hour}00,2.5"),
        ("YYYY,MM,DD,HH,MM,T", "2026,1,15,{hour},0,2.5"),
        ("year,month,day,hour,T,min", "2026,1,15,{hour},2.5,-3"),
        ("", "77,20260115,{hour}00,2.5"),
    ],
)
def test_the_parts_of_a_time_are_told_from_their_neighbours(read, header, row):
    log = read(header, *(row.format(hour=hour) for hour in range(10, 20)))
    assert log.columns[-1].times.tolist() == [datetime(2026, 1, 15, h) for h in range(10, 20)]


def test_months_and_days_with_no_year_are_refused(read):
    with pytest.raises(InputError, match="no year"):
        read("MM DD HH t", *(f"1 15 {hour} 2.5" for hour in range(1, 9)))


@pytest.mark.parametrize(
    "header",
    [
        ['"Trigger Time","\'26-01-15 21:00:00"'],
        ["Start date,15.01.2026", "Start time,21:00:00"],
        ["Exported,2026-02-01 08:00", "Logging started: 1/15/2026 9:00 PM"],
    ],
)
def test_elapsed_time_counts_from_a_start_in_the_header(read, header):
    log = read(*header, "Time (s),T (°C)", "0,20.5", "600,20.6", "1200,20.7")
    assert (start(log), log.columns[0].step, codes(log)) == (datetime(2026, 1, 15, 21), 600, set())


def test_a_clock_that_was_never_set_is_warned_of(read):
    assert codes(read("time,T", "1970-01-01 00:05,2.5", "1970-01-01 00:10,2.5")) == {"log-no-date"}


@pytest.mark.parametrize(("mark", "code"), [("", "log-clock-change"), ("Z", "log-utc")])
def test_utc_has_no_daylight_saving(read, mark, code):
    log = read("time,T", *(f"2026-03-08T0{hour}:00{mark},2.5" for hour in (0, 1, 3, 4, 5)))
    assert codes(log) == {code}
