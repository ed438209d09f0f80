import cv2
import numpy as np
import pytest
import tifffile
from picture_files import ROUNDING, START, jpeg, matrix, names, save, scene, signal, thermogram

from qirt.simulate.flir import flir_fff
from radiometry import Settings, scan

READERS = {
    ".tiff": tifffile.imread,
    ".TIF": tifffile.imread,
    ".csv": lambda path: np.loadtxt(path, delimiter=","),
    ".npy": np.load,
}


def codes(result):
    return [notice["code"] for notice in result["warnings"]]


@pytest.fixture
def folder(tmp_path):
    for minute in range(2):
        jpeg(tmp_path / "ir" / f"IR_{minute}.jpg", scene() + 10 * minute, minute)
    blocks = b"".join(flir_fff(thermogram(minute=minute)) for minute in (2, 3))
    return save(tmp_path / "ir" / "run.seq", blocks).parent


@pytest.mark.parametrize("suffix", READERS)
def test_given_settings_replace_absurd_stored_ones(qirt_json, tmp_path, suffix):
    counts = np.rint(0.9 * signal(scene()) + 0.1 * signal(5)).astype(np.uint16)
    path = jpeg(tmp_path / "a.jpg", pixels=counts, settings=Settings(0.5, 298, distance=50))
    out = tmp_path / "new" / f"t{suffix}"
    result = qirt_json(
        "temperature", path, "--out", out, "--emissivity=0.9", "--t-reflected=41F", "--distance=0"
    )
    np.testing.assert_allclose(READERS[suffix](out), scene(), atol=ROUNDING / 0.9)
    assert codes(result) == []


def test_pixels_with_no_temperature_are_counted(qirt_json, tmp_path):
    counts = thermogram().pixels
    counts[0, :3] = 0
    result = qirt_json(
        "temperature", jpeg(tmp_path / "a.jpg", pixels=counts), "--out", tmp_path / "a.npy"
    )
    assert result["frames"][0]["invalid"] == 3
    assert codes(result) == ["invalid-pixels", "outside-camera-range"]


def test_an_export_is_not_corrected_twice(qirt_json, tmp_path):
    path = save(tmp_path / "a.txt", matrix(scene()))
    result = qirt_json(
        "temperature", path, "--out", tmp_path / "t.npy", "--emissivity=0.5", "--unit=C"
    )
    np.testing.assert_allclose(np.load(tmp_path / "t.npy"), scene(), rtol=1e-6)
    assert codes(result) == ["correction-ignored"]
    assert "--exported-with" in result["warnings"][0]["message"]


def test_a_folder_of_exports_is_the_same_series_again(qirt_json, folder, tmp_path):
    qirt_json("temperature", folder, "--out", tmp_path / "out")
    exports = scan(tmp_path / "out")
    assert names(exports) == ["IR_0.tiff", "IR_1.tiff", "run_0001.tiff", "run_0002.tiff"]
    assert [frame.time for frame in exports.frames] == [frame.time for frame in scan(folder).frames]
    second = exports.frames[1].load()
    np.testing.assert_allclose(second.temperature(), scene() + 10, atol=ROUNDING)
    assert (second.warnings, second.camera) == ((), "Simulated camera")
    assert names(scan([folder, tmp_path / "out"])) == names(scan(folder))


def test_exports_beside_their_originals_count_for_nothing(qirt_json, folder):
    before = scan(folder)
    for kind in ("tiff", "csv", "npy", "tiff"):
        assert (
            len(qirt_json("temperature", folder, "--out", folder, "--format", kind)["frames"]) == 4
        )
    qirt_json("temperature", folder / "IR_0.jpg", "--out", folder / "other name.tif")
    qirt_json("temperature", folder / "run.seq", "--out", folder / "pages.tif")
    assert scan(folder) == before


def test_a_sequence_becomes_the_timed_pages_of_one_tiff(qirt_json, folder, tmp_path):
    qirt_json("temperature", folder / "run.seq", "--out", tmp_path / "t.tiff")
    assert [frame.time.minute - START.minute for frame in scan(tmp_path / "t.tiff").frames] == [
        2,
        3,
    ]


