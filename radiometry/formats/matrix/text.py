"""Temperatures exported as text (CSV, TXT, ASC): one number for each pixel, under any header."""

import codecs
import io
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import BinaryIO

import numpy as np

from radiometry._text.decoding import decode_text, text_encoding
from radiometry.errors import Notice
from radiometry.frame import Frame, NotAPicture, Skipped, Unreadable, numbered
from radiometry.scaling import Scaling, to_thermogram
from radiometry.thermogram import Settings, Thermogram

from . import cells
from .grid import Grid, Ragged, TextLine, find_grids
from .header import check_stated_size, stated_settings, stated_time, stated_unit

# A frame -> the lines from its `start`, for its `length`
Reread = Callable[[Frame], Iterable[TextLine]]

_LONGEST_LINE = 1 << 20
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 200, 1 << 16
_CUT_OFF = "is cut off: it has fewer rows than the frames before it. Export it again."


@dataclass(frozen=True, slots=True)
class _Dialect:
    separator: str
    unit: str | None
    settings: Settings | None = None


def index(path: Path, name: str, scaling: Scaling) -> Iterator[Frame | Skipped]:
    """The pictures in a text file."""
    with path.open("rb") as file:
        codec = _codec(file.read(4096))
        file.seek(0)
        found = pictures(_lines(file, codec), path, scaling, partial(_reread, codec))
    yield from named(found, name)


def named(found: list[Frame | Unreadable], name: str) -> Iterator[Frame | Skipped]:
    """What `pictures` found in the file of that name."""
    if not found:
        raise NotAPicture(cells.NO_MATRIX)
    for number, item in enumerate(found):
        label = numbered(name, number, len(found))
        yield replace(item, name=label) if isinstance(item, Frame) else Skipped(label, str(item))


def pictures(
    lines: Iterator[TextLine], path: Path, scaling: Scaling, reread: Reread
) -> list[Frame | Unreadable]:
    """The frames in some lines, as yet without names, and the reason if the last is cut off."""
    sample: list[TextLine] = []
    characters = 0
    for line in lines:
        sample.append(line)
        characters += len(line.text)
        if len(sample) == _SAMPLE_LINES or (characters > _SAMPLE_CHARACTERS and len(sample) > 40):
            break
    dialect = _Dialect(cells.find_separator([line.text for line in sample]), None)
    frames: list[Frame] = []
    cut_off: list[Unreadable] = []
    try:
        for grid in find_grids(chain(sample, lines), dialect.separator):
            check_stated_size(grid)
            dialect = replace(dialect, unit=stated_unit(grid.header) or dialect.unit)
            settings = stated_settings(grid.header, scaling.unit or dialect.unit or grid.unit)
            dialect = replace(dialect, settings=settings or dialect.settings)
            shape = grid.numbers.shape[0], grid.numbers.shape[1]
            decode = partial(_decode, reread, dialect, scaling)
            time = stated_time(grid.header)
            frame = Frame("", path, time, shape, decode, grid.start, grid.end - grid.start)
            if not frames or shape[1] > frames[0].shape[1]:
                frames, first = [], grid  # Narrower blocks are the tables of a header or a footer.
            elif shape[1] < frames[0].shape[1]:
                continue
            frames.append(frame)
    except Ragged as error:
        if not frames or frames[0].shape[1] < 8 or any(line.text.strip() for line in lines):
            raise
        cut_off.append(error)
    if len(frames) > 2 and frames[-1].shape < frames[0].shape and not cut_off:
        frames.pop()
        cut_off.append(Unreadable(_CUT_OFF))
    if len({frame.shape for frame in frames}) > 1:
        heights = " and ".join(str(frame.shape[0]) for frame in frames[:4])
        raise Unreadable(
            f"holds blocks of {heights} rows with text between them, so it is neither one picture "
            "nor a series. Take out that text, or export one file for each frame."
        )
    if frames:
        _thermogram(first, dialect, scaling, frames[0])  # to ask for a missing unit now
    return [*frames, *cut_off]


def _decode(reread: Reread, dialect: _Dialect, scaling: Scaling, frame: Frame) -> Thermogram:
    for grid in find_grids(reread(frame), dialect.separator):
        return _thermogram(grid, dialect, scaling, frame)
    raise Unreadable("changed while it was being read. Run the command again.")


def _thermogram(grid: Grid, dialect: _Dialect, scaling: Scaling, frame: Frame) -> Thermogram:
    notices = []
    if dialect.separator == cells.COMMA_TWICE:
        message = (
            "The commas in a matrix were read as both separators and decimal marks, so that "
            "17,97 is 17.97. If that is wrong, export it with semicolons or tabs."
        )
        notices.append(Notice("decimal-comma-assumed", message))
    if grid.empty_rows:
        message = (
            "Rows of empty cells inside a matrix were left out. "
            "If they are rows of the picture, fill them with NaN."
        )
        notices.append(Notice("empty-rows-dropped", message))
    stated, given = dialect.settings, scaling.exported_with
    if stated and given and not _alike(stated, given):
        message = (
            f"A matrix's header gives an emissivity of {stated.emissivity:g} and a reflected "
            f"{stated.t_reflected:.1f} °C, but `exported_with` was used. Leave that out to trust "
            "the header."
        )
        notices.append(Notice("export-settings-differ", message))
    empty = np.ma.getmaskarray(grid.numbers) if np.ma.is_masked(grid.numbers) else None
    return to_thermogram(
        np.asarray(grid.numbers),
        frame,
        replace(scaling, exported_with=given or stated),
        stated_unit=dialect.unit or grid.unit,
        warnings=tuple(notices),
        empty=empty,
    )


def _alike(stated: Settings, given: Settings) -> bool:
    """Whether two corrections agree to the digits that people type."""
    reflection = given.emissivity == 1 or abs(stated.t_reflected - given.t_reflected) < 0.5
    return reflection and abs(stated.emissivity - given.emissivity) < 0.005


def _codec(head: bytes) -> str:
    """A codec in which lengths of text give offsets in the file."""
    encoding = text_encoding(head)
    if encoding in ("utf-16", "utf-32"):
        return encoding + ("-le" if head.startswith(codecs.BOM_UTF16_LE) else "-be")
    return encoding if encoding.startswith("utf-16") else "latin-1"


def _lines(file: BinaryIO, codec: str) -> Iterator[TextLine]:
    position = number = 0
    with io.TextIOWrapper(file, codec, errors="replace", newline="") as reader:
        while text := reader.readline(_LONGEST_LINE):
            if len(text) == _LONGEST_LINE:
                raise NotAPicture(cells.NO_MATRIX)
            data = text.encode(codec)
            if codec == "latin-1" and not text.isascii():
                text = decode_text(data.rstrip(b"\r\n") + b"\n")
            number += 1
            text = text.replace("\ufeff", "").rstrip("\r\n\0\x1a")
            yield TextLine(text, number, position, position + len(data))
            position += len(data)


def _reread(codec: str, frame: Frame) -> list[TextLine]:
    with frame.path.open("rb") as file:
        file.seek(frame.start)
        return list(_lines(io.BytesIO(file.read(frame.length)), codec))
