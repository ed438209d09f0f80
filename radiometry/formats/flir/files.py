"""FLIR's files: a JPEG around one FFF block, or FFF, SEQ and CSQ, which are blocks end to end."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from radiometry.frame import Frame, Skipped, Unreadable
from radiometry.thermogram import Thermogram

from . import fff, jpeg, samples
from .fff import Fetch

_SEARCH_CHUNK = 1 << 16


def index_jpeg(file: BinaryIO, size: int, path: Path, name: str) -> Iterator[Frame]:
    """The one frame of a radiometric JPEG, from its headers alone."""
    fetch = _from_file(file, 0, size)
    extents = jpeg.flir_extents(fetch, quick=True)
    block = jpeg.joined(fetch, extents)
    end = min(size, max(start + length for start, length in extents))
    yield _frame(block, fff.read_directory(block), name, path, 0, end)


def index_sequence(file: BinaryIO, size: int, path: Path, name: str) -> Iterator[Frame | Skipped]:
    """Every frame of a sequence. A damaged or cut-off block costs that frame only."""
    start = number = 0
    while start < size:
        try:
            directory = fff.read_directory(_from_file(file, start, size))
            end = start + directory.length
            if end != size and _from_file(file, 0, size)(end, 4) != fff.MAGIC:
                end = _next_block(file, start + 1, size)
        except Unreadable as error:
            end, problem = _next_block(file, start + 1, size), str(error)
        else:
            problem = ""
        label = name if start == 0 and end == size else f"{name}#{number + 1}"
        if not problem:
            try:
                length = min(end - start, directory.length)
                yield _frame(_from_file(file, start, end), directory, label, path, start, length)
            except Unreadable as error:
                problem = str(error)
        if problem:
            yield Skipped(label, problem)
        number += 1
        # Room for a whole picture after this one is a frame whose header was lost, not padding.
        if not problem and end - start > 1.5 * directory.length:
            number += 1
            yield Skipped(f"{name}#{number}", str(fff.damaged("FLIR header is not valid")))
        start = end


def is_damaged_sequence(file: BinaryIO, size: int, path: Path) -> bool:
    """Whether a file that is named as a sequence holds a block anywhere."""
    return path.suffix.lower() in (".seq", ".csq") and _next_block(file, 0, size) < size


def exif_times(path: Path) -> bytes:
    """The part of a JPEG's EXIF data that holds its times; empty for any other file."""
    with path.open("rb") as file:
        is_jpeg = file.read(3) == jpeg.MAGIC
        return jpeg.exif(_from_file(file, 0, path.stat().st_size), 65535) if is_jpeg else b""


def _next_block(file: BinaryIO, position: int, size: int) -> int:
    """Where the next block starts. Pixels can spell its mark too, so its header must make sense."""
    fetch = _from_file(file, 0, size)
    for start in range(position, size, _SEARCH_CHUNK):
        chunk = bytes(fetch(start, _SEARCH_CHUNK + 0x18))
        if match := fff.HEADER_PATTERN.search(chunk):
            return start + match.start()
    return size


def _frame(
    block: Fetch, directory: fff.Directory, name: str, path: Path, start: int, length: int
) -> Frame:
    _, shape = fff.image_header(block, directory)
    record = fff.camera_record(block, directory)
    fff.read_camera(record)
    offset, size = directory.records[fff.RAW_IMAGE]
    words = fff.IMAGE_HEADER + 2 * shape[0] * shape[1]
    if size < words and not samples.is_compressed(block(offset + fff.IMAGE_HEADER, 256)):
        raise fff.damaged(f"data is too short for its {shape[1]}×{shape[0]} pixels")
    frame = Frame(name, path, fff.read_time(record), shape, _decode, start, length, True)
    if not block(offset + size - 1, 1):
        # Only padding may be missing, and nothing but decoding can tell.
        try:
            _decode(frame)
        except Unreadable:
            raise Unreadable(fff.CUT_OFF) from None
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
        return samples.decode_photo(_pixels(block, fff.read_directory(block), fff.PHOTO))
    except (Unreadable, OSError):
        return None


def _pixels(block: Fetch, directory: fff.Directory, kind: int) -> fff.Bytes:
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
    if data[:3] == jpeg.MAGIC:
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


def _from_file(file: BinaryIO, start: int, end: int) -> Fetch:
    def fetch(offset: int, length: int) -> bytes:
        length = min(length, end - start - offset)
        if length <= 0:
            return b""
        file.seek(start + offset)
        return file.read(length)

    return fetch
