"""Whatever happens to a file, nothing but our own error comes out."""

import io
import zipfile
from contextlib import suppress

import camera_files
import numpy as np
import openpyxl
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st
from picture_files import START, matrix, scene, thermogram

from qirt.simulate.flir import flir_fff, flir_jpeg
from radiometry import InputError, scan


def written(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


def workbook(file):
    book = openpyxl.Workbook()
    for row in scene(4, 6).tolist():
        book.active.append(row)
    # With fixed dates, so that the same bytes are damaged in every run.
    with (
        zipfile.ZipFile(io.BytesIO(written(book.save))) as dated,
        zipfile.ZipFile(file, "w") as plain,
    ):
        for name in dated.namelist():
            if not name.startswith("docProps"):
                plain.writestr(zipfile.ZipInfo(name), dated.read(name), zipfile.ZIP_DEFLATED)


WALL = thermogram(photo=lambda: np.zeros((8, 8, 3), np.uint8))
FILES = {
    "words.jpg": flir_jpeg(WALL),
    "png.jpg": flir_jpeg(WALL, encoding="png", records=("counts", "photo", "camera")),
    "run.seq": flir_fff(WALL) * 2,
    "run.csq": flir_fff(WALL, encoding="jpeg-ls", records=("counts", "camera")) * 2,
    "pages.tif": written(
        lambda f: tifffile.imwrite(
            f, np.array([scene(4, 6)] * 2), photometric="minisblack", datetime=START
        )
    ),
    "lzw.tif": written(lambda f: tifffile.imwrite(f, scene().astype("f4"), compression="lzw")),
    "stack.npy": written(lambda f: np.save(f, np.array([scene(4, 6)] * 2))),
    "a.csv": ("Unit;°C\n6;4\n;1;2;3;4;5;6\n" + matrix(scene(4, 6), ";", ",")).encode(),
    "utf16.txt": matrix(scene(4, 6), "\t").encode("utf-16"),
    "a.xlsx": written(workbook),
    **{name: write(scene()) for name, (write, _) in camera_files.WRITERS.items()},
    "later.bmt": camera_files.bmp_led_bmt(scene(), grids=(28,)),
    "runs.irb": camera_files.irb(scene(), coding=1),
    "one-directory.tif": written(
        lambda f: tifffile.imwrite(f, np.array([scene(4, 6)] * 5), truncate=True)
    ),
}
PATCHES = st.binary(min_size=1, max_size=4) | st.sampled_from(
    [b"\xff\xff\xff\xff", b"\0\0\0\0", b"\0\0\xc0\x7f", b"\n", b'"', b"e999", b";", b","]
)


def read_all(path):
    with suppress(InputError):
        for frame in scan(path).frames:
            with suppress(InputError):
                found = frame.load()
                assert found.temperature().shape == frame.shape
                if found.photo:
                    found.photo()


@pytest.mark.parametrize("name", FILES)
def test_the_undamaged_files_are_read(tmp_path, name):
    (tmp_path / name).write_bytes(FILES[name])
    assert scan(tmp_path).frames[0].load().temperature().mean() == pytest.approx(18, abs=0.1)


@pytest.mark.parametrize("name", FILES)
@given(data=st.data())
def test_a_cut_or_corrupted_file_gives_only_our_own_error(tmp_path_factory, name, data):
    content = bytearray(FILES[name])
    places = st.integers(0, min(len(content), 800) - 1) | st.integers(0, len(content) - 1)
    path = tmp_path_factory.getbasetemp() / name
    path.write_bytes(content[: data.draw(places)])
    read_all(path)
    for place, patch in data.draw(st.lists(st.tuples(places, PATCHES), min_size=1, max_size=4)):
        content[place : place + len(patch)] = patch
    path.write_bytes(content)
    read_all(path)


@given(data=st.data())
def test_a_corrupted_part_of_a_sound_zip_gives_only_our_own_error(tmp_path_factory, data):
    parts = camera_files.fluke_parts(scene())
    name = data.draw(st.sampled_from([name for name in parts if name.endswith(".gpbenc")]))
    place, patch = data.draw(st.integers(0, len(parts[name]))), data.draw(PATCHES)
    path = tmp_path_factory.getbasetemp() / "parts.is2"
    for rest in (b"", patch + parts[name][place + len(patch) :]):
        path.write_bytes(camera_files.zipped(parts | {name: parts[name][:place] + rest}))
        read_all(path)
