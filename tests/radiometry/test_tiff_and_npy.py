import struct
from datetime import timedelta

import numpy as np
import pytest
import tifffile
from camera_files import radiance, workswell
from picture_files import START, names, save, scene
from PIL import Image, ImageOps

from radiometry import InputError, Settings, parse_exported_with, read, scan


def tiff(folder, values, name="a.tif", **options):
    tifffile.imwrite(folder / name, values, **options)
    return folder / name


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"byteorder": ">"},
        {"bigtiff": True},
        {"compression": "lzw"},
        {"compression": "packbits"},
        {"compression": "zlib", "predictor": True},
        {"compression": "zstd", "tile": (16, 16)},
        {"imagej": True},
    ],
    ids=str,
)
def test_float_tiff_is_celsius_however_it_is_stored(tmp_path, options):
    found = read(tiff(tmp_path, scene().astype(np.float32), **options))
    np.testing.assert_array_equal(found.temperature(), scene().astype(np.float32))
    assert [notice.code for notice in found.warnings] == ["unit-assumed"]


def test_floats_that_only_make_sense_as_kelvin_are_read_so(tmp_path):
    found = read(tiff(tmp_path, scene() + 273.15))
    np.testing.assert_allclose(found.temperature(), scene())
    assert "kelvin" in found.warnings[0].message


def test_a_given_unit_needs_no_warning(tmp_path):
    found = read(tiff(tmp_path, scene() * 1.8 + 32), unit="°f")
    np.testing.assert_allclose(found.temperature(), scene())
    assert found.warnings == ()


@pytest.mark.parametrize("dtype", [np.uint16, np.int32, np.float32])
def test_a_scale_is_never_guessed(tmp_path, dtype):
    path = tiff(tmp_path, np.rint((scene() + 273.15) / 0.04).astype(dtype))
    for options in ({}, {"unit": "K"}):
        with pytest.raises(InputError, match=r"`unit='K'` `scale=0\.04` gives 18\.0 °C"):
            read(path, **options)
    np.testing.assert_allclose(read(path, unit="K", scale=0.04).temperature(), scene(), atol=0.021)


@pytest.mark.parametrize(
    "options", [{"unit": "R"}, {"scale": 0}, {"scale": np.nan}, {"interval": -1}]
)
def test_impossible_options_are_refused(tmp_path, options):
    with pytest.raises(InputError, match=r"not a unit|impossible"):
        scan(tiff(tmp_path, scene()), **options)


@pytest.mark.parametrize("filler", [-9999, -3.4e38, np.nan, np.inf])
def test_fillers_for_no_data_are_nan(tmp_path, filler):
    t = scene()
    t[:8] = filler
    np.testing.assert_array_equal(
        np.isnan(read(tiff(tmp_path, t)).pixels).all(axis=1), np.arange(12) < 8
    )


def test_a_mosaics_alpha_band_and_no_data_tag_mark_empty_pixels(tmp_path):
    bands = np.dstack([scene(), np.ones((12, 16))])
    bands[0, 0, 1], bands[1, 1, 0] = 0, -100
    tags = [(42113, "s", 0, "-100", True)]
    path = tiff(tmp_path, bands, photometric="minisblack", extrasamples=[2], extratags=tags)
    assert np.argwhere(np.isnan(read(path).pixels)).tolist() == [[0, 0], [1, 1]]


@pytest.mark.parametrize("exported", ["1", "0.95,20", "0.8,-5"])
def test_an_export_is_corrected_anew_and_never_twice(tmp_path, exported):
    export, grid = parse_exported_with(exported), np.linspace(-20, 50, 701)
    leaving = 0.9 * radiance(scene().ravel()) + 0.1 * radiance([0.0])
    emitted = (
        leaving - (1 - export.emissivity) * radiance([export.t_reflected])
    ) / export.emissivity
    shown = np.interp(emitted, radiance(grid), grid).reshape(12, 16)
    path = tiff(tmp_path, shown)
    found = read(path, exported_with=export)
    # The curve is a fit to the law, good to 0.03 K.
    np.testing.assert_allclose(found.temperature(emissivity=0.9, t_reflected=0), scene(), atol=0.03)
    np.testing.assert_allclose(found.temperature(), shown)
    with pytest.raises(InputError, match="`exported_with"):
        read(path).temperature(emissivity=0.9)


