"""A preview JPEG, then XML that names each value, then the values back to back."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from xml.parsers import expat

from radiometry.calibration import ZERO_CELSIUS
from radiometry.formats.binary import OpenFile, as_typed, damaged, text
from radiometry.formats.containers import decode_photo, jpeg_end
from radiometry.formats.native import NO_PIXELS, Picture, clock, frame_of, unknown_kind, unverified
from radiometry.frame import Frame, Unreadable
from radiometry.scaling import Scaling
from radiometry.thermogram import Settings, Thermogram

_MARK = b"<ToFo"
_LONGEST_HEADER, _LONGEST_XML = 1024, 1_000_000
_WORDS = (2, 1, 2)  # OpenCV's type of 16 bits, one channel, two bytes a pixel
_COLDEST, _HOTTEST = -101.0, 1001.0  # °C at 0 and 65535, from Testo's sample reader


def index(file: OpenFile, scaling: Scaling) -> Iterator[Frame]:
    """The one frame, if the JPEG is a Testo's."""
    if (end := jpeg_end(file)) and _MARK in file.fetch(end, 16):
        yield frame_of(file, scaling, _parse)


@dataclass(frozen=True, slots=True)
class _Values:
    """The values by `Group/Name`. One that is missing reads as None or empty."""

    file: OpenFile
    order: str
    places: dict[str, tuple[int, int]]

    def number(self, name: str, less: float = 0.0) -> float | None:
        start, size = self.places.get(name, (0, 0))
        return as_typed(self.file.unpack(self.order + "f", start)[0], less) if size == 4 else None

    def whole(self, name: str) -> int:
        start, size = self.places.get(name, (0, 0))
        data = self.file.exactly(start, size if size <= 8 else 0)
        return int.from_bytes(data, "little" if self.order == "<" else "big")

    def counted(self, name: str) -> bytes:
        """A text or a list of bytes, less the count that it begins with."""
        start, size = self.places.get(name, (0, 0))
        return self.file.fetch(start + 4, size - 4)

    def correction(self, suffix: str = "") -> tuple[float, float] | None:
        emissivity = self.number(f"Environment/EmissivityValue{suffix}")
        reflected = self.number(f"Environment/ReflectedTemperature{suffix}", ZERO_CELSIUS)
        return None if emissivity is None or reflected is None else (emissivity, reflected)


def _parse(file: OpenFile) -> Picture:
    values = _values(file)
    if "Images/Ir" not in values.places:
        raise Unreadable("is a Testo file with no thermogram in it. Use the one that has.")
    start, size = values.places["Images/Ir"]
    _, rows, columns, *kind = file.unpack(values.order + "6I", start)
    if tuple(kind) != _WORDS or size < 24 + 2 * rows * columns:
        raise unknown_kind("a Testo thermogram", "Testo IRSoft")
    words = file.pixels(values.order + "u2", start + 24, (rows, columns))
    settings, doubt = None, ""
    if used := values.correction():
        air = {
            "t_atmosphere": values.number("Environment/Temperature", ZERO_CELSIUS),
            "humidity": values.number("Environment/Humidity"),
        }
        settings = Settings(*used, **{name: x for name, x in air.items() if x is not None})
        if (first := values.correction("Original")) not in (None, used):
            doubt = "The settings were edited: they were {:g} and {:.4g} °C.".format(*first or ())
    enlarged = values.whole("Miscellaneous/SuperResolution")
    about = Thermogram(
        NO_PIXELS,
        settings=settings,
        time=clock(datetime(1970, 1, 1), seconds=values.whole("FileInfo/DateTime")),
        camera=text(values.counted("DeviceInfo/DeviceName")[:64]),
        serial=str(values.whole("Serial") or ""),
        warnings=(unverified("a Testo SuperResolution file", "Testo IRSoft"),) if enlarged else (),
    )
    has_photo = values.places.get("Images/Vis", (0, 0))[1] > 4
    return Picture(
        (rows, columns),
        lambda: words() * ((_HOTTEST - _COLDEST) / 0xFFFF) + _COLDEST,
        about,
        (lambda: decode_photo(values.counted("Images/Vis"))) if has_photo else None,
        doubt,
    )


def _values(file: OpenFile) -> _Values:
    start = jpeg_end(file) or 0
    header, closed, rest = file.fetch(start, _LONGEST_HEADER).partition(b"</ToFo>")
    sizes = [
        re.search(rb"<%b\b[^>]*\bsize=.(\d{1,12})" % name, header) for name in (b"xml", b"data")
    ]
    xml_size, data_size = (int(size[1]) if size else 0 for size in sizes)
    if not (closed and data_size and 0 < xml_size <= _LONGEST_XML):
        raise damaged("Testo header is not valid")
    start += len(header) + len(closed) + len(rest) - len(rest.lstrip())
    xml = file.exactly(start, xml_size)
    # The size may or may not count the line end that follows the XML.
    start += len(xml.rstrip())
    start += 2 if file.fetch(start, 2) == b"\r\n" else 1
    file.require(start + data_size)
    places, length = _places(xml, start)
    if length != data_size:
        raise damaged("list of values does not fit its data")
    return _Values(file, ">" if re.search(rb"endianness=.big", header) else "<", places)


def _places(xml: bytes, start: int) -> tuple[dict[str, tuple[int, int]], int]:
    """Offset and size of each value, and their whole length."""
    places: dict[str, tuple[int, int]] = {}
    groups: list[str] = []
    length = 0

    def enter(tag: str, attributes: dict[str, str]) -> None:
        nonlocal length
        name = attributes.get("name", "")[:64]
        if tag == "item":
            if (size := int(attributes["size"])) < 0:
                raise ValueError
            # No value of use lies deeper than one group within the outermost.
            places.setdefault("/".join([*groups[1:3], name]), (start + length, size))
            length += size
        groups.append(name)

    def refuse_entities(*_: object) -> None:
        raise ValueError

    parser = expat.ParserCreate("utf-8")
    parser.StartDoctypeDeclHandler = refuse_entities
    parser.StartElementHandler = enter
    parser.EndElementHandler = lambda _: groups.pop()
    try:
        parser.Parse(xml, True)
    except (expat.ExpatError, KeyError, ValueError):
        raise damaged("list of values is not the plain XML that Testo's cameras write") from None
    return places, length
