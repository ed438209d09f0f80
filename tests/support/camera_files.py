"""Other makers' files of our own making, written from the layouts and not with the readers' code.

Each takes the °C that the camera would show, and stores an emissivity of 0.9 and 5 °C reflected.
"""

import io
import struct
import zipfile
from datetime import datetime

import numpy as np
import tifffile
from picture_files import START
from PIL import Image
from scipy import constants

EMISSIVITY, T_REFLECTED = 0.9, 5.0
RED = (200, 40, 8)
# from °C, to °C, a, b, c: they meet at 0 °C
FLUKE_CURVE = [(-60, 0, 0.9, 200.0, 12000.0), (0, 120, 1.3, 200.0, 12000.0)]


def radiance(t):
    """Planck's law summed over 7.5-13 µm."""
    wavelength = np.linspace(7.5e-6, 13e-6, 400)
    kelvin = np.asarray(t, float)[..., None] + 273.15
    energy = constants.h * constants.c / (wavelength * constants.k * kelvin)
    return (1 / (wavelength**5 * np.expm1(energy))).sum(axis=-1)


def corrected_anew(t, *, old, new):
    """What °C that were corrected with the `old` emissivity and reflection are with the `new`."""
    grid = np.linspace(-40, 80, 481)
    table = radiance(grid)
    leaving = old[0] * np.interp(t, grid, table) + (1 - old[0]) * radiance(old[1])
    return np.interp((leaving - (1 - new[0]) * radiance(new[1])) / new[0], table, grid)


def picture(kind="JPEG", size=(10, 8), colour=RED, **options):
    file = io.BytesIO()
    Image.new("RGB", size, colour).save(file, kind, **options)
    return file.getvalue()


def segment(marker, content):
    return struct.pack(">BBH", 0xFF, marker, len(content) + 2) + content


def jpeg_with(*segments, make=None):
    exif = Image.Exif()
    if make:
        exif[0x010F] = make
    plain = picture(exif=exif)
    return plain[:2] + b"".join(segments) + plain[2:]


def counted(data, order="<"):
    return struct.pack(order + "I", len(data)) + data


def jpeg_led_bmt(t, time=START, order="<", first_emissivity=EMISSIVITY, prologue="", end="\n"):
    def single(value):
        return struct.pack(order + "f", value)

    words = np.rint((t + 101) * 65535 / 1102).astype(order + "u2").tobytes()
    seconds = int((time - datetime(1970, 1, 1)).total_seconds())
    groups = {
        "Scaling": {"Temperature": single(0)},
        "Environment": {
            "EmissivityValue": single(EMISSIVITY),
            "EmissivityValueOriginal": single(first_emissivity),
            "Humidity": single(40),
            "ReflectedTemperature": single(T_REFLECTED + 273.15),
            "ReflectedTemperatureOriginal": single(T_REFLECTED + 273.15),
            "Temperature": single(294.15),
        },
        "DeviceInfo": {"DeviceName": counted(b"testo 868", order)},
        "FileInfo": {"DateTime": struct.pack(order + "Q", seconds)},
        "Images": {
            "Ir": struct.pack(order + "6I", 2, *t.shape, 2, 1, 2) + words,
            "Vis": counted(picture(), order),
        },
    }
    xml = prologue + '<group name="BmtMetaData">'
    for group, values in groups.items():
        items = "".join(f'<item name="{k}" size="{len(v)}" />\n' for k, v in values.items())
        xml += f'<group name="{group}">{items}</group>'
    xml += '<item name="Serial" type="uint64" size="8" /></group>' + end
    data = b"".join(x for values in groups.values() for x in values.values())
    data += struct.pack(order + "Q", 4711)
    header = (
        f'<ToFo version="1.0.1">{end}<xml size="{len(xml)}" />{end}<data size="{len(data)}" '
        f'endianness="{"little" if order == "<" else "big"}" />{end}</ToFo>{end}'
    )
    return picture(colour="grey") + (header + xml).encode() + data


def bmp_led_bmt(t, time=START, grids=()):
    """With `grids`, the tags under which the later layout holds the pixels."""
    floats, (rows, columns) = t.astype("<f4").tobytes(), t.shape
    records = {
        6: struct.pack("<Q", int((time - datetime(1601, 1, 1)).total_seconds()) * 10**7),
        7: struct.pack("<I", 4711) + "testo 875".encode("utf-16-le") + bytes(14),
        **{tag: struct.pack("<II", columns, rows) + floats for tag in grids},
        2: picture("BMP"),
    }
    first = struct.pack("<IIB6fB3f", 0, 58, 0, T_REFLECTED, 10, 40, 21, -20, 100, 0, 0, 0, 0.9)
    first += struct.pack("<HH16xI", columns, rows, 1) + counted(floats)
    return (
        picture("BMP", colour="grey")  # whose rows are padded
        + (b"" if grids else first)
        + b"".join(struct.pack("<I", tag) + counted(data) for tag, data in records.items())
    )


