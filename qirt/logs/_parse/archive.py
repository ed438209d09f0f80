"""A log as a service hands it out: compressed, in a ZIP archive with its notes, or as JSON."""

import gzip
import json
import re
import zipfile
import zlib
from pathlib import Path
from typing import IO, Any

from radiometry import InputError
from radiometry._text.workbook import ZIP

GZIP = b"\x1f\x8b"
# Thirty years of a station's 10-minute readings take half of this.
MAX_UNPACKED = 200_000_000
# Parsed, JSON takes up to thirty times its size.
MAX_JSON = 30_000_000
_TABLE = re.compile(r"(?i)(?!__macosx|(?:.*/)?(?:metadat|readme|\.)).*\.(csv|txt|dat|[pt]sv|epw)")


def unpack(path: Path, file: IO[bytes], head: bytes) -> tuple[bytes, str]:
    """The one table in a gzip or ZIP file, and how to describe where it came from."""
    try:
        if not head.startswith(ZIP):
            with gzip.GzipFile(fileobj=file) as packed:
                return _limited(path, packed), "gzip"
        with zipfile.ZipFile(file) as archive:
            name = _member(path, archive.namelist())
            if archive.getinfo(name).compress_type not in (0, zipfile.ZIP_DEFLATED):
                raise NotImplementedError  # The others can't be unpacked a part at a time.
            with archive.open(name) as member:
                return _limited(path, member), f"'{name}' in the archive"
    except InputError:
        raise
    except RuntimeError:
        raise InputError(
            f"{path.name} is an archive that is locked, or packed in a rare way. Unpack it first."
        ) from None
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError):
        raise InputError(
            f"{path.name} is an archive that is cut off or damaged. Download it again."
        ) from None


def _member(path: Path, names: list[str]) -> str:
    tables = list(filter(_TABLE.fullmatch, names))
    tables = [name for name in tables if name.lower().endswith(".epw")] or tables
    if len(tables) == 1:
        return tables[0]
    if not tables:
        raise InputError(
            f"{path.name} is a ZIP archive with no table in it, or a spreadsheet other than "
            "Excel's. Unpack it, or save it as XLSX or CSV."
        )
    raise InputError(
        f"{path.name} is a ZIP archive of {len(tables)} tables, such as '{tables[0][:80]}'. "
        "Unpack it, and name one."
    )


def _limited(path: Path, packed: IO[bytes] | gzip.GzipFile) -> bytes:
    size = 0
    while block := packed.read(1 << 20):
        if (size := size + len(block)) > MAX_UNPACKED:
            raise InputError(
                f"{path.name} is over the limit of {MAX_UNPACKED // 10**6} MB unpacked for a "
                "compressed log. Unpack it first."
            )
    packed.seek(0)
    return packed.read()


def json_lines(text: str) -> list[str] | None:
    """Open-Meteo's JSON as the lines of its CSV; None for any other."""
    if len(text) > MAX_JSON or '"utc_offset_seconds"' not in text[:1000]:
        return None
    try:
        answer = json.loads(text)
        names = ("latitude", "longitude", "utc_offset_seconds", "timezone")
        lines = [_line(names), _line([answer[name] for name in names])]
        for step in ("minutely_15", "hourly", "daily"):
            if table := answer.get(step):
                units = answer[f"{step}_units"]
                lines += ["", _line([x if x == "time" else f"{x} ({units[x]})" for x in table])]
                lines += map(_line, zip(*table.values(), strict=True))
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        return None
    return [*lines, ""]


def _line(cells: Any) -> str:
    return ",".join(" ".join(str(cell).replace(",", " ").split()) for cell in cells)
