import struct
import subprocess
import sys
import tracemalloc
import zipfile
from datetime import datetime, timedelta

import camera_files as made
import numpy as np
import pytest
from camera_files import EMISSIVITY, RED, T_REFLECTED, WRITERS, corrected_anew
from picture_files import CALIBRATION, START, jpeg, matrix, names, save, scene

from qirt.report.thermogram_files import write_thermogram
from radiometry import InputError, Placement, Settings, Thermogram, read, scan

T = scene() + np.linspace(-25, 0, 12)[:, None]  # from -8 to 19 °C
WITH_SETTINGS = [name for name in WRITERS if name != "workswell.tiff"]


def codes(found):
    return [notice.code for notice in found.warnings]


def shown(found, **settings):
    return found.temperature(**settings)[:12, :16]


@pytest.mark.parametrize("name", WRITERS)
def test_a_file_gives_what_the_camera_showed_whatever_its_name(tmp_path, name):
    write, step = WRITERS[name]
    found = read(save(tmp_path / "260115203000.dat", write(T)))
    np.testing.assert_allclose(shown(found), T, atol=step)
    assert found.time == START
    assert found.serial.endswith("4711") or name in ("blocks.is2", "a.irg")
    if name in WITH_SETTINGS:
        assert (found.settings.emissivity, found.settings.t_reflected) == (EMISSIVITY, T_REFLECTED)
    if name.endswith(("bmt", "is2", "irg")):
        np.testing.assert_allclose(found.photo(), np.broadcast_to(RED, (8, 10, 3)), atol=3)
    else:
        assert found.photo is None
    expected = {"dji.jpg": ["contrast-unverified"], "a.irb": ["correction-assumed"]}
    assert codes(found) == expected.get(name, [])


@pytest.mark.parametrize("name", [x for x in WITH_SETTINGS if not x.endswith("is2")])
def test_a_file_is_corrected_anew_and_never_twice(tmp_path, name):
    write, step = WRITERS[name]
    path = save(tmp_path / name, write(T))
    found = read(path, exported_with=None if name == "a.irb" else "1")
    same = shown(found, emissivity=EMISSIVITY, t_reflected=T_REFLECTED)
    np.testing.assert_allclose(same, T, atol=step)
    expected = corrected_anew(T, old=(EMISSIVITY, T_REFLECTED), new=(0.95, 20))
    anew = shown(found, emissivity=0.95, t_reflected=20)
    np.testing.assert_allclose(anew, expected, atol=step + 0.01)


@pytest.mark.parametrize("write", [made.fluke_zip, made.fluke_blocks])
def test_a_fluke_is_corrected_on_its_own_curve_even_after_an_export(tmp_path, write):
    found = read(save(tmp_path / "a.is2", write(T)))
    write_thermogram(tmp_path / "b.tiff", found)
    expected = (made.fluke_counts(T) - 0.2 * made.fluke_signal(np.float64(-10))) / 0.8
    for each in (found, read(tmp_path / "b.tiff")):
        t = each.temperature(emissivity=0.8, t_reflected=-10)
        np.testing.assert_allclose(made.fluke_signal(t), expected, atol=0.01)
    assert (found.calibration.t_min, found.calibration.t_max) == (-20, 100)


def test_a_flukes_count_below_its_curve_has_no_temperature(tmp_path):
    curve = read(save(tmp_path / "a.is2", made.fluke_zip(T))).planck
    # 0.9 t² + 200 t + 12000 is least, 889, at -111 °C.
    assert np.isnan(curve.temperature([0, 888, 890])).tolist() == [True, True, False]
    assert (np.diff(curve.signal(np.arange(-270, 300))) >= 0).all()


@pytest.mark.parametrize("name", WRITERS)
def test_a_card_is_a_series_in_which_an_export_does_not_count(tmp_path, name):
    write, step = WRITERS[name]
    times = [START + timedelta(minutes=minute) for minute in (2, 0, 1)]
    for letter, time in zip("abc", times, strict=True):
        stem = f"{letter}_{time:%y%m%d%H%M%S}"
        save(tmp_path / f"{stem}.{name[-3:]}", write(T + time.minute - 30, time))
    if name != "dji.jpg":
        save(tmp_path / f"{stem}.txt", matrix(T))
    found = scan(tmp_path)
    assert ([frame.time for frame in found.frames], found.skipped) == (sorted(times), ())
    for minute, frame in enumerate(found.frames):
        np.testing.assert_allclose(shown(frame.load()), T + minute, atol=step)


