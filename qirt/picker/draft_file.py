"""Changing a survey file where its settings changed, and nowhere else."""

import codecs
import os
import shutil
from collections.abc import Mapping, MutableMapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AbstractTable, AoT, Table

from qirt._core.pairs import named_pairs
from qirt._core.tomlfile import FORMAT, STRINGS, keep_backslashes, read_toml
from qirt.report.folder import scratch_in
from qirt.survey.settings.survey import Survey, own_names
from radiometry import InputError
from radiometry._text.decoding import decode_text, text_encoding

NEW_FILE = f"format = {FORMAT}\n".encode()
_SHAPE_KEYS = ("shape", "rectangle", "polygon", "mask")


@dataclass(frozen=True)
class TableChange:
    """What becomes of a table of named things: entries `removed`, then `renamed`, then `put`."""

    removed: frozenset[str]
    renamed: Mapping[str, str]
    put: Mapping[str, Any]

    def applied_to(self, entries: Mapping[str, Any]) -> dict[str, Any]:
        """The plain `entries` after this change."""
        after = {self.renamed.get(n, n): v for n, v in entries.items() if n not in self.removed}
        for name, value in self.put.items():
            if isinstance(old := after.get(name), dict):
                # Only the shape of a region is edited: its emissivity stays as it was typed.
                value = {"shape": value["shape"] if isinstance(value, dict) else value}
                value |= {key: item for key, item in old.items() if not _is_shape(key)}
            after[name] = value
        return after


def edited(data: bytes, changes: Mapping[str, Any]) -> bytes:
    """A survey file's bytes with some settings changed: None removes one.

    Comments, order, spellings, line ends and the encoding stay as they are.
    """
    typed: dict[str, str] = {}

    def mend(match: Any) -> str:
        typed[mended := keep_backslashes(match)] = match[0]
        return mended

    text = STRINGS.sub(mend, decode_text(data).replace("\u00a0", " ")).rstrip("\n") + "\n"
    for name, change in changes.items():
        text = _changed(text, name, change)
    return _encoded(STRINGS.sub(lambda match: typed.get(match[0], match[0]), text), like=data)


def replace_file(path: Path, data: bytes) -> None:
    """Write a survey file all at once, and only if it reads back as a survey."""
    try:
        target = path.resolve()
        with scratch_in(target.parent) as scratch:
            fresh = Path(scratch, path.name)
            with fresh.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            Survey(path.parent, **read_toml(fresh))
            if target.exists():
                # Replacing would get past a write protection that opening respects.
                target.open("ab").close()
                shutil.copymode(target, fresh)
            fresh.replace(target)
    except OSError as error:
        raise InputError(f"Can't write {path}: {error.strerror}.") from None
    except InputError as error:
        raise InputError(f"Can't write {path}: {error}") from None


def _changed(text: str, name: str, change: Any) -> str:
    document = tomlkit.parse(text)
    spellings = (k for k in document if k.lower() != "format" and name in own_names({k: 0}))
    key = next(spellings, name.replace("_", "-"))
    if isinstance(change, TableChange):
        wanted = change.applied_to(_entries(document, key))
        if isinstance(document.get(key), AoT):
            wanted = {n: v if isinstance(v, dict) else {"shape": v} for n, v in wanted.items()}
        if kept := _in_place(text, key, wanted, change):
            return kept
        change = wanted or None
        document.pop(key, None)
    if change is None:
        document.pop(key, None)
    else:
        document[key] = change
    return tomlkit.dumps(document)


def _entries(document: tomlkit.TOMLDocument, key: str) -> dict[str, Any]:
    return dict(named_pairs(document.unwrap().get(key, {})))


def _in_place(text: str, key: str, wanted: Mapping[str, Any], change: TableChange) -> str | None:
    """The text with a table edited entry by entry; None for a form that must be written anew."""
    document = tomlkit.parse(text)
    if key not in document:
        return None
    try:
        if isinstance(document[key], Mapping):
            document = _edit_table(document, key, wanted, change)
        elif isinstance(document[key], list) and wanted:
            _edit_list(document[key], wanted, change)
        text = tomlkit.dumps(document)
        found = _entries(tomlkit.parse(text), key)
    except (TOMLKitError, InputError, LookupError):
        # tomlkit loses its place in a table that is spread over dotted keys or several headers.
        return None
    return text if list(found.items()) == list(wanted.items()) else None


def _edit_table(
    document: tomlkit.TOMLDocument, key: str, wanted: Mapping[str, Any], change: TableChange
) -> tomlkit.TOMLDocument:
    table: Any = document[key]
    for name in change.removed & table.keys():
        del table[name]
    if isinstance(table, AbstractTable) and change.renamed:
        # tomlkit has no call that renames, and adding an entry anew would part it from its comment.
        body = table.value.body
        for index, (old, item) in enumerate(body):
            if old is not None and old.key in change.renamed and not old.is_dotted():
                body[index] = tomlkit.key(change.renamed[old.key]), item
                if isinstance(item, Table):
                    item.invalidate_display_name()
        document = tomlkit.parse(tomlkit.dumps(document))
        table = document.get(key, {})
    for name in table.keys() - wanted.keys():
        del table[name]
    for name, value in wanted.items():
        if isinstance(value, dict) and isinstance(table.get(name), Mapping):
            _update(table[name], value)
        elif table.get(name) != value:
            table[name] = _inline(value)
    return document


def _edit_list(items: Any, wanted: Mapping[str, Any], change: TableChange) -> None:
    """Entries written as `"NAME=VALUE"`, or as tables that each hold a `name`."""
    new = dict(wanted)

    def as_item(name: str, value: Any) -> Any:
        return {"name": name, **value} if isinstance(value, dict) else f"{name}={value}"

    for index, (old, _) in reversed(list(enumerate(named_pairs(items.unwrap())))):
        name = change.renamed.get(old, old)
        if old in change.removed:
            del items[index]
            continue
        item = as_item(name, new.pop(name))
        if isinstance(items[index], Mapping):
            _update(items[index], item)
        elif name != old or name in change.put:
            items[index] = item
    for name, value in new.items():
        items.append(as_item(name, value))


def _update(table: MutableMapping[str, Any], values: Mapping[str, Any]) -> None:
    for key in table.keys() - values.keys():
        del table[key]
    for key, value in values.items():
        if table.get(key) != value:
            table[key] = value


def _inline(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    table = tomlkit.inline_table()
    table.update(value)
    return table


def _is_shape(key: str) -> bool:
    return key.strip().lower() in _SHAPE_KEYS


def _encoded(text: str, like: bytes) -> bytes:
    encoding = "utf-8-sig" if like.startswith(codecs.BOM_UTF8) else text_encoding(like)
    if "\r\n" in like.decode(encoding, errors="replace"):
        text = text.replace("\n", "\r\n")
    try:
        return text.encode(encoding)
    except UnicodeEncodeError:
        return text.encode("utf-8-sig", errors="replace")
