"""A column of text cells, grouped by shape so that a million of them are read as a few.

A cell's shape is its text with every digit as 0. A shape is understood once, with regular
expressions, and numpy then takes the digits out of all the cells that have it.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np
from numpy.typing import NDArray

from radiometry._text.numbers import DIGITS, TO_SHAPE, encoded

Rows = NDArray[np.intp]

BLOCK = 16384
# Between the cells of a time that is spread over several columns.
JOINT = "|"

_NOT_DIGITS = bytes(byte for byte in range(256) if byte not in DIGITS)


def _shapes(lines: bytes) -> tuple[list[bytes], NDArray[np.int16]]:
    """The distinct lines, and each line's place among them."""
    first, size = lines[: lines.index(b"\n") + 1], lines.count(b"\n")
    if len(first) * size == len(lines) and first * size == lines:
        return [first[:-1]], np.zeros(size, np.int16)
    places: dict[bytes, int] = defaultdict(count().__next__)
    codes = np.fromiter(map(places.__getitem__, lines.split(b"\n")), np.int16, size)
    return list(places), codes


@dataclass(frozen=True, eq=False)
class Group:
    """Cells of one shape."""

    shape: str
    rows: Rows
    digits: NDArray[np.uint8]
    starts: Rows

    def number(self, span: tuple[int, int]) -> NDArray[np.int64]:
        """Each cell's digits in that part of the shape (at most the first 18), as an integer."""
        first = self.shape.count("0", 0, max(span[0], 0))
        total = np.zeros(len(self.rows), np.int64)
        for place in range(first, first + min(self.shape.count("0", *span), 18)):
            total *= 10
            total += self.digits[self.starts + place]
        return total


@dataclass(frozen=True, eq=False)
class Cells:
    """One column, as blocks of `BLOCK` lines: a tenth of the memory of a string per cell."""

    blocks: Sequence[str]

    @classmethod
    def of(cls, cells: Sequence[str]) -> "Cells":
        """A column of cells that hold no line end."""
        return cls(["\n".join(cells[i : i + BLOCK]) for i in range(0, len(cells), BLOCK)])

    @classmethod
    def joined(cls, columns: Sequence["Cells"]) -> "Cells":
        """Several columns as one, with `JOINT` between their cells."""
        if len(columns) == 1:
            return columns[0]
        return cls(
            [
                "\n".join(map(JOINT.join, zip(*(part.split("\n") for part in parts), strict=True)))
                for parts in zip(*(column.blocks for column in columns), strict=True)
            ]
        )

    def __len__(self) -> int:
        return BLOCK * (len(self.blocks) - 1) + self.blocks[-1].count("\n") + 1

    def take(self, rows: Sequence[int] | Rows) -> list[str]:
        """The cells of a few rows, which are in rising order."""
        found, current, lines = [], -1, [""]
        for row in rows:
            block, line = divmod(int(row), BLOCK)
            if block != current:
                current, lines = block, self.blocks[block].split("\n")
            found.append(lines[line].strip())
        return found

    def categories(self, most: int) -> tuple[list[str], Rows] | None:
        """The distinct cells and each row's place among them; None if there are over `most`."""
        names: dict[str, int] = {}
        codes = []
        for block in self.blocks:
            cells = block.split("\n")
            code = {c: names.setdefault(c.strip(), len(names)) for c in dict.fromkeys(cells)}
            if len(names) > most:
                return None
            codes.append(np.fromiter(map(code.__getitem__, cells), np.intp, len(cells)))
        return list(names), np.concatenate(codes)

    def groups(self) -> Iterator[Group]:
        """Every cell, in groups of one shape."""
        for index, block in enumerate(self.blocks):
            data = encoded(block)
            shapes, codes = _shapes(data.translate(TO_SHAPE) + b"\n")
            lengths = np.array([shape.count(b"0") for shape in shapes], np.intp)[codes]
            starts = np.cumsum(lengths) - lengths
            digits = np.frombuffer(data.translate(None, _NOT_DIGITS), np.uint8) - np.uint8(48)
            order = np.argsort(codes, kind="stable")
            begin = 0
            for shape, end in zip(shapes, np.cumsum(np.bincount(codes)).tolist(), strict=True):
                rows, begin = order[begin:end], end
                yield Group(shape.decode(), rows + index * BLOCK, digits, starts[rows])
