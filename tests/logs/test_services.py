import csv
import gzip
import random
import re
import zipfile
from datetime import datetime, timedelta

import numpy as np
import pytest
from weather_files import AIR, BERLIN, DOWNLOADS, EPW, EPW_ROW, ISO, LCD, LCD_START, TIMES, rows

from qirt.logs import read_log
from qirt.logs._parse import archive
from qirt.logs.record import align, timing_warnings
from qirt.logs.sources import Reader, parse_source
from qirt.workflows.inventory import describe
from radiometry import InputError


def codes(found):
    return {notice.code for notice in found.warnings}


def text(name):
    return "\n".join([*DOWNLOADS[name][0], ""]).encode()


@pytest.mark.parametrize("name", DOWNLOADS)
def test_a_download_gives_its_air_its_wind_and_its_zone(read, name):
    lines, hours, zoned = DOWNLOADS[name]
    log = read(*lines)
    air, wind = log.column(None, "temperature"), log.column(None, "wind")
    assert air.times.tolist() == [time + timedelta(hours=hours) for time in TIMES]
    assert air.values == pytest.approx(AIR, abs=0.003)
    assert wind.values == pytest.approx([1.5] * 30, abs=0.001)
    assert air.zone == (timedelta(hours=hours) if zoned else None)
    assert codes(air) == codes(wind) == ({"log-utc"} if zoned and not hours else set())
    assert codes(log) <= {"log-utc", "log-daily-values"}
    assert log.column("temperature", "temperature").name == air.name


@pytest.mark.parametrize("name", DOWNLOADS)
def test_a_download_is_never_taken_for_a_thermogram(tmp_path, name):
    (tmp_path / "weather.txt").write_bytes(text(name))
    assert describe(tmp_path / "weather.txt").to_dict()["files"][0]["kind"] == "log"


@pytest.mark.parametrize(
    ("name", "local", "hours", "warned"),
    [
        ("DWD, hourly", None, 1, True),  # German time
        ("DWD, hourly", 1, 1, False),
        ("DWD, hourly", -8, -8, True),  # a camera still on its factory's zone
        ("KNMI", None, 1, True),
        ("Open-Meteo", None, 1, True),  # by its longitude
        ("Open-Meteo", 2, 2, False),
        ("Open-Meteo", 9, 9, True),
        ("Open-Meteo, local and in °F", None, 1, False),
        ("Open-Meteo, Unix time", None, 1, True),
        ("NOAA USCRN, five minutes", None, -7, True),
        ("NOAA LCD, metric", -5, -5, True),
        ("Meteostat, export", 1, 0, True),
        ("EPW", 2, 2, False),
    ],
)
def test_weather_is_put_on_the_likeliest_clock(tmp_path, name, local, hours, warned):
    (tmp_path / "weather.csv").write_bytes(text(name))
    source = parse_source("weather.csv", "temperature", tmp_path)
    air = Reader(TIMES[-1]).weather(source, None if local is None else timedelta(hours=local))
    assert air.times[0].item() == TIMES[0] + timedelta(hours=hours)
    assert codes(air) == ({"weather-zone-assumed"} if warned else set())


@pytest.mark.parametrize("offset", ["7200", '"7,200"'])
def test_open_meteo_keeps_the_offset_of_the_day_it_was_downloaded(tmp_path, offset):
    lines = [
        BERLIN[0],
        f"50.0,8.0,100.0,{offset},Europe/Berlin,GMT+2",
        "",
        "time,temperature_2m (°C)",
    ]
    (tmp_path / "w.csv").write_text("\n".join([*lines, *rows(ISO + ",{c}", 2), ""]), "utf-8")
    air = Reader(TIMES[-1]).weather(parse_source("w.csv", "temperature", tmp_path), None)
    assert air.times[0].item() == datetime(2026, 1, 15, 22)


def test_each_place_of_a_download_has_its_own_zone(read):
    places = ["0,50.0,8.0,100.0,3600,Europe/Berlin,GMT+1", "1,38.7,-9.1,9.0,0,Europe/Lisbon,GMT"]
    table = [*rows("0," + ISO + ",{c}", 1), *rows("1," + ISO + ",12.5")]
    log = read(
        f"location_id,{BERLIN[0]}", *places, "", "location_id,time,temperature_2m (°C)", *table
    )
    assert [(x.values[0], x.zone.seconds) for x in log.columns] == [(2.4, 3600), (12.5, 0)]
    with pytest.raises(InputError, match="several temperature columns"):
        log.column(None, "temperature")


def test_knmi_stations_are_kept_apart_and_rain_is_no_humidity(read):
    one, other = (rows(stn + ",{day:%Y%m%d},{hour},{tenths},3") for stn in ("260", "344"))
    log = read("# STN,YYYYMMDD,HH,T,RH", *one, *other)
    assert [x.name for x in log.columns if x.quantity] == ["260 T", "344 T"]
    assert log.column("344", "temperature").values[0] == 2.4


