"""The numbers of an exported picture to °C."""

import math
import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._text.numbers import read_measure, read_number
from ._text.units import CELSIUS, TEMPERATURES, unit_letter
from .calibration import ZERO_CELSIUS
from .errors import InputError, Notice
from .frame import Frame, Unreadable
from .thermogram import Settings, Thermogram, check_emissivity

_SYMBOLS = {"C": "°C", "K": "kelvin", "F": "°F"}
_LIKELY_SCALES = (0.01, 0.04, 0.1, 0.4, 1.0)
# No building is this hot in °C, and no sky this cold in kelvin.
_LEAST_KELVIN = 150.0
_MOST_KELVIN = 500.0
_HOTTEST_SCENE = 1500.0


@dataclass(frozen=True, slots=True)
class Scaling:
    """What the user said of pictures that hold temperatures: each is `number × scale + offset`."""

    unit: str | None = None
    scale: float | None = None
    exported_with: Settings | None = None
    offset: float | None = None

    @classmethod
    def checked(
        cls,
        unit: str | None,
        scale: float | None,
        exported_with: Settings | str | None,
        offset: float | None = None,
    ) -> "Scaling":
        """The options, with any spelling of the unit."""
        letter = None if unit is None else unit_letter(unit)
        if unit is not None and letter is None:
            raise InputError(f"'{unit}' is not a unit of temperature: `unit` is C, K or F.")
        if scale is not None and not 0 < scale < math.inf:
            raise InputError(
                f"A scale of {scale:g} is impossible: give degrees per count, as 0.04."
            )
        if offset is not None and not math.isfinite(offset):
            raise InputError(f"An `offset` of {offset:g} is impossible: give degrees, as -100.")
        if exported_with is not None:
            exported_with = parse_exported_with(exported_with)
            check_emissivity(exported_with.emissivity)
        return cls(letter, scale, exported_with, offset)

    @property
    def is_given(self) -> bool:
        """Whether the user said what whole numbers mean."""
        return self.unit is not None or self.scale is not None

    def over(self, stated: "Scaling") -> tuple["Scaling", tuple[Notice, ...]]:
        """With the scale and offset that a file states. The user's `scale` replaces both."""
        if stated.scale is None:
            return self, ()
        used = self
        if self.scale is None:
            offset = stated.offset if self.offset is None else self.offset
            used = replace(self, scale=stated.scale, offset=offset)
        if (used.scale, used.offset or 0) == (stated.scale, stated.offset or 0):
            return used, ()
        message = (
            f"The pictures state a scale of {stated.scale:g} and an offset of {stated.offset:g}, "
            f"but were read with {used.scale:g} and {used.offset or 0:g}. Leave out `scale` and "
            "`offset` to trust them."
        )
        return used, (Notice("unit-conflict", message),)


def parse_exported_with(text: Settings | str | float) -> Settings:
    """`0.95,20` is the emissivity and reflected °C of an export; `1` is apparent temperature."""
    if isinstance(text, Settings):
        return text
    plain = str(text).strip().replace("−", "-")
    if re.search(r";|\d\s+[-+\d]|,\s", plain):
        parts = [part.replace(",", ".") for part in re.split(r",?\s*[;\s]\s*(?=[-+.\d])", plain)]
    else:
        parts = plain.split(",")
        if len(parts) > 1 and parts[0] == "0":  # no emissivity is 0: these are decimal commas
            parts = [".".join(parts[i : i + 2]) for i in range(0, len(parts), 2)]
    emissivity, reflected = read_number(parts[0]), read_measure(parts[-1])
    unit = (reflected and reflected[1]) or CELSIUS
    if len(parts) > 2 or math.isnan(emissivity) or not reflected or unit.quantity != "temperature":
        raise InputError(
            f"`exported_with` '{text}' is not an emissivity and a reflected temperature. "
            "Write it like 0.95,20, or 1 for apparent temperatures."
        )
    if not 0 < emissivity <= 1:
        raise InputError(f"`exported_with` '{text}': the emissivity must be above 0 and at most 1.")
    if len(parts) == 1:
        if emissivity < 1:
            raise InputError(
                f"`exported_with` '{text}' needs the export's reflected temperature too, as in "
                f"{emissivity:g},20. It is among the picture's parameters in the camera's software."
            )
        return Settings()
    t_reflected = unit.ours(reflected[0])
    if not -ZERO_CELSIUS < t_reflected < _HOTTEST_SCENE:
        raise InputError(f"`exported_with` '{text}': that reflected temperature is impossible.")
    return Settings(emissivity=emissivity, t_reflected=t_reflected)


