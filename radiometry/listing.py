"""Files, folders and wildcards to the files that they mean."""

import glob
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from .errors import InputError

StrPath = str | os.PathLike[str]

_SYSTEM_NAMES = {
    "thumbs.db",
    "ehthumbs.db",
    "desktop.ini",
    "icon\r",
    "system volume information",
    "$recycle.bin",
    "__macosx",
    "@eadir",
}
_WINDOWS_HIDDEN_OR_SYSTEM = 0x2 | 0x4
_DIGITS = re.compile(r"\d+")


@dataclass(frozen=True, slots=True)
class Listed:
    """A file, a `name` that no other in the list has, and whether the user `named` this one."""

    path: Path
    name: str
    named: bool


def natural_order(name: str) -> str:
    """A key that sorts `IR_9` before `IR_10`."""
    return _DIGITS.sub(lambda digits: digits[0].zfill(20), name.casefold())


def as_list(paths: StrPath | Iterable[StrPath]) -> list[StrPath]:
    """One path or several, as a list."""
    return [paths] if isinstance(paths, str | os.PathLike) else list(paths)


def list_files(paths: StrPath | Iterable[StrPath], ignore: Iterable[StrPath] = ()) -> list[Listed]:
    """Each file once. Those in `ignore` are left out unless they are named."""
    ignored = {os.path.normcase(os.path.realpath(path)) for path in ignore}
    folders: dict[str, str] = {}
    found: dict[str, tuple[Path, bool]] = {}
    for entry in as_list(paths):
        for file, named in _expand(Path(entry)):
            folder, name = os.path.split(file)
            if folder not in folders:
                folders[folder] = os.path.realpath(folder) + os.sep
            key = os.path.normcase(folders[folder] + name)
            if named or not (key in found or key in ignored or key[: -len(name) - 1] in ignored):
                found[key] = Path(file), named
    uses = Counter(path.name for path, _ in found.values())
    return [
        Listed(path, path.name if uses[path.name] == 1 else path.as_posix(), named)
        for path, named in found.values()
    ]


def _expand(path: Path) -> Iterator[tuple[str, bool]]:
    # os.path answers "no" where Path would raise, as for a wildcard on Windows.
    if not os.path.exists(path):  # noqa: PTH110
        path = Path(os.path.expanduser(path))  # noqa: PTH111
    if os.path.isdir(path):  # noqa: PTH112
        yield from ((file, False) for file in _files_in(str(path)))
    elif os.path.exists(path):  # noqa: PTH110
        yield str(path), True
    elif re.search(r"[*?]", str(path)) or "[" in path.name:
        matches = _matches(path)
        if not matches:
            raise InputError(f"No file matches {path}. Check the folder and the pattern.")
        files = [match for match in matches if Path(match).is_file()]
        for file in files or [file for folder in matches for file in _files_in(folder)]:
            yield file, False
    else:
        raise InputError(f"{path} does not exist. Check the path.")


def _matches(pattern: Path) -> list[str]:
    """What a wildcard matches, whatever the case, as on the Windows shells that leave it to us."""
    literal_brackets = str(pattern).replace("[", "[[]")
    any_case = "".join(
        f"[{c.lower()}{c.upper()}]" if c.isascii() and c.isalpha() else c.replace("[", "[[]")
        for c in pattern.name
    )
    folder = str(pattern.parent).replace("[", "[[]")
    for text in (str(Path(folder, any_case)), literal_brackets, str(pattern)):
        found = glob.glob(text, recursive=True)  # noqa: PTH207
        if matches := [match for match in found if not _is_hidden(Path(match).name)]:
            return sorted(matches, key=natural_order)
    return []


def _files_in(folder: str) -> list[str]:
    """A folder's own files. A card's DCIM folder stands for the numbered folders in it."""
    try:
        with os.scandir(folder) as listing:
            entries = [entry for entry in listing if not _is_hidden(entry.name, entry)]
    except OSError as error:
        raise InputError(f"The folder {folder} can't be read: {error.strerror}.") from None
    files = []
    in_dcim = Path(folder).name.upper() == "DCIM"
    for entry in sorted(entries, key=lambda entry: natural_order(entry.name)):
        if not entry.is_dir():
            files.append(entry.path)
        elif in_dcim or entry.name.upper() == "DCIM":
            files += _files_in(entry.path)
    return files


def _is_hidden(name: str, entry: "os.DirEntry[str] | None" = None) -> bool:
    if name.startswith((".", "~$")) or name.casefold() in _SYSTEM_NAMES:
        return True
    if entry is None or os.name != "nt":
        return False
    attributes = getattr(entry.stat(follow_symlinks=False), "st_file_attributes", 0)
    return bool(attributes & _WINDOWS_HIDDEN_OR_SYSTEM)