def varint(value):
    value &= 2**64 - 1
    return bytes([value & 127 | 128]) + varint(value >> 7) if value > 127 else bytes([value])


def message(*fields):
    """Integers are zigzag-coded, floats have 32 bits, and bytes are texts or messages."""
    data = b""
    for number, value in fields:
        if isinstance(value, int):
            data += varint(number << 3) + varint(2 * value if value >= 0 else -2 * value - 1)
        elif isinstance(value, float):
            data += varint(number << 3 | 5) + struct.pack("<f", value)
        else:
            data += varint(number << 3 | 2) + varint(len(value)) + value
    return data


def fluke_signal(t):
    return np.where(t < 0, np.polyval(FLUKE_CURVE[0][2:], t), np.polyval(FLUKE_CURVE[1][2:], t))


def fluke_counts(t, transmission=1.0):
    share = EMISSIVITY * transmission
    return np.rint(share * fluke_signal(t) + (1 - share) * fluke_signal(np.float64(T_REFLECTED)))


def since_midnight(time):
    return (time.hour * 3600 + time.minute * 60 + time.second) * 1000


def fluke_table(number=0, gain=1.0):
    segments = [(-273.1, -60, 1e-9, 1e-9, 1e-9), *FLUKE_CURVE]
    fields = [
        (9, message((1, float(low)), (2, float(high)), (3, gain * c), (4, gain * b), (5, gain * a)))
        for low, high, a, b, c in segments
    ]
    return message((1, number), (2, 0), (3, -20.0), (4, 100.0), *fields)


def fluke_parts(t, time=START, transmission=1.0, table=0, header_rows=1):
    rows, columns = t.shape
    when = message((1, since_midnight(time)), (2, time.day), (3, time.month), (4, time.year))
    image = [(1, table), (3, when), (4, columns), (5, rows + header_rows)]
    image += [(10, EMISSIVITY), (11, T_REFLECTED), (12, transmission)]
    counts = fluke_counts(t, transmission).astype("<u2").tobytes()
    return {
        "CameraInfo.gpbenc": message((22, b"Fluke Thermography"), (23, b"Ti300-4711")),
        "CalibrationData.gpbenc": message((3, fluke_table())),
        "Images/Main/IRImageInfo.gpbenc": message(*image),
        "Images/Main/VLImageInfo.gpbenc": message(
            (1, 1000), (2, 800), (15, 200), (16, 240), (17, 500), (18, 400)
        ),
        "Images/Main/IR.data": bytes(2 * columns) + counts,
        "Images/Main/00050004.jpg": picture(size=(5, 4), colour="grey", comment="long" * 20),
        "Images/Main/000A0008.jpg": picture(),
        "ImageProperties.json": b'{"IRImageEmissivity": ".5"}',
    }


