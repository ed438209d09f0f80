from datetime import datetime, timedelta
from io import BytesIO

import numpy as np
import pytest
from PIL import ExifTags, Image
from surveys import simulation

from qirt.simulate.flir import flir_jpeg
from qirt.workflows.photos import Album
from radiometry import Thermogram

NOON = datetime(2026, 1, 15, 12)
BARE = Thermogram.from_celsius(np.zeros((4, 4)))


def save_photo(path, seconds=None, **tags):
    exif = Image.Exif()
    exif.update({ExifTags.Base[name]: value for name, value in tags.items()})
    if seconds is not None:
        exif[ExifTags.Base.DateTime] = f"{NOON + timedelta(seconds=seconds):%Y:%m:%d %H:%M:%S}"
    Image.new("RGB", (40, 30), "red").save(path, exif=exif)


def photo_of(path):
    return Album([path]).photo_of([(path, NOON)], BARE)


@pytest.mark.parametrize(
    ("thermogram", "photos", "expected"),
    [
        ("IR_0041.tiff", {"DC_0040.jpg": -8, "DC_0042.jpg": 1, "DC_0044.jpg": 9}, "DC_0042.jpg"),
        ("IR_0041.tiff", {"DC_0040.jpg": -8, "DC_0044.jpg": 9}, None),
        ("IR_0041.tiff", {"DC_0042.jpg": None}, "DC_0042.jpg"),
        ("IR_0041.tiff", {"DC_0041.jpg": 86400, "DC_0042.jpg": 86400}, None),
        ("FLIR0041.tiff", {"FLIR0042.jpg": 5}, "FLIR0042.jpg"),
        ("FLIR0041.tiff", {"FLIR0042.jpg": None}, None),
        ("DJI_0007_T.tiff", {"DJI_0007_T.JPG": 0, "DJI_0007_V.JPG": 0}, "DJI_0007_V.JPG"),
        ("DJI_20260115120000_0007_T.tiff", {"DJI_20260115120001_0007_W.JPG": None}, "_W.JPG"),
        ("Küche.csv", {"küche.JPG": 86400, "bad.jpg": 30}, "küche.JPG"),
        ("wall.csv", {"wall.png": None}, None),
        ("wall_ir.csv", {"wall_visible.png": None}, "wall_visible.png"),
        ("wall.csv", {"IMG_7731.jpg": 2, "IMG_7732.jpg": 1, "IMG_7733.jpg": 40}, "IMG_7732.jpg"),
    ],
)
def test_a_separate_photo_is_found_by_name_and_time(tmp_path, thermogram, photos, expected):
    for name, seconds in photos.items():
        save_photo(tmp_path / name, seconds)
    photo = photo_of(tmp_path / thermogram)
    assert photo.file.name.endswith(expected) if expected else photo is None


def test_neither_a_thermogram_nor_a_damaged_file_is_taken_for_a_photo(tmp_path):
    (tmp_path / "wall.jpg").write_bytes(flir_jpeg(next(simulation(frames=1).thermograms())))
    (tmp_path / "wall_vis.jpg").write_bytes(b"\xff\xd8\xff\xe0 cut off")
    assert photo_of(tmp_path / "wall.csv") is None


def test_a_photo_is_turned_upright_and_loses_its_tags(tmp_path):
    save_photo(tmp_path / "wall.jpg", Orientation=6, Artist="Ann")
    photo = photo_of(tmp_path / "wall.csv")
    shown = Image.open(BytesIO(photo.jpeg))
    assert shown.size == (photo.width, photo.height) == (30, 40)
    assert not shown.getexif()
