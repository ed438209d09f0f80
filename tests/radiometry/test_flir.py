import struct
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import astuple, replace
from datetime import timedelta, timezone

import cv2
import imagecodecs
import numpy as np
import pytest
from picture_files import CALIBRATION, ROUNDING, START, jpeg, names, save, scene, signal, thermogram

from qirt.simulate.flir import flir_fff, flir_jpeg
from radiometry import Atmosphere, InputError, Placement, Settings, read, scan
from radiometry.formats.flir import png

CAMERA_RECORD = 512  # in the simulator's blocks, after the header and 14 directory entries


@pytest.mark.parametrize("encoding", ["words", "png", "jpeg-ls"])
@pytest.mark.parametrize("header_order", "<>")
@pytest.mark.parametrize("record_order", "<>")
def test_every_encoding_and_byte_order_gives_the_counts(
    tmp_path, encoding, header_order, record_order
):
    made = thermogram(settings=Settings(0.93, 18.5, 3, 45, 21, 12, 0.9), field_of_view=25)
    content = flir_jpeg(
        made, encoding=encoding, header_order=header_order, record_order=record_order
    )
    found = read(save(tmp_path / "a.jpg", content))
    np.testing.assert_array_equal(found.pixels, made.pixels, strict=True)
    assert found.pixels.flags.c_contiguous
    assert (found.settings, found.camera, found.field_of_view) == (made.settings, made.camera, 25)


@pytest.mark.parametrize("order", "<>")
def test_a_png_in_the_other_order_than_its_record_is_recognised(tmp_path, order):
    made = thermogram()
    content = flir_jpeg(
        replace(made, pixels=made.pixels.byteswap()), encoding="png", record_order=order
    )
    np.testing.assert_array_equal(read(save(tmp_path / "a.jpg", content)).pixels, made.pixels)


@pytest.mark.parametrize("name", ["NONE", "SUB", "UP", "AVG", "PAETH", "ALL"])
def test_png_of_every_filter_is_decoded_as_libpng_wrote_it(name):
    # One shape twice and then another, since buffers are kept; and each of several blocks.
    shapes = [(150, 200), (150, 200), (200, 150)]
    pictures = [thermogram(scene(*shape) + n).pixels for n, shape in enumerate(shapes)]
    contents = [imagecodecs.png_encode(x, filter=imagecodecs.PNG.FILTER[name]) for x in pictures]
    decoded = [png.decode(bytes(x), shape) for x, shape in zip(contents, shapes, strict=True)]
    for found, counts in zip(decoded, pictures, strict=True):
        np.testing.assert_array_equal(found, counts)


def test_a_plain_words_file_does_not_affect_the_png_one_after_it(tmp_path):
    for number, encoding in enumerate(["words", "png", "words"]):
        save(tmp_path / f"{number}.jpg", flir_jpeg(thermogram(minute=number), encoding=encoding))
    found = [frame.load().temperature() for frame in scan(tmp_path).frames]
    np.testing.assert_allclose(found, [scene()] * 3, atol=ROUNDING)


def test_counts_of_another_size_than_the_jpeg_picture_span_several_segments(tmp_path):
    t = scene(120, 640)
    path = jpeg(tmp_path / "a.jpg", t)
    assert cv2.imread(str(path)).shape[:2] == (60, 320)
    np.testing.assert_allclose(read(path).temperature(), t, atol=ROUNDING)


def test_segments_may_come_in_any_order(tmp_path):
    t = scene(200, 640)
    content = flir_jpeg(thermogram(t), records=("counts", "camera"))
    a, b, c = (content.index(b"FLIR\0\1" + bytes([n])) - 4 for n in (1, 2, 3))
    swapped = content[:a] + content[b:c] + content[a:b] + content[c:]
    np.testing.assert_allclose(
        read(save(tmp_path / "a.jpg", swapped)).temperature(), t, atol=ROUNDING
    )


def test_a_lost_segment_is_refused_rather_than_shifting_the_picture(tmp_path):
    content = flir_jpeg(thermogram(scene(120, 640)))
    first, last = (content.index(b"FLIR\0\1" + bytes([n])) - 4 for n in (1, 2))
    with pytest.raises(InputError, match="part of its radiometric data is missing"):
        read(save(tmp_path / "a.jpg", content[:first] + content[last:]))


@pytest.mark.parametrize("records", [("counts", "photo", "camera"), ("photo", "camera", "counts")])
def test_records_come_in_any_order_and_the_photo_is_rgb(tmp_path, records):
    red = np.full((24, 32, 3), (200, 30, 30), np.uint8)
    found = read(
        save(tmp_path / "a.jpg", flir_jpeg(thermogram(photo=lambda: red), records=records))
    )
    np.testing.assert_allclose(found.temperature(), scene(), atol=ROUNDING)
    np.testing.assert_allclose(found.photo(), red, atol=3)  # JPEG's loss


