import io
import tracemalloc
import zipfile
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qirt.logs import read_log
from radiometry import InputError

TIMES = [datetime(2026, 1, 15, 22) + timedelta(minutes=20 * n) for n in range(12)]
VALUES = [round(20.05 + 0.15 * n, 2) for n in range(12)]


def text(header, template, mark="."):
    cells = [f"{value:.2f}".replace(".", mark) for value in VALUES]
    rows = [
        template.format(t=t, v=v, n=n) for n, (t, v) in enumerate(zip(TIMES, cells, strict=True))
    ]
    return "\n".join([header, *rows, ""])


def workbook():
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in [("time", "T (°C)"), *zip(TIMES, VALUES, strict=True)]:
        book.active.append(row)
    book.save(data)
    return data.getvalue()


PLAIN = text("time,a (°C),b (°C)", "{t},{v},{v}")
FILES = [
    PLAIN.encode(),
    text('"Title"\n"#","Time, GMT+01:00","T, °C"', '{n},"{t:%m/%d/%y %I:%M %p}",{v}').encode(),
    text("Datum;Zeit;T\n;;°C", "{t:%d.%m.%Y;%H:%M};{v}", ",").encode("utf-16"),
    text("time,a,b,End of File", "{t},{v},{v},", ",").encode(),
    text("Date       Time          T", "{t} {v:>6}").encode(),
    text("sensor,state,time", "a,{v},{t}Z\nb,{v},{t}Z").encode(),
    text("Date,Time,T", "{t:%Y%m%d,%H%M},{v}").encode(),
    text("time (s),T", "{n},{v}").encode(),
]


@pytest.fixture(scope="module")
def read_or_refuse(tmp_path_factory):
    """The log in these bytes, checked to be sound, or None if our own error refuses them."""
    path = tmp_path_factory.mktemp("damaged") / "air.csv"

    def run(data):
        path.write_bytes(data)
        try:
            log = read_log(path)
        except InputError as error:
            assert "air.csv" in str(error)
            return None
        for series in log.columns:
            assert len(series.times) == len(series.values) > 0
            assert np.isfinite(series.values).all()
            assert (np.diff(series.times).astype(int) > 0).all()
        assert log.to_dict()["columns"]
        return log

    return run


EDITS = st.lists(
    st.tuples(
        st.floats(0, 1),
        st.integers(0, 12),
        st.binary(max_size=4) | st.text('0123456789,.;:-/ "\n\teE', max_size=8).map(str.encode),
    ),
    min_size=1,
    max_size=5,
)


def edited(data, edits):
    for place, removed, inserted in edits:
        at = int(place * len(data))
        data = data[:at] + inserted + data[at + removed :]
    return data


@pytest.mark.parametrize("file", range(len(FILES)))
@given(edits=EDITS, kept=st.floats(0, 1.5))
def test_corrupt_text_gives_a_sound_log_or_our_own_error(read_or_refuse, file, edits, kept):
    read_or_refuse(edited(FILES[file], edits)[: int(kept * len(FILES[file]))])


@given(edits=EDITS, kept=st.floats(0, 3), inside=st.booleans())
def test_a_corrupt_workbook_gives_a_sound_log_or_our_own_error(read_or_refuse, edits, kept, inside):
    data = workbook()
    if inside:
        read_or_refuse(with_sheet(data, lambda sheet: edited(sheet, edits)))
    else:
        read_or_refuse(edited(data, edits)[: int(kept * len(data))])


def with_sheet(data, change):
    changed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(changed, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if "sheet1" in name else old.read(name))
    return changed.getvalue()


@pytest.mark.parametrize("file", [0, 1, 3, 4])
def test_a_cut_anywhere_in_the_last_line_gives_no_wrong_reading(read_or_refuse, file):
    data = FILES[file]
    for cut in range(1, len(data.splitlines()[-1]) + 1):
        for series in read_or_refuse(data[:-cut]).columns:
            assert series.values.tolist() in ([VALUES] if cut == 1 else [VALUES, VALUES[:-1]]), cut


def test_a_cut_off_line_is_warned_of(read):
    assert [notice.code for notice in read(PLAIN[:-3], end="").warnings] == ["log-cut-off"]


@pytest.mark.parametrize(
    "line", ['{t},"20.5', "{t},20,5,20.5", "{t},20.5,2{t},20.5,20.5", "2#,1,1"]
)
def test_a_damaged_line_costs_only_itself(read, line):
    lines = PLAIN.splitlines()
    lines[4] = line.format(t=TIMES[3])
    assert read(*lines).column("b").values.tolist() == VALUES[:3] + VALUES[4:]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b"time,inside\n", "header but no readings"),
        (b"inside,outside\n20.5,1.5\n20.6,1.4\n", "no rows with both a time and a number"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "cut off or damaged"),
        (b"%PDF-1.7", "PDF"),
        (bytes(range(256)), "binary"),
        (b"<html><table>", "HTML"),
        (workbook()[:2000], "cut off or damaged"),
    ],
    ids=range(8),
)
def test_what_is_no_log_is_named(tmp_path, data, message):
    (tmp_path / "air.csv").write_bytes(data)
    with pytest.raises(InputError, match=f"air.csv .*{message}"):
        read_log(tmp_path / "air.csv")


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    for path, message in ((tmp_path / "air.csv", "can't be opened"), (tmp_path, "is a folder")):
        with pytest.raises(InputError, match=message):
            read_log(path)


def test_over_ten_million_rows_are_refused_before_the_file_is_loaded(tmp_path):
    path = tmp_path / "air.csv"
    path.write_bytes(b"time (s),T\n" + b"1,2\n" * 10_010_000)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="limit of 10,000,000 rows"):
            read_log(path)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < path.stat().st_size / 4


def test_a_workbook_that_claims_too_many_rows_is_refused(tmp_path):
    path = tmp_path / "air.xlsx"
    path.write_bytes(with_sheet(workbook(), lambda sheet: sheet.replace(b":B13", b":B99999999")))
    with pytest.raises(InputError, match="limit of 1,048,576 rows"):
        read_log(path)


def test_a_log_longer_than_one_block_keeps_its_rows_together(read):
    log = read("time (s),x", *(f"{n},{n / 8}" for n in range(40_000)))
    series = log.column()
    np.testing.assert_array_equal(series.times.astype(np.int64) / 8000, series.values)
    assert len(series.values) == 40_000
