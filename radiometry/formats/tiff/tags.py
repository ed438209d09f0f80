"""What a TIFF's tags say of its time, its camera and the meaning of its numbers."""

import math
import re
from datetime import datetime
from typing import TYPE_CHECKING, Any

from radiometry._text.units import unit_letter
from radiometry.formats.binary import text
from radiometry.frame import Unreadable
from radiometry.scaling import Scaling
from radiometry.timestamps import time_in_text

if TYPE_CHECKING:
    from tifffile import TiffPage

_GDAL_METADATA = 42112
# Read as text, so that no XML entity is ever expanded.
_GDAL_ITEM = re.compile(r"""<Item\b([^<>]{0,200})>([^<]{0,64})<""")
_GDAL_ROLE = re.compile(r"""\brole=["'](\w+)""")
_OTHER_BAND = re.compile(r"""\bsample=["'][1-9]""")
_MILLIMETRES = {2: 25.4, 3: 10.0, 4: 1.0, 5: 0.001}  # in each unit of resolution


def time(page: "TiffPage") -> datetime | None:
    """The time of capture where there is one, else the time in the page's own tag."""
    exif = _exif(page)
    fraction = exif.get("SubsecTimeOriginal") or exif.get("SubsecTime") or "0"
    for written in (
        f"{exif.get('DateTimeOriginal')}.{fraction}{exif.get('OffsetTimeOriginal', '')}",
        page.tags.valueof("DateTimeOriginal"),
        exif.get("DateTimeDigitized"),
        page.tags.valueof("DateTime"),
    ):
        if found := time_in_text(str(written)):
            return found
    return None


def camera(page: "TiffPage", columns: int) -> dict[str, Any]:
    """The fields of a Thermogram that describe its camera."""
    exif = _exif(page)
    texts = {
        "camera": page.tags.valueof("Model"),
        "serial": page.tags.valueof("CameraSerialNumber") or exif.get("BodySerialNumber"),
        "lens": exif.get("LensModel"),
    }
    fields = {name: text(str(x or "").encode("utf-8", "replace")) for name, x in texts.items()}
    return fields | {"field_of_view": _field_of_view(exif, columns)}


def gdal_scaling(page: "TiffPage") -> Scaling:
    """The unit, scale and offset of the first band, as far as GDAL's metadata states them."""
    items = {
        role[1].lower(): value.strip()
        for attributes, value in _GDAL_ITEM.findall(str(page.tags.valueof(_GDAL_METADATA, "")))
        if (role := _GDAL_ROLE.search(attributes)) and not _OTHER_BAND.search(attributes)
    }
    unit = unit_letter(items["unittype"]) if "unittype" in items else None
    try:
        scale, offset = float(items.get("scale", 1)), float(items.get("offset", 0))
    except ValueError:
        scale = offset = math.nan
    if not (scale and math.isfinite(scale + offset)):
        raise Unreadable("states a scale or an offset that can't be used. Export it again.")
    # GDAL writes a scale of 1 and an offset of 0 where it knows none.
    return Scaling(unit) if (scale, offset) == (1, 0) else Scaling(unit, scale, offset=offset)


def _exif(page: "TiffPage") -> dict[str, Any]:
    exif = page.tags.valueof("ExifTag")
    return exif if isinstance(exif, dict) else {}


def _field_of_view(exif: dict[str, Any], columns: int) -> float | None:
    try:
        focal, density = (_ratio(exif[x]) for x in ("FocalLength", "FocalPlaneXResolution"))
        width = columns / density * _MILLIMETRES[exif.get("FocalPlaneResolutionUnit", 2)]
        angle = math.degrees(2 * math.atan(width / 2 / focal))
    except (LookupError, TypeError, ValueError, ZeroDivisionError):
        return None
    return angle if angle > 0 else None


def _ratio(value: Any) -> float:
    return float(value[0] / value[1] if isinstance(value, tuple) else value)
