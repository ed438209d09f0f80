"""Writing results: JSON, spreadsheet-safe CSV, maps, and folders that are never half written."""

import csv
import json
import math
import re
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, is_dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qirt.tomlfile import FORMAT
from radiometry import InputError


def to_json(body: Mapping[str, Any]) -> str:
    """`body` as one JSON object with `format` and `warnings`. NaN becomes null."""
    return json.dumps(
        _plain({"format": FORMAT, **body, "warnings": body.get("warnings", ())}), indent=2
    )


def _plain(value: Any) -> Any:
    if is_dataclass(value) and not isinstance(value, type):
        value = asdict(value)
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[ms]")
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    if isinstance(value, datetime):
        return value.isoformat()
    return str(value) if isinstance(value, Path) else value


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


@contextmanager
def staged(out: Path, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """A scratch folder whose files move into `out` only once all are written.

    Nothing moves if one of them would replace one of `inputs`.
    """
    created = not out.exists()
    scratch = None
    try:
        out.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=".qirt-", dir=out))
        yield scratch
        _move_all(scratch, out, inputs)
        created = False
    except OSError as error:
        raise InputError(
            f"Can't write to {out}: {error.strerror}. Close any of its files that another "
            "program holds open, or choose another --out."
        ) from None
    finally:
        if scratch:
            shutil.rmtree(out if created else scratch, ignore_errors=True)


def _move_all(scratch: Path, out: Path, inputs: Iterable[Path]) -> None:
    names = sorted(file.name for file in scratch.iterdir())
    replaced = [out / name for name in names if (out / name).exists()]
    folded = {target.name.casefold() for target in replaced}
    for source in inputs:
        if source.name.casefold() in folded and any(map(source.samefile, replaced)):
            raise InputError(f"The results would replace the input {source}. Choose another --out.")
    for target in replaced:
        # Windows will not replace a file that a spreadsheet holds open: find out before any moves.
        target.open("ab").close()
    for name in names:
        (scratch / name).replace(out / name)
