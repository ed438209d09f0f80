"""What qirt writes into a TIFF's description, so that it reads the picture back whole."""

import json
import math
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from typing import Any

from radiometry.calibration import LONG_WAVE, Planck, Quadratics
from radiometry.frame import Unreadable
from radiometry.thermogram import Settings, Thermogram

_MARK = "qirt temperature: "
_TEXTS = ("camera", "serial", "lens")
_ERRORS = ("contrast_limit", "seam_error")


@dataclass(frozen=True, slots=True)
class Notes:
    """The frame that a picture was made of, its time, and the other `fields` of its Thermogram."""

    source: str
    time: datetime | None
    fields: dict[str, Any]

    def restored(self, thermogram: Thermogram) -> Thermogram:
        """The picture with what was noted of it. Settings that the user gave come first."""
        given: dict[str, Any] = {"settings": thermogram.settings} if thermogram.settings else {}
        return replace(thermogram, **(self.fields | given))


def description(thermogram: Thermogram, *, whole: bool = False) -> str:
    """The notes on a TIFF of `thermogram`'s °C.

    An export names the frame that it was made of, and counts as corrected once and for all. A
    `whole` picture stands for itself, and keeps its settings so that it can be corrected anew.
    """
    notes: dict[str, Any] = {
        "unit": "C",
        "time": thermogram.time.isoformat() if thermogram.time else None,
        "source": "" if whole else thermogram.name.rpartition("/")[2],
    }
    notes |= {name: getattr(thermogram, name) for name in (*_TEXTS, *_ERRORS, "field_of_view")}
    if thermogram.planck != LONG_WAVE:
        notes["curve"] = asdict(thermogram.planck)
    if whole and thermogram.settings:
        notes["settings"] = asdict(thermogram.settings)
    return _MARK + json.dumps(notes, default=float)


def read_notes(text: str) -> Notes | None:
    """What `description` wrote, or None for anyone else's file."""
    if not text.startswith(_MARK):
        return None
    try:
        notes = json.loads(text.removeprefix(_MARK))
        fields: dict[str, Any] = {name: str(notes.get(name) or "") for name in _TEXTS}
        fields |= _numbers({name: notes.get(name, 0) for name in _ERRORS})
        if angle := notes.get("field_of_view"):
            fields["field_of_view"] = float(angle)
        if "settings" in notes:
            fields["settings"] = Settings(**_numbers(notes["settings"]))
        if "segments" in notes.get("curve", ()):
            fields["curve"] = Quadratics.of(notes["curve"]["segments"])
        elif "curve" in notes:
            fields["curve"] = Planck(**_numbers(notes["curve"]))
        time = datetime.fromisoformat(notes["time"]) if notes.get("time") else None
        return Notes(str(notes.get("source", "")), time, fields)
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError):
        raise Unreadable(
            "was written by qirt, but its description is damaged. Write it again."
        ) from None


def _numbers(values: dict[str, Any]) -> dict[str, float]:
    numbers = {name: float(value) for name, value in values.items()}
    if not all(map(math.isfinite, numbers.values())):
        raise ValueError
    return numbers
