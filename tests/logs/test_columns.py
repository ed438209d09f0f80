import numpy as np
import pytest

from radiometry import InputError


def table(header, *rows):
    return [f"time;{header}", *(f"2026-01-15 20:{n:02};{row}" for n, row in enumerate(rows))]


def codes(series):
    return {notice.code for notice in series.warnings}


@pytest.mark.parametrize(
    ("heading", "quantity", "written", "ours"),
    [
        ("Temp (°F)", "temperature", 212, 100),
        ("tempf", "temperature", 50, 10),
        ("Temp_F_Avg", "temperature", 50, 10),
        ("Air deg F", "temperature", 50, 10),
        ("T1 [K]", "temperature", 273.15, 0),
        ("Außentemperatur", "temperature", 5.5, 5.5),
        ("Temp probe F", "temperature", 20, 20),
        ("Temp_K", "temperature", 20, 20),  # a type K thermocouple
        ("rel. Feuchte [%rF]", "humidity", 55, 55),
        ("Wind Speed - mph", "wind", 10, 4.4704),
        ("wind km/h", "wind", 36, 10),
        ("WS_ms_Avg", "wind", 3, 3),
        ("Wind (knots)", "wind", 3600 / 1852, 1),
        ("Heat Flux (W/m^2)", "flux", 12, 12),
        ("plate [W m-2]", "flux", 12, 12),
        ("plate (W/mÂ²)", "flux", 12, 12),
        ("q (mW/cm²)", "flux", 1, 10),
        ("q (Btu/(h·ft²))", "flux", 1, 3.154591),  # NIST SP 811
        ("Heat flux (µV)", None, 600, 600),
        ("HF_mV", None, 0.6, 0.6),
        ("Dew Point (°C)", None, 8, 8),
        ("Taupunkt °C", None, 8, 8),
        ("Delta T (K)", None, 15, 15),
        ("Solar Rad (W/m²)", None, 300, 300),
        ("Battery (%)", None, 90, 90),
        ("Wind Dir", None, 90, 90),
        ("Window", None, 12, 12),
        ("U-value (W/m²K)", None, 1.2, 1.2),
    ],
)
def test_a_heading_gives_the_quantity_and_its_unit(read, heading, quantity, written, ours):
    (series,) = read(*table(heading, written)).columns
    assert (series.quantity, series.values[0]) == (quantity, pytest.approx(ours))


@pytest.fixture
def log(read):
    header = "Inside (°C);Inside (%);Outside air, °F;Dew point (°C);HFP (mV);T;T;spare"
    return read(*table(header, "20;55;41;9;0.6;1;2;7"))


@pytest.mark.parametrize(
    ("name", "quantity", "value"),
    [
        ("inside", "temperature", 20),
        ("INSIDE", "humidity", 55),
        ("inside (%)", None, 55),
        ("outside_air", "temperature", 5),
        ("outside", "temperature", 5),
        ("Outside air (°C)", "temperature", 5),
        ("7", "temperature", 2),
        (None, "humidity", 55),
        ("spare", "flux", 7),
        ("spare [F]", "temperature", -125 / 9),
        ("hfp", None, 0.6),
    ],
)
def test_columns_match_without_case_or_unit_or_by_number(log, name, quantity, value):
    assert log.column(name, quantity).values[0] == pytest.approx(value)


@pytest.mark.parametrize(
    ("name", "quantity", "message"),
    [
        (None, "temperature", r"several temperature columns.*1 'Inside \(°C\)', 3 'Outside"),
        ("T", "temperature", "several columns that match 'T'.*6 'T', 7 'T'"),
        ("dew point", "temperature", "is a dew point, not a temperature"),
        ("hfp", "flux", "is in mV, not a flux"),
        ("2", "temperature", "is a humidity"),
        ("attic", "temperature", "no column 'attic'"),
        ("9", "temperature", "no column '9'"),
        (None, "wind", "no column that is known to be a wind.*8 'spare'"),
    ],
)
def test_a_column_that_is_unclear_or_of_another_kind_is_refused(log, name, quantity, message):
    with pytest.raises(InputError, match=message):
        log.column(name, quantity)


def test_volts_keep_their_unit(log):
    assert (log.column("hfp").unit, log.column("hfp").quantity) == ("mV", None)


def test_a_dew_point_is_passed_over_for_the_air_temperature(read):
    assert read(*table("DewPt °C;Temp °C", "9;20")).column(None, "temperature").values[0] == 20


def test_lettered_sensors_are_not_in_fahrenheit(read):
    assert read(*table("Temp_E;Temp_F", "20;21")).column("Temp_F").values[0] == 21


@pytest.mark.parametrize(
    ("lines", "value"),
    [
        (table("Temp", 293.15), 20),
        (table("Temp", 68), 68),
        (["Unit: °F", *table("Temp", 41)], 5),
        (table("Temp;Other (°F)", "41;70"), 5),
        (table("Temp;In Temp", "35;68"), 35),
    ],
)
def test_a_unit_that_is_inferred_or_doubtful_is_warned_of(read, lines, value):
    series = read(*lines).column("Temp", "temperature")
    assert (series.values[0], codes(series)) == (pytest.approx(value), {"log-unit-assumed"})


