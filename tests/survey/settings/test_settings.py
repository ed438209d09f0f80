import re
from datetime import datetime

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qirt import InputError, Survey, read_survey
from qirt.imaging.regions import parse_region
from qirt.logs.sources import Constant, FromRegion, Logged
from qirt.survey.settings.file import survey_toml

FULL = """format = 1
pictures = ["ir"]
method = ["tejedor", "madding"]
side = "inside"
t-in = "logs/air.csv:inside"
t-out = -3.5
t-reflected = "region:foil"
wind = "2mph"
emissivity = 0.93
distance = 2
humidity = 40
t-atmosphere = 19
height = 2.6
convection = 3
coefficient = 8
average = "ratio"
start = 2026-01-15T22:00:00
end = "2026-01-15 23:30"
clock-offset = "-1h"
align = false
keep-outliers = true
unit = "K"
scale = 0.04
exported-with = "0.95,20"
first-frame = "2026-01-15T22:00"
interval = "60s"
corners = [1, 1, 9, 1, 9, 9, 1, 9]
facade-size = [8, 5]
pixel-size = 0.01
plate = 0.08
clearance = 0.2
wall = "wall.toml"
t-environment = ["region:low", "region:high"]
flat = ["flat"]
construction = "cavity"
weather = "logs/air.csv:station"
window-transmission = 0.9
offset = -273.15
mould-limit = 0.75
sensitivity = 60
units = "imperial"

[job]
client = "A & B <Ltd>"

[measured-flux]
wall = "logs/air.csv:plate"

[known-u]
wall = "0.3+-10%"

[region]
wall = "30,100,120,110"
foil = "polygon:0,0,9,0,9,9.5"
"tiles é" = { shape = "masks/tiles.png", emissivity = 0.8 }

[exclude]
window = "1,2,3,4"

[reference]
foil = "logs/air.csv:inside"

[emissivity-tape]
wall = 0.95

[emissivity-contact]
wall = 17.5

[accuracy]
t-in = 0.1
convection = "10%"
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "logs").mkdir()
    (tmp_path / "logs" / "air.csv").touch()
    return tmp_path


def read(folder, text, encoding="utf-8", **overrides):
    (folder / "survey.toml").write_bytes(text.encode(encoding))
    return read_survey(folder / "survey.toml", **overrides)


def test_a_format_1_file_with_every_key_opens_whole(folder):
    survey = read(folder, FULL)
    assert survey.model_fields_set == set(Survey.model_fields) - {"out"}
    assert survey.pictures == (folder / "ir",)
    assert survey.t_in == Logged(folder / "logs" / "air.csv", "inside")
    assert (survey.t_out, survey.t_reflected) == (Constant(-3.5), FromRegion("foil"))
    assert survey.wind.value == pytest.approx(0.89408)
    assert (survey.end, survey.clock_offset) == (datetime(2026, 1, 15, 23, 30), -3600)
    assert survey.region["tiles é"].emissivity == 0.8
    assert survey.accuracy == {"t_in": 0.1, "convection": 0.1}


def test_a_written_survey_reads_back_the_same_from_another_folder(folder):
    survey = read(folder, FULL)
    (out := folder / "results").mkdir()
    again = read(out, survey_toml(survey, out))
    assert again.model_fields_set == survey.model_fields_set
    assert survey_toml(again, folder) == survey_toml(survey, folder)
    assert again.t_in.path.samefile(survey.t_in.path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_typed_on_windows_reads_the_same(folder, encoding):
    typed = FULL.replace("\n", "\r\n").replace("logs/", "logs\\").replace("masks/", "masks\\")
    assert dict(read(folder, typed, encoding)) == dict(read(folder, FULL))


@pytest.mark.parametrize(
    "text",
    [
        'region = ["wall=1,2,3,4"]',
        "regions.wall = [1, 2, 3, 4]",
        '[[region]]\nname = "wall"\nrectangle = [1, 2, 3, 4]',
        '[region.wall]\nshape = "1, 2, 3, 4"',
    ],
)
def test_regions_may_be_written_in_several_ways(folder, text):
    assert read(folder, text).region["wall"].rectangle == (1, 2, 3, 4)


def test_flags_override_the_file(folder):
    (folder / "logs" / "air.csv").unlink()
    text = re.sub(r'(foil|wall|weather) = "logs/.*"', r"\1 = 20", FULL)
    survey = read(folder, text, t_in="70.7F", side="outside", region=["tiles é=1,1,2,2"])
    assert survey.t_in.value == pytest.approx(21.5)
    assert survey.method == ()
    assert list(survey.region) == ["wall", "foil", "tiles é"]
    assert survey.region["tiles é"].emissivity == 0.8


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("emisivity = 0.9", "Did you mean 'emissivity'"),
        ("emissivity = 93", "emissivity of 93 is impossible"),
        ("height = -2", "height: .*above 0"),
        ("height = 260", "in metres, not cm"),
        ("pixel-size = 20", "in metres, not cm"),
        ("clearance = -1", "above 0"),
        ("height = nan", "height: "),
        ('average = "median"', "'mean', 'ratio'"),
        ('t-in = "nowhere.csv"', "neither a number nor a log"),
        ('region = ["1,2,3,4"]', "has no name"),
        ('region = ["a=1,2,3,4", "a=1,2,3,5"]', "name of its own"),
        ('region.a = "1,2,3"', "no rectangle"),
        ('region.a = "polygon:1,2,3,4"', "no polygon"),
        ('region.a = { shape = "1,2,3,4", emisivity = 1 }', "Did you mean 'emissivity'"),
        ('[region]\na = "1,2,3,4"\nemissivity = 0.9', "above the first table"),
        ("accuracy.camra = 1", "Did you mean 'camera'"),
        ("format = 2", "upgrade"),
    ],
)
def test_mistakes_are_refused_with_the_file_and_the_cause(folder, text, message):
    with pytest.raises(InputError, match=f"survey.toml.*{message}"):
        read(folder, text)


@given(st.data())
def test_a_damaged_file_gives_only_our_own_error(tmp_path_factory, data):
    folder = tmp_path_factory.mktemp("damaged")
    junk = st.sampled_from(["true", "[]", "{}", "[[1], {a = 1}]", '""', "-1", "1e999", "12:00:00"])
    lines = FULL.replace("logs/air.csv:inside", "20").splitlines()
    at = data.draw(st.sampled_from([i for i, line in enumerate(lines) if " = " in line]))
    lines[at] = f"{lines[at].partition(' = ')[0]} = {data.draw(junk)}"
    text = "\n".join(lines)
    try:
        outcome = read(folder, text[: data.draw(st.integers(len(text) // 2, 2 * len(text)))])
    except InputError as error:
        assert "survey.toml" in str(error)
    else:
        assert isinstance(outcome, Survey)


def test_a_polygon_on_a_rectangles_corners_holds_its_pixels():
    polygon, rectangle = map(parse_region, ["polygon:2,1,7,1,7,4,2,4", "2,1,5,3"])
    np.testing.assert_array_equal(polygon.pixels((6, 9), ""), rectangle.pixels((6, 9), ""))
    assert rectangle.pixels((6, 9), "").sum() == 15


@pytest.mark.parametrize("paint", [(1,), (255,), (0, 0, 200), (0, 0, 0, 255)])
def test_a_mask_is_its_painted_pixels(tmp_path, paint):
    picture = np.zeros((6, 9, len(paint)), np.uint8)
    picture[1:4, 2:7] = paint
    (tmp_path / "маска.png").write_bytes(cv2.imencode(".png", picture)[1].tobytes())
    region = parse_region("маска.png", tmp_path)
    np.testing.assert_array_equal(region.pixels((6, 9), ""), picture.any(axis=2))
    with pytest.raises(InputError, match="is 9×6, and the thermograms are 12×8"):
        region.pixels((8, 12), "")