def test_a_folders_pngs_share_one_colour_scale(qirt_json, tmp_path):
    for name, t in (("cold$_$", 10.0), ("middle", 15.0), ("warm", 20.0)):
        jpeg(tmp_path / "ir" / f"{name}.jpg", np.full((12, 16), t))
    result = qirt_json("temperature", tmp_path / "ir", "--out", tmp_path / "out", "--format=png")
    assert result["colour_scale"] == pytest.approx([10, 20], abs=ROUNDING)
    pictures = [
        cv2.imread(str(path), cv2.IMREAD_GRAYSCALE) for path in sorted((tmp_path / "out").iterdir())
    ]
    cold, middle, warm = (int(picture[350, 400]) for picture in pictures)
    assert cold < 10 < middle < 230 < warm  # the colours run from black to pale yellow


def test_a_bad_file_is_named_and_the_rest_are_converted(qirt, folder, tmp_path):
    save(folder / "cut.jpg", (folder / "IR_0.jpg").read_bytes()[:900])
    jpeg(folder / "IR_0.jpeg", minute=9)
    result = qirt("temperature", folder, "--out", tmp_path / "out")
    assert result.exit_code == 0
    assert "Skipped: cut.jpg is cut off" in result.stdout
    assert len(list((tmp_path / "out").iterdir())) == 5


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--emissivity=1.2"], "emissivity of 1.2"),
        (["--humidity=120"], "humidity of 120"),
        (["--t-reflected=warm"], "not a temperature"),
        (["--format=gif"], "not a format"),
        (["--interval=soon"], "not a duration"),
    ],
)
def test_bad_settings_write_nothing(qirt, folder, tmp_path, flags, cause):
    result = qirt("temperature", folder, "--out", tmp_path / "out", *flags)
    assert (result.exit_code, (tmp_path / "out").exists()) == (1, False)
    assert cause in result.stderr


def test_an_input_is_never_replaced(qirt, tmp_path):
    path = save(tmp_path / "a.csv", matrix(scene(), ";"))
    for out, cause in (
        (path, "would replace the input"),
        (tmp_path / "a.jpg", "can't be written as"),
    ):
        assert cause in qirt("temperature", path, "--out", out).stderr
    assert path.read_text() == matrix(scene(), ";")


def test_a_stored_window_is_warned_of_and_can_be_removed(qirt_json, tmp_path):
    path = jpeg(tmp_path / "a.jpg", settings=Settings(t_window=40, window_transmission=0.8))
    command = ("temperature", path, "--out", tmp_path / "a.npy")
    assert codes(qirt_json(*command)) == ["stored-window"]
    assert codes(qirt_json(*command, "--window-transmission=1")) == []
    np.testing.assert_allclose(np.load(tmp_path / "a.npy"), scene(), atol=ROUNDING)


def test_the_offset_is_added_after_the_scale(qirt_json, tmp_path):
    np.save(tmp_path / "a.npy", np.rint((scene() + 100) * 100).astype("u2"))
    flags = ("--unit=C", "--scale=0.01", "--offset=-100")
    qirt_json("temperature", tmp_path / "a.npy", "--out", tmp_path / "b.npy", *flags)
    np.testing.assert_allclose(np.load(tmp_path / "b.npy"), scene(), atol=1e-5)


def test_the_air_may_come_from_a_log_which_must_cover_the_frame(qirt_json, tmp_path):
    for minute in (1, 9):
        jpeg(tmp_path / "ir" / f"{minute}.jpg", minute=minute, settings=Settings(distance=50))
    log = save(tmp_path / "air.csv", "time,air (°C)\n2026-01-15 20:30,-4\n2026-01-15 20:32,-6\n")
    logged, constant = (
        qirt_json("temperature", tmp_path / "ir", "--out", tmp_path / "t", f"--t-atmosphere={air}")
        for air in (log, -5)
    )
    assert logged["frames"] == constant["frames"][:1]
    assert logged["frames"][0]["settings"]["t_atmosphere"] == -5
    assert "no reading at 2026-01-15 20:39" in logged["skipped"][0]["reason"]
