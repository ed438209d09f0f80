"""Where the table lies in a sheet: its separator, first row, time columns and header."""

import csv
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from radiometry._text.numbers import is_number, match_number, shape_of

from .cells import JOINT
from .labels import date_part, is_time_title, named_parts, words
from .services import Service
from .sheets import HEADER_LINES, MAX_COLUMNS, Sheet
from .stamps import ZONE_WORD, match_stamp
from .times import is_absolute

Row = list[str]

# In order of preference: a comma may be a decimal mark, and a space lies inside many cells.
SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", " ": "spaces"}
# Unless it parts thousands.
_HARD_SPACE = re.compile(r"(?<!\d)\xa0|\xa0(?!\d{3}\b)")
_HALF_TITLE = re.compile(r"\b(?:a ?m? ?p ?m?|meridi\w+|period)\b")
# The greatest that each part of a time can be: an hour may be written 2400, a year 26.
_MOST = {"month": 12, "day": 31, "day of year": 366, "minute": 60, "second": 60}


@dataclass(frozen=True, eq=False)
class TableLayout:
    """`rows` are the sheet's first, split; `data` those among them with a time and a reading.

    The table begins at row `start`. Its `time` columns hold text unless `numeric`. A `service`
    that writes no header has its `names` here.
    """

    separator: str
    rows: list[Row]
    data: list[int]
    start: int
    time: tuple[int, ...]
    numeric: bool = False
    service: Service | None = None
    names: Row | None = None

    @property
    def width(self) -> int:
        """The usual number of cells in a row of readings."""
        return Counter(len(self.rows[row]) for row in self.data).most_common(1)[0][0]


def split(lines: Sequence[str], separator: str) -> list[Row]:
    """One row of cells for each line."""
    if separator == " ":
        lines = [line.strip().replace("\t", " ") for line in lines]
        lines = [_HARD_SPACE.sub(" ", line) if "\xa0" in line else line for line in lines]
    try:
        rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
    except csv.Error:  # a cell of over 128 kB
        rows = []
    if len(rows) == len(lines):
        for row, below in pairwise(rows if separator == " " else ()):
            # numpy and gnuplot open the header with a comment mark, which heads no column.
            if row[:1] == ["#"] and len(row) == len(below) + 1 and below and is_number(below[0]):
                del row[0]
        return rows
    # A stray quote must not swallow the lines below it.
    return [split([line], separator)[0] for line in lines] if len(lines) > 1 else [[]]


def find_layout(sheet: Sheet) -> TableLayout | None:
    """The table that the sheet's first lines show, if there is one."""
    best = None
    for size in (200, HEADER_LINES):
        lines = [line[:100_000] for line in sheet.lines[:size]]
        layouts = [
            layout
            for separator in sheet.separator or SEPARATORS
            if any(separator in line for line in lines)
            and (layout := _layout(split(lines, separator), separator))
        ]
        most = max((len(layout.data) for layout in layouts), default=0)
        best = next((layout for layout in layouts if len(layout.data) > most / 2), None)
        if most >= 20 or len(sheet.lines) <= size:
            break
    return best


def _layout(rows: list[Row], separator: str) -> TableLayout | None:
    shapes = [shape_of("\n".join(row[:MAX_COLUMNS])).split("\n") for row in rows]
    numbers = [{c for c, shape in enumerate(row) if match_number(shape)} for row in shapes]
    found = []
    if time := _text_time(rows, shapes, numbers):
        stamps = [match_stamp(JOINT.join(cells_at(row, time))) for row in shapes]
        timed = [number for number, stamp in enumerate(stamps) if stamp]
        if layout := _table(rows, numbers, timed, TableLayout(separator, rows, [], 0, time)):
            dated = any(stamp and stamp.style for stamp in stamps[layout.start :])
            clocked = any(stamp and stamp.clock for stamp in stamps[layout.start :])
            if not clocked:
                layout = _with_time_of_day(layout)
            if dated and clocked and len(layout.data) >= 20:
                return layout
            found.append((layout, 4 if dated and clocked else 2 if dated else 1))
    if numeric := _numeric_time(rows, numbers, separator):
        first = _value(rows[numeric.data[0]][numeric.time[0]])
        dated = len(numeric.time) > 2 or is_absolute(first)
        found.append((_with_time_of_day(numeric) if dated else numeric, 3 if dated else 0))
    most = max((len(layout.data) for layout, _ in found), default=0)
    ranked = [(rank, layout) for layout, rank in found if len(layout.data) > most / 2]
    return max(ranked, key=lambda pair: pair[0])[1] if ranked else None