@pytest.mark.parametrize(
    "text", ["0.95,20", "0.95, 20", "0,95,20", "0,95;20,0", ".95 20C", "0.95,68F"]
)
def test_exported_with_is_read_as_people_type_it(text):
    found = parse_exported_with(text)
    assert (found.emissivity, found.t_reflected) == pytest.approx((0.95, 20))


@pytest.mark.parametrize("text", ["", "0.95", "0,95", "95,20", "0.9,-300", "x", "0.9,20,1"])
def test_exported_with_refuses_what_is_incomplete_or_impossible(text):
    with pytest.raises(InputError, match="`exported_with"):
        parse_exported_with(text)


def test_exported_with_is_checked_in_python_too(tmp_path):
    with pytest.raises(InputError, match="emissivity"):
        read(tiff(tmp_path, scene()), exported_with=Settings(emissivity=0))


def stack(count):
    return np.array([scene() + n for n in range(count)], np.float32)


@pytest.mark.parametrize(
    "options",
    [
        {"photometric": "minisblack"},
        {"imagej": True},
        {"photometric": "rgb", "planarconfig": "separate"},
        {"photometric": "minisblack", "truncate": True, "byteorder": ">"},
        {"imagej": True, "truncate": True},
    ],
    ids=["pages", "imagej", "planes", "one directory", "imagej in one directory"],
)
def test_a_stack_is_a_series_timed_by_the_user(tmp_path, options):
    found = scan(tiff(tmp_path, stack(3), **options), first_frame=START, interval=30)
    assert names(found) == ["a.tif#1", "a.tif#2", "a.tif#3"]
    assert [frame.time - START for frame in found.frames] == [
        timedelta(seconds=s) for s in (0, 30, 60)
    ]
    np.testing.assert_array_equal([frame.load().pixels for frame in found.frames], stack(3))


@pytest.mark.parametrize("imagej", [False, True])
def test_a_cut_off_stack_under_one_directory_keeps_its_whole_frames(tmp_path, imagej):
    content = tiff(tmp_path, stack(5), truncate=True, imagej=imagej).read_bytes()
    found = scan(save(tmp_path / "a.tif", content[:-100]))
    np.testing.assert_array_equal([frame.load().pixels for frame in found.frames], stack(4))
    assert [item.file for item in found.skipped] == ["a.tif#5"]


@pytest.mark.parametrize(
    ("dtype", "written", "filler"),
    [("i2", "32767", 32767), ("u2", "65535.0", 65535), ("f4", "-99.9", -99.9), ("u2", "0", 0)],
)
def test_the_no_data_tag_holds_in_the_pictures_own_type(tmp_path, dtype, written, filler):
    numbers = np.rint(scene() * 100).astype(dtype)
    numbers[:8] = filler
    path = tiff(tmp_path, numbers, extratags=[(42113, "s", 0, written, True)])
    t = read(path, unit="C", scale=0.01).pixels
    assert np.isnan(t[:8]).all()
    np.testing.assert_allclose(t[8:], scene()[8:])


def test_a_no_data_value_that_the_type_cannot_hold_marks_nothing(tmp_path):
    numbers = np.arange(192, dtype="u2").reshape(12, 16)
    path = tiff(tmp_path, numbers, extratags=[(42113, "s", 0, "-9999", True)])
    np.testing.assert_allclose(read(path, unit="C", scale=0.1).pixels, numbers / 10)