@pytest.mark.parametrize("options", [{"order": ">"}, {"end": "\r\n"}])
def test_a_testo_in_another_byte_order_or_line_end(tmp_path, options):
    found = read(save(tmp_path / "a.bmt", made.jpeg_led_bmt(T, **options)))
    np.testing.assert_allclose(shown(found), T, atol=0.009)
    assert (found.camera, found.serial, found.time) == ("testo 868", "4711", START)
    assert (found.settings.humidity, found.settings.t_atmosphere) == (40, 21)


def test_a_testos_words_are_unsigned_and_an_unset_clock_is_no_time(tmp_path):
    found = read(save(tmp_path / "a.bmt", made.jpeg_led_bmt(T + 600, datetime(1970, 1, 1))))
    np.testing.assert_allclose(shown(found), T + 600, atol=0.009)
    assert found.time is None


@pytest.mark.parametrize(
    "content",
    [made.jpeg_led_bmt(T, first_emissivity=0.95), made.irg(T, reflected=273), made.irb(T)],
    ids=["edited", "unset", "unknown"],
)
def test_a_doubtful_correction_is_warned_of_and_the_user_may_settle_it(tmp_path, content):
    path = save(tmp_path / "a", content)
    assert codes(read(path)) == ["correction-assumed"]
    found = read(path, exported_with="1")
    assert codes(found) == []
    np.testing.assert_allclose(shown(found, emissivity=1), T, atol=0.032)


def tenths(packed):
    values = [made.varint(int(x)) for x in np.rint(T * 10).ravel()]
    pixels = made.message((11, b"".join(values))) if packed else b"\x58" + b"\x58".join(values)
    parts = made.fluke_parts(T, header_rows=0)
    del parts["Images/Main/IR.data"]
    return made.zipped(parts | {"CalTempDataRex.gpbenc": made.message((4, pixels))})


TABLES = made.message((3, made.fluke_table(0, gain=0.5)), (3, made.fluke_table(1)))
REPORTED = {
    "testo 890": made.bmp_led_bmt(T, grids=(28,)),
    "testo fine": made.bmp_led_bmt(T, grids=(108,)),
    "tenths": tenths(packed=True),
    "tenths one by one": tenths(packed=False),
    "ranges": made.zipped(made.fluke_parts(T, table=1) | {"CalibrationData.gpbenc": TABLES}),
    "window": made.zipped(made.fluke_parts(T, transmission=0.5)),
    "Ti32": made.fluke_blocks(T, model="Ti32"),
    "Autel": made.irg(T, flag=1, steps=10),
    "P200": made.irg(T, mark=b"\x04\xa0", steps=10),
    "run length": made.irb(T, coding=1),
}


@pytest.mark.parametrize("name", REPORTED)
def test_a_variant_with_no_sample_is_read_and_marked(tmp_path, qirt_json, name):
    found = read(save(tmp_path / "a", REPORTED[name]))
    np.testing.assert_allclose(shown(found), T, atol=0.051)
    assert "format-unverified" in codes(found)
    assert qirt_json("info", tmp_path / "a")["files"][0]["checked"] is False


def test_a_vevor_counts_in_tenths(tmp_path):
    found = read(save(tmp_path / "IR_1.irg", made.irg(T, mark=b"\xba\xab", steps=10)))
    np.testing.assert_allclose(shown(found), T, atol=0.051)
    assert (found.time, codes(found)) == (None, [])


def test_a_fluke_names_its_model_and_places_its_photo(tmp_path):
    parts = {name.replace("/", "\\"): data for name, data in made.fluke_parts(T).items()}
    found = read(save(tmp_path / "a.is2", made.zipped(parts)))
    assert (found.camera, found.placement) == ("Fluke Ti300", Placement(0.2, 0.3, 0.7, 0.8))