def test_stations_are_kept_apart_when_only_some_are_numbers(read):
    lines = [*rows("10637," + ISO + ",{c},81,4"), *rows("D1424," + ISO + ",1.5,81,4")]
    log = read("station,time,temp,rhum,coco", *lines)
    assert [log.column(x, "temperature").values[0] for x in ("10637", "D1424")] == [2.4, 1.5]


def test_a_days_mean_is_warned_of_and_belongs_to_noon(tmp_path):
    days = [f"  260,202601{day},   24,   -5,   45" for day in range(10, 20)]
    (tmp_path / "w.txt").write_text("\n".join(["# STN,YYYYMMDD,   TG,   TN,   TX", *days, ""]))
    air = Reader().weather(parse_source("w.txt", "temperature", tmp_path), None)
    assert (air.times[0].item(), air.values[0]) == (datetime(2026, 1, 10, 12), 2.4)
    assert codes(air) == {"log-daily-values"}


def test_whole_degrees_from_noaa_are_fahrenheit_unless_the_user_knows_better(read):
    log = read(LCD, *rows(LCD_START + '"FM-15","7","","30","32","","240","10","",""'))
    air = log.column(None, "temperature")
    assert (air.values[0], codes(air)) == (pytest.approx(0), {"log-unit-assumed"})
    assert log.column(None, "wind").values[0] == pytest.approx(4.4704)
    stated = log.column("HourlyDryBulbTemperature [C]", "temperature")
    assert (stated.values[0], codes(stated)) == (32, set())


def test_meteostat_in_fahrenheit_is_told_by_its_dew_point(read):
    # Air at 5 °C with a dew point of 0 °C has 70% humidity: 611 Pa of 873.
    header = "time,temp,dwpt,rhum,wspd,coco"
    for cells, wind in ((",41.0,32.0,70,10.0,4", 4.4704), (",5.0,0.0,70,18.0,4", 5)):
        log = read(header, *rows(ISO + cells))
        assert log.column(None, "temperature").values[0] == pytest.approx(5)
        assert log.column(None, "wind").values[0] == pytest.approx(wind)


@pytest.mark.parametrize("name", ["DWD, hourly", "Meteostat, bulk", "KNMI", "NOAA LCD, customary"])
def test_a_download_survives_a_spreadsheet(read, name):
    cells = list(csv.reader(DOWNLOADS[name][0], delimiter=";" if "DWD" in name else ","))
    cells[0] = [re.sub("_|(?<=[a-z])(?=[A-Z])", " ", title) for title in cells[0]]
    totals = ["Total", *["60780348345"] * 3]
    again = read(*("\t".join(row[::-1]) for row in cells), "\t".join(totals))
    air, clean = (x.column(None, "temperature") for x in (again, read(*DOWNLOADS[name][0])))
    assert (air.period, air.zone) == (clean.period, clean.zone)
    assert air.values == pytest.approx(AIR, abs=0.003)


def test_noaas_daily_summaries_need_their_unit(read):
    log = read("STATION,NAME,DATE,TAVG", *(f"USW1,TOWN,2026-01-{day},32" for day in range(10, 20)))
    with pytest.raises(InputError, match="°F, °C or tenths"):
        log.column("TAVG", "temperature")
    assert log.column("TAVG [F]", "temperature").values[0] == pytest.approx(0)


def test_a_value_with_a_flag_is_no_decimal_comma_under_any_heading(read):
    log = read("time,air", *rows(ISO + ',"{tenths:+05},1"'))
    with pytest.raises(InputError, match="quality flag"):
        log.column("air", "temperature")
    assert read("time;air", *rows(ISO + ";+000{comma}")[:20]).columns[0].values[1] == 2.3