def test_a_file_needs_no_visible_photo(tmp_path):
    assert read(jpeg(tmp_path / "a.jpg")).photo is None


def test_the_files_own_atmosphere_window_and_reflection_are_removed(tmp_path):
    # The forward model, with constants unlike the usual ones.
    air = Atmosphere(alpha1=0.01, alpha2=0.02, beta1=0.001, beta2=-0.002, x=0.7)
    water = np.sqrt(0.6 * np.exp(1.5587 + 0.06939 * 5 - 2.7816e-4 * 25 + 6.8455e-7 * 125))
    tau = 0.7 * np.exp(-5 * (0.01 + 0.001 * water)) + 0.3 * np.exp(-5 * (0.02 - 0.002 * water))
    leaving = 0.9 * signal(scene()) + 0.1 * signal(-10)
    counts = 0.95 * (tau * leaving + (1 - tau) * signal(5)) + 0.05 * signal(30)
    path = jpeg(
        tmp_path / "a.jpg",
        pixels=np.rint(counts).astype(np.uint16),
        calibration=replace(CALIBRATION, atmosphere=air),
        settings=Settings(0.9, -10, 25, 60, t_atmosphere=5, t_window=30, window_transmission=0.95),
    )
    np.testing.assert_allclose(
        read(path).temperature(), scene(), atol=ROUNDING / (0.9 * 0.95 * tau)
    )


def test_emissivity_may_vary_by_pixel(tmp_path):
    emissivity = np.broadcast_to(np.linspace(0.5, 1, 16), (12, 16))
    counts = np.rint(emissivity * signal(scene()) + (1 - emissivity) * signal(5)).astype(np.uint16)
    t = read(jpeg(tmp_path / "a.jpg", pixels=counts)).temperature(
        emissivity=emissivity, t_reflected=5
    )
    np.testing.assert_allclose(t, scene(), atol=ROUNDING / 0.5)


def test_humidity_stored_as_per_cent_is_not_multiplied(tmp_path):
    block = bytearray(flir_fff(thermogram()))
    struct.pack_into("<f", block, CAMERA_RECORD + 0x3C, 65.0)
    assert read(save(tmp_path / "a.fff", block)).settings.humidity == 65


def test_counts_below_the_curve_are_nan(tmp_path):
    counts = thermogram().pixels
    counts[0, :3] = 0, 5999, 6000  # the curve starts above -O
    t = read(jpeg(tmp_path / "a.jpg", pixels=counts)).temperature()
    assert np.argwhere(np.isnan(t)).tolist() == [[0, 0], [0, 1], [0, 2]]


def test_a_stored_reflected_temperature_of_298_celsius_is_warned(tmp_path):
    (notice,) = read(jpeg(tmp_path / "a.jpg", settings=Settings(0.95, 298))).warnings
    assert notice.code == "stored-settings-absurd"
    assert "298 °C (`t_reflected`)" in notice.message
    assert read(jpeg(tmp_path / "sky.jpg", settings=Settings(0.95, -50))).warnings == ()


def test_flir_exif_with_no_radiometric_data_is_explained(tmp_path):
    content = flir_jpeg(thermogram())
    start = content.index(b"FLIR\0") - 4
    end = start + 2 + int.from_bytes(content[start + 2 : start + 4])
    with pytest.raises(InputError, match=r"a\.jpg comes from a FLIR camera but has no radiometric"):
        read(save(tmp_path / "a.jpg", content[:start] + content[end:]))


def test_time_keeps_its_zone_and_milliseconds(tmp_path):
    time = START.replace(microsecond=123000, tzinfo=timezone(timedelta(hours=-3, minutes=-30)))
    assert read(jpeg(tmp_path / "a.jpg", time=time)).time.isoformat() == time.isoformat()
    assert read(jpeg(tmp_path / "b.jpg", time=None)).time is None


def blocks(count=3, encoding="words"):
    return [flir_fff(thermogram(scene() + n, minute=n), encoding=encoding) for n in range(count)]


@pytest.mark.parametrize("encoding", ["words", "png", "jpeg-ls"])
def test_a_cut_off_last_frame_costs_that_frame_only(tmp_path, encoding):
    found = scan(save(tmp_path / "run.seq", b"".join(blocks(3, encoding))[:-40]))
    assert names(found) == ["run.seq#1", "run.seq#2"]
    assert [(s.file, s.reason[:10]) for s in found.skipped] == [("run.seq#3", "is cut off")]


