import numpy as np
import openpyxl
import pytest
from picture_files import START, matrix, names, rows_of, save, scene

from radiometry import InputError, read, scan

T = scene(mean=0.5)  # with both signs


def lines(*parts):
    return "\n".join(line for part in parts for line in ([part] if isinstance(part, str) else part))


def numbered(first, corner, separator=",", **form):
    top = separator.join([*corner, *(str(first + x) for x in range(16))])
    return lines(
        top, [f"{first + y}{separator}{row}" for y, row in enumerate(rows_of(T, separator, **form))]
    )


def flir_tools_frame(number, t):
    return [f"{'' if y else f'Frame {number}'},{row}" for y, row in enumerate(rows_of(t))]


FORMS = {
    "commas": matrix(T),
    "tabs, decimal commas": matrix(T, "\t", ","),
    "semicolons, decimal commas": matrix(T, ";", ","),
    "quoted decimal commas": matrix(T, ",", ",", '"{:.2f}"'),
    "the comma as both": matrix(T + 20, ",", ","),
    "aligned": matrix(T, "", ",", "{:8.2f}"),
    "comma and space": matrix(T, ", "),
    "exponents": matrix(T, " ", cell="{:.6e}"),
    "units in the cells": matrix(T * 1.8 + 32, ";", ",", "{:.3f} °F"),
    "true minus": matrix(T).replace("-", "−"),
    "trailing separator": matrix(T).replace("\n", ",\n"),
    "double spaced": matrix(T).replace("\n", "\r\r\n"),
    "a blank line halfway": lines(rows_of(T[:6]), "", rows_of(T[6:])),
    "old Mac": matrix(T).replace("\n", "\r"),
    "BOM": matrix(T).encode("utf-8-sig"),
    "UTF-16": ("温度\r\n" + matrix(T, "\t")).encode("utf-16"),
    "unmarked UTF-16": matrix(T, "\t").encode("utf-16-be"),
    "size first": "16,12\n" + matrix(T),
    "size padded by a spreadsheet": "16;12" + ";" * 14 + "\n" + matrix(T, ";"),
    "numbered from 0": numbered(0, [""]),
    "numbered from 1, no corner": numbered(1, []),
    "numbered, 0 in the corner": numbered(0, ["0"]),
    "numbered, named corner": numbered(1, ["Y\\X"], ";", decimal=","),
    "numbered part of a picture": numbered(100, [""]),
    "named columns": lines(",".join(f"V{x}" for x in range(16)), rows_of(T)),
    "labelled rows": lines([f"Row {y},{row}" for y, row in enumerate(rows_of(T))]),
    "summary below": lines(rows_of(T), "Mean," + rows_of(T)[0], "", "Max,2.5"),
    "FLIR Tools": lines(
        "File:,C:\\IR_1.jpg",
        "",
        "Parameters:,Emissivity:,0.95",
        ",Refl. temp.:,20.0 °C",
        "",
        flir_tools_frame(1, T),
    ),
    "key = value": lines(
        "Filename = a.seq", "Units = Temperature (K)", "FrameNumber = 1", "", rows_of(T + 273.15)
    ),
    "localised header": lines(
        "Bildname;HM1.jpeg",
        "Temperatureinheit;Fahrenheit",
        "Emissionsgrad;0,95",
        "Auflösung;16;12",
        "Max;35,1;4;5",
        "Min;30,2;6;7",
        rows_of(T * 1.8 + 32, ";", ",", "{:.3f}"),
    ).encode("cp1252"),
    "sections": lines(
        "[Settings]",
        "ImageWidth=16",
        "ImageHeight=12",
        "TempUnit=°C",
        "",
        "[Data]",
        rows_of(T, "\t", ","),
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_picture(tmp_path, form):
    (frame,) = scan(save(tmp_path / "a.csv", FORMS[form])).frames
    expected = T + 20 if form == "the comma as both" else T
    np.testing.assert_allclose(frame.load().temperature(), expected, atol=1e-9)


@pytest.mark.parametrize(
    "t",
    [
        np.arange(192.0).reshape(12, 16) % 40,
        np.add.outer(np.arange(12.0), np.arange(16.0)),
        np.full((2, 2), 20.5),
    ],
)
def test_a_regular_scene_is_not_taken_for_row_or_column_numbers(tmp_path, t):
    np.testing.assert_array_equal(read(save(tmp_path / "a.csv", matrix(t))).pixels, t)


def with_cell(row, column, text):
    table = [line.split(",") for line in rows_of(T)]
    table[row][column] = text
    return lines([",".join(cells) for cells in table])


@pytest.mark.parametrize("text", ["", "NaN", "---", "#N/A", "<-20.0"])
@pytest.mark.parametrize("place", [(0, 0), (5, 15), (11, 3)])
def test_a_missing_reading_is_nan_in_its_place(tmp_path, text, place):
    expected = T.copy()
    expected[place] = np.nan
    np.testing.assert_array_equal(
        read(save(tmp_path / "a.csv", with_cell(*place, text))).pixels, expected
    )


@pytest.mark.parametrize("place", [(0, 0), (0, 4), (6, 0), (6, 15), (11, 0), (11, 3)])
def test_text_among_the_numbers_is_refused_with_its_line(tmp_path, place):
    with pytest.raises(InputError, match=f"'oops' among the temperatures of line {place[0] + 1}"):
        read(save(tmp_path / "a.csv", with_cell(*place, "oops")))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (matrix(T)[:-30], "in line 12 and 16 in most others"),
        ("16,12\n" + matrix(T[:9]), "claims 16×12 pixels but holds 16×9"),
        ("ImageWidth=16\nImageHeight=12\n" + matrix(T[:9]), "claims 16×12"),
        (lines(rows_of(T[:4]), "page 2", rows_of(T[4:])), "blocks of 4 and 8 rows"),
        (lines("over," * 12 + "1.5,1.5,1.5,1.5", rows_of(T)), "'over' among"),
        (matrix(scene() * 10, cell="{:.0f}"), r"`unit='C'` `scale=0\.1` +gives 18\.0"),
        ("Units = Counts\n" + matrix(T), "holds counts, not temperatures"),
        ("time,a,b\n" + "2026-01-15 20:30,20.1,3.5\n" * 3, "is a log"),
        ("seconds,inside,outside\n0,20.1,3.5\n60,20.2,3.4\n120,20.2,3.4\n", "is a log"),
        ("1768509000,20.1,3.5\n1768509060,20.2,3.4\n", "is a log"),
        (matrix(scene(200, 3)), "is a log or a table"),
        ('format = 1\nmethod = ["tejedor"]\n', "no matrix"),
    ],
    ids=lambda value: value[:24],
)
def test_what_is_no_whole_picture_is_explained(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(save(tmp_path / "a.csv", text))


SERIES = {
    "labels": lambda n: flir_tools_frame(n + 1, T + n),
    "headings": lambda n: [f"Frame {n + 1}", *rows_of(T + n)],
    "blank lines": lambda n: [*rows_of(T + n), ""],
}


@pytest.mark.parametrize("form", SERIES)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_one_file_may_hold_a_series(tmp_path, form, encoding):
    text = lines("Mesure à l'été", *map(SERIES[form], range(3)))
    found = scan(save(tmp_path / "a.csv", text.encode(encoding)))
    np.testing.assert_allclose(
        [f.load().pixels for f in found.frames], [T, T + 1, T + 2], atol=1e-9
    )


@pytest.mark.parametrize("form", SERIES)
@pytest.mark.parametrize("ending", [[], ["0.5,0.6,0.7"]])
def test_a_cut_off_last_frame_costs_that_frame_only(tmp_path, form, ending):
    text = lines(SERIES[form](0), SERIES[form](1), SERIES[form](2)[:5], ending)
    found = scan(save(tmp_path / "a.csv", text))
    assert (names(found), [item.file for item in found.skipped]) == (
        ["a.csv#1", "a.csv#2"],
        ["a.csv#3"],
    )


def test_a_header_gives_the_time_of_capture_and_not_that_of_export(tmp_path):
    header = ["Export time=01.03.2026 09:00:00", "RecDate=15.01.2026", "RecTime=20:30:00"]
    assert read(save(tmp_path / "a.asc", lines(header, rows_of(T)))).time == START


def test_a_unit_against_the_header_is_obeyed_and_warned(tmp_path):
    found = read(save(tmp_path / "a.csv", "Unit: °F\n" + matrix(T)), unit="C")
    np.testing.assert_array_equal(found.pixels, T)
    assert [notice.code for notice in found.warnings] == ["unit-conflict"]


@pytest.mark.parametrize("as_text", [False, True])
def test_a_workbook_gives_the_picture_on_any_sheet_and_in_any_place(tmp_path, as_text):
    book = openpyxl.Workbook()
    book.active.append(["Report", "for the client"])
    sheet = book.create_sheet()
    sheet["A1"] = "Temperature (°F)"
    for (y, x), value in np.ndenumerate(T * 1.8 + 32):
        sheet.cell(y + 4, x + 3, f"{value:.3f}".replace(".", ",") if as_text else value)
    book.save(tmp_path / "a.xlsx")
    np.testing.assert_allclose(read(tmp_path / "a.xlsx").pixels, T, atol=1e-9)


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        (["Parameters:,Emissivity:,0.95", ",Refl. temp.:,-5.0 °C"], (0.95, -5)),
        (["Emissionsgrad;0,9", "Reflektierte Temperatur [°C];12,5"], (0.9, 12.5)),
        (["Emissivity = 93 %", "ReflectedTemp = 283.15"], (0.93, 10)),
        (["Unit: °F", "Emissivity: 0.95", "Background temperature: 50"], (0.95, 10)),
        (["Emissivity=1.000"], (1, 20)),
        (["Emissivity: 0.95", "Ambient temperature: 20 °C"], None),
        (["Emissivity: 0.95", "Reflectivity: 0.05"], None),
        (["Emissivity: 0.95", "Refl. temp.: 20 °C", "Box emissivity: 0.6"], None),
        (["File: emissivity test 1.jpg"], None),
    ],
)
def test_a_header_may_say_what_the_export_was_corrected_with(tmp_path, header, expected):
    picture = read(save(tmp_path / "a.csv", lines(header, "", rows_of(T))))
    settings = picture.settings
    assert (settings and (settings.emissivity, settings.t_reflected)) == expected
    if "Unit" not in header[0]:
        np.testing.assert_allclose(picture.temperature(), T, atol=1e-6)


