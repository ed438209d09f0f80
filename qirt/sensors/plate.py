"""A heat flux plate's readings, which may be a voltage, in W/m², and how far they may be off."""

import math
import re
from dataclasses import replace

from qirt._core.accuracy import Accuracy, standard
from qirt.logs.series import Series
from qirt.logs.sources import Logged, Reader, Source
from radiometry import InputError, Notice

_MICROVOLTS = {"v": 1e6, "mv": 1e3, "uv": 1.0}


def plate_errors(accuracy: Accuracy, plates: int = 1) -> dict[str, float]:
    """Standard uncertainties of the mean flux of some plates, as fractions, after ISO 9869-1.

    Each plate's contact is its own. Their calibration, and what they do to the flow, they share.
    """
    return {
        "flux": standard(accuracy.flux),
        "contact": standard(accuracy.contact) / math.sqrt(plates),
        "disturbance": standard(accuracy.disturbance),
    }


def read_plate(
    source: Source, reader: Reader, sensitivity: float | None = None, reversed: bool = False
) -> Series | float:
    """The flux that a source stands for. The options are those of `to_flux`."""
    try:
        readings = reader.read(source, "flux" if sensitivity is None else None)
    except InputError:
        if isinstance(source, Logged) and source.column:
            # A voltage is better answered by asking for its constant, which this does.
            read_plate(reader.column(source, None), reader)
        raise
    if isinstance(readings, Series):
        return to_flux(readings, sensitivity, reversed)
    if sensitivity is not None:
        raise InputError("`sensitivity` is for a logged voltage. A typed `flux` is in W/m².")
    return -readings if reversed else readings


def microvolts_in(unit: str | None) -> float | None:
    """How many µV make this unit, or None if it is no voltage."""
    unit = re.sub("[µμ]|micro", "u", (unit or "").strip().lower()).replace("milli", "m")
    return _MICROVOLTS.get(re.sub(r"volts?|v\s*dc", "v", unit))


def to_flux(series: Series, sensitivity: float | None = None, reversed: bool = False) -> Series:
    """A plate's readings in W/m², positive from inside to outside.

    With a `sensitivity` in µV per W/m², the readings are volts, mV or µV, as `series.unit` says.
    `reversed` is for a plate mounted the other way round.
    """
    microvolts = microvolts_in(series.unit)
    factor, warnings = -1.0 if reversed else 1.0, series.warnings
    if sensitivity is None:
        if microvolts:
            raise InputError(
                f"The column '{series.name}' is in {series.unit}. Give the plate's calibration "
                "constant as `sensitivity`, in µV per W/m²."
            )
    elif not 0 < sensitivity < math.inf:
        raise InputError(
            f"`sensitivity` is a positive number of µV per W/m², not {sensitivity:g}. "
            "For a plate mounted the other way round, add `reversed=True`."
        )
    elif microvolts:
        factor *= microvolts / sensitivity
    elif series.quantity and (series.unit or "").strip():
        raise InputError(
            f"The column '{series.name}' holds a {series.quantity}, not a voltage. "
            "Leave out `sensitivity`, or name the column of the plate's voltage."
        )
    else:
        factor *= _MICROVOLTS["mv"] / sensitivity
        message = (
            f"The column '{series.name}' states no unit of voltage, and was taken as mV. "
            "If it is in V or µV, write that in its header, as in 'plate (µV)'."
        )
        warnings += (Notice("voltage-unit-assumed", message),)
    return replace(
        series, values=series.values * factor, quantity="flux", unit="W/m²", warnings=warnings
    )