def test_an_epw_may_have_several_rows_an_hour_and_missing_values(read):
    row = EPW_ROW.replace("{day.year},{day.month},{day.day},{hour},60", "2026,1,15,{},{}")
    lines = [row.format(1 + n // 2, 30 + n % 2 * 30, c=99.9 if n == 2 else n) for n in range(6)]
    air = read(*EPW, *lines).column(None, "temperature")
    assert [f"{time:%H%M}" for time in air.times.tolist()] == [
        "0030",
        "0100",
        "0200",
        "0230",
        "0300",
    ]
    assert codes(air) == set()


def test_a_typical_year_is_called_one(read):
    years = (1995, 1983, 1999, 1987, 1991, 1984)
    lines = [
        EPW_ROW.format(day=datetime(year, month, 1), hour=hour, c=5.0)
        for month, year in enumerate(years, 1)
        for hour in range(1, 5)
    ]
    assert codes(read(*EPW, *lines)) == {"log-typical-year"}


def test_raw_isd_is_refused_by_name(read):
    with pytest.raises(InputError, match="raw ISD"):
        read(*rows("0080123450999992026{t:%m%d%H%M}4+50000+008000FM-12+0100"))


def zipped(path, **members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as file:
        for name, data in members.items():
            file.writestr(f"{name}.txt", data)
    return path


def test_a_download_is_read_without_unpacking(tmp_path):
    data = text("DWD, hourly")
    (tmp_path / "w.csv.gz").write_bytes(gzip.compress(data))
    for path in (
        tmp_path / "w.csv.gz",
        zipped(tmp_path / "w.zip", Metadaten_x="1;2", produkt=data),
    ):
        assert read_log(path).column(None, "temperature").values.tolist() == AIR
    with pytest.raises(InputError, match="archive of 2 tables"):
        read_log(zipped(tmp_path / "two.zip", a=data, b=data))


def test_an_archive_is_unpacked_only_up_to_a_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(archive, "MAX_UNPACKED", 2_000_000)
    (tmp_path / "w.gz").write_bytes(gzip.compress(b"0" * 3_000_000))
    for path in (tmp_path / "w.gz", zipped(tmp_path / "w.zip", a=b"0" * 3_000_000)):
        with pytest.raises(InputError, match="limit of 2 MB unpacked"):
            read_log(path)


def test_a_damaged_download_gives_readings_or_our_own_error(tmp_path):
    rng, path, refused = random.Random(1), tmp_path / "weather", 0
    packed = zipped(tmp_path / "w.zip", a=text("KNMI")).read_bytes()
    for whole in [*map(text, DOWNLOADS), *[packed, gzip.compress(text("EPW"), mtime=0)] * 4]:
        for _ in range(3):
            data = bytearray(whole[: rng.choice([None, rng.randrange(len(whole))])])
            for _ in range(rng.randrange(6) if data else 0):
                data[rng.randrange(len(data))] = rng.choice(b'09,;" \n-.e\xff\x00')
            path.write_bytes(data)
            try:
                assert all(np.isfinite(x.values).all() for x in read_log(path).columns)
            except InputError:
                refused += 1
    assert refused > 10


HISTORY = [
    "entity_id,state,last_changed,current_temperature,hvac_action,target_temp_high,temperature",
    "sensor.room_temperature,20.0,2026-01-15T21:00:00.000Z",
    "sensor.room_temperature,20.5,2026-01-15T21:05:00.000Z",
    "sensor.room_temperature,21.0,2026-01-15T21:10:00.000Z",
    "sensor.room_temperature,21.5,2026-01-15T21:15:00.000Z",
    "sensor.room_temperature,22.0,2026-01-15T23:00:00.000Z",
    "sensor.out_temperature,3.0,2026-01-15T21:00:00.000Z",
    "sensor.out_temperature,unavailable,2026-01-15T22:00:00.000Z",
    "sensor.out_temperature,2.0,2026-01-15T22:30:00.000Z",
    "climate.hall,heat,2026-01-15T21:00:00.000Z,19.1,heating,24,22",
    "climate.hall,heat,2026-01-16T00:00:00.000Z,19.6,idle,24,22",
    "binary_sensor.door,off,2026-01-15T21:00:00.000Z",
]


def test_a_state_holds_until_it_changes_or_is_unavailable(read):
    log = read(*HISTORY)
    times = np.datetime64("2026-01-15T21:00") + np.array([-1, 50, 70, 110, 170, 181], "m8[m]")
    room, out = (log.column(name, "temperature").at(times) for name in ("room", "out"))
    np.testing.assert_array_equal(room, [np.nan, 21.5, 21.5, 21.5, 22, np.nan])
    np.testing.assert_array_equal(out, [np.nan, 3, np.nan, 2, 2, np.nan])


def test_a_state_of_more_than_a_day_ago_is_no_reading(read):
    (room,) = read(*HISTORY[:3], "sensor.room_temperature,18.0,2026-01-19T12:00:00.000Z").columns
    at = room.at(np.array(["2026-01-16T20:00", "2026-01-18T00:00"], "M8[ms]"))
    np.testing.assert_array_equal(at, [20.5, np.nan])


def test_each_state_weighs_as_long_as_it_held(read):
    record = align({"t_in": read(*HISTORY).column("room", "temperature")})
    # Every 5 minutes for 3 hours: 21.5 from 21:15, and 22 from 23:00.
    assert record["t_in"].tolist() == [20, 20.5, 21] + [21.5] * 21 + [22] * 13
    assert timing_warnings(record) == []


def test_a_thermostats_temperature_is_its_set_point(read):
    log = read(HISTORY[0], *HISTORY[-3:], "input_number.comfort_temp,21,2026-01-15T21:00:00.000Z")
    assert [x.name for x in log.columns if x.quantity] == ["climate.hall current_temperature"]
    assert log.column("climate.hall", "temperature").values.tolist() == [19.1, 19.6]
    with pytest.raises(InputError, match="is a set point"):
        log.column("temperature", "temperature")
