"""Each input of a survey, resolved once: its value, its origin and its limit.

The pass, the budget, the warnings, the report and the picker all read this.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from qirt._core.accuracy import Accuracy
from qirt._core.arrays import Floats
from qirt.logs.sources import Constant, FromRegion, Source
from qirt.physics.methods import DEFAULT_HEIGHT, METHODS, Method
from radiometry import Settings, Thermogram

from .errors import ERRORS, REFLECTED_LIMITS
from .survey import Survey

Origin = Literal["given", "file", "default"]
CONDITIONS = ("t_in", "t_out", "t_reflected", "wind")
# What a camera stores of the air before it, and a survey may replace.
AIR_PATH = {"distance": "m", "humidity": "%", "t_atmosphere": "°C"}
_STORED = "stored with the pictures"
# Where an emissivity that is to be measured starts from.
_USUAL_EMISSIVITY = 0.9


@dataclass(frozen=True)
class Input:
    """A value that went into a result.

    Attributes
    ----------
    name : str
        The setting's, such as "t_in".
    value : float or str
        Its mean, if it varied.
    unit : str
        Of the value.
    origin : {"given", "file", "default"}
        Whether the user gave it, the pictures stored it, or neither.
    source : str
        Where it came from, in words.
    """

    name: str
    value: float | str
    unit: str
    origin: Origin
    source: str = ""


@dataclass(frozen=True)
class Resolved:
    """One input. The `value` of a stored one is the first frame's, and of a `source` NaN."""

    value: float
    unit: str
    origin: Origin
    source: Source | None = None
    note: str = ""


@dataclass(frozen=True, eq=False)
class Inputs:
    """The `entries` by name, each error's ± `limits`, and the regions' own `emissivities`.

    `given_limits` are those that the user set. An `unknown` entry is needed to correct the
    pictures, but is not a fact about the wall: the emissivity of 1 of apparent temperatures.
    """

    entries: Mapping[str, Resolved]
    limits: Mapping[str, float]
    given_limits: frozenset[str]
    emissivities: Mapping[str, float]
    unknown: frozenset[str]

    def __getitem__(self, name: str) -> Resolved:
        return self.entries[name]

    def origin(self, name: str) -> Origin | None:
        """Where an input comes from, or None if there is no such input."""
        return self.entries[name].origin if name in self.entries else None

    @property
    def available(self) -> set[str]:
        """The inputs that a method can count on."""
        return self.entries.keys() - self.unknown

    @property
    def sources(self) -> dict[str, Source]:
        """The source of each input that has one."""
        return {name: x.source for name, x in self.entries.items() if x.source is not None}

    @property
    def regions(self) -> dict[str, str]:
        """The region behind each input that is read in the picture."""
        return {name: x.name for name, x in self.sources.items() if isinstance(x, FromRegion)}

    @property
    def given(self) -> set[str]:
        """The names of the inputs that the user gave."""
        return {name for name, entry in self.entries.items() if entry.origin == "given"}

    def correction(self, thermogram: Thermogram) -> Settings | None:
        """The settings to correct a picture with: its own, but for those that are given."""
        replaced = {n: self[n].value for n in ("emissivity", *AIR_PATH) if n in self.given}
        return thermogram.settings and replace(thermogram.settings, **replaced)

    def constants(self, thermogram: Thermogram | None) -> dict[str, float]:
        """The emissivity for one picture, and its stored reflection where no source gives one."""
        used = self.correction(thermogram) if thermogram else None
        if used is None:
            return {"emissivity": self["emissivity"].value if "emissivity" in self.given else 1.0}
        reflected = {} if "t_reflected" in self.given else {"t_reflected": used.t_reflected}
        return {"emissivity": used.emissivity, **reflected}

    def with_value(self, name: str, value: float, note: str) -> "Inputs":
        """These inputs, once one of them has been measured."""
        entry = replace(self[name], value=value, note=note)
        return replace(self, entries={**self.entries, name: entry})

    def beside_air(self, t_air: float) -> "Inputs":
        """A camera left at 20 °C on a frosty night is off by far more than the usual limit."""
        if self.origin("t_reflected") != "file" or "t_reflected" in self.given_limits:
            return self
        limit = max(self.limits["t_reflected"], abs(self["t_reflected"].value - t_air))
        return replace(self, limits={**self.limits, "t_reflected": limit})

    def advice(self, error: str) -> str:
        """How to make one of the errors smaller."""
        entry = ERRORS[error]
        return (error in self.regions and entry.advice_if_read) or entry.advice

    def listed(self, series: Mapping[str, Floats], methods: Sequence[Method]) -> Iterator[Input]:
        """What went into a result by these `methods`. An input that varied has its `series`."""
        for name, entry in self.entries.items():
            if name != "height" or any(method.convection.natural for method in methods):
                value = float(np.mean(series[name])) if name in series else entry.value
                yield Input(name, value, entry.unit, entry.origin, entry.note)
        for name, emissivity in self.emissivities.items():
            yield Input("emissivity", emissivity, "", "given", f"of the region {name}")
        for method in methods:
            model = method.convection
            yield Input(
                "coefficient" if method.combined else "convection",
                model.name if model.natural or model.forced else model.constant,
                "" if model.natural or model.forced else "W/(m²·K)",
                "default" if model == METHODS[method.name].convection else "given",
                f"for {method.name}",
            )
        for name, limit in self.limits.items() if methods else ():
            if name != "wind" or any("wind" in method.needs for method in methods):
                origin: Origin = "given" if name in self.given_limits else "default"
                yield Input(f"accuracy_{name}", limit, ERRORS[name].unit, origin, "± limit")


