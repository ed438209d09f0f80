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
from qirt.physics.convection import Side
from qirt.physics.methods import DEFAULT_HEIGHT, ENVIRONMENTAL, Method, method_named
from radiometry import Settings, Thermogram

from .errors import ERRORS, FACES, REFLECTED_LIMITS, SHADING_LIMITS, TYPED_BOARD_LIMIT, USUAL_WIND
from .survey import Survey

Origin = Literal["given", "file", "default"]
# What a camera stores of the air before it, and a survey may replace.
AIR_PATH = {"distance": "m", "humidity": "%", "t_atmosphere": "°C", "window_transmission": ""}
_STORED = "stored with the pictures"
# Of plaster, paint, brick and wood; and of masking tape or paper on a board.
USUAL_EMISSIVITY, BOARD_EMISSIVITY = 0.9, 0.93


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
    `boards` are the regions from which the environment is read: where there are none and a U is
    known, its own. `remedied` are the errors for which the first advice has been followed.
    """

    entries: Mapping[str, Resolved]
    limits: Mapping[str, float]
    given_limits: frozenset[str]
    emissivities: Mapping[str, float]
    unknown: frozenset[str]
    boards: tuple[str, ...] = ()
    remedied: frozenset[str] = frozenset()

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

    @property
    def replaced(self) -> set[str]:
        """The names of the inputs that do not come from the pictures."""
        return {name for name, entry in self.entries.items() if entry.origin != "file"}

    @property
    def hung(self) -> tuple[str, ...]:
        """Those of the `boards` that are real ones, and so no wall."""
        return self.boards if "t_environment" in self.given else ()

    @property
    def boards_reflect(self) -> bool:
        """Whether the `boards` stand for the reflected temperature too."""
        return self.origin("t_reflected") == "default"

    def correction(
        self, thermogram: Thermogram, t_atmosphere: float | None = None
    ) -> Settings | None:
        """The settings to correct a picture with: its own, but for those that are replaced."""
        replaced = {
            name: self[name].value
            for name in ("emissivity", *AIR_PATH)
            if name in self.replaced and math.isfinite(self[name].value)
        }
        if t_atmosphere is not None:
            replaced["t_atmosphere"] = t_atmosphere
        return thermogram.settings and replace(thermogram.settings, **replaced)

    def constants(self, thermogram: Thermogram | None) -> dict[str, float]:
        """The emissivity for one picture, and its reflection and wind where no source gives one."""
        used = self.correction(thermogram) if thermogram else None
        values = {"emissivity": self["emissivity"].value if "emissivity" in self.entries else 1.0}
        if used:
            values["emissivity"] = used.emissivity
            if self.origin("t_reflected") in ("file", None):
                values["t_reflected"] = used.t_reflected
        return values | ({"wind": USUAL_WIND} if self.origin("wind") == "default" else {})

    def with_value(self, name: str, value: float, unit: str, note: str) -> "Inputs":
        """These inputs, once one has been measured."""
        entry = Resolved(value, unit, "given", note=note)
        return replace(self, entries={**self.entries, name: entry})

    def on_side(self, side: Side, methods: Sequence[Method], t_air: float) -> "Inputs":
        """These inputs, with all that depends on the face, whose air is at `t_air` °C."""
        face, entries, limits = FACES[side], dict(self.entries), dict[str, float]()
        environmental = any(method.name == ENVIRONMENTAL for method in methods)
        if self.origin("t_reflected") == "file":
            # A camera left at 20 °C on a frosty night is off by far more than the usual limit.
            apart = abs(self["t_reflected"].value - t_air)
            limits["t_reflected"] = max(self.limits["t_reflected"], apart)
        elif self.boards_reflect:
            limits["t_reflected"] = face.surroundings_limit + abs(face.surroundings)
        if environmental:
            limits["board"] = max(face.board_limit, 0 if self.boards else TYPED_BOARD_LIMIT)
            if all(method.name == ENVIRONMENTAL for method in methods):
                limits["convection"] = face.convection_limit
        if side == "outside" and "wind" not in entries:
            limits["wind"] = USUAL_WIND
            if any("wind" in method.needs for method in methods):
                entries["wind"] = Resolved(USUAL_WIND, "m/s", "default", note="a calm night's")
        limits["surroundings"] = face.surroundings_limit
        limits = {**self.limits, **{k: v for k, v in limits.items() if k not in self.given_limits}}
        limits.pop("layering" if side == "outside" else "exposure", None)
        if not environmental:
            limits.pop("board", None)
        return replace(self, entries=entries, limits=limits)

    def advice(self, error: str) -> str:
        """How to make one of the errors smaller."""
        entry = ERRORS[error]
        return (error in self.remedied and entry.further_advice) or entry.advice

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
                "given" if has_own_convection(method) else "default",
                f"for {method.name}",
            )
        for name, limit in self.limits.items() if methods else ():
            if any(applies(name, method) for method in methods):
                origin: Origin = "given" if name in self.given_limits else "default"
                yield Input(f"accuracy_{name}", limit, ERRORS[name].unit, origin, "± limit")


def applies(error: str, method: Method) -> bool:
    """Whether a method's own equation feels an error."""
    needed = {"wind": "wind", "board": "t_environment", "surroundings": "surroundings"}
    return error not in needed or needed[error] in method.needs


def has_own_convection(method: Method) -> bool:
    """Whether the user replaced the method's convection model or its coefficient."""
    return method.convection != method_named(method.name, method.side).convection


