"""Every input of a result, with its origin."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from qirt.physics import METHODS
from qirt.physics.methods import DEFAULT_HEIGHT, Method
from radiometry import Thermogram

from .logged import CONDITIONS
from .result import History, Input
from .settings import Survey
from .sources import Constant, Source

_FRACTIONS = ("emissivity", "convection")


def condition_inputs(sources: Mapping[str, Source | None], history: History) -> Iterator[Input]:
    """The air, the reflected temperature and the wind. One with no source is the camera's."""
    for name in CONDITIONS:
        if name in history.conditions:
            source, unit = sources.get(name), "m/s" if name == "wind" else "°C"
            mean = float(np.mean(history.conditions[name]))
            if source is None:
                yield Input(name, mean, unit, "file", "stored with the pictures")
            else:
                yield Input(name, mean, unit, "given", described(source))


def method_inputs(
    methods: Sequence[Method],
    height: float | None,
    limits: Mapping[str, float],
    given_limits: Mapping[str, float],
) -> Iterator[Input]:
    """The convection models, the height that they use, and the accuracies."""
    for method in methods:
        model = method.convection
        yield Input(
            "coefficient" if method.combined else "convection",
            model.name if model.natural or model.forced else model.constant,
            "" if model.natural or model.forced else "W/(m²·K)",
            "default" if model == METHODS[method.name].convection else "given",
            f"for {method.name}",
        )
    if any(method.convection.natural for method in methods):
        yield Input("height", height or DEFAULT_HEIGHT, "m", "given" if height else "default")
    for name, limit in limits.items():
        if name != "wind" or any("wind" in method.needs for method in methods):
            unit = "" if name in _FRACTIONS else "m/s" if name == "wind" else "K"
            given = name in given_limits
            yield Input(f"accuracy_{name}", limit, unit, "given" if given else "default", "± limit")


def picture_inputs(
    survey: Survey, first: Thermogram, history: History, measured: tuple[float, float] | None
) -> Iterator[Input]:
    """What the pictures were corrected with. `measured` is an emissivity and its half-width."""
    stored = first.settings
    names = {"emissivity": "", "distance": "m", "humidity": "%", "t_atmosphere": "°C"}
    for name, unit in names.items():
        if name == "emissivity" and measured:
            regions = ", ".join((*survey.emissivity_tape, *survey.emissivity_contact))
            source = f"measured on {regions}, ± {measured[1]:.3f}"
            yield Input(name, measured[0], unit, "given", source)
        elif name != "emissivity" and first.calibration is None:
            continue
        elif (value := getattr(survey, name)) is not None:
            yield Input(name, value, unit, "given")
        elif stored:
            yield Input(name, getattr(stored, name), unit, "file", "stored with the pictures")
    for name, region in survey.region.items():
        if region.emissivity:
            yield Input("emissivity", region.emissivity, "", "given", f"of the region {name}")
    if first.calibration and stored and stored.window_transmission != 1:
        source = "stored with the pictures"
        yield Input("window_transmission", stored.window_transmission, "", "file", source)
    if survey.reference:
        offset = float(history.conditions["camera_offset"].mean())
        against = ", ".join(f"{name} = {source}" for name, source in survey.reference.items())
        yield Input("camera_offset", offset, "K", "given", f"removed by {against}")
    if survey.clock_offset:
        yield Input("clock_offset", survey.clock_offset, "s", "given")


def described(source: Source) -> str:
    """A source in words."""
    return "constant" if isinstance(source, Constant) else f"mean of {source}"
