"""CPU time to read logs of growing length, in several dialects."""

import sys
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import openpyxl

from qirt.logs import read_log

START = datetime(2026, 1, 15, 20, 0)
SIZES = (10_000, 100_000, 1_000_000)
HEADER = ("time", "inside (°C)", "outside (°C)", "flux (W/m²)")
# name -> (row, time format, decimal mark)
DIALECTS = {
    "CSV, ISO times": ("{},{},{},{}", "%Y-%m-%d %H:%M:%S", "."),
    "quoted, month first, AM and PM": ('"{}","{}","{}","{}"', "%m/%d/%y %I:%M:%S %p", "."),
    "semicolons, decimal commas": ("{};{};{};{}", "%d.%m.%Y %H:%M:%S", ","),
    "commas as both separator and decimal mark": ("{},{},{},{}", "%m/%d/%Y %H:%M:%S", ","),
    "fixed width": ("{:19} {:>12} {:>12} {:>12}", "%Y-%m-%d %H:%M:%S", "."),
}


def write_text(path, times, values, dialect):
    row, stamp, mark = dialect
    with path.open("w", encoding="utf-8") as file:
        print(row.format(*HEADER), file=file)
        for when, readings in zip(times, values.tolist(), strict=True):
            cells = (f"{value:.3f}".replace(".", mark) for value in readings)
            print(row.format(when.strftime(stamp), *cells), file=file)


def write_workbook(path, times, values):
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    sheet.append(HEADER)
    for when, readings in zip(times, values.tolist(), strict=True):
        sheet.append([when, *readings])
    book.save(path)


def seconds_to_read(path, times, values):
    """The best of three readings, each checked against what was written."""
    best = np.inf
    for _ in range(3):
        began = time.process_time()
        log = read_log(path)
        best = min(best, time.process_time() - began)
        np.testing.assert_allclose(np.transpose([s.values for s in log.columns]), values, atol=1e-9)
        np.testing.assert_array_equal(log.columns[0].times[[0, -1]].tolist(), [times[0], times[-1]])
    return best


def main():
    times = [START + timedelta(seconds=10 * row) for row in range(max(SIZES))]
    values = np.random.default_rng(0).normal((20, 0, 12), (1, 4, 3), (max(SIZES), 3)).round(3)
    print("| log with a time and three readings a row |", *(f"{size:,} rows |" for size in SIZES))
    print("| --- |" + " --- |" * len(SIZES))
    slowest = 0.0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "log"
        for name, dialect in DIALECTS.items():
            results = []
            for size in SIZES:
                write_text(path, times[:size], values[:size], dialect)
                results.append(seconds_to_read(path, times[:size], values[:size]))
            slowest = max(slowest, results[-1])
            print(f"| {name} |", *(f"{seconds:.2f} s |" for seconds in results), flush=True)
        results = []
        for size in SIZES[:-1]:
            write_workbook(path, times[:size], values[:size])
            results.append(seconds_to_read(path, times[:size], values[:size]))
        print("| XLSX |", *(f"{seconds:.2f} s |" for seconds in results), "not run |")
    if results[-1] >= 3:
        sys.exit(f"A workbook of 100,000 rows took {results[-1]:.1f} s; the aim is under 3 s.")
    if slowest >= 5:
        sys.exit(f"A million rows of text took {slowest:.1f} s; the aim is under 5 s.")


if __name__ == "__main__":
    main()
