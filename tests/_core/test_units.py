from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from qirt._core.units import format_duration, parse_constant
from radiometry import InputError
from radiometry._text.times import parse_duration, parse_time


@pytest.mark.parametrize(
    ("text", "quantity", "value"),
    [
        ("21.5", "temperature", 21.5),
        (" 21,5 °C ", "temperature", 21.5),
        ("70.7F", "temperature", 21.5),
        ("294.65K", "temperature", 21.5),
        ("−40 °F", "temperature", -40),
        ("2mph", "wind", 2 * 1609.344 / 3600),
        ("36 km/h", "wind", 10),
        ("1kn", "wind", 1852 / 3600),
        ("1e1 W/m²", "flux", 10),
        ("55%", "humidity", 55),
    ],
)
def test_a_constant_comes_out_in_our_units(text, quantity, value):
    assert parse_constant(text, quantity) == pytest.approx(value)


@pytest.mark.parametrize("text", ["air.csv", "2026.xlsx", "1.csv", "2026-01-15.csv:2", "nan", ""])
def test_a_file_name_is_not_a_constant(text):
    assert parse_constant(text, "temperature") is None


@pytest.mark.parametrize(
    ("text", "message"), [("2mph", "may be C, K or F"), ("1e999", "too large")]
)
def test_a_wrong_unit_or_an_endless_number_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse_constant(text, "temperature")


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        (90, 90),
        ("60s", 60),
        ("5 min", 300),
        ("1,5h", 5400),
        ("-1h30min", -5400),
        ("2d", 172800),
        ("-01:30", -5400),
        ("+00:09:37", 577),
    ],
)
def test_a_duration_comes_out_in_seconds(text, seconds):
    assert parse_duration(text) == seconds


@pytest.mark.parametrize("text", ["", "soon", "5 parsecs", "1h30", "nan", "99999999d"])
def test_what_is_no_duration_gets_examples(text):
    with pytest.raises(InputError, match="like 60s"):
        parse_duration(text)


@pytest.mark.parametrize(
    "value",
    ["2026-01-15 20:30", "2026-01-15T20:30+05:00", datetime(2026, 1, 15, 20, 30, 0, 0, UTC)],
)
def test_a_time_is_the_clock_as_written(value):
    assert parse_time(value) == datetime(2026, 1, 15, 20, 30)


def test_an_ambiguous_date_is_refused():
    with pytest.raises(InputError, match="like 2026-01-15T20:30"):
        parse_time("01/02/2026")


@pytest.mark.parametrize(
    ("seconds", "text"), [(90, "90 s"), (1800, "30 min"), (259200, "72 h"), (604800, "7 days")]
)
def test_a_duration_is_said_in_a_fitting_unit(seconds, text):
    assert format_duration(seconds) == text


@given(st.floats(-1e6, 1e6))
def test_a_printed_number_reads_back_with_point_or_comma(value):
    for text in (repr(value), repr(value).replace(".", ",")):
        assert parse_constant(text, "flux") == value