def resolve(survey: Survey, first: Thermogram | None, *, own_probe: bool = False) -> Inputs:
    """The inputs of a survey whose first picture is `first`, or of typed readings.

    With `own_probe`, some reference has a probe that is not one of the air's.
    """
    stored = first.settings if first else None
    counts = first is not None and first.calibration is not None
    entries: dict[str, Resolved] = {}
    for name in CONDITIONS:
        if (source := getattr(survey, name)) is not None:
            entries[name] = sourced(source, "m/s" if name == "wind" else "°C")
        elif name == "t_reflected" and stored:
            entries[name] = Resolved(stored.t_reflected, "°C", "file", note=_STORED)
    for name, unit in {"emissivity": "", **(AIR_PATH if counts else {})}.items():
        if (value := getattr(survey, name)) is not None:
            entries[name] = Resolved(value, unit, "given")
        elif name == "emissivity" and (survey.emissivity_tape or survey.emissivity_contact):
            entries[name] = Resolved(_USUAL_EMISSIVITY, unit, "given", note="to be measured")
        elif stored:
            entries[name] = Resolved(getattr(stored, name), unit, "file", note=_STORED)
    if counts and stored and stored.window_transmission != 1:
        passed = stored.window_transmission
        entries["window_transmission"] = Resolved(passed, "", "file", note=_STORED)
    if survey.reference:
        against = ", ".join(f"{name} = {source}" for name, source in survey.reference.items())
        entries["camera_offset"] = Resolved(math.nan, "K", "given", note=f"removed by {against}")
    if survey.clock_offset:
        entries["clock_offset"] = Resolved(survey.clock_offset, "s", "given")
    height = survey.height
    entries["height"] = Resolved(height or DEFAULT_HEIGHT, "m", "given" if height else "default")

    apparent = stored is not None and not counts and stored.emissivity == 1
    unknown = {name for name, entry in entries.items() if apparent and entry.origin == "file"}
    regions = {name: x.emissivity for name, x in survey.region.items() if x.emissivity is not None}
    return Inputs(
        entries,
        _limits(survey, entries, typed=first is None, own_probe=own_probe),
        frozenset(survey.accuracy),
        regions | survey.emissivity_tape,
        frozenset(unknown),
    )


def sourced(source: Source, unit: str) -> Resolved:
    """The input that a source gives."""
    if isinstance(source, Constant):
        return Resolved(source.value, unit, "given", source, "constant")
    return Resolved(math.nan, unit, "given", source, f"mean of {source}")


def _limits(
    survey: Survey, entries: Mapping[str, Resolved], *, typed: bool, own_probe: bool
) -> dict[str, float]:
    accuracy = replace(Accuracy(), **survey.accuracy)
    origin = "region" if isinstance(survey.t_reflected, FromRegion) else "given"
    defaults = {
        "t_reflected": REFLECTED_LIMITS["stored" if survey.t_reflected is None else origin],
        "reference": accuracy.t_in * own_probe,
        "contact": survey.accuracy.get("reference", accuracy.t_in),
    }
    applies = {"reference": survey.reference, "contact": survey.emissivity_contact, "scatter": 0}
    if typed:
        applies |= {name: name in entries for name in (*CONDITIONS, "emissivity")}
    return {
        name: defaults[name]
        if name == "contact" or (limit := getattr(accuracy, name, None)) is None
        else limit
        for name in ERRORS
        if applies.get(name, True)
    }
