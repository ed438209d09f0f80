"""One record, written in many ways, always reads as the numbers that were written."""

import json
import subprocess
import sys
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest

from qirt.logs import read_log
from radiometry import InputError

# Past noon and two midnights, on days that could be months.
TIMES = [datetime(2026, 2, 3, 21, 30) + timedelta(minutes=30 * row) for row in range(60)]
INSIDE = np.round(20.55 + np.sin(np.arange(60) / 9), 2)
OUTSIDE = np.round(2.25 - 0.13 * np.arange(60), 2)
ISO = "{t:%Y-%m-%d %H:%M:%S}"


def rows(template, mark="."):
    """`a` and `b` are the temperatures; `af`, `bf`, `ak` and `bk` the same in °F and K."""
    lines = []
    for n, (t, a, b) in enumerate(zip(TIMES, INSIDE, OUTSIDE, strict=True), 1):
        cells = {"a": f"{a:.2f}", "b": f"{b:.2f}", "ak": f"{a + 273.15:.2f}"}
        cells |= {"af": f"{a * 1.8 + 32:.3f}", "bf": f"{b * 1.8 + 32:.3f}"}
        cells |= {"bk": f"{b + 273.15:.2f}"}
        cells = {name: cell.replace(".", mark) for name, cell in cells.items()}
        unix = (t - datetime(1970, 1, 1)).total_seconds()
        serial = (t - datetime(1899, 12, 30)) / timedelta(days=1)
        other = {"day": int(serial), "part": serial % 1, "ms": unix * 1000, "rh": 50 + n // 20}
        half = {"hour": t.hour % 12 or 12, "p": "ap"[t.hour // 12]}
        lines.append(template.format(n=n, t=t, unix=unix, serial=serial, **cells, **other, **half))
    return lines


def assert_record(log, inside="inside", outside="outside", warnings=()):
    for name, values in ((inside, INSIDE), (outside, OUTSIDE)):
        series = log.column(name, "temperature")
        assert series.times.tolist() == TIMES
        np.testing.assert_allclose(series.values, values, atol=1e-9)
        assert {notice.code for notice in series.warnings} == set(warnings)


@pytest.mark.parametrize(
    "stamp",
    [
        "{t:%Y-%m-%dT%H:%M}",
        "{t:%Y-%m-%dT%H:%M:%S.000+01:00}",
        "{t:%Y-%m-%d %H:%M:%S,000000 -0500}",
        "{t:%Y/%m/%d %H:%M:%S} CET",
        "{t:%Y:%m:%d %H:%M:%S}",
        "{t:%Y.%m.%d. %H:%M}",
        "{t:%Y%m%dT%H%M%S}",
        "{t:%Y%m%d %H:%M}",
        "{t:%Y%m%d%H%M}",
        "{t:%Y%m%d%H%M%S}",
        "{t:%Y-%m-%d_%H-%M-%S}",
        "{t:%d/%m/%Y %H:%M}",
        "{t:%d/%m/%Y %Hh%M}",
        "{t:%d.%m.%y %H:%M:%S}",
        "{t:%y-%m-%d %H:%M:%S}",
        "{t:%H:%M:%S %d-%m-%Y}",
        "{t.day}.{t.month}.{t.year} {t.hour}.{t:%M}",
        "{t.day}. {t.month}. {t.year} {t.hour}:{t:%M}",
        "{t.month}/{t.day}/{t.year} {hour}:{t:%M} {p}m",
        "{t.month}/{t.day}/{t:%y}, {hour}:{t:%M:%S}\u202f{p}m",
        "{t:%d/%m/%Y} {hour}:{t:%M:%S} {p}. m.",
        "{t:%d}-Feb-26 {t:%H:%M}",
        "{t.day} févr. 2026 à {t:%H:%M}",
        "Feb {t.day}, 2026 at {hour}:{t:%M} {p}m",
        "Tue Feb {t:%d %H:%M:%S} 2026",
        "Dienstag, {t.day}. Februar 2026 {t:%H:%M} Uhr",
        "{t.year}年{t.month}月{t.day}日 {t:%H}時{t:%M}分",
        "{serial:.5f}",
    ],
)
def test_every_way_of_writing_a_time_gives_that_time(read, stamp):
    assert_record(read("time;inside;outside", *rows(stamp + ";{a};{b}")))


@pytest.mark.parametrize(
    ("stamp", "morning", "afternoon"),
    [
        ("{t:%m/%d/%y} <{p}>{hour:02}時{t:%M}分00秒", "上午", "下午"),
        ("{t:%Y. %m. %d.} <{p}> {hour}:{t:%M:%S}", "오전", "오후"),
        ("{t:%d.%m.%y} {hour}:{t:%M:%S} <{p}>", "vorm.", "nachm."),
        ("{t:%d/%m/%Y} {hour}:{t:%M} <{p}>", "π.μ.", "μ.μ."),
    ],
)
def test_twelve_hour_clocks_are_read_in_other_languages(read, stamp, morning, afternoon):
    lines = [r.replace("<a>", morning).replace("<p>", afternoon) for r in rows(stamp + ";{a};{b}")]
    assert_record(read("time;inside;outside", *lines))


LAYOUTS = {
    "date and time apart": ("Date,Time,inside,outside", "{t:%d/%m/%Y,%H:%M},{a},{b}"),
    "time before date": ("Time,Date,inside,outside", "{t:%H:%M,%d/%m/%Y},{a},{b}"),
    "one heading over both": ("Time,inside,outside", "{t:%d/%m/%Y, %H:%M},{a},{b}"),
    "a comma in the date": ("Time,inside,outside", "Feb {t:%d, %Y %H:%M},{a},{b}"),
    "AM in a column": ("Date,Time,,inside,outside", "{t:%m/%d/%y},{hour}:{t:%M},{p}m,{a},{b}"),
    "dates with a midnight": ("Date,Time,inside,outside", "{t:%Y-%m-%d 00:00:00,%H:%M},{a},{b}"),
    "time as HHMM": ("Date,Time,inside,outside", "{t:%d/%m/%Y,%H%M},{a},{b}"),
    "time with a point": ("Pvm;Aika;inside;outside", "{t:%d.%m.%Y;%H.%M};{a};{b}"),
    "serial date and time": ("Date,Time,inside,outside", "{day},{part:.6f},{a},{b}"),
    "packed date": ("Date,Time,inside,outside", "{t:%Y%m%d,%H:%M},{a},{b}"),
    "parts": ("Year,Month,Day,Hour,Minute,inside,outside", "{t:%Y,%m,%d,%H,%M},{a},{b}"),
    "time last": ("outside,inside,time", "{b},{a}," + ISO),
    "row numbers": ("No.,Time,inside,outside", "{n}," + ISO + ",{a},{b}"),
    "row numbers with no heading": ("time,inside,outside", "{n}," + ISO + ",{a},{b}"),
    "a constant time first": ("start,time,inside,outside", "2026-02-01 10:00," + ISO + ",{a},{b}"),
    "Unix time beside text": (
        'Name;Long;Lat\nHome;2.35;48.85\nTimestamp;"Timezone : Europe/Paris";inside;outside',
        '{unix:.0f};"{t:%Y/%m/%d %H:%M:%S}";{a};{b}',
    ),
    "preamble with times": (
        "Model,X1\nStart,2026-02-03 21:30,Interval,1800\nMax,21.5\n\nNo.,Time,inside,outside",
        "{n}," + ISO + ",{a},{b}",
    ),
    "long preamble": ("Setting,1\n" * 400 + "time,inside,outside", ISO + ",{a},{b}"),
    "wrapped headings": ('time,"inside\n(°F)","outside\n(°F)"', ISO + ",{af},{bf}"),
    "unit row": ("time,inside,outside\n,[degF],[K]", ISO + ",{af},{bk}"),
    "unit above": (",°F,°C\ntime,inside,outside", ISO + ",{af},{b}"),
    "merged group": (",Temperature (°F),\ntime,inside,outside", ISO + ",{af},{bf}"),
    "unit after slash": ("time,inside/°F,outside / K", ISO + ",{af},{bk}"),
    "unit as a suffix": ("time,inside_F,outside_degC", ISO + ",{af},{b}"),
    "broken degree signs": ("time,inside (Â°F),outside \ufffdF", ISO + ",{af},{bf}"),
    "degree signs as one letter": ("time,inside℉,outside(℃)", ISO + ",{af},{b}"),
    "units in the cells": ("time,inside,outside", ISO + ",{af} °F,{b}°C"),
    "units beside": ("time,inside,Unit,outside,Unit", ISO + ",{af},DEGREE F,{b},DEGREE C"),
    "units before": ("time,Unit,inside,Unit,outside", ISO + ",F,{af},C,{b}"),
    "remarks": ("time,inside,note,outside", ISO + ',{a},"door, open; 5"" gap",{b}'),
    "inches": ("time,inside,note,outside", ISO + ',{a},5" gap,{b}'),
    "bars": ("| time | inside | outside |\n|---|---|---|", "| " + ISO + " | {a} | {b} |"),
    "whole rows quoted": ('"time,inside,outside"', '"' + ISO + ',{a},{b}"'),
    "spaces": ("# time inside outside", ISO + " {a} {b}"),
    "spaces and units": ("Date Time inside (°F) outside (°C)", ISO + " {af} {b}"),
    "spaces and a month": ("time inside outside", "{t:%d} Feb {t:%Y %H:%M} {a} {b}"),
    "fixed width in two rows": (
        "                   Temp     Temp    Dew\n  Date    Time  inside  outside    Pt.\n"
        + "-" * 40,
        "{t:%m/%d/%y} {hour:>2}:{t:%M}{p} {a:>6} {b:>8}    1.0",
    ),
    "a row for each sensor": ("time,sensor,value", f"{ISO},inside,{{a}}\n{ISO},outside,{{b}}"),
    "with a unit for each": (
        "time,where,value,unit",
        f"{ISO},inside,{{af}},°F\n{ISO},outside,{{b}},°C",
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_record(read, layout):
    header, template = LAYOUTS[layout]
    log = read(header, *rows(template))
    assert_record(log)
    assert len([series for series in log.columns if "Pt." not in series.name]) == 2


@pytest.mark.parametrize(
    ("header", "template"),
    [
        ("time;inside;outside", ISO + ";{a};{b}"),
        ("time\tinside (°F)\toutside (°F)", ISO + "\t{af}\t{bf}"),
        ("time,inside,outside", ISO + ',"{a}","{b}"'),
        ("time,inside,outside", ISO + ",{a},{b}"),
        ("time,inside,RH,outside", ISO + ",{a},{rh},{b}"),
        ("time,inside,outside,Host Connected,Button Down,End of File", ISO + ",{a},{b},,,"),
        ("time inside outside", ISO + " {a} {b}"),
    ],
)
def test_decimal_commas_are_read_with_any_separator(read, header, template):
    assert_record(read(header, *rows(template, mark=",")))


def test_decimal_commas_that_cant_be_told_from_separators_are_refused(read):
    cells = ["17,5,54", "17,54,3", "17,54", "17,5,54,3"] * 5
    with pytest.raises(InputError, match="semicolons or decimal points"):
        read("time,T,RH", *(f"{t},{row}" for t, row in zip(TIMES, cells, strict=False)))


@pytest.mark.parametrize("header", ["inside,outside", "time,inside"])
def test_readings_that_outnumber_their_names_are_refused(read, header):
    with pytest.raises(InputError, match="3 cells but line 1 has only 2 names"):
        read(header, *rows(ISO + ",{a},{b}"))


def test_whole_numbers_before_a_trailing_comma_are_not_joined(read):
    log = read("time,inside,outside", *(f"{t},17,12," for t in TIMES))
    assert [series.values[0] for series in log.columns] == [17, 12]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "cp850", "mac-roman", "utf-16"])
def test_fahrenheit_is_seen_in_any_encoding(read, encoding):
    lines = rows(ISO + ",{af},{bf}")
    assert_record(read("time,inside (°F),outside °F", *lines, encoding=encoding))


@pytest.mark.parametrize("template", ["{unix:.0f}", "{ms:.0f}"])
@pytest.mark.parametrize("title", ["timestamp", "x"])
def test_unix_time_is_utc_and_says_so(read, template, title):
    log = read(f"{title},inside,outside", *rows(template + ",{a},{b}"))
    assert_record(log, warnings={"log-utc"})
    assert log.columns[0].zone == timedelta(0)


def test_sensors_stacked_one_below_another_become_columns(read):
    stamp = "{t:%Y-%m-%dT%H:%M:%S.000Z}"
    log = read(
        "entity_id,state,last_changed",
        *rows("sensor.inside_temperature,{a}," + stamp),
        "sensor.inside_temperature,unavailable,2026-02-05T04:00:00.000Z",
        *rows("sensor.inside_humidity,{rh}," + stamp),
        *rows("sensor.outside_temperature,{b}," + stamp),
    )
    assert_record(log, warnings={"log-utc"})
    assert log.column(None, "humidity").name == "sensor.inside_humidity"


def test_loggers_pasted_side_by_side_keep_their_own_times(read):
    right = [f"{t + timedelta(minutes=7)},{b}" for t, b in zip(TIMES, OUTSIDE, strict=True)]
    left = rows(ISO + ",{a}")[:50] + [","] * 10
    log = read("time,inside,time,outside", *map(",".join, zip(left, right, strict=True)))
    assert log.column("inside").times.tolist() == TIMES[:50]
    assert log.column("outside").times.tolist() == [t + timedelta(minutes=7) for t in TIMES]
    assert not log.warnings


def test_a_date_written_only_when_it_changes_is_carried_down(read):
    lines = rows('"{t:%d.%m.%y}";"{t:%H:%M:%S}.00";{a};{b}', mark=",")
    lines = [r if n == 0 or '"00:00:' in r else '""' + r[10:] for n, r in enumerate(lines)]
    header = ['"X";"RANGE:";"NiCr";"NiCr"', '"1";"COMMENT:";"inside";"outside"']
    assert_record(read(*header, '"DATE:";"TIME:";"M00: °C";"M01: °C"', *lines))


def test_a_blank_in_a_fixed_width_row_does_not_shift_its_neighbour(read):
    lines = rows(ISO + " {a:>8} {b:>8}")
    lines[5] = lines[5][:20] + " " * 8 + lines[5][28:]
    log = read("time                  inside  outside", *lines)
    np.testing.assert_array_equal(log.column("inside").values, np.delete(INSIDE, 5))
    np.testing.assert_array_equal(log.column("outside").values, OUTSIDE)


def test_a_summary_below_the_table_is_no_reading(read):
    footer = ["", "Average,,20.6,-1.6", "Maximum,2026-02-05 09:00:00,99.0,2.2", "End of report"]
    assert_record(read("#,time,inside,outside", *rows("{n}," + ISO + ",{a},{b}"), *footer))


def test_newest_first_rows_are_turned_round(read):
    assert_record(read("time,inside,outside", *rows("{t:%d/%m/%Y %H:%M},{a},{b}")[::-1]))


def test_overlapping_downloads_joined_in_one_file_count_once(read):
    header, lines = "time,inside,outside", rows(ISO + ",{a},{b}")
    assert_record(read(header, *lines[30:], header, *lines[:40]))


@pytest.mark.parametrize("second", ["time,inside (°F),outside (°F)", "time,outside (°C),inside"])
def test_joined_exports_whose_columns_differ_are_refused(read, second):
    lines = rows(ISO + ",{a},{b}")
    with pytest.raises(InputError, match="line 32 starts another table"):
        read("time,inside (°C),outside (°C)", *lines[:30], second, *lines[30:])


def test_a_log_with_no_header_has_numbered_columns(read):
    assert_record(read(*rows(ISO + ",{a},{b}")), "1", "2")


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, table in sheets.items():
        sheet = book.create_sheet(name)
        for row in table:
            sheet.append(row)
    book.save(path)
    return read_log(path)


@pytest.mark.parametrize(
    "cells",
    [
        lambda t: [t],
        lambda t: [t.date(), t.time()],
        lambda t: [f"{t:%d.%m.%Y %H:%M}"],
        lambda t: [(t - datetime(1899, 12, 30)) / timedelta(days=1)],
    ],
)
def test_a_workbook_is_read_past_its_summary_sheet(tmp_path, cells):
    header = [*["Date", "Time"][-len(cells(TIMES[0])) :], "inside (°C)", "outside (°C)"]
    table = [[*cells(t), a, b] for t, a, b in zip(TIMES, INSIDE, OUTSIDE, strict=True)]
    summary = [["Start", TIMES[0], "Readings", 60], ["Maximum", 21.5]]
    assert_record(workbook(tmp_path / "air.xlsx", Summary=summary, List=[["Log"], header, *table]))


def test_each_sheet_of_a_workbook_gives_its_columns(tmp_path):
    header = ("time", "Temperature")
    inside, outside = (zip(TIMES, values, strict=True) for values in (INSIDE, OUTSIDE))
    assert_record(
        workbook(tmp_path / "a.xlsx", Inside=[header, *inside], Outside=[header, *outside])
    )


def test_text_that_lies_whole_in_a_workbooks_first_column_is_split(tmp_path):
    lines = ["time,inside,outside", *rows(ISO + ",{a},{b}")]
    assert_record(workbook(tmp_path / "air.xlsx", Data=[[line] for line in lines]))


def test_reading_text_imports_no_heavy_library(tmp_path):
    path = tmp_path / "air.csv"
    path.write_text("\n".join(["time,inside,outside", *rows(ISO + ",{a},{b}")]))
    code = "import sys, qirt.logs; qirt.logs.read_log(sys.argv[1]); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code, path], capture_output=True, check=True)
    assert not {b"pandas", b"openpyxl", b"scipy"} & set(done.stdout.split())


def test_real_exports_match_their_expected_readings(real_data):
    everything = json.loads((real_data / "expected.json").read_text(encoding="utf-8"))
    exports = {name: entry for name, entry in everything.items() if name.startswith("loggers/")}
    assert len(exports) >= 11
    for name, expected in exports.items():
        log = read_log(real_data / name)
        found = next(c for c in log.to_dict()["columns"] if c["quantity"] == "temperature")
        assert found["readings"] == expected["readings"], name
        assert [found["start"], found["end"]] == [
            expected[key].replace(" ", "T") for key in ("start", "end")
        ], name
        # The expected values are rounded to three decimals.
        assert found["first"] == pytest.approx(expected["first_celsius"], abs=5e-4), name
        assert not log.warnings, name


def test_real_wall_and_weather_logs_equal_a_plain_reading_of_them(real_data):
    path = real_data / "walls" / "london-office-wall.csv"
    log = read_log(path)
    assert [s.quantity for s in log.columns] == ["flux", "flux", "temperature", "temperature"]
    plain = np.loadtxt(path, delimiter=",", skiprows=3, usecols=(1, 2, 3, 4), unpack=True)
    np.testing.assert_array_equal([series.values for series in log.columns], plain)

    path = real_data / "series-24h" / "weather.csv"
    plain = np.loadtxt(path, delimiter=",", skiprows=1, usecols=3)
    np.testing.assert_array_equal(read_log(path).column(None, "temperature").values, plain)


def test_the_small_logs_give_what_is_expected_of_them(real_data):
    folder = real_data / "small"
    everything = json.loads((folder / "expected.json").read_text(encoding="utf-8"))
    logs = {name: entry for name, entry in everything.items() if entry.get("quantity")}
    assert len(logs) >= 18
    for name, expected in logs.items():
        column = None if expected["column"].startswith("field") else expected["column"]
        log = read_log(folder / name)
        found = log.column(column, expected["quantity"])
        assert found in log.columns, name
        assert len(found.values) == expected["readings"], name
        assert found.period == "{start} to {end}".format(**expected).replace("T", " "), name
        assert found.values[0] == pytest.approx(expected["first"]), name
        assert {notice.code for notice in log.warnings} <= {"log-utc"}, name
        for other in expected.get("also", {}).values():
            assert log.column(None, other["quantity"]).values[0] == other["first"], name
