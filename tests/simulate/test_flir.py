import json
import shutil
import subprocess
from dataclasses import replace

import cv2
import numpy as np
import pytest
from picture_files import CALIBRATION, OFFSET, R1, save, scene, thermogram

from qirt.simulate.flir import flir_fff, flir_jpeg
from radiometry import InputError, Settings, Thermogram


@pytest.mark.skipif(not shutil.which("exiftool"), reason="needs exiftool")
@pytest.mark.parametrize("encoding", ["words", "png"])
def test_exiftool_reads_what_was_written(tmp_path, encoding):
    made = thermogram(scene(120, 320), settings=Settings(0.93, 18.5, 3, 45), field_of_view=25)
    path = save(tmp_path / "a.jpg", flir_jpeg(made, encoding=encoding))
    (tags,) = json.loads(subprocess.check_output(["exiftool", "-j", "-n", path]))
    expected = {
        "Emissivity": 0.93,
        "ReflectedApparentTemperature": 18.5,
        "ObjectDistance": 3,
        "SubjectDistance": 3,
        "RelativeHumidity": 0.45,
        "PlanckR1": R1,
        "PlanckO": OFFSET,
        "FieldOfView": 25,
    }
    assert {name: float(tags[name]) for name in expected} == pytest.approx(expected, rel=1e-5)
    assert tags["DateTimeOriginal"].startswith("2026:01:15 20:30:00")
    assert "Warning" not in tags
    raw = subprocess.check_output(["exiftool", "-b", "-RawThermalImage", path])
    counts = cv2.imdecode(np.frombuffer(raw, np.uint8), cv2.IMREAD_UNCHANGED)
    np.testing.assert_array_equal(counts.byteswap() if encoding == "png" else counts, made.pixels)


def test_what_the_format_cannot_hold_is_refused():
    with pytest.raises(InputError, match="16-bit counts"):
        flir_fff(Thermogram.from_celsius(scene()))
    fractional = replace(CALIBRATION, planck=replace(CALIBRATION.planck, o=-0.5))
    with pytest.raises(InputError, match="whole number"):
        flir_fff(thermogram(calibration=fractional))