def test_a_mask_marks_its_own_picture_even_behind_a_preview(tmp_path):
    valid = scene() > 18
    with tifffile.TiffWriter(tmp_path / "a.tif") as writer:
        writer.write(scene())
        writer.write(scene() * valid)
        writer.write(scene()[::2, ::2], subfiletype=1)
        writer.write(valid, subfiletype=4, photometric=4)
        writer.write(valid[::2, ::2], subfiletype=5, photometric=4)
    pixels = [frame.load().pixels for frame in scan(tmp_path).frames]
    np.testing.assert_array_equal(pixels, [scene(), np.where(valid, scene(), np.nan)])


def test_an_alpha_plane_is_no_frame(tmp_path):
    valid = scene() > 18
    options = {"photometric": "minisblack", "planarconfig": "separate", "extrasamples": [2]}
    (frame,) = scan(tiff(tmp_path, np.array([scene(), valid]), **options)).frames
    np.testing.assert_array_equal(frame.load().pixels, np.where(valid, scene(), np.nan))


@pytest.mark.parametrize("preview", [np.full((9, 12), 1800, "u2"), np.full((12, 16), 99, "u1")])
@pytest.mark.parametrize("step", [1, -1])
def test_a_preview_that_is_not_marked_is_no_frame(tmp_path, preview, step):
    with tifffile.TiffWriter(tmp_path / "a.tif") as writer:
        for page in [np.rint(scene() * 100).astype("u2"), preview][::step]:
            writer.write(page)
    (frame,) = scan(tmp_path, unit="C", scale=0.01).frames
    np.testing.assert_allclose(frame.load().pixels, scene())


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_picture_is_turned_upright_as_pillow_turns_it(tmp_path, orientation):
    stored = scene().astype("f4")
    image = Image.fromarray(stored)
    image.getexif()[274] = orientation
    tags = [(274, "H", 1, orientation, True), (42113, "s", 0, str(stored[0, 1]), True)]
    upright = np.array(ImageOps.exif_transpose(image))
    np.testing.assert_array_equal(
        read(tiff(tmp_path, stored, extratags=tags)).pixels,
        np.where(upright == stored[0, 1], np.nan, upright),
    )


def gdal(**roles):
    items = "".join(f'<Item name="X" sample="0" role="{k}">{v}</Item>' for k, v in roles.items())
    return [(42112, "s", 0, f"<GDALMetadata>{items}</GDALMetadata>", True)]


@pytest.mark.parametrize("dtype", ["u2", "f4"])
def test_gdals_scale_offset_and_unit_are_applied(tmp_path, dtype):
    numbers = np.rint((scene() * 1.8 + 32 + 40) / 0.002).astype(dtype)
    found = read(tiff(tmp_path, numbers, extratags=gdal(scale=0.002, offset=-40, unittype="degF")))
    np.testing.assert_allclose(found.pixels, scene(), atol=0.001)
    assert found.warnings == ()


def test_the_users_scale_replaces_the_files_and_a_difference_is_warned_of(tmp_path):
    path = save(tmp_path / "a.tif", workswell(scene()))
    same, other = (read(path, scale=0.025, offset=offset) for offset in (-100, -90))
    np.testing.assert_allclose([same.pixels, other.pixels - 10], [scene()] * 2, atol=0.013)
    assert (same.warnings, other.warnings[0].code) == ((), "unit-conflict")


def test_a_workswell_file_that_was_converted_is_not_scaled_again(tmp_path):
    path = tiff(tmp_path, scene(), extratags=[(271, "s", 0, "Workswell", True)])
    np.testing.assert_array_equal(read(path).pixels, scene())


def test_the_lens_and_the_field_of_view_come_from_exif(tmp_path):
    # 16 pixels at 2 to the centimetre are 80 mm: 90° behind 40 mm.
    exif = {0x920A: 40.0, 0xA20E: 2.0, 0xA210: 3, 0xA434: "wide", 0xA431: "4711"}
    Image.fromarray(scene().astype("f4")).save(tmp_path / "a.tif", tiffinfo={0x8769: exif})
    found = read(tmp_path / "a.tif")
    assert (found.field_of_view, found.lens, found.serial) == (pytest.approx(90), "wide", "4711")