def test_the_users_word_on_an_export_outranks_its_header_with_a_warning(tmp_path):
    path = save(tmp_path / "a.csv", FORMS["FLIR Tools"])
    for given, warnings in (("0.95,20", []), ("0.9,20", ["export-settings-differ"])):
        picture = read(path, exported_with=given)
        assert picture.settings.emissivity == float(given.split(",")[0])
        assert [notice.code for notice in picture.warnings] == warnings


@pytest.mark.parametrize(
    "size", ["Image size: 16 x 12", "Auflösung;16;12", "Rows,12\nColumns,16", "IR 16×12 pixels"]
)
def test_a_matrix_shorter_than_its_header_says_is_refused(tmp_path, size):
    assert read(save(tmp_path / "a.csv", lines(size, rows_of(T)))).shape == (12, 16)
    with pytest.raises(InputError, match="claims 16×12 pixels but holds 16×9"):
        read(save(tmp_path / "a.csv", lines(size, rows_of(T[:9]))))


def test_the_size_of_the_photo_says_nothing_of_the_matrix(tmp_path):
    assert read(save(tmp_path / "a.csv", lines("Photo: 640x480", rows_of(T)))).shape == (12, 16)


@pytest.mark.parametrize("first", [[2026, 1, 15], [1001, 240, 81, 0, 223, -289]])
def test_a_wide_table_is_no_picture(tmp_path, first):
    table = np.hstack([np.tile(first, (12, 1)), T])
    with pytest.raises(InputError, match="is a log or a table"):
        read(save(tmp_path / "a.csv", matrix(table)))


def test_hot_pipes_before_a_cold_wall_are_a_picture(tmp_path):
    t = T + 55 * (np.arange(16) % 4 == 1)
    np.testing.assert_allclose(read(save(tmp_path / "a.csv", matrix(t))).pixels, t, atol=1e-9)