def zipped(parts, method=zipfile.ZIP_STORED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, data in parts.items():
            archive.writestr(zipfile.ZipInfo(name), data, method)
    return file.getvalue()


def fluke_zip(t, time=START):
    return zipped(fluke_parts(t, time), zipfile.ZIP_DEFLATED)


def fluke_blocks(t, time=START, model="Ti25", pixels_in=0x17):
    curve = struct.pack(">32xffH", -20, 100, 2)
    for low, high, (_, _, a, b, c) in zip((-500, 12000), (12000, 32000), FLUKE_CURVE, strict=True):
        curve += struct.pack(">hhfff", low, high, a, b, c)
    red = struct.pack(">H", 24 << 11 | 10 << 5 | 1)
    blocks = {
        0xFFFF: bytes(7),
        0x16: struct.pack(">4H504x", 0, 8, 10, 16) + red * 80,
        0x03: bytes(22) + "\0".join(["Fluke", model, "20mm", "-", ""]).encode("utf-16-be"),
        0x44: curve,
        pixels_in: struct.pack(">4H4x", 1, *t.shape, 16) + fluke_counts(t).astype(">u2").tobytes(),
        0x42: struct.pack(">58xHBBI", time.year, time.month, time.day, since_midnight(time)),
        0x40: struct.pack(">ff", T_REFLECTED, EMISSIVITY),
        0: b"",
    }
    directory = b"".join(struct.pack(">HI", kind, len(data)) for kind, data in blocks.items())
    return struct.pack(">5H", 1, 1, 0, 0, len(blocks)) + directory + b"".join(blocks.values())


def irg(t, time=None, mark=b"\xca\xac", flag=0, steps=16, reflected=T_REFLECTED + 273.15):
    stored = (round(x * 10_000) for x in (EMISSIVITY, reflected, reflected, 2))
    header = struct.pack("<2sHIHHB17x4I", mark, 128, t.size, *t.shape, flag, *stored)
    words = np.rint((t + 273.15) * steps).astype("<u2").tobytes()
    return header.ljust(126, b"\0") + b"\xac\xca" + bytes(t.size) + words + picture()


def irb_image(t, time=START, emissivity=EMISSIVITY, coding=0):
    table = 200 + 12 * np.sqrt(np.arange(256))
    words = np.rint(np.interp(t + 273.15, table, 256 * np.arange(256))).astype("<u2")
    table[:3] = 290, np.nan, 300  # junk
    block = bytearray(1728)
    stored = (emissivity, 3, T_REFLECTED + 273.15, 294.15)
    struct.pack_into("<4H16x3f4xf", block, 0, 2, coding, *t.shape[::-1], *stored)
    block[60:1084] = table.astype("<f4").tobytes()
    block[1226:1234], block[1534:1538] = b"VARIOCAM", b"4711"
    struct.pack_into("<d", block, 1624, (time - datetime(1899, 12, 30)).total_seconds() / 86400)
    if coding != 1:
        return bytes(block) + words.tobytes()
    high = words.ravel() >> 8
    runs = np.split(high, np.flatnonzero(np.diff(high)) + 1)
    pairs = b"".join(bytes([len(run), run[0]]) for run in runs)
    return bytes(block) + words.astype("u1").tobytes() + pairs


def irb_of(*images):
    blocks = [(2, bytes(40)), *((1, image) for image in images), (0, b"")]
    position, directory = 64 + 32 * len(blocks), b""
    for kind, data in blocks:
        directory += struct.pack("<8I", kind, 101, 0, position * bool(kind), len(data), 0, 0, 0)
        position += len(data)
    header = struct.pack("<5s20sII31x", b"\xffIRB", b"VARIOCAM", 64, len(blocks))
    return header + directory + b"".join(data for _, data in blocks)


def irb(t, time=START, **options):
    return irb_of(irb_image(t, time, **options))


def dji(t, time=START, prefix=b"\xff\xd2\xd1\xffiirp", shape=(512, 640), distance=0.0):
    """`t` is repeated to fill the sensor."""
    apparent = corrected_anew(t, old=(EMISSIVITY, T_REFLECTED), new=(1, 20))
    words = np.rint((apparent + 273.15) * 64).astype("<u2")
    data = np.pad(
        words, [(0, n - m) for n, m in zip(shape, t.shape, strict=True)], "wrap"
    ).tobytes()
    stored = struct.pack("<5f", 21, distance, EMISSIVITY, 0.4, T_REFLECTED).ljust(224, b"\0")
    exif = Image.Exif()
    exif.update({0x010F: "DJI", 0x0110: "M30T"})
    exif[0x8769] = {0x9003: f"{time:%Y:%m:%d %H:%M:%S}", 0x920A: 9.1, 0xA405: 40, 0xA431: "4711"}
    return jpeg_with(
        segment(0xE1, exif.tobytes()),
        segment(0xE4, (prefix and prefix.ljust(32, b"\0")) + stored),
        *(segment(0xE3, data[i : i + 65532]) for i in range(0, len(data), 65532)),
    )


def workswell(t, time=START):
    file = io.BytesIO()
    texts = {271: "Workswell", 272: "WIRIS", 36867: f"{time:%Y:%m:%d %H:%M:%S}", 50735: "4711"}
    tags = [(code, "s", 0, text, True) for code, text in texts.items()]
    tifffile.imwrite(file, np.rint((t + 100) * 40).astype("u2"), extratags=tags, metadata=None)
    return file.getvalue()


# name -> what writes it, and half a step of its numbers in K
WRITERS = {
    "jpeg.bmt": (jpeg_led_bmt, 0.009),
    "bmp.bmt": (bmp_led_bmt, 1e-5),
    "zip.is2": (fluke_zip, 0.004),
    "blocks.is2": (fluke_blocks, 0.004),
    "a.irg": (irg, 0.032),
    "a.irb": (irb, 0.003),
    "dji.jpg": (dji, 0.009 + 0.01),  # and the fit of our curve to Planck's law
    "workswell.tiff": (workswell, 0.0126),
}
