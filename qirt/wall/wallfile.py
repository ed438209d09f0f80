"""A wall file: `[[layer]]` tables from inside to outside."""

import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qirt._core.tomlfile import known_key, read_toml, toml_text
from radiometry import InputError
from radiometry._text.numbers import read_number

from .design import Wall, layer_label
from .layers import Bridge, Layer

MAX_LAYERS = 200

_WALL_KEYS = ("layer", "name", "direction", "rsi", "rse")
_NUMBER_KEYS = ("density", "specific_heat", "resistance")
_LAYER_KEYS = ("name", "thickness", "conductivity", "air", "correction", *_NUMBER_KEYS, "bridge")
_BRIDGE_KEYS = ("fraction", "conductivity", "density", "specific_heat", "crossed")
_METRES = {"": 1, "m": 1, "cm": 0.01, "mm": 0.001, "in": 0.0254}
_EXAMPLE = '\n  [[layer]]\n  name = "brick"\n  thickness = 0.22\n  conductivity = 0.77'


def read_wall(path: str | Path | Wall) -> Wall:
    """The wall that a TOML file describes. A misspelt key is refused with the nearest right one.

    Parameters
    ----------
    path : str, Path or Wall
        A file of `[[layer]]` tables from inside to outside. A `Wall` is returned as it is.

    Returns
    -------
    Wall
    """
    if isinstance(path, Wall):
        return path
    path = Path(path)
    tables = read_toml(path)
    try:
        return _wall(tables)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def wall_toml(wall: Wall) -> str:
    """The text of a file that `read_wall` reads as this wall."""
    layers = []
    for layer in wall.layers:
        entry = {key: getattr(layer, key) for key in _LAYER_KEYS}
        if layer.conductivity and (tolerance := layer.conductivity_tolerance):
            entry["conductivity"] = [layer.conductivity - tolerance, layer.conductivity + tolerance]
        if layer.bridge:
            entry["bridge"] = {key: value for key, value in vars(layer.bridge).items() if value}
        layers.append({key: value for key, value in entry.items() if value is not None})
    top = {key: getattr(wall, key) for key in _WALL_KEYS[1:]}
    return toml_text({**{k: v for k, v in top.items() if v is not None}, "layer": layers})


def _wall(tables: dict[str, Any]) -> Wall:
    if any(key.lower() in ("thickness", "conductivity") for key in tables):
        raise InputError(f"each layer starts with a line [[layer]]:{_EXAMPLE}")
    top = _spelt(tables, _WALL_KEYS, "at the top")
    entries = top.get("layer")
    if isinstance(entries, dict) and not any(isinstance(v, dict) for v in entries.values()):
        entries = [entries]
    if not entries or not isinstance(entries, list) or any(type(e) is not dict for e in entries):
        raise InputError(f"it lists no layers. Give each, from inside to outside, as:{_EXAMPLE}")
    if len(entries) > MAX_LAYERS:
        raise InputError(f"it has {len(entries)} layers, and the limit is {MAX_LAYERS}.")
    rsi, rse = (_number(top[key], key) if key in top else None for key in ("rsi", "rse"))
    return Wall(
        [_layer(entry, number) for number, entry in enumerate(entries, 1)],
        str(top.get("direction", "sideways")),
        rsi,
        rse,
        str(top.get("name", "")).strip(),
    )


def _layer(entry: dict[str, Any], number: int) -> Layer:
    name = next((str(v).strip() for key, v in entry.items() if key.lower() == "name"), "")
    where = layer_label(number, name)
    for key in entry:
        if key.lower() in ("direction", "rsi", "rse", "format"):
            raise InputError(f"{where}: move '{key}' to the top, above the first [[layer]].")
    given = _spelt(entry, _LAYER_KEYS, where)
    values: dict[str, Any] = {
        key: _number(given[key], f"{where}: {key}") for key in _NUMBER_KEYS if key in given
    }
    if "conductivity" in given:
        ends = _numbers(given["conductivity"], f"{where}: conductivity", "[lowest, highest]")
        values["conductivity"] = sum(ends) / len(ends)
        values["conductivity_tolerance"] = (max(ends) - min(ends)) / 2
    factors = _numbers(
        given.get("correction", 1), f"{where}: correction", "[temperature, moisture]"
    )
    return Layer(
        name,
        _thickness(given.get("thickness", 0), f"{where}: thickness"),
        air=_switch(given.get("air", False), f"{where}: air"),
        correction=math.prod(factors),
        bridge=_bridge(given["bridge"], f"{where}, bridge") if "bridge" in given else None,
        **values,
    )


def _bridge(entry: object, where: str) -> Bridge:
    given = _spelt(entry, _BRIDGE_KEYS, where) if isinstance(entry, dict) else {}
    if not {"fraction", "conductivity"} <= given.keys():
        raise InputError(
            f"{where} needs its share of the area and its conductivity, as in "
            "bridge = { fraction = 0.15, conductivity = 0.13 }."
        )
    crossed = _switch(given.pop("crossed", False), f"{where}: crossed")
    if str(fraction := given["fraction"]).strip().endswith("%"):
        given["fraction"] = _number(fraction.strip(" %"), f"{where}: fraction") / 100
    numbers = {key: _number(value, f"{where}: {key}") for key, value in given.items()}
    return Bridge(**numbers, crossed=crossed)


def _switch(value: object, what: str) -> bool:
    if (word := str(value).strip().lower()) not in ("true", "false"):
        raise InputError(f"{what} is true or false, not {value!r}.")
    return word == "true"


def _spelt(table: dict[str, Any], known: Sequence[str], where: str) -> dict[str, Any]:
    spelt = {}
    for typed, value in table.items():
        key = known_key(typed, known, where)
        if key in spelt:
            # TOML keeps [[Layer]] and [[layer]] apart, so their order would be lost.
            raise InputError(
                f"{where}: '{key}' is spelt in two ways, one being '{typed}'. Use one."
            )
        spelt[key] = value
    return spelt


def _thickness(value: object, what: str) -> float:
    if isinstance(value, str) and (
        match := re.fullmatch(r"(.*\d) *([a-z]*)", value.lower().strip())
    ):
        if match[2] not in _METRES:
            raise InputError(f"{what} may be in m, cm, mm or in, not '{match[2]}'.")
        return _number(match[1], what) * _METRES[match[2]]
    return _number(value, what)


def _numbers(value: object, what: str, pair: str) -> list[float]:
    if not isinstance(value, list):
        return [_number(value, what)]
    if len(value) != 2:
        raise InputError(f"{what} is one number or {pair}, written with decimal points.")
    return [_number(item, what) for item in value]


def _number(value: object, what: str) -> float:
    if isinstance(value, str) and re.fullmatch(r"[1-9]\d{0,2},\d{3}", value.strip()):
        raise InputError(f'{what} = "{value}" can be read in two ways. Write it with no comma.')
    if math.isnan(number := read_number(value)):
        raise InputError(f"{what} must be a plain number such as 0.22, not {value!r}.")
    return number
