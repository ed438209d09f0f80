"""The wall's emissivity, measured against a tape or a contact probe in the picture."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from qirt._core.accuracy import COVERAGE, standard
from qirt.survey.model.conditions import Conditions, Readings, Setup
from qirt.survey.settings.layout import around
from qirt.survey.settings.survey import Survey
from radiometry import InputError, Notice

from .uncertainty import combined

# The emissivity scales the surface's contrast with what it reflects, so it needs some.
LEAST_CONTRAST = 1.0  # K
ROUGH = 0.05


@dataclass(frozen=True, eq=False)
class EmissivityTest:
    """A series in which `tapes` of known emissivity or `contacts` of known temperature show."""

    setup: Setup
    readings: Readings
    tapes: tuple[str, ...]
    contacts: tuple[str, ...]

    @classmethod
    def of(cls, survey: Survey, setup: Setup, readings: Readings) -> "EmissivityTest":
        """The test that a survey asks for."""
        if setup.corrected:
            raise InputError(
                "An emissivity can't be measured on pictures that are corrected already. "
                "Say what they were exported with: `exported_with='E,T_REFLECTED'`."
            )
        return cls(setup, readings, tuple(survey.emissivity_tape), tuple(survey.emissivity_contact))

    def value(self, errors: Mapping[str, float] | None = None) -> float:
        """The share of a black body's contrast with the surroundings that the bare wall shows."""
        errors = errors or {}
        conditions = Conditions(self.setup, self.readings, errors)
        curve, probe = self.setup.planck, errors.get("contact", 0.0)
        pairs = [(around(name), conditions.region(name)) for name in self.tapes]
        pairs += [(name, self.readings.known[name] + probe) for name in self.contacts]
        t_reflected = conditions.values["t_reflected"]
        t_apparent = np.array(
            [self.readings.t_apparent[name] + conditions.shift for name, _ in pairs]
        )
        true = np.array([t for _, t in pairs])
        contrast = float(np.sqrt(np.mean((true - t_reflected) ** 2)))
        if not errors and not contrast >= LEAST_CONTRAST:
            raise InputError(
                f"The emissivity can't be measured: the wall is only {contrast:.1f} K from the "
                "temperature that it reflects. Warm the spot by 10 K or more, or give `emissivity`."
            )
        shown, black = (curve.signal(t) - curve.signal(t_reflected) for t in (t_apparent, true))
        return float(np.sum(shown * black) / np.sum(black**2))

    def further(self, errors: dict[str, float]) -> dict[str, float]:
        """These errors, with the one that they cause in the measured emissivity."""
        return {**errors, "emissivity": self.value(errors) - self.value()}

    def settle(self, limits: Mapping[str, float]) -> tuple[float, float, list[Notice]]:
        """The emissivity to use, its 95% half-width, and any doubt about it."""
        test = self
        # Paper and other regions with no emissivity of their own take the wall's.
        for _ in range(3):
            given = dict(test.readings.given)
            given["emissivity"] = np.full_like(given["emissivity"], np.clip(test.value(), 0.05, 1))
            test = replace(test, readings=replace(test.readings, given=given))
        value = test.value()
        shares = [test.value({name: standard(limit)}) - value for name, limit in limits.items()]
        width = COVERAGE * float(combined(shares))
        if not 0.05 <= value <= 1 + min(width, ROUGH):
            raise InputError(
                f"The emissivity comes out as {value:.2f} ± {width:.2f}, which no wall has. Check "
                "the tape's emissivity or the contact temperature, and `t_reflected`; a contact "
                "temperature also needs a `reference` against the camera's offset."
            )
        message = (
            f"The measured emissivity, {value:.2f} ± {width:.2f}, is rougher than a table's. Warm "
            "the spot well above its surroundings, or give `emissivity`."
        )
        return min(value, 1), width, [Notice("emissivity-rough", message)] * (width > ROUGH)
