"""Survey and wall files as people type them."""

import difflib
import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from radiometry import InputError
from radiometry._text.decoding import decode_text

FORMAT = 1
MAX_BYTES = 10_000_000
# The parser's memory grows with the square of a key's depth. Ours are three deep at most.
_DEEP_KEY = re.compile(r"(?:\.[\w \t-]+){32}")

# Comments and literal strings are matched only so that the quotes in them are passed over.
STRINGS = re.compile(r'''#[^\n]*|'[^'\n]*'|"(?:[^"\\\n]|\\"(?=[^"\n]*")|\\\\?)*"''')


def read_toml(path: Path) -> dict[str, Any]:
    """The file's tables, less its `format` key, which is checked here."""
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path} is too large to be a survey or wall file.")
        text = decode_text(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path} can't be opened: {error.strerror}. Check the path.") from None
    if "\x00" in text or text.startswith("{\\rtf"):
        raise InputError(f"{path} is not plain text. Save it as such, from a text editor.")
    text = STRINGS.sub(keep_backslashes, text.replace("\u00a0", " "))
    if _DEEP_KEY.search(STRINGS.sub("x", text)):
        raise InputError(f"{path} has a key of over 32 dotted parts, and no setting is that deep.")
    try:
        tables = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}.{_hint(text, str(error))}") from None
    version = tables.pop(next((key for key in tables if key.lower() == "format"), "format"), FORMAT)
    if str(version).strip() not in (f"{FORMAT}", f"{FORMAT}.0"):
        raise InputError(
            f"{path} says format = {version!r}, and this qirt reads format = {FORMAT}. "
            "If a newer qirt wrote it, upgrade."
        )
    return tables


def toml_text(tables: Mapping[str, Any]) -> str:
    """The text of a file of today's format that holds these tables."""
    import tomlkit

    text = tomlkit.dumps({"format": FORMAT, **tables})
    # tomlkit writes the escape character as \e, which only TOML 1.1 reads.
    return re.sub(r"\\.", lambda found: r"\u001b" if found[0] == r"\e" else found[0], text)


def known_key(key: str, known: Iterable[str], where: str) -> str:
    """The one of `known` that `key` spells, with `-` and `_` alike and in any case."""
    by_spelling = {name.replace("_", "-"): name for name in known}
    spelling = key.strip().lower().replace("_", "-")
    if spelling in by_spelling:
        return by_spelling[spelling]
    nearest = difflib.get_close_matches(spelling, by_spelling, n=1, cutoff=0.5)
    advice = f"Did you mean '{nearest[0]}'?" if nearest else f"Use: {', '.join(by_spelling)}."
    raise InputError(f"{where}: '{key}' is not known. {advice}")


def keep_backslashes(match: re.Match[str]) -> str:
    r"""TOML would read the Windows path "logs\new.csv" with a line feed in it."""
    token = match[0]
    unescaped = re.sub(r'\\\\|\\"(?!$)|\\u[0-9a-fA-F]{4}', "", token)
    if not token.startswith('"') or "\\" not in unescaped:
        return token
    # One bare backslash shows that none was meant as an escape, as in "\\server\logs".
    return re.sub(r'\\(?!"(?!$))', r"\\\\", token)


def _hint(text: str, error: str) -> str:
    found = re.search(r"line (\d+)", error)
    lines = text.split("\n")
    line = lines[min(int(found[1]), len(lines)) - 1] if found else lines[-1]
    if re.search("[“”‘’„]", line):
        advice = 'Use straight quotes ("), not typographic ones.'
    elif re.search(r"=\s*-?\d+,\d+\s*(#|$)", line):
        advice = "Write numbers with a decimal point."
    elif re.search(r"=\s*-?(\.\d+|\d+\.)\s*(#|$)", line):
        advice = "Write a digit on both sides of the point, as in 0.2."
    elif line.lstrip().startswith("```"):
        advice = "Delete the lines of backticks."
    elif re.search(r"=\s*(True|False|TRUE|FALSE|[Yy]es|[Nn]o)\s*(#|$)", line):
        advice = "Write true or false, in small letters."
    elif re.search(r"=\s*-?[\d.]+ ?[^\W\d]", line):
        advice = 'Put a number with its unit in quotes, as in "220 mm" or "60s".'
    elif "twice" in error or "overwrite" in error:
        advice = "This is given twice. A table that repeats takes double brackets, as [[layer]]."
    else:
        advice = 'Each line is key = value, with text in quotes: t-in = "air.csv:inside".'
    return f"\n  {line.strip()[:100]}\n{advice}"