def method_names(survey: Survey) -> tuple[str, ...]:
    """The methods that a survey asks for, or none for all that its inputs allow."""
    return survey.method or ((ENVIRONMENTAL,) if survey.t_environment or survey.known_u else ())


def resolve(
    survey: Survey, first: Thermogram | None, *, own_probe: bool = False, flat: str = "none"
) -> Inputs:
    """The inputs of a survey whose first picture is `first`, or of typed readings.

    With `own_probe`, some reference has a probe that is not one of the air's. `flat` is how the
    shading was removed: one of `SHADING_LIMITS`.
    """
    stored = first.settings if first else None
    counts = first is not None and first.calibration is not None
    apparent = stored is not None and not counts and stored.emissivity == 1
    names = [name.strip().lower() for name in method_names(survey)]
    entries = {
        name: sourced(source, "m/s" if name == "wind" else "°C")
        for name, source in survey.conditions.items()
        if counts or name != "t_atmosphere"
    }
    boards = tuple(each.name for each in survey.t_environment if isinstance(each, FromRegion))
    if boards:
        note = f"mean of {', '.join(map(str, survey.t_environment))}"
        entries["t_environment"] = Resolved(math.nan, "°C", "given", note=note)
    elif ENVIRONMENTAL in names and survey.known_u and not survey.t_environment:
        boards = tuple(survey.known_u)[:1]
        note = f"from the known U of {boards[0]}"
        entries["t_environment"] = Resolved(math.nan, "°C", "default", note=note)
    alone = set(names) == {ENVIRONMENTAL}
    if "t_reflected" not in entries and boards and alone:
        note = f"as {', '.join(boards)} read"
        entries["t_reflected"] = Resolved(math.nan, "°C", "default", note=note)
    elif "t_reflected" not in entries and stored:
        entries["t_reflected"] = Resolved(stored.t_reflected, "°C", "file", note=_STORED)

    for name, unit in {"emissivity": "", **(AIR_PATH if counts else {})}.items():
        if isinstance(value := getattr(survey, name), float):
            entries[name] = Resolved(value, unit, "given")
        elif name == "emissivity" and (survey.emissivity_tape or survey.emissivity_contact):
            entries[name] = Resolved(USUAL_EMISSIVITY, unit, "given", note="to be measured")
        elif name == "emissivity" and alone and (not stored or (apparent and boards)):
            entries[name] = Resolved(USUAL_EMISSIVITY, unit, "default", note="most walls'")
        elif (
            stored
            and value is None
            and (name != "window_transmission" or getattr(stored, name) != 1)
        ):
            entries[name] = Resolved(getattr(stored, name), unit, "file", note=_STORED)
    if survey.reference:
        against = ", ".join(f"{name} = {source}" for name, source in survey.reference.items())
        entries["camera_offset"] = Resolved(math.nan, "K", "given", note=f"removed by {against}")
    if survey.clock_offset:
        entries["clock_offset"] = Resolved(survey.clock_offset, "s", "given")
    height = survey.height
    entries["height"] = Resolved(height or DEFAULT_HEIGHT, "m", "given" if height else "default")

    unknown = {name for name, entry in entries.items() if apparent and entry.origin == "file"}
    regions = {name: x.emissivity for name, x in survey.region.items() if x.emissivity is not None}
    remedies = {
        "t_reflected": isinstance(survey.t_reflected, FromRegion),
        "convection": survey.measured_flux,
        "gain": survey.measured_flux,
        "shading": flat == "flat",
        "layering": len(boards) > 1,
        "storage": survey.average == "history",
    }
    return Inputs(
        entries,
        _limits(survey, entries, first, own_probe=own_probe, flat=flat),
        frozenset(survey.accuracy),
        regions | survey.emissivity_tape,
        frozenset(unknown),
        boards,
        frozenset(name for name, done in remedies.items() if done),
    )


def sourced(source: Source, unit: str) -> Resolved:
    """The input that a source gives."""
    if isinstance(source, Constant):
        return Resolved(source.value, unit, "given", source, "constant")
    return Resolved(math.nan, unit, "given", source, f"mean of {source}")


def _limits(
    survey: Survey,
    entries: Mapping[str, Resolved],
    first: Thermogram | None,
    *,
    own_probe: bool,
    flat: str,
) -> dict[str, float]:
    accuracy = Accuracy(**survey.accuracy)
    origin = "region" if isinstance(survey.t_reflected, FromRegion) else "given"
    limits = {name: x for name, x in vars(Accuracy()).items() if x is not None} | {
        "t_reflected": REFLECTED_LIMITS["stored" if survey.t_reflected is None else origin],
        "reference": accuracy.t_in * own_probe,
        "gain": math.hypot(accuracy.gain, first.contrast_limit if first else 0),
        "shading": SHADING_LIMITS["mosaic" if first and first.seam_error else flat],
    }
    # Here `contact` is a thermometer's, and in an `Accuracy` a plate's.
    limits |= survey.accuracy | {"contact": survey.accuracy.get("reference", accuracy.t_in)}
    present = {"reference": bool(survey.reference), "contact": bool(survey.emissivity_contact)}
    if first is None:
        present |= {name: name in entries for name in ("t_reflected", "wind", "emissivity")}
        present |= {name: False for name, error in ERRORS.items() if error.kind == "field"}
    return {name: limits[name] for name in ERRORS if name in limits and present.get(name, True)}
