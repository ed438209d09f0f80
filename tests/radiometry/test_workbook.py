import zipfile
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest
import xlwt

from qirt.logs import read_log
from radiometry import InputError, read

START = datetime(2026, 1, 15, 20, 30)


def xls(path, rows):
    book = xlwt.Workbook()
    sheet, dated = book.add_sheet("data"), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm")
    for (y, x), _ in np.ndenumerate(np.array(rows, object)):
        sheet.write(y, x, rows[y][x], *[dated] * isinstance(rows[y][x], datetime))
    book.save(path)
    return path


def test_a_log_in_the_old_format_is_read(tmp_path):
    rows = [["time", "air (°C)"], *([START + timedelta(minutes=n), n / 4] for n in range(9))]
    series = read_log(xls(tmp_path / "air.xls", rows)).column()
    assert series.values.tolist() == [n / 4 for n in range(9)]
    assert series.times.tolist() == [time for time, _ in rows[1:]]


def test_a_matrix_in_the_old_format_is_read(tmp_path):
    t = 17.25 + np.arange(120).reshape(10, 12) / 50
    assert read(xls(tmp_path / "t.xls", t.tolist())).temperature() == pytest.approx(t)


@pytest.mark.parametrize("reader", [read, read_log])
@pytest.mark.parametrize(
    ("rows", "limit"),
    [
        ("<row>" + "<c><v>1</v></c>" * 200_000 + "</row>", "16,384 columns"),
        ('<row><c r="A1"><v>1</v></c><c r="XFD1000000"><v>1</v></c></row>', "40,000,000 cells"),
    ],
    ids=["long row", "far corner"],
)
def test_a_sheet_too_large_to_hold_is_refused_by_its_limit(tmp_path, reader, rows, limit):
    openpyxl.Workbook().save(empty := tmp_path / "empty.xlsx")
    with zipfile.ZipFile(empty) as source, zipfile.ZipFile(tmp_path / "a.xlsx", "w") as target:
        for name in source.namelist():
            sheet = f"<worksheet><sheetData>{rows}</sheetData></worksheet>"
            target.writestr(name, sheet if "sheets/" in name else source.read(name))
    with pytest.raises(InputError, match=f"over the limit of {limit}"):
        reader(tmp_path / "a.xlsx")


@pytest.mark.parametrize("suffix", [".xlsx", ".xls"])
@pytest.mark.parametrize("form", ["yyyy-mm-dd hh:mm", "General", "[h]:mm", "hh:mm"])
def test_a_workbook_may_count_its_days_from_1904(tmp_path, suffix, form):
    elapsed = form in ("[h]:mm", "hh:mm")
    first = 0.875 if elapsed else (START - datetime(1904, 1, 1)) / timedelta(days=1)
    rows = [("time", "air (°C)"), *((first + n / 24, n / 4) for n in range(9))]
    if suffix == ".xls":
        book = xlwt.Workbook()
        book.dates_1904, sheet = 1, book.add_sheet("data")
        for y, (time, value) in enumerate(rows):
            sheet.write(y, 0, time, xlwt.easyxf(num_format_str=form))
            sheet.write(y, 1, value)
    else:
        book = openpyxl.Workbook()
        book.epoch = datetime(1904, 1, 1)
        for y, row in enumerate(rows, 1):
            book.active.append(row)
            book.active.cell(y, 1).number_format = form
    book.save(path := tmp_path / f"air{suffix}")
    start = datetime(1970, 1, 1, 21) if elapsed else START
    assert read_log(path).column().times.tolist() == [start + timedelta(hours=n) for n in range(9)]


def test_a_sheet_that_memory_cannot_hold_is_refused_before_it_is_read(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    book.active.append([1.5, 2.5])
    book.save(tmp_path / "a.xlsx")
    monkeypatch.setattr("radiometry._text.workbook._BYTES_FILLED", 2**60)
    with pytest.raises(InputError, match="too large for this computer's memory"):
        read_log(tmp_path / "a.xlsx")
