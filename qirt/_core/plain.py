"""Results as the plain data that `json.dumps` takes."""

import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from .tomlfile import FORMAT


class Fields(dict[str, Any]):
    """A dataclass as a dict. Its keys still read as attributes, as the dataclass's did."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(name)
        return self[name]


def plain_result(body: Mapping[str, Any]) -> dict[str, Any]:
    """A command's whole object, which always has `format` and `warnings`."""
    return dict(plain({"format": FORMAT, **body, "warnings": body.get("warnings", ())}))


def plain(value: Any) -> Any:
    """Dicts, lists, text and numbers alone. NaN becomes None, and a time ISO 8601 text."""
    if is_dataclass(value) and not isinstance(value, type):
        return Fields({each.name: plain(getattr(value, each.name)) for each in fields(value)})
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[ms]")
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        kind = Fields if isinstance(value, Fields) else dict
        return kind({key: plain(item) for key, item in value.items()})
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    if isinstance(value, datetime):
        return value.isoformat()
    return str(value) if isinstance(value, Path) else value