def test_an_irb_may_hold_several_frames_and_lose_the_last(tmp_path):
    images = [made.irb_image(T + n, START + timedelta(seconds=n), emissivity=1) for n in range(3)]
    found = scan(save(tmp_path / "a.irb", made.irb_of(*images)[:-1]))
    assert (names(found), found.skipped[0].file) == (["a.irb#1", "a.irb#2"], "a.irb#3")
    second = found.frames[1].load()
    np.testing.assert_allclose(shown(second), T + 1, atol=0.003)
    assert (second.time, codes(second)) == (START + timedelta(seconds=1), [])


def test_an_irb_pixel_in_the_tables_junk_has_no_temperature(tmp_path):
    t = T.copy()
    t[2, 3] = -60  # between the second and third entry
    found = read(save(tmp_path / "a.irb", made.irb(t)))
    assert np.argwhere(np.isnan(found.temperature())).tolist() == [[2, 3]]


@pytest.mark.parametrize("options", [{"prefix": b""}, {"shape": (1024, 1280)}])
def test_a_djis_size_is_that_of_its_data_and_its_view_that_of_its_lens(tmp_path, options):
    found = read(save(tmp_path / "a.jpg", made.dji(T, **options)))
    np.testing.assert_allclose(shown(found), T, atol=0.02)
    assert found.shape == options.get("shape", (512, 640))
    # 640 pixels of 12 µm behind 9.1 mm
    assert found.field_of_view == pytest.approx(np.degrees(2 * np.arctan(7.68 / 2 / 9.1)))


def test_a_curve_does_not_fall_at_any_temperature(tmp_path):
    curve = read(save(tmp_path / "a.jpg", made.dji(T))).planck
    signal = curve.signal([-200, 20, 1000, 3000])
    assert (signal[1:] > signal[:-1]).all()