def cells_at(row: Sequence[str], columns: Sequence[int]) -> list[str]:
    """Those cells of a row that may be too short."""
    return [row[column].strip() if 0 <= column < len(row) else "" for column in columns]


def _text_time(rows: list[Row], shapes: list[Row], numbers: list[set[int]]) -> tuple[int, ...]:
    """The columns that together give a date and a time of day, or as much of them as there is."""
    kinds: dict[str, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for number, row in enumerate(shapes):
        for column, shape in enumerate(row if numbers[number] else ()):
            if column not in numbers[number] and (stamp := match_stamp(shape)):
                kind = "clock" if not stamp.style else "both" if stamp.clock else "date"
                kinds[kind][column].append(number)
    most = max((len(found) for kind in kinds.values() for found in kind.values()), default=0)

    def variety(kind: str, column: int) -> int:
        return len({rows[number][column] for number in kinds[kind][column]})

    def best(kind: str) -> int | None:
        common = sorted(c for c, found in kinds[kind].items() if len(found) >= most / 2)
        top = max((variety(kind, column) for column in common), default=0)
        varied = [column for column in common if variety(kind, column) > top / 2]
        # Local time before UTC, when a file has both.
        return min(varied, key=lambda c: _is_utc(rows, c, kinds[kind][c][0]), default=None)

    both, clock = best("both"), best("clock")
    if both is not None:
        if clock is not None and variety("both", both) <= variety("clock", clock) / 2:
            return both, clock
        return _with_half_day((both,), rows, kinds["both"][both])
    if clock is None:
        date = best("date")
        return _parted_at_comma(shapes) if date is None else (date,)
    timed = set(kinds["clock"][clock])
    row = shapes[kinds["clock"][clock][len(timed) // 2]]
    dates = [column for column, found in kinds["date"].items() if timed.intersection(found)]
    if dates:
        date = min(dates, key=lambda column: (abs(column - clock), column))
        return _with_half_day((date, clock), rows, kinds["clock"][clock])
    # Spaces split 15 Jan 2026 20:30 and Jan 15 20:30:00 2026.
    for first, last in ((clock - 3, clock), (clock - 2, clock + 1)):
        stamp = match_stamp(JOINT.join(row[first : last + 1])) if first >= 0 else None
        if stamp and stamp.style:
            return _with_half_day(tuple(range(first, last + 1)), rows, kinds["clock"][clock])
    return _with_half_day((clock,), rows, kinds["clock"][clock])


def _parted_at_comma(shapes: list[Row]) -> tuple[int, ...]:
    """The two cells of an unquoted `Jan 15, 2026 20:30`, if the rows have them."""
    for row in shapes[-10:]:
        for column, pair in enumerate(pairwise(row[:4])):
            if (stamp := match_stamp(JOINT.join(pair))) and stamp.style:
                return column, column + 1
    return ()


def _is_utc(rows: list[Row], column: int, first: int) -> bool:
    cells = [cells_at(row, [column])[0] for row in rows[max(first - 3, 0) : first + 1]]
    return any(re.search(r"(?:utc|gmt)(?! ?[+-])|\dz$", cell.lower()) for cell in cells)


def _with_half_day(time: tuple[int, ...], rows: list[Row], timed: list[int]) -> tuple[int, ...]:
    """With the next column, if it holds AM or PM: not a flag or a code that begins alike."""
    longer, row = (*time, time[-1] + 1), rows[timed[len(timed) // 2]]
    cells = cells_at(row, longer)
    stamp = match_stamp(shape_of(JOINT.join(cells)))
    alone = match_stamp(shape_of(f"00:00 {cells[-1]}"))
    if not (stamp and alone and alone.afternoon is not None) or re.search(r"\w-?\d", cells[-1]):
        return time
    clocks = (re.search(r"(\d+):\d\d", " ".join(cells_at(rows[n], time))) for n in timed)
    above = [x for x in rows[: timed[0]][-3:] if len(x) == len(row)]
    titles = [words(title) for x in above for title in cells_at(x, longer[-1:]) if title]
    own_name = titles and not any(is_time_title(x) or _HALF_TITLE.search(x) for x in titles)
    flag = own_name and len(cells[-1]) == 1
    return time if flag or any(clock and int(clock[1]) > 12 for clock in clocks) else longer


def _with_time_of_day(layout: TableLayout) -> TableLayout:
    """A column of dates with that of the hours, or with the next if it is headed as their time."""
    date, above = layout.time[0], layout.rows[: layout.start][-3:]
    headed = (c for row in above for c, title in enumerate(row) if date_part(title) == "hour")
    column = min(headed, key=lambda c: abs(c - date - 1), default=date + 1)
    whole_time = _value(layout.rows[layout.data[0]][date]) > 1e8  # Unix time, or 2026011520
    if (
        whole_time
        or column == date
        or any(is_time_title(cells_at(x, [date + 1])[0]) for x in above)
    ):
        column = date + 1
    titles = [cells_at(row, [column])[0] for row in above]
    cell = cells_at(layout.rows[layout.data[0]], [column])[0]
    stamp = match_stamp(shape_of(cell))
    usable = (is_number(cell) and not is_absolute(_value(cell))) or (stamp and not stamp.style)
    days = all(_value(layout.rows[row][date]) % 1 == 0 for row in layout.data)
    hours = "hour" in map(date_part, titles)
    named = hours or any(is_time_title(x) or ZONE_WORD.fullmatch(x.lower()) for x in titles)
    if len(layout.time) == 1 and usable and days and (named or _parts_the_days(layout, titles)):
        layout = replace(layout, time=(date, column), numeric=True)
        return _with_minutes(layout) if hours else layout
    return layout


def _parts_the_days(layout: TableLayout, titles: Row) -> bool:
    """Whether dates repeat, and an unnamed next column rises within each as a time of day does."""
    pairs = [
        cells_at(layout.rows[row], [layout.time[0], layout.time[0] + 1]) for row in layout.data
    ]
    steps = [_value(b[1]) - _value(a[1]) for a, b in pairwise(pairs) if a[0] == b[0]]
    whole = all(cell.isdecimal() for _, cell in pairs)
    return whole and not any(titles) and len(steps) > len(pairs) / 2 and min(steps) > 0


def _with_minutes(layout: TableLayout) -> TableLayout:
    """With the minutes and seconds that follow a column of hours. `min` may be a minimum."""
    for part in ("minute", "second"):
        column = layout.time[-1] + 1
        titles = [cells_at(row, [column])[0] for row in layout.rows[: layout.start][-3:]]
        cells = [cells_at(layout.rows[row], [column])[0] for row in layout.data]
        whole = all(re.fullmatch(r"[0-5]?\d", cell) for cell in cells)
        after = (cells_at(row, [column + 1])[0] for row in layout.rows[: layout.start][-3:])
        if (
            not (whole and (part in map(date_part, titles) or "mm" in titles))
            or "max" in " ".join(after).lower()
        ):
            break
        layout = replace(layout, time=(*layout.time, column))
    return layout


def _value(cell: str) -> float:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return 0.0


def _names_date(title: str) -> bool:
    return bool(re.search(r"date|datum|yymmdd", title.lower()))


def date_parts(names: Row, below: list[Row]) -> dict[str, int]:
    """The column of each part of the time. A `DD` of 240 is no day, and a `Min` of -3 no minute."""
    parts: dict[str, int] = {}
    for column, part in enumerate(named_parts(names)):
        if part and part not in parts:
            values = [_value(row[column]) for row in below if len(row) > column]
            # The days of a test may be numbered past a month's.
            most = 366 if part == "day" and "month" not in parts else _MOST.get(part, 1e9)
            # A row of totals may stand below.
            if sum(not 0 <= value < most + 1 for value in values) <= len(values) // 5:
                parts[part] = column
    return parts


def _numeric_time(rows: list[Row], numbers: list[set[int]], separator: str) -> TableLayout | None:
    """A table whose times are numbers, which only a heading or their size gives away."""
    candidates: list[tuple[int, tuple[int, ...]]] = []
    for number, row in enumerate(rows):
        if numbers[number] or len(row) < 2 or len(candidates) > 30:
            continue
        parts = date_parts(row, rows[number + 1 : number + 50])
        # `ts` is as often a surface temperature: only Unix time below it tells.
        below = rows[number + 1] if number + 1 < len(rows) else []
        unix = [c for c, cell in enumerate(row) if cell.strip().lower() == "ts"]
        if unix and (value := _value(cells_at(below, unix)[0])) > 1e8 and is_absolute(value):
            candidates.append((number, (unix[0],)))
        elif {"year", "month", "day"} <= set(parts):
            candidates.append((number, tuple(sorted(parts.values()))))
        elif {"year", "day of year", "hour"} <= set(parts):
            candidates.append((number, (parts["year"], parts["day of year"], parts["hour"])))
        elif {"month", "day"} <= set(parts) and not any(map(_names_date, row)):
            candidates.append((number, tuple(sorted(parts.values()))))  # to be refused: no year
        elif (
            "hour" in parts
            and not any(map(_names_date, row))
            and all(date_part(cell) for cell in row if is_time_title(cell))
        ):
            days = [parts[part] for part in ("day of year", "day") if part in parts]
            candidates += [(number, (day, parts["hour"])) for day in days[:1]]
        candidates += [(number, (c,)) for c, cell in enumerate(row) if is_time_title(cell)]
        if row[0].strip("#% ") == "t":
            candidates.append((number, (0,)))
    # A heading above a unit: t over s.
    for number, (row, below) in enumerate(pairwise(rows)):
        if row and below and not numbers[number] and is_time_title(f"{row[0]} {below[0]}"):
            candidates.append((number, (0,)))
    layouts = []
    for header, time in [*candidates, (-1, (0,)), (-1, (1,))]:
        timed = [n for n in range(header + 1, len(rows)) if numbers[n].issuperset(time)]
        layout = _table(
            rows, numbers, timed, TableLayout(separator, rows, [], 0, time, numeric=True)
        )
        if not layout:
            continue
        values = [_value(rows[row][time[0]]) for row in layout.data]
        rises, falls = (sum(sign * (b - a) > 0 for a, b in pairwise(values)) for sign in (1, -1))
        steady = min(rises, falls) < max(rises, falls) / 4
        moving = len(time) > 1 or steady or is_absolute(values[0])
        if header < 0:
            rising = values == sorted(values) and values[0] < values[-1] and len(values) > 2
            rising = rising or (values[0] > 1e7 and _parts_the_days(layout, []))
            counts = all(value % 1 == 0 and value < 1e6 for value in values)
            if rising and not counts and is_absolute(values[0]):
                layouts.append(layout)
        elif moving and sum(map(any, rows[header : layout.start])) <= 6:
            hours = len(time) > 1 and date_part(rows[header][time[-1]]) == "hour"
            layouts.append(_with_minutes(layout) if hours else layout)
    return max(
        layouts,
        key=lambda found: (
            len(found.time) > 1 or is_absolute(_value(rows[found.data[0]][found.time[0]])),
            len(found.time),
        ),
        default=None,
    )


def _table(
    rows: list[Row], numbers: list[set[int]], timed: list[int], layout: TableLayout
) -> TableLayout | None:
    """`layout` from its first real run of timed rows: a preamble may hold a stray one."""
    runs: list[list[int]] = []
    previous = None
    for number in timed:
        between = range(number if previous is None else previous + 1, number)
        if previous is None or any(_is_heading(rows[n], numbers[n]) for n in between):
            runs.append([])
        runs[-1].append(number)
        previous = number
    readings = [[n for n in run if numbers[n].difference(layout.time)] for run in runs]
    if not any(readings):
        return None
    # The runs that count are as wide as the longest, and have numbers where it has.
    longest = max(readings, key=len)
    usual = Counter(frozenset(numbers[n]) for n in longest).most_common(1)[0][0]
    first = next(
        index
        for index, run in enumerate(readings)
        if run is longest or len(run) >= 10 or (run and all(numbers[n] == usual for n in run))
    )
    return replace(layout, start=runs[first][0], data=[n for run in readings[first:] for n in run])


def _is_heading(row: Row, numbers: set[int]) -> bool:
    lettered = sum(bool(re.search(r"[^\W\d_]", cell)) for cell in row)
    return lettered >= 2 and (not numbers or any(map(is_time_title, row)))
