"""Each kind of setting from what was typed, or from the object itself."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BeforeValidator
from pydantic import ValidationInfo as Info

from qirt._core.job import read_job
from qirt._core.pairs import listed, named_pairs
from qirt._core.paths import typed_path
from qirt._core.tomlfile import known_key
from qirt._core.units import parse_number
from qirt.imaging.regions import Region, parse_numbers, parse_region
from qirt.logs.sources import Constant, FromRegion, Source, parse_source
from qirt.physics.methods import Method
from qirt.wall import Wall
from qirt.wall.typical import CONSTRUCTIONS
from radiometry import InputError, Settings, Thermogram, parse_exported_with
from radiometry._text.units import Quantity
from radiometry.thermogram import check_emissivity

Parser = Callable[[Any, Path], Any]


def by(parse: Parser) -> BeforeValidator:
    def validate(value: Any, info: Info) -> Any:
        return None if value is None else parse(value, info.context or Path())

    return BeforeValidator(validate)


def named(parse: Parser, settings: Callable[[], set[str]]) -> BeforeValidator:
    def parse_all(value: Any, folder: Path) -> dict[str, Any]:
        table = {}
        for name, item in named_pairs(value):
            if name in table or not name.strip():
                raise InputError(f"Each needs a name of its own, and '{name}' is not one.")
            try:
                table[name] = parse(item, folder)
            except InputError as error:
                # In TOML, every line below a table's heading belongs to that table.
                strayed = name.replace("-", "_") in settings() - {"wall", "out"}
                hint = f" If {name} is a setting, move it above the first table." * strayed
                raise InputError(f"{name}: {error}{hint}") from None
        return table

    return by(parse_all)


def source_of(quantity: Quantity) -> Parser:
    return lambda value, folder: parse_source(value, quantity, folder)


def parse_positive(value: Any, _: Path = Path()) -> float:
    if not (number := parse_number(value)) > 0:
        raise InputError(f"It must be above 0, not {value}.")
    return number


def metres(most: float, *, zero: bool = False) -> BeforeValidator:
    def parse(value: Any, _: Path) -> float:
        if parse_number(value) > most:
            raise InputError(f"{value} is over {most:g} m. Give it in metres, not cm or mm.")
        return 0.0 if zero and parse_number(value) == 0 else parse_positive(value)

    return by(parse)


def measure_of(quantity: Quantity) -> Parser:
    return lambda value, _: parse_number(value, quantity)


def parse_emissivity(value: Any, _: Path = Path()) -> float:
    check_emissivity(parse_number(value))
    return parse_number(value)


def parse_any_region(value: Any, folder: Path) -> Region:
    if isinstance(value, Region):
        return value
    if not isinstance(value, Mapping):
        return parse_region(value, folder)
    keys = ("shape", "rectangle", "polygon", "mask", "emissivity")
    table = {known_key(key, keys, "In a region"): item for key, item in value.items()}
    emissivity = parse_emissivity(table.pop("emissivity")) if "emissivity" in table else None
    if len(table) != 1:
        raise InputError('A region has one shape, such as shape = "30,100,120,110".')
    ((kind, shape),) = table.items()
    region = parse_region(["polygon:", shape] if kind == "polygon" else shape, folder)
    return replace(region, emissivity=emissivity)


def numbers(count: int, form: str) -> BeforeValidator:
    def parse(value: Any, _: Path) -> tuple[float, ...]:
        if len(found := parse_numbers(value)) != count:
            raise InputError(f"'{value}' is not {form}.")
        return found

    return by(parse)


def parse_export(value: Any, _: Path) -> Settings:
    if isinstance(value, Settings):
        return value
    return parse_exported_with(",".join(map(str, listed(value))))


def parse_path(value: Any, folder: Path) -> Path:
    if not isinstance(value, str | int | float | os.PathLike):
        raise InputError(f"It takes a path, not a {type(value).__name__}.")
    return typed_path(str(value), folder)


def parse_pictures(value: Any, folder: Path) -> list[Path | Thermogram]:
    several = isinstance(value, Iterable) and not isinstance(value, str | Mapping | np.ndarray)
    return [
        each if isinstance(each, Thermogram) else parse_path(each, folder)
        for each in (value if several else [value])
    ]


def parse_wall(value: Any, folder: Path) -> Path | Wall:
    return value if isinstance(value, Wall) else parse_path(value, folder)


def parse_methods(value: Any, _: Path) -> list[Any]:
    return [each.name if isinstance(each, Method) else each for each in listed(value)]


def parse_sources(value: Any, folder: Path) -> list[Source]:
    sources = [parse_source(each, "temperature", folder) for each in listed(value)]
    regions = [each.name for each in sources if isinstance(each, FromRegion)]
    if len(sources) > 1 and len(set(regions)) < len(sources):
        raise InputError(
            "Several are interpolated across the picture, so each must be a region of its own, "
            "as region:low and region:high."
        )
    return sources


def parse_air(value: Any, folder: Path) -> float | Source:
    source = parse_source(value, "temperature", folder)
    if isinstance(source, FromRegion):
        raise InputError("It takes a number or a log, not a region.")
    return source.value if isinstance(source, Constant) else source


def parse_share(value: Any, _: Path) -> float:
    if not 0 < (share := parse_number(value)) <= 1:
        raise InputError(f"It must be above 0 and at most 1, not {value}.")
    return share


def parse_construction(value: Any, _: Path) -> str:
    name = str(value).strip().lower().replace("_", "-").replace(" ", "-")
    if name not in CONSTRUCTIONS:
        raise InputError(
            f"'{value}' is not one of {', '.join(CONSTRUCTIONS)}. A description for the report "
            "goes in `job`."
        )
    return name


def parse_job(value: Any, _: Path) -> dict[str, str]:
    return read_job(value)