def test_a_djis_air_is_removed_and_its_doubt_outlasts_an_export(tmp_path, qirt_json):
    path = save(tmp_path / "a.jpg", made.dji(T, distance=100))
    found = read(path)
    np.testing.assert_allclose(shown(found, distance=0), T, atol=0.02)
    assert (shown(found) < T - 0.1).all()  # warmer air lies before the wall
    qirt_json("temperature", path, "--out", tmp_path / "b.tiff")
    export = read(tmp_path / "b.tiff")
    assert (export.contrast_limit, codes(export)) == (0.25, ["contrast-unverified"])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (made.jpeg_with(made.segment(0xE4, b"\xff\xd2\xd1\xffgirp")), "DJI.*girp.*TIFF"),
        (made.dji(T, prefix=b"\xff\xd2\xd1\xffhirp"), "DJI.*hirp.*TIFF"),
        (made.jpeg_with(made.segment(0xE4, b"\xaa\x55\x12\6")), "DJI.*H20T.*TIFF"),
        (made.jpeg_with(made.segment(0xE2, b"Plug...")), "DJI.*XT S.*TIFF"),
        (made.dji(T, prefix=b"new"), "DJI.*not known.*TIFF"),
        (made.jpeg_with(made.segment(0xE2, b"\0\0\0\0IJPEG")), "InfiRay phone"),
        (made.jpeg_with(made.segment(0xE3, b"SDMP....")), "HIKMICRO Analyzer"),
        (made.picture() + bytes(30) + b"HDRI\4\0\0\0", "HIKMICRO Analyzer"),
        (made.picture() * 2 + struct.pack("<HH", 32, 24) + bytes(3 * 32 * 24), "HTI"),
        (made.picture("BMP") + bytes(80 + 538), "UNI-T"),
        (made.fluke_blocks(T, pixels_in=0x10), "FlexCam.*SmartView"),
        (made.zipped({"CameraInfo.gpbenc": b"", "Images/Main/IRImageInfo.gpbenc": b""}), "Fluke"),
        (made.irb(T, coding=2), "InfraTec.*compression.*IRBIS"),
        (made.irb(T) * 2, "InfraTec video"),
        (made.irg(T, flag=2), "IRG thermogram.*of a kind"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_a_closed_original_is_called_what_it_is(tmp_path, content, cause):
    save(tmp_path / "a", content)
    with pytest.raises(InputError, match=cause) as error:
        scan(tmp_path)
    assert "original" not in str(error.value)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (made.jpeg_with(make="DJI"), "visible photo.*_T"),
        (made.jpeg_with(make="Testo SE"), r"original \.bmt"),
        (made.jpeg_with(make="Workswell"), "radiometric TIFF"),
        (made.picture() * 2 + b"HDRInfo", "only colours"),
        (made.picture("BMP"), "ordinary picture"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_a_photo_is_not_taken_for_a_closed_original(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(save(tmp_path / "a.bmp", content))


def test_xml_entities_are_never_expanded(tmp_path):
    entities = '<!DOCTYPE group [<!ENTITY a "aaaaaaaa"><!ENTITY b "&a;&a;&a;&a;">]>'
    with pytest.raises(InputError, match="not the plain XML"):
        read(save(tmp_path / "a.bmt", made.jpeg_led_bmt(T, prologue=entities)))


@pytest.mark.parametrize(
    ("method", "stated", "cause"),
    [
        (zipfile.ZIP_DEFLATED, None, "limit of 1 MB"),
        (zipfile.ZIP_DEFLATED, 100, "can't be unpacked"),
        (zipfile.ZIP_BZIP2, 100, "no camera uses"),
    ],
)
def test_a_zip_bomb_is_refused_without_being_unpacked(tmp_path, method, stated, cause):
    read(save(tmp_path / "good.is2", made.fluke_zip(T)))  # so that imports don't count
    content = made.zipped(made.fluke_parts(T) | {"CameraInfo.gpbenc": bytes(5_000_000)}, method)
    if stated:
        content = content.replace(struct.pack("<I", 5_000_000), struct.pack("<I", stated))
    path = save(tmp_path / "a.is2", content)
    tracemalloc.start()
    with pytest.raises(InputError, match=cause):
        read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1_000_000


@pytest.mark.parametrize(("side", "cause"), [(60000, "100 megapixels"), (9000, "cut off")])
def test_a_size_that_the_file_does_not_hold_is_refused(tmp_path, side, cause):
    claimed = {
        made.irg: (struct.pack("<IHH", 192, 12, 16), struct.pack("<IHH", side**2, side, side)),
        made.irb: (struct.pack("<4H", 2, 0, 16, 12), struct.pack("<4H", 2, 0, side, side)),
    }
    for write, (true, false) in claimed.items():
        with pytest.raises(InputError, match=cause):
            scan(save(tmp_path / "a", write(T).replace(true, false)))


def test_a_picture_that_we_write_comes_back_whole(tmp_path):
    fields = {"time": START, "camera": "x", "serial": "1", "lens": "y", "field_of_view": 45.0}
    fields |= {"settings": Settings(0.9, 5), "seam_error": 0.3, "curve": CALIBRATION.planck}
    write_thermogram(tmp_path / "a.tiff", Thermogram(T, **fields))
    found = read(tmp_path / "a.tiff")
    assert {name: getattr(found, name) for name in fields} == fields
    np.testing.assert_allclose(found.temperature(), T, atol=1e-5)


def test_a_reader_is_imported_only_for_its_own_files(tmp_path):
    code = "import sys, radiometry; radiometry.read(sys.argv[1]); print(*sys.modules)"
    command = [sys.executable, "-c", code, jpeg(tmp_path / "a.jpg")]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert "radiometry.formats.flir.files" in loaded
    assert not {"tifffile", "PIL", "radiometry.formats.native", "radiometry.formats.other"} & {
        *loaded
    }


@pytest.mark.parametrize("time", [datetime(1970, 1, 1, 0, 8), datetime(2000, 1, 1, 6)])
def test_a_clock_that_was_never_set_keeps_its_time_and_is_warned_of(tmp_path, time):
    found = scan(save(tmp_path / "a.bmt", made.jpeg_led_bmt(T, time)))
    assert (found.frames[0].time, codes(found)) == (time, ["clock-unset"])
