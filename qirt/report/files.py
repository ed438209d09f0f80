"""Writing results: JSON, spreadsheet-safe CSV and maps."""

import csv
import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qirt._core.plain import plain_result
from qirt._core.spelling import as_flags

# The keys whose text is ours, and may name a setting.
_MESSAGES = (
    "message",
    "reason",
    "advice",
    "error",
    "source",
    "description",
    "detail",
    "reasons",
    "next_steps",
)


def to_json(body: Mapping[str, Any]) -> str:
    """`body` as the command line's one JSON object, in which settings are spelt as flags."""
    return json.dumps(_spelt(plain_result(body), ""), indent=2)


def _spelt(value: Any, key: str) -> Any:
    if isinstance(value, dict):
        return {name: _spelt(item, name) for name, item in value.items()}
    if isinstance(value, list):
        return [_spelt(item, key) for item in value]
    return as_flags(value) if isinstance(value, str) and key in _MESSAGES else value


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A table that spreadsheets open as UTF-8, in which no text can become a formula."""
    with path.open("w", encoding="utf-8-sig", errors="replace", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_cell, header))
        writer.writerows(map(_cell, row) for row in rows)


def _cell(value: object) -> object:
    if isinstance(value, float):
        return f"{value:.7g}" if math.isfinite(value) else ""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + value
    return value


def write_tiff(path: Path, values: NDArray[Any], what: str) -> None:
    """A float32 map, marked so that it is never taken for a thermogram."""
    import tifffile

    description = f"qirt result: {what}"
    tifffile.imwrite(
        path, values.astype(np.float32), software="qirt", description=description, metadata=None
    )


def file_stem(name: str) -> str:
    """A user's text as part of a file name that is legal everywhere and stays in its folder."""
    stem = re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", name).strip(". ")[:80] or "_"
    return "_" + stem if re.match(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)", stem) else stem
