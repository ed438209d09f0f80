"""From the sensors of a heat-flux-meter test to one record, with what is wrong with it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from qirt.logs.record import Record, align
from qirt.logs.series import Series, clock
from qirt.logs.sources import Logged, Reader, SourceLike, parse_source
from qirt.logs.spikes import find_spikes
from qirt.sensors.plate import read_plate
from radiometry import InputError, Notice
from radiometry._text.units import Quantity

# A series, a constant, or a source as it is typed: "log.csv:COLUMN", "70.7F".
Sensor = SourceLike
Sensors = Sensor | Sequence[Sensor]

# Beyond these lie loggers' codes for a broken wire, such as -999 and 6999.
_POSSIBLE = {"flux": (-990.0, 2000.0), "temperature": (-80.0, 200.0), "wind": (0.0, 90.0)}

# A lone reading is a fault this many times the other readings' span from both its neighbours.
_SPIKE_SPANS = 3
_WARMEST_ROOM = 50.0


@dataclass(frozen=True)
class HfmInput:
    """Something the result depends on. `origin` is `given`, `file` or `default`."""

    name: str
    value: str
    origin: str


@dataclass(frozen=True, eq=False)
class Gathered:
    """`record` has flux, t_in, t_out and perhaps wind, each its sensors' mean, and `plates`.

    `doubts` are those that the sensors cast on every method's result.
    """

    record: Record
    plates: tuple[str, ...]
    inputs: tuple[HfmInput, ...]
    files: tuple[Path, ...]
    doubts: tuple[Notice, ...]


def gather(
    flux: Sensors,
    t_in: Sensors,
    t_out: Sensors,
    wind: Sensor | None,
    sensitivity: float | Sequence[float] | None,
    reversed: bool,
) -> Gathered:
    """Read every sensor, convert the plates' readings, and average sensors of the same thing."""
    groups: dict[str, tuple[Quantity, list[Sensor]]] = {
        "flux": ("flux", _several(flux)),
        "t_in": ("temperature", _several(t_in)),
        "t_out": ("temperature", _several(t_out)),
        **({} if wind is None else {"wind": ("wind", [wind])}),
    }
    constants = _plate_constants(sensitivity, len(groups["flux"][1]))
    sources: dict[str, Series | float] = {}
    members: dict[str, list[str]] = {}
    inputs, files, reader = [], [], Reader()
    doubts: list[Notice] = []
    for name, (quantity, sensors) in groups.items():
        flag = name.replace("_", "-")
        if not sensors:
            raise InputError(f"Give `{name}`: a log's column, as log.csv:COLUMN, or a number.")
        members[name] = [f"{flag} {i + 1}" for i in range(len(sensors))] if sensors[1:] else [flag]
        for index, (label, sensor) in enumerate(zip(members[name], sensors, strict=True)):
            constant = constants[index] if name == "flux" else None
            given = parse_source(sensor, quantity)
            path = given.path if isinstance(given, Logged) else None
            if name == "flux":
                source = read_plate(given, reader, constant, reversed)
            else:
                source = reader.read(given, quantity)
            if isinstance(source, Series):
                source = _possible(source, quantity)
                sources[label] = source if name == "wind" else _without_spikes(source)
                doubts += _fahrenheit(source) if quantity == "temperature" else ()
                text = f"{path.as_posix()}:{source.name}" if path else source.name or "a series"
            else:
                sources[label], text = source, f"{source:g}, constant"
            text += f", at {constant:g} µV per W/m²" if constant else ""
            text += ", reversed" if reversed and name == "flux" else ""
            inputs.append(HfmInput(label, text, "file" if path else "given"))
            files += [path] if path else []
    each = align(sources)
    means = {name: np.mean([each[m] for m in labels], axis=0) for name, labels in members.items()}
    record = replace(each, values={**each.values, **means})
    plates = tuple(members["flux"])
    return Gathered(record, plates, tuple(inputs), tuple(dict.fromkeys(files)), tuple(doubts))


def _several(sensors: Sensors) -> list[Sensor]:
    if isinstance(sensors, str) or not isinstance(sensors, Sequence):
        return [sensors]
    return list(sensors)


def _plate_constants(given: float | Sequence[float] | None, plates: int) -> Sequence[float | None]:
    constants = [] if given is None else np.atleast_1d(given).tolist()
    if len(constants) not in (0, 1, plates):
        raise InputError(
            f"There are {len(constants)} values of `sensitivity` for {plates} of `flux`. "
            "Give one for all plates, or one for each in the same order."
        )
    return constants if len(constants) == plates else (constants or [None]) * plates


def _possible(series: Series, quantity: Quantity) -> Series:
    lowest, highest = _POSSIBLE[quantity]
    good = (series.values >= lowest) & (series.values <= highest)
    if good.all():
        return series
    what = (
        f"{np.sum(~good)} of the {len(good)} readings of '{series.name}' can't be a {quantity}, "
        f"such as {series.values[~good][0]:g}."
    )
    if good.mean() < 0.5:
        raise InputError(f"{what} Check the column, its unit and any `sensitivity`.")
    notice = Notice("impossible-readings", f"{what} They are left out. Check the sensor's wires.")
    return replace(
        series,
        times=series.times[good],
        values=series.values[good],
        warnings=(*series.warnings, notice),
    )


def _without_spikes(series: Series) -> Series:
    """Less the glitches of a loose wire, of which one is enough to spoil a least-squares fit."""
    values = series.values
    if len(values) < 50:
        return series
    low, typical, high = np.quantile(values, [0.02, 0.5, 0.98])
    # Half the usual value keeps a steady record's last digit from counting as a spike.
    limit = max(_SPIKE_SPANS * (high - low), abs(typical) / 2, 1.0)
    spikes = find_spikes(values, limit)
    spikes &= np.abs(values - typical) > limit
    if not spikes.any():
        return series
    first = int(spikes.argmax())
    message = (
        f"{spikes.sum()} lone reading(s) of '{series.name}' lie far from all others, such as "
        f"{values[first]:g} at {clock(series.times[first])}. They are left out. "
        "Check the sensor's wires."
    )
    warnings = (*series.warnings, Notice("spikes", message))
    return replace(series, times=series.times[~spikes], values=values[~spikes], warnings=warnings)


def _fahrenheit(series: Series) -> Iterator[Notice]:
    """°F taken for °C fits every model perfectly, with a U that is 44% low."""
    assumed = any(notice.code == "log-unit-assumed" for notice in series.warnings)
    if assumed and not series.unit and (typical := np.median(series.values)) > _WARMEST_ROOM:
        yield Notice(
            "unit-doubtful",
            f"'{series.name}' is about {typical:.0f}, which is more likely °F than °C, and U would "
            "then be 44% too low. Add [F] or [C] to each temperature's column, as in "
            f"'log.csv:{series.name} [F]'.",
        )