def test_a_last_block_that_lacks_only_unused_bytes_is_whole(tmp_path):
    block = flir_fff(thermogram(), records=("counts", "camera"))
    found = scan(save(tmp_path / "run.seq", block + block[:-6]))
    np.testing.assert_allclose(found.frames[1].load().temperature(), scene(), atol=ROUNDING)


@pytest.mark.parametrize("damaged", [0, 1, 2])
@pytest.mark.parametrize(
    "damage", [lambda b: b"XXXX" + b[4:], lambda b: b[:-100]], ids=["mark", "cut"]
)
def test_a_damaged_block_costs_that_frame_only(tmp_path, damaged, damage):
    parts = [damage(block) if n == damaged else block for n, block in enumerate(blocks())]
    found = scan(save(tmp_path / "run.seq", b"".join(parts)))
    others = [n for n in range(3) if n != damaged]
    assert [item.file for item in found.skipped] == [f"run.seq#{damaged + 1}"]
    assert names(found) == [f"run.seq#{n + 1}" for n in others]
    t = [frame.load().temperature() for frame in found.frames]
    np.testing.assert_allclose(t, [scene() + n for n in others], atol=ROUNDING)


def test_padding_and_pixels_that_spell_the_mark_make_no_frames(tmp_path):
    counts = thermogram().pixels
    counts[3, 4:6] = np.frombuffer(b"FFF\0", "<u2")
    found = scan(save(tmp_path / "run.seq", (flir_fff(thermogram(pixels=counts)) + bytes(12)) * 2))
    assert (len(found.frames), found.skipped) == (2, ())


@pytest.mark.parametrize(
    ("side", "cause"), [(65535, "limit is 100 megapixels"), (9000, "too short")]
)
@pytest.mark.parametrize("encoding", ["words", "png"])
def test_a_size_that_the_file_does_not_hold_is_refused(tmp_path, side, cause, encoding):
    block = bytearray(flir_fff(thermogram(), encoding=encoding, records=("counts", "camera")))
    struct.pack_into("<HH", block, 514, side, side)
    if encoding == "png":
        struct.pack_into(">II", block, 512 + 32 + 16, side, side)
    with pytest.raises(InputError, match=cause):
        read(save(tmp_path / "a.fff", block))


def test_frames_load_from_many_threads(tmp_path):
    frames = scan(save(tmp_path / "run.csq", b"".join(blocks(20, "jpeg-ls")))).frames
    with ThreadPoolExecutor(4) as pool:
        t = list(pool.map(lambda frame: frame.load().temperature(), frames))
    np.testing.assert_allclose(t, [scene() + n for n in range(20)], atol=ROUNDING)


def test_a_file_that_vanishes_after_the_scan_gives_our_own_error(tmp_path):
    (frame,) = scan(jpeg(tmp_path / "a.jpg")).frames
    frame.path.unlink()
    with pytest.raises(InputError, match=r"a\.jpg does not exist"):
        frame.load()


def test_reading_a_flir_folder_imports_no_heavy_library(tmp_path):
    save(tmp_path / "a.jpg", flir_jpeg(thermogram(), encoding="png"))
    save(tmp_path / "air.csv", "time,inside\n2026-01-15 20:30,20.1\n2026-01-15 20:31,20.2\n")
    code = "import sys, radiometry; radiometry.read(sys.argv[1]); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code, tmp_path], text=True).split()
    assert not {"pandas", "scipy", "tifffile", "matplotlib", "cv2", "openpyxl"} & set(modules)


@pytest.mark.parametrize("last", [0, 2])
def test_pieces_that_are_all_numbered_0_are_joined_in_file_order(tmp_path, last):
    wall = thermogram(scene(240, 320))
    content = flir_jpeg(wall)
    for number in range(3):
        mark = b"FLIR\0\1" + bytes([number, 2])
        assert mark in content
        content = content.replace(mark, b"FLIR\0\1" + bytes([0, last]))
    np.testing.assert_array_equal(read(save(tmp_path / "a.jpg", content)).pixels, wall.pixels)


def test_the_serial_number_the_lens_and_the_place_on_the_photo(tmp_path):
    wall = thermogram(photo=lambda: np.zeros((60, 80, 3), np.uint8))
    block = bytearray(flir_fff(wall))
    struct.pack_into("16s92x32s", block, CAMERA_RECORD + 0x104, b"4711", b"FOL18")
    struct.pack_into("<H10xII", block, 64 + 32 * 13, 0x2A, len(block), 8)
    # The thermogram covers half the photo's width, 8 pixels right of its centre and 6 above.
    found = read(save(tmp_path / "a.fff", block + struct.pack("<fhh", 2, 8, -6)))
    assert (found.serial, found.lens) == ("4711", "FOL18")
    assert astuple(found.placement) == pytest.approx(astuple(Placement(0.35, 0.15, 0.85, 0.65)))