def to_thermogram(
    numbers: NDArray[Any],
    frame: Frame,
    scaling: Scaling,
    *,
    stated_unit: str | None = None,
    camera: str = "",
    warnings: tuple[Notice, ...] = (),
    empty: NDArray[np.bool_] | None = None,
) -> Thermogram:
    """The picture of °C that `numbers` stand for. `stated_unit` is the file's own word."""
    t, notices = to_celsius(numbers, scaling, stated_unit, empty)
    return Thermogram(
        t,
        settings=scaling.exported_with,
        time=frame.time,
        camera=camera,
        name=frame.name,
        warnings=warnings + notices,
    )


def to_celsius(
    numbers: NDArray[Any],
    scaling: Scaling,
    stated_unit: str | None,
    empty: NDArray[np.bool_] | None = None,
) -> tuple[NDArray[np.float64], tuple[Notice, ...]]:
    """°C, NaN where a number is no temperature, and what had to be assumed."""
    with np.errstate(all="ignore"):
        t = numbers.astype(np.float64, order="C")
        if empty is not None:
            t[empty] = np.nan
        typical = _typical(t)
        scale, added = scaling.scale or 1.0, scaling.offset or 0.0
        unit = scaling.unit or stated_unit
        notices: tuple[Notice, ...] = ()
        if unit is None:
            unit = "K" if _LEAST_KELVIN < typical * scale + added < _MOST_KELVIN else "C"
            message = f"The pictures state no unit and were read as {_SYMBOLS[unit]}."
            notices = (Notice("unit-assumed", f"{message} If that is wrong, give `unit`."),)
        elif stated_unit and unit != stated_unit:
            message = (
                f"The pictures state {_SYMBOLS[stated_unit]} but were read as {_SYMBOLS[unit]}"
            )
            notices = (Notice("unit-conflict", f"{message}. Leave out `unit` to trust them."),)
        factor = TEMPERATURES[unit].factor
        offset = added * factor + TEMPERATURES[unit].offset
        scene = typical * scale * factor + offset
        plausible = -70 < scene < 100
        if numbers.dtype.kind != "f" and not (scaling.is_given or (stated_unit and plausible)):
            raise Unreadable(f"holds whole numbers, and doesn't say of what. {_choices(typical)}")
        if not -_LEAST_KELVIN < scene < (_HOTTEST_SCENE if scaling.unit else _MOST_KELVIN):
            raise Unreadable(f"would show a scene at {scene:.5g} °C. {_choices(typical)}")
        if not plausible:
            message = f"A picture is mostly at {scene:.0f} °C, which no building is."
            notices += (Notice("scene-implausible", f"{message} Check `unit` and `scale`."),)
        if scale * factor != 1 or offset:
            t *= scale * factor
            t += offset
        blank_impossible(t)
    return t, notices


def blank_impossible(t: NDArray[np.float64]) -> None:
    """Make NaN of the °C that mark "no data", such as -9999, 0 K or the largest float."""
    t[~((t > 0.01 - ZERO_CELSIUS) & (t < 9000))] = np.nan


def _typical(values: NDArray[np.float64]) -> float:
    """The median of what is not a filler for "no data"."""
    for sample in (values.ravel()[:: values.size // 2000 | 1], values.ravel()):
        real = sample[(sample > -9999) & (sample < 1e30) & (sample != 0)]
        if real.size:
            return float(np.median(real))
    if (values == 0).any():
        return 0.0
    raise Unreadable("holds no temperature: every pixel is empty. Export it again.")


def _choices(typical: float) -> str:
    """What each likely unit and scale would make of the picture."""
    lines = [
        f"\n  `unit='{unit}'` `scale={scale:g}` gives {t:.1f} °C"
        for unit in "KC"
        for scale in _LIKELY_SCALES
        if -100 < (t := typical * scale + TEMPERATURES[unit].offset) < 200
    ]
    return (
        "Give `unit`, `scale` and any `offset` from the camera's manual. "
        f"Its median value is {typical:g}{':' if lines else '.'}{''.join(lines)}\n"
        "Uncalibrated counts have no such scale: export temperatures from the camera's software."
    )