def test_pages_keep_their_own_times_and_thumbnails_are_passed_over(tmp_path):
    times = [START, START + timedelta(minutes=7)]
    with tifffile.TiffWriter(tmp_path / "a.tif") as writer:
        writer.write(np.zeros((6, 8, 3), np.uint8))
        for time in times:
            writer.write(scene(), datetime=time)
            writer.write(scene()[::2, ::2], subfiletype=1)
    found = scan(tmp_path)
    assert ([frame.time for frame in found.frames], found.skipped) == (times, ())


def test_the_time_of_capture_outranks_that_of_saving(tmp_path):
    tags = {306: "2026:03:01 09:00:00", 0x8769: {0x9003: "2026:01:15 20:30:00", 0x9291: "25"}}
    Image.fromarray(scene().astype(np.float32)).save(tmp_path / "a.tif", tiffinfo=tags)
    assert read(tmp_path / "a.tif").time == START + timedelta(seconds=0.25)


def test_a_cut_off_stack_keeps_its_whole_pages_and_says_so(tmp_path, capfd):
    with tifffile.TiffWriter(tmp_path / "a.tif") as writer:
        for t in stack(3):
            writer.write(t, metadata=None)
    content = (tmp_path / "a.tif").read_bytes()
    for lost in (100, 1000):  # within the last page's pixels; before its tags
        found = scan(save(tmp_path / "a.tif", content[:-lost]))
        assert found.frames and found.skipped
        np.testing.assert_array_equal(
            [f.load().pixels for f in found.frames], stack(len(found.frames))
        )
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("shape", [(12, 16, 3), (12, 16)])
def test_a_rendering_is_refused(tmp_path, shape):
    with pytest.raises(InputError, match="is a rendering"):
        read(tiff(tmp_path, np.full(shape, 20, np.uint8)), unit="C")


@pytest.mark.parametrize(("side", "cause"), [(60000, "100 megapixels"), (9000, "holds less data")])
@pytest.mark.parametrize("compression", [None, "lzw"])
def test_a_tiff_that_claims_too_much_is_refused(tmp_path, side, cause, compression):
    path = tiff(tmp_path, scene(), byteorder="<", compression=compression)
    content = bytearray(path.read_bytes())
    with tifffile.TiffFile(path) as file:
        for tag in ("ImageWidth", "ImageLength", "RowsPerStrip"):
            struct.pack_into("<H", content, file.pages[0].tags[tag].valueoffset, side)
    with pytest.raises(InputError, match=cause):
        scan(save(path, content))


@pytest.mark.parametrize(
    "array", [scene(), np.asfortranarray(scene()), scene().astype(">f8"), scene()[..., None]]
)
def test_npy_in_any_layout(tmp_path, array):
    np.save(tmp_path / "a.npy", array)
    np.testing.assert_array_equal(read(tmp_path / "a.npy").pixels, scene())


def test_a_cut_off_npy_series_keeps_its_whole_frames(tmp_path):
    np.save(tmp_path / "a.npy", stack(3))
    found = scan(save(tmp_path / "a.npy", (tmp_path / "a.npy").read_bytes()[:-1]))
    np.testing.assert_array_equal([frame.load().pixels for frame in found.frames], stack(2))
    assert [item.file for item in found.skipped] == ["a.npy#3"]


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        (np.array([[{}, {}]]), "array of object"),
        (np.arange(5.0), r"shape \(5,\)"),
        (np.ones((12, 16), bool), "mask"),
        (np.ones((12, 16, 3), np.uint8), "colours"),
        (np.full((12, 16), 7000), "whole numbers"),
        (np.full((12, 16), np.nan), "every pixel is empty"),
    ],
)
def test_an_npy_of_something_else_is_explained(tmp_path, array, cause):
    np.save(tmp_path / "a.npy", array)
    with pytest.raises(InputError, match=cause):
        read(tmp_path / "a.npy")
