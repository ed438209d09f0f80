"""Settings that are given by name, such as regions and accuracies."""

from collections.abc import Mapping
from typing import Any

from radiometry import InputError


def listed(value: Any) -> list[Any]:
    """One value or several, as a list."""
    return list(value) if isinstance(value, list | tuple) else [value]


def named_pairs(value: Any) -> list[tuple[str, Any]]:
    """A table, `NAME=VALUE` texts, or tables that each hold a `name`."""
    if isinstance(value, Mapping):
        return [(str(name), item) for name, item in value.items()]
    pairs: list[tuple[str, Any]] = []
    for item in listed(value):
        if isinstance(item, Mapping) and "name" in item:
            pairs.append((str(item["name"]), {k: v for k, v in item.items() if k != "name"}))
            continue
        # Only a name that starts with = can hold one: a path or a column after it may, too.
        cut = item.find("=", 1) if isinstance(item, str) else -1
        if cut < 0:
            raise InputError(f"'{item}' has no name. Write NAME={item}.")
        pairs.append((item[:cut].strip(), item[cut + 1 :]))
    return pairs
