"""FLIR's files: a JPEG around one FFF block, or FFF, SEQ and CSQ, which are blocks end to end."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from radiometry.formats.binary import CUT_OFF, Bytes, Fetch, OpenFile, damaged
from radiometry.formats.containers import JPEG, decode_photo
from radiometry.frame import Frame, Skipped, Unreadable
from radiometry.scaling import Scaling
from radiometry.thermogram import Thermogram

from . import fff, jpeg, samples

_SEARCH_CHUNK = 1 << 16


def index_jpeg(file: OpenFile, _: Scaling) -> Iterator[Frame]:
    """The one frame of a FLIR's JPEG, from its headers alone."""
    if extents := jpeg.flir_extents(file.fetch, quick=True):
        block = jpeg.joined(file.fetch, extents)
        end = min(file.size, max(start + length for start, length in extents))
        yield _frame(block, fff.read_directory(block), file.name, file.path, 0, end)


def index_sequence(file: OpenFile, _: Scaling) -> Iterator[Frame | Skipped]:
    """Every frame, if the file is a sequence. A damaged or cut-off block costs that frame only."""
    name, size = file.name, file.size
    # A sequence whose first header is damaged has nothing but its name to show what it is.
    if not file.head.startswith(fff.MAGIC) and (
        file.path.suffix.lower() not in (".seq", ".csq") or _next_block(file, 0) == size
    ):
        return
    start = number = 0
    while start < size:
        try:
            directory = fff.read_directory(_part(file, start, size))
            end = start + directory.length
            if end != size and file.fetch(end, 4) != fff.MAGIC:
                end = _next_block(file, start + 1)
        except Unreadable as error:
            end, problem = _next_block(file, start + 1), str(error)
        else:
            problem = ""
        label = name if start == 0 and end == size else f"{name}#{number + 1}"
        if not problem:
            try:
                length = min(end - start, directory.length)
                yield _frame(_part(file, start, end), directory, label, file.path, start, length)
            except Unreadable as error:
                problem = str(error)
        if problem:
            yield Skipped(label, problem)
        number += 1
        # Room for a whole picture after this one is a frame whose header was lost, not padding.
        if not problem and end - start > 1.5 * directory.length:
            number += 1
            yield Skipped(f"{name}#{number}", str(damaged("FLIR header is not valid")))
        start = end


def _next_block(file: OpenFile, position: int) -> int:
    """Where the next block starts. Pixels can spell its mark too, so its header must make sense."""
    for start in range(position, file.size, _SEARCH_CHUNK):
        if match := fff.HEADER_PATTERN.search(file.fetch(start, _SEARCH_CHUNK + 0x18)):
            return start + match.start()
    return file.size


def _frame(
    block: Fetch, directory: fff.Directory, name: str, path: Path, start: int, length: int
) -> Frame:
    _, shape = fff.image_header(block, directory)
    record = fff.camera_record(block, directory)
    fff.read_camera(record)
    offset, size = directory.records[fff.RAW_IMAGE]
    words = fff.IMAGE_HEADER + 2 * shape[0] * shape[1]
    if size < words and not samples.is_compressed(block(offset + fff.IMAGE_HEADER, 256)):
        raise damaged(f"data is too short for its {shape[1]}×{shape[0]} pixels")
    frame = Frame(name, path, fff.read_time(record), shape, _decode, start, length, True)
    if not block(offset + size - 1, 1):
        # Only padding may be missing, and nothing but decoding can tell.
        try:
            _decode(frame)
        except Unreadable:
            raise Unreadable(CUT_OFF) from None
    return frame


def _decode(frame: Frame) -> Thermogram:
    block = _read_block(frame)
    directory = fff.read_directory(block)
    order, shape = fff.image_header(block, directory)
    record = fff.camera_record(block, directory)
    camera = fff.read_camera(record)
    has_photo = directory.records.get(fff.PHOTO, (0, 0))[1] > fff.IMAGE_HEADER
    return Thermogram(
        samples.decode_counts(_pixels(block, directory, fff.RAW_IMAGE), order, shape),
        camera.calibration,
        camera.settings,
        frame.time,
        camera.model,
        camera.field_of_view,
        frame.name,
        photo=partial(_photo, frame) if has_photo else None,
        serial=camera.serial,
        lens=camera.lens,
        placement=fff.read_placement(block, directory, shape) if has_photo else None,
    )


def _photo(frame: Frame) -> NDArray[np.uint8] | None:
    try:
        block = _read_block(frame)
        # Cameras that store a PNG fill its three channels with Y, Cb and Cr.
        return decode_photo(_pixels(block, fff.read_directory(block), fff.PHOTO), png_is_ycbcr=True)
    except (Unreadable, OSError):
        return None


def _pixels(block: Fetch, directory: fff.Directory, kind: int) -> Bytes:
    offset, size = directory.records.get(kind, (0, 0))
    return block(offset + fff.IMAGE_HEADER, max(size - fff.IMAGE_HEADER, 0))


def _read_block(frame: Frame) -> Fetch:
    # One read, because every call to the system hands the interpreter to another thread. One
    # buffer, because freeing two this large returns their pages, to be faulted in for each frame.
    data = np.empty(frame.length, np.uint8).data
    with frame.path.open("rb", buffering=0) as file:
        if frame.start:
            file.seek(frame.start)
        data = data[: file.readinto(data)]
    if data[:3] == JPEG:
        extents = jpeg.flir_extents(_from_memory(data))
        if extents != sorted(extents):
            return jpeg.joined(_from_memory(data), extents)
        end = 0
        for start, length in extents:
            piece = data[start : start + length]
            data[end : end + len(piece)] = piece
            end += len(piece)
        data = data[:end]
    return _from_memory(data)


def _from_memory(data: memoryview) -> Fetch:
    return lambda offset, length: data[offset : offset + length]


def _part(file: OpenFile, start: int, end: int) -> Fetch:
    return lambda offset, length: file.fetch(start + offset, min(length, end - start - offset))
