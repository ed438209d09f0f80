"""A table of formatted cells, which the console and the reports both show."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

U_UNIT = "W/(m²·K)"
MISSING = "-"


class Table(NamedTuple):
    """The first `left` columns are text, and the others numbers."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    left: int = 1

    @classmethod
    def of(cls, columns: Mapping[str, Sequence[str]], left: int = 1) -> "Table":
        """From columns by heading, less those of which nothing is known."""
        shown = {name: cells for name, cells in columns.items() if set(cells) != {MISSING}}
        left = sum(name in shown for name in list(columns)[:left])
        return cls(list(shown), list(zip(*shown.values(), strict=True)), left)


def number(value: float | None, spec: str = ".3f") -> str:
    """A table's cell; a dash for a missing number."""
    return MISSING if value is None or value != value else format(value, spec)
