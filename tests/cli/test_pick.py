import re
import shutil
from pathlib import Path

import cv2
import matplotlib.pyplot as plt
import numpy as np
import pytest

from qirt.picker.grid import grid_figure
from qirt.picker.preview import Preview
from qirt.report.drawing.colours import NO_DATA
from qirt.report.drawing.shapes import DPI
from qirt.report.style import png

PICTURES = Path(__file__).parents[2] / "fixtures" / "pictures"


@pytest.fixture(autouse=True)
def no_display(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")


def test_with_no_display_it_saves_a_grid_and_shows_regions_that_work(qirt, qirt_json):
    Path("ir").mkdir()
    shutil.copy(PICTURES / "flir.jpg", "ir")
    result = qirt("pick", "ir", "--out", "ir")
    assert result.exit_code == 0 and "no-display" in result.stdout
    assert cv2.imread("ir/survey_grid.png").shape[1] > 600
    assert not Path("ir/survey.toml").exists()
    flags = " ".join(re.findall(r"--region \w+=(?:polygon:)?[\d,]+", result.stdout)).split()
    body = qirt_json("uvalue", "ir", *flags, "--method", "tanner", "--t-in", 40, "--t-out", 0)
    assert [each["region"] for each in body["results"]] == ["wall", "gable", "board"]
    assert not body["frames"]["skipped"]


def test_the_grid_is_labelled_in_thermal_pixels():
    axes = grid_figure(Preview(np.zeros((240, 320)), {}, ""), "a $b^$.jpg").axes[0]
    assert list(axes.get_xticks()) == list(range(0, 321, 20))
    assert (axes.get_xlim(), axes.get_ylim()) == ((0, 320), (240, 0))


def test_json_gives_a_survey_files_regions_and_leaves_the_file_alone(qirt_json):
    np.save("wall.npy", np.full((20, 30), 7300))
    typed = 'pictures = "wall.npy"\nexclude = "door=0,0,5,5"\ncorners = "0,0,9,9,9,0,0,9"\n'
    Path("north.toml").write_text(typed)
    body = qirt_json("pick", "north.toml", "--unit", "K", "--scale", 0.04)
    celsius = pytest.approx(7300 * 0.04 - 273.15, abs=1e-4)
    door = {"name": "door", "shape": "0,0,5,5", "roles": ["excluded"], "temperature": celsius}
    assert body["regions"] == [door]
    assert (body["width"], body["height"]) == (30, 20)
    assert (body["saved"], body["grid"]) == (None, "north_grid.png")
    assert any("no quadrilateral" in warning["message"] for warning in body["warnings"])
    assert Path("north.toml").read_text() == typed


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["nothing.jpg"], "nothing.jpg does not exist"),
        (["nothing.toml"], "nothing.toml can't be opened"),
        (["typo.toml"], "Did you mean 'emissivity'"),
        ([PICTURES / "flir.jpg", "--out", "typo.toml"], "Did you mean 'emissivity'"),
        ([PICTURES / "flir.jpg", "--out", "typo.toml/sub"], "Can't write"),
    ],
)
def test_bad_input_gets_its_cause_and_nothing_is_written(qirt, arguments, cause):
    Path("typo.toml").write_text("emisivity = 0.9")
    result = qirt("pick", *arguments)
    assert result.exit_code == 1 and cause in result.stderr
    assert [path.name for path in Path().iterdir()] == ["typo.toml"]


def test_a_cold_sky_leaves_a_wall_its_colours_and_no_data_stays_grey():
    picture = np.tile(np.r_[np.linspace(-55, -30, 40), np.linspace(-2, 2, 59), np.nan], (50, 1))
    image = grid_figure(Preview(picture, {}, ""), "").axes[0].images[0]
    # On an even scale the wall's 4 K would have 7% of the colours.
    assert image.norm(2) - image.norm(-2) > 0.4
    shown = cv2.imdecode(np.frombuffer(png(image.figure), np.uint8), cv2.IMREAD_COLOR)
    x, y = image.axes.transData.transform((99.5, 22.5)) * DPI / image.figure.dpi
    assert "#" + shown[-int(y), int(x)].tobytes().hex() == NO_DATA
