from datetime import datetime, timedelta

import numpy as np
import pytest

from qirt.logs.sources import Logged, Reader, parse_source
from radiometry import InputError

JANUARY, JULY = datetime(2026, 1, 15, 22), datetime(2026, 7, 15, 22)


@pytest.fixture
def source(tmp_path):
    """A source that ends in `typed`, for an hourly log from 21:00."""

    def make(typed, mark="Z", start="2026-01-15T21:00", header="Temp (°C)", name="air.csv"):
        times = np.datetime64(start) + np.arange(12) * np.timedelta64(1, "h")
        count = header.count(",") + 1
        rows = [
            f"{time}{mark}," + ",".join(f"{n + 20 * k}.5" for k in range(count))
            for n, time in enumerate(times)
        ]
        (tmp_path / name).write_text("\n".join([f"time,{header}", *rows, ""]), encoding="utf-8")
        return parse_source(name + typed, "temperature", tmp_path)

    return make


def start(series):
    return str(series.times[0])[11:16], {notice.code for notice in series.warnings}


@pytest.mark.parametrize(
    ("typed", "mark", "first", "codes"),
    [
        ("", "Z", "21:00", {"log-utc"}),
        ("@UTC", "Z", "21:00", set()),
        ("@Europe/Berlin", "Z", "22:00", set()),
        (":temp@america/new york", "Z", "16:00", set()),
        (":1 @ UTC+5:30", "Z", "02:30", set()),
        ("@-05:00", "+01:00", "15:00", set()),
        ("@Europe/Berlin", "", "21:00", {"log-zone-assumed"}),
        ("@UTC@CET", "", "22:00", set()),
    ],
)
def test_a_zone_after_a_source_puts_it_on_that_clock(source, typed, mark, first, codes):
    assert start(Reader(JANUARY).read(source(typed, mark), "temperature")) == (first, codes)


def test_summer_time_is_that_of_the_pictures_date(source):
    summer = source("@Europe/Berlin", start="2026-07-15T21:00")
    assert start(Reader(JULY).read(summer, "temperature"))[0] == "23:00"


def test_time_runs_evenly_through_a_change_of_clocks_before_the_pictures(source):
    autumn = source("@Europe/Berlin", start="2026-10-24T21:00")  # the change is at 01:00 UTC
    series = Reader(datetime(2026, 10, 25, 8)).read(autumn, "temperature")
    assert start(series) == ("22:00", set())
    assert (np.diff(series.times) == np.timedelta64(1, "h")).all()
    alone = Reader().read(autumn, "temperature")
    assert start(alone) == ("23:00", {"log-clock-change"})
    assert alone.values[3:5].tolist() == [3.5, 5.5]


def test_an_at_sign_in_a_name_is_no_zone(source):
    found = source(":Temp @ 2 m@UTC", header="Temp @ 2 m", name="me@home.csv")
    assert (found.path.name, found.column, found.zones) == ("me@home.csv", "Temp @ 2 m", ("UTC",))
    assert parse_source(str(found), "temperature") == found
    assert str(Logged(found.path)) == found.path.as_posix()


@pytest.mark.parametrize("typed", ["@Berlin", ":temp@Europe/Berln", "@UTC+25", "@../../x"])
def test_an_unknown_zone_is_refused(source, typed):
    with pytest.raises(InputError, match="is no time zone"):
        source(typed)


@pytest.mark.parametrize(
    ("typed", "mark", "local", "first", "codes"),
    [
        ("", "Z", 1, "22:00", set()),
        ("", "Z", None, "21:00", {"weather-zone-assumed"}),
        ("", "", 1, "21:00", set()),
        ("@UTC", "", -5, "16:00", set()),
        ("@UTC-5", "Z", 1, "16:00", set()),  # the user's word outranks the camera's
    ],
)
def test_weather_comes_on_the_surveys_clock(source, typed, mark, local, first, codes):
    zone = None if local is None else timedelta(hours=local)
    assert start(Reader(JANUARY).weather(source(typed, mark), zone)) == (first, codes)


def test_weather_is_the_column_of_outside_air(source):
    both = source("", header="Room air (°C),Outdoor (°C),Dew point (°C)")
    assert Reader().weather(both, None).values[0] == 20.5
    with pytest.raises(InputError, match="several temperature columns"):
        Reader().weather(source("", header="Room air (°C),Probe (°C)"), None)