def test_a_faulty_sensor_is_refused_and_no_other_taken_for_it(read):
    log = read(*table("T1 (°C);T2 (°C);T3", "20.5;-999;235", "20.6;-999;236"))
    assert log.column("T1", "temperature").values.tolist() == [20.5, 20.6]
    assert [notice.code for notice in log.warnings] == ["log-column-unusable"] * 2
    for name, message in (("T2", "only error codes"), ("T3", "like 235"), (None, "several")):
        with pytest.raises(InputError, match=message):
            log.column(name, "temperature")


@pytest.mark.parametrize(
    "code", ["-999", "7999", "-9999.0", "-127", "85", "9.9E+37", "OVER", "inf"]
)
@pytest.mark.parametrize("heading", ["T (°C)", "probe"])
def test_error_codes_are_left_out_with_a_warning(read, heading, code):
    series = read(*table(heading, 20.5, 20.6, code, 20.8, 20.9)).column(None, "temperature")
    assert (series.values.tolist(), codes(series)) == (
        [20.5, 20.6, 20.8, 20.9],
        {"log-bad-readings"},
    )


def test_a_code_among_its_like_is_a_reading(read):
    log = read(*table("p (hPa);flux", "998;-98.5", "999;-99", "1000;-99.5"))
    assert [len(series.values) for series in log.columns] == [3, 3]


def test_a_warning_travels_only_with_its_column(read):
    log = read(*table("a;b", "20.5;1.5", "---;-999", "NAN;1.7", "20.8;1.8"))
    assert [codes(series) for series in log.columns] == [set(), {"log-bad-readings"}]


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["999.5", "1,000.5", "1,234"], [999.5, 1000.5, 1234]),
        (["999,5", "1.000,5", "1.234"], [999.5, 1000.5, 1234]),
        (["1 000,5", "1\u202f001,5", "1'002,5"], [1000.5, 1001.5, 1002.5]),
        (["998", "1,002", "1,234"], [998, 1002, 1234]),
        (["17", "17,125", "17,250"], [17, 17.125, 17.25]),
        (["7,870", "100,000"], [7.87, 100]),
        (["1.234", "0.987"], [1.234, 0.987]),
        (["−1.5", "(2.5)", "3.5-", "+.5", "1.5E-2", "２.５"], [-1.5, -2.5, -3.5, 0.5, 0.015, 2.5]),
    ],
)
def test_numbers_are_read_in_any_locale(read, cells, values):
    assert read(*table("x", *cells)).column().values.tolist() == values


def test_full_precision_survives(read):
    values = np.random.default_rng(1).normal(size=50) * 10.0 ** np.arange(-25, 25)
    found = read(*table("x", *values.tolist())).column().values
    np.testing.assert_allclose(found, values, rtol=1e-13)


def test_the_info_entry_is_in_our_units(read):
    log = read(*table("Temp (°F)", 50, 59))
    column = {"name": "Temp (°F)", "quantity": "temperature", "readings": 2}
    column |= {"start": "2026-01-15T20:00:00", "end": "2026-01-15T20:01:00"}
    columns = [{**column, "first": pytest.approx(10)}]
    assert log.to_dict() == {"file": str(log.path), "kind": "log", "columns": columns}
    assert "Units converted: Temp (°F): °F to °C" in log.understood


@pytest.mark.parametrize(
    ("header", "cell", "divided"),
    [
        ("time,Temp (0.1°C)", "35", True),
        ("time,Temp [1/10 °C]", "35", True),
        ("time,Temp (°C x 100)", "350", True),
        ("time,Temp [°C*10]", "35", True),
        ("# T : Temperature (in 0.1 degrees Celsius)\ntime,T", "35", True),
        ("time,Temp (0.1°C)", "3.5", False),
        ("time,Temp (±0.1°C)", "3.5", False),
    ],
)
def test_tenths_of_a_degree_are_not_taken_for_degrees(read, header, cell, divided):
    log = read(header, *(f"2026-01-15 20:0{minute},{cell}" for minute in range(5)))
    series = log.column(None, "temperature")
    assert series.values == pytest.approx(3.5)
    assert any("divided" in notice.message for notice in series.warnings) == divided


def test_a_physicists_short_names_tell_the_quantity(read):
    log = read(
        "time,qin,Tinside,Twall,quality", "2026-01-15 20:00,1,2,3,4", "2026-01-15 20:01,1,2,3,4"
    )
    assert [c.quantity for c in log.columns] == ["flux", "temperature", "temperature", None]


def test_a_channel_goes_by_the_name_that_the_settings_give_it(read):
    settings = ["CH;Signal name;Input;Unit", "CH1;plate;DC;mV", "CH2;inside;TEMP;degC", "Data"]
    log = read(*settings, *table("CH1;CH2", "1.5;20.5", "1.5;20.6"))
    assert (log.column("inside").name, log.column("plate").name) == ("CH2", "CH1")


def test_a_hard_space_parts_cells_unless_it_parts_thousands(read):
    log = read("time T p", "20:00 2.5 1\xa0013", "20:10\xa02.6 1\xa0014", "20:20 2.7 1\xa0015")
    assert [x.values.tolist() for x in log.columns] == [[2.5, 2.6, 2.7], [1013, 1014, 1015]]
