"""What was measured and how to analyse it: the same settings as flags, in a file or in Python."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, InstanceOf, ValidationError
from pydantic import ValidationInfo as Info

from qirt.accuracy import Accuracy, parse_accuracy
from qirt.physics.convection import convection_model
from qirt.tomlfile import known_key
from qirt.units import Quantity, parse_constant, parse_duration, parse_time
from radiometry import InputError, Settings, parse_exported_with
from radiometry.thermogram import check_emissivity

from .regions import Region, parse_numbers, parse_region
from .sources import Constant, FromRegion, Logged, Source, parse_source, typed_path

Parser = Callable[[Any, Path], Any]

_SYNONYMS = {
    "path": "pictures",
    "paths": "pictures",
    "methods": "method",
    "regions": "region",
    "references": "reference",
}


def _by(parse: Parser) -> BeforeValidator:
    def validate(value: Any, info: Info) -> Any:
        return None if value is None else parse(value, info.context or Path())

    return BeforeValidator(validate)


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def named_pairs(value: Any) -> list[tuple[str, Any]]:
    """A table, `NAME=VALUE` texts, or tables that each hold a `name`."""
    if isinstance(value, Mapping):
        return [(str(name), item) for name, item in value.items()]
    pairs: list[tuple[str, Any]] = []
    for item in _listed(value):
        if isinstance(item, Mapping) and "name" in item:
            pairs.append((str(item["name"]), {k: v for k, v in item.items() if k != "name"}))
            continue
        # Only a name that starts with = can hold one: a path or a column after it may, too.
        cut = item.find("=", 1) if isinstance(item, str) else -1
        if cut < 0:
            raise InputError(f"'{item}' has no name. Write NAME={item}.")
        pairs.append((item[:cut].strip(), item[cut + 1 :]))
    return pairs


def _named(parse: Parser) -> BeforeValidator:
    def parse_all(value: Any, folder: Path) -> dict[str, Any]:
        named = {}
        for name, item in named_pairs(value):
            if name in named or not name.strip():
                raise InputError(f"Each needs a name of its own, and '{name}' is not one.")
            try:
                named[name] = parse(item, folder)
            except InputError as error:
                # In TOML, every line below a table's heading belongs to that table.
                strayed = name.replace("-", "_") in Survey.model_fields.keys() - {"wall", "out"}
                hint = f" If {name} is a setting, move it above the first table." * strayed
                raise InputError(f"{name}: {error}{hint}") from None
        return named

    return _by(parse_all)


def _source(quantity: Quantity) -> Parser:
    return lambda value, folder: (
        value if isinstance(value, Source) else parse_source(value, quantity, folder)
    )


def _number(value: Any, _: Path = Path()) -> float:
    try:
        return float(str(value).replace(",", ".").replace("−", "-"))
    except ValueError:
        raise InputError(f"'{value}' is not a number.") from None


def _positive(value: Any, _: Path = Path()) -> float:
    if not (number := _number(value)) > 0:
        raise InputError(f"It must be above 0, not {value}.")
    return number


def _metres(most: float, *, zero: bool = False) -> BeforeValidator:
    def parse(value: Any, _: Path) -> float:
        if _number(value) > most:
            raise InputError(f"{value} is over {most:g} m. Give it in metres, not cm or mm.")
        return 0.0 if zero and _number(value) == 0 else _positive(value)

    return _by(parse)


def _measure(quantity: Quantity) -> Parser:
    def parse(value: Any, _: Path) -> float:
        constant = parse_constant(str(value), quantity)
        return _number(value) if constant is None else constant

    return parse


def _emissivity(value: Any, _: Path = Path()) -> float:
    check_emissivity(_number(value))
    return _number(value)


def _region(value: Any, folder: Path) -> Region:
    if isinstance(value, Region):
        return value
    if not isinstance(value, Mapping):
        return parse_region(value, folder)
    keys = ("shape", "rectangle", "polygon", "mask", "emissivity")
    table = {known_key(key, keys, "In a region"): item for key, item in value.items()}
    emissivity = _emissivity(table.pop("emissivity")) if "emissivity" in table else None
    if len(table) != 1:
        raise InputError('A region has one shape, such as shape = "30,100,120,110".')
    ((kind, shape),) = table.items()
    region = parse_region(["polygon:", shape] if kind == "polygon" else shape, folder)
    return replace(region, emissivity=emissivity)


def _numbers(count: int, form: str) -> BeforeValidator:
    def parse(value: Any, _: Path) -> tuple[float, ...]:
        if len(numbers := parse_numbers(value)) != count:
            raise InputError(f"'{value}' is not {form}.")
        return numbers

    return _by(parse)


def _accuracy(value: Any, _: Path) -> dict[str, float]:
    limits = {}
    for key, limit in named_pairs(value):
        name = known_key(key, vars(Accuracy()), "--accuracy")
        limits[name] = getattr(parse_accuracy([f"{key}={limit}"]), name)
    return limits


def _export(value: Any, _: Path) -> Settings:
    if isinstance(value, Settings):
        return value
    return parse_exported_with(",".join(map(str, _listed(value))))


def _path(value: Any, folder: Path) -> Path:
    return typed_path(str(value), folder)


def _time(value: Any, _: Path) -> datetime:
    return parse_time(value if isinstance(value, datetime) else str(value))


_AnySource = InstanceOf[Constant] | InstanceOf[Logged] | InstanceOf[FromRegion]
_Temperature = Annotated[_AnySource | None, _by(_source("temperature"))]
_Temperatures = Annotated[dict[str, _AnySource], _named(_source("temperature"))]
_Regions = Annotated[dict[str, InstanceOf[Region]], _named(_region)]
_Positive = Annotated[float | None, _by(_positive)]
_Time = Annotated[datetime | None, _by(_time)]
_Duration = Annotated[float | None, _by(lambda value, _: parse_duration(value))]
_Path = Annotated[Path | None, _by(_path)]
_LOWER = _by(lambda value, _: str(value).strip().lower())


class Survey(BaseModel):
    """The settings of one analysis, under the flags' names and in any of their spellings.

    >>> Survey(pictures="ir", method="tanner", t_in="70F", t_out=0, region={"wall": "0,0,9,9"})

    A setting that is left out is None or empty, and gets its default when the survey is analysed.
    Paths are relative to `folder`.
    """

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    pictures: Annotated[tuple[Path, ...], _by(lambda v, f: [_path(p, f) for p in _listed(v)])] = ()
    method: Annotated[tuple[str, ...], _by(lambda value, _: _listed(value))] = ()
    side: Annotated[Literal["inside", "outside"] | None, _LOWER] = None
    t_in: _Temperature = None
    t_out: _Temperature = None
    t_reflected: _Temperature = None
    wind: Annotated[_AnySource | None, _by(_source("wind"))] = None
    emissivity: Annotated[float | None, _by(_emissivity)] = None
    distance: Annotated[float | None, _metres(10_000, zero=True)] = None
    humidity: Annotated[float | None, _by(_measure("humidity"))] = None
    t_atmosphere: Annotated[float | None, _by(_measure("temperature"))] = None
    height: Annotated[float | None, _metres(100)] = None
    convection: Annotated[str | None, _by(lambda value, _: convection_model(value).name)] = None
    coefficient: _Positive = None
    average: Annotated[Literal["mean", "ratio", "dynamic", "modal"] | None, _LOWER] = None
    start: _Time = None
    end: _Time = None
    clock_offset: _Duration = None
    align: bool = True
    keep_outliers: bool = False
    unit: Annotated[Literal["C", "K", "F"] | None, _by(lambda v, _: str(v).upper())] = None
    scale: _Positive = None
    exported_with: Annotated[InstanceOf[Settings] | None, _by(_export)] = None
    first_frame: _Time = None
    interval: _Duration = None
    corners: Annotated[tuple[float, ...] | None, _numbers(8, "four corners: X,Y,X,Y,...")] = None
    facade_size: Annotated[tuple[float, ...] | None, _numbers(2, "WIDTH,HEIGHT in m")] = None
    pixel_size: Annotated[float | None, _metres(1)] = None
    plate: Annotated[float | None, _metres(2)] = None
    clearance: Annotated[float | None, _metres(10, zero=True)] = None
    wall: _Path = None
    out: _Path = None
    region: _Regions = {}
    exclude: _Regions = {}
    reference: _Temperatures = {}
    emissivity_tape: Annotated[dict[str, float], _named(_emissivity)] = {}
    emissivity_contact: _Temperatures = {}
    accuracy: Annotated[dict[str, float], _by(_accuracy)] = {}
    _file: Path | None = None

    def __init__(self, folder: str | Path = Path(), /, **settings: Any) -> None:
        try:
            self.__pydantic_validator__.validate_python(
                own_names(settings), self_instance=self, context=Path(folder)
            )
        except ValidationError as error:
            first = error.errors()[0]
            cause = first.get("ctx", {}).get("error") or f"{first['msg']}, not '{first['input']}'."
            name = str(first["loc"][0]).replace("_", "-")
            named = str(cause).startswith(f"--{name}")
            raise InputError(str(cause) if named else f"{name}: {cause}") from None

    @property
    def file(self) -> Path | None:
        """The survey file that these settings were read from, which results must not replace."""
        return self._file

    def changed(self, **settings: Any) -> "Survey":
        """This survey with some settings replaced. Regions and the like are replaced by name."""
        other = Survey(**settings)
        merged = {name: getattr(self, name) for name in self.model_fields_set}
        for rivals in (
            {"method", "side"},
            {"emissivity", "emissivity_tape", "emissivity_contact"},
        ):
            if rivals & other.model_fields_set:
                merged = {name: value for name, value in merged.items() if name not in rivals}
        for name in other.model_fields_set:
            value = getattr(other, name)
            merged[name] = merged.get(name, {}) | value if isinstance(value, dict) else value
        for name, region in other.region.items():
            if name in self.region and region.emissivity is None:
                merged["region"][name] = replace(region, emissivity=self.region[name].emissivity)
        survey = Survey(**merged)
        survey._file = self._file
        return survey


def own_names(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Those of `settings` that are given, under the names of a Survey's fields."""
    named = {}
    for key, value in settings.items():
        name = known_key(_SYNONYMS.get(key.lower(), key), Survey.model_fields, "In the survey")
        if name in named:
            raise InputError(f"'{key}' is given twice. Keep one.")
        if value is not None:
            named[name] = value
    return named
