import re
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest
from matplotlib.backend_bases import CloseEvent, KeyEvent, MouseEvent
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

from qirt.picker.editor import Picker
from qirt.simulate import Camera, Scene, Simulation
from qirt.survey.settings.file import read_survey
from radiometry import Settings

# The camera reads too warm, and stores another job's settings: only foil and paper put that right.
WALL = Simulation(
    Scene(shape=(60, 80), foil=(60, 4, 14, 14), paper=(60, 24, 14, 14)),
    camera=Camera(offset=1.5, stored=Settings(0.95, 5, 1, 50, 20)),
    frames=6,
)
ROOM = Path(__file__).parents[2] / "fixtures" / "room"
WIDGET = "application/vnd.jupyter.widget-view+json"
TYPED = f"""\
# North wall
pictures = "ir"
method = "tejedor"
emissivity = {WALL.scene.emissivity}  # plaster
distance = {WALL.camera.distance}
height = {WALL.scene.height}
t-in = "air.csv:inside"
t-out = "air.csv:outside"
"""


class User:
    """Sends a canvas what a mouse and a keyboard would, and reads only what is on the screen."""

    def __init__(self, picker):
        self.picker, self.figure = picker, picker.figure
        self.canvas = self.figure.canvas
        self.figure.axes[0].apply_aspect()

    def send(self, name, at, **details):
        self.canvas.callbacks.process(name, MouseEvent(name, self.canvas, *at, **details))

    def stroke(self, start, end, **details):
        self.send("motion_notify_event", start)
        self.send("button_press_event", start, button=1, **details)
        if start is not end:
            self.send("motion_notify_event", end, button=1)
        self.send("button_release_event", end, button=1)

    def drag(self, *corners):
        self.stroke(*self.figure.axes[0].transData.transform(np.reshape(corners, (2, 2))))

    def click(self, *points, **details):
        for at in self.figure.axes[0].transData.transform(points):
            self.stroke(at, at, **details)

    def press(self, label):
        text = next(t for a in self.figure.axes[2:] for t in a.texts if t.get_text() == label)
        at = text.get_window_extent().get_points().mean(axis=0)
        self.stroke(at, at)

    def keys(self, *keys):
        for key in keys:
            for name in ("key_press_event", "key_release_event"):
                self.canvas.callbacks.process(name, KeyEvent(name, self.canvas, key, 300, 300))

    def answer(self, text):
        self.keys(*text, "enter")

    def close(self):
        self.canvas.callbacks.process("close_event", CloseEvent("close_event", self.canvas))

    @property
    def screen(self):
        texts = (text.get_text() for text in self.figure.findobj(Text) if text.get_visible())
        return " ".join(" ".join(texts).split())

    @property
    def regions(self):
        return {name: str(region) for name, region in self.picker.survey.region.items()}


@pytest.fixture(autouse=True)
def no_redrawing(monkeypatch):
    """Agg would draw at once for every event, where a window waits for a quiet moment."""
    monkeypatch.setattr(FigureCanvasAgg, "draw_idle", lambda _: None)


@pytest.fixture(scope="module")
def pictures(tmp_path_factory):
    WALL.write(folder := tmp_path_factory.mktemp("wall"))
    return folder


@pytest.fixture
def file(tmp_path, monkeypatch, pictures):
    monkeypatch.chdir(shutil.copytree(pictures, tmp_path / "wall"))
    Path("survey.toml").write_text(TYPED)
    return Path("survey.toml")


@pytest.fixture
def user(file):
    return User(Picker(file))


def test_a_survey_drawn_with_the_mouse_gives_the_true_u(file, user, qirt_json):
    user.drag(40, 50, 5, 10)
    user.answer("square $x^$")
    user.drag(62, 6, 72, 16)
    user.press("Foil")
    user.drag(62, 26, 72, 36)
    user.answer("paper")
    user.press("Reference")
    user.answer("air.csv:inside")
    user.press("Polygon")
    user.click((10, 20), (20, 20), (15, 30), (10, 20))
    user.answer("window")
    user.press("Excluded")
    user.press("Façade corners")
    user.click((2, 2), (56, 2), (56, 58), (2, 58))
    user.answer("2,7 x 2,8")
    user.press("Save")
    user.figure.savefig("screen.png")

    assert file.read_text("utf-8").startswith(TYPED)
    saved = tomllib.loads(file.read_text("utf-8"))
    boxes = {"square $x^$": "5,10,35,40", "foil": "62,6,10,10", "paper": "62,26,10,10"}
    assert (saved["region"], saved["t-reflected"]) == (boxes, "region:foil")
    assert (saved["reference"], saved["facade-size"]) == ({"paper": "air.csv:inside"}, [2.7, 2.8])
    # A screen pixel is an eighth of a thermal one.
    survey = read_survey(file)
    assert survey.exclude["window"].polygon == pytest.approx((10, 20, 20, 20, 15, 30), abs=0.25)
    assert survey.corners == pytest.approx((2, 2, 56, 2, 56, 58, 2, 58), abs=0.25)
    (result,) = qirt_json("uvalue", file)["results"]
    assert result["u"] == pytest.approx(WALL.u["wall"], rel=0.02)


def test_temperatures_are_those_of_the_pixels_under_a_region(tmp_path):
    # Pixel (x, y) is at 10 + x + y/10 °C, so a box's mean is that of its middle.
    np.save(tmp_path / "ramp.npy", 10 + np.add.outer(np.arange(20) / 10, np.arange(30)))
    user = User(Picker(tmp_path / "ramp.npy", tmp_path, unit="C"))
    user.drag(4, 2, 9, 13)
    assert "wall 16.7°" in user.screen and "14.2 to 19.2 °C" in user.screen
    assert user.figure.axes[0].format_coord(4.9, 2.9) == "x 4, y 2: 14.20 °C"


def test_a_drag_past_the_edge_stops_at_it(user):
    user.drag(70, 50, 85, 64)
    assert user.regions == {"wall": "70,50,10,10"}


def test_a_region_is_selected_moved_renamed_deleted_and_brought_back(user):
    user.drag(5, 5, 45, 45)
    user.drag(10, 10, 30, 30)
    user.keys("enter")
    user.click((40, 40))
    user.press("Move")
    user.drag(45, 45, 50, 55)
    user.keys("enter", "f2")
    user.answer("outer")
    user.click((20, 20))
    user.keys("delete")
    assert user.regions == {"outer": "5,5,45,50"}
    user.keys("control", "ctrl+z")
    assert user.regions == {"outer": "5,5,45,50", "wall 2": "10,10,20,20"}


@pytest.mark.parametrize(
    "finish",
    [
        lambda user: user.keys("shift", "enter"),
        lambda user: user.click((30, 40), dblclick=True),
        lambda user: user.press("Save"),
    ],
)
def test_a_polygon_need_not_be_closed_on_its_first_point(user, finish):
    user.press("Polygon")
    user.click((10, 10), (50, 10), (30, 40))
    finish(user)
    polygon = user.picker.survey.region["wall"].polygon
    assert polygon == pytest.approx((10, 10, 50, 10, 30, 40), abs=0.25)


def test_crossed_corners_and_a_wrong_column_are_refused_on_the_screen(user):
    user.press("Façade corners")
    user.click((2, 2), (56, 58), (56, 2), (2, 58))
    assert "make no quadrilateral" in user.screen and user.picker.survey.corners is None
    user.press("Rectangle")
    user.drag(62, 26, 72, 36)
    user.press("Reference")
    user.answer("air.csv:insidx")
    assert "no column 'insidx'" in user.screen and not user.picker.survey.reference
    user.keys("backspace", "e", "enter")
    assert user.picker.survey.reference["reference"].column == "inside"


def test_a_region_off_the_picture_is_listed_so_that_it_can_be_deleted(file):
    many = "".join(f'r{i} = "{i},0,1,9"\n' for i in range(10))
    file.write_text(f'{TYPED}[region]\n{many}far = "500,0,9,9"\n')
    user = User(Picker(file))
    assert [notice.code for notice in user.picker.warnings] == ["region-unusable"]
    user.press("1 to 9 of 11: click for more")
    user.press("far")
    assert "reaches outside the picture" in user.screen
    user.press("Delete")
    assert not user.picker.warnings


def test_closing_keeps_unsaved_work_beside_the_file_and_says_so(file, user):
    Path("survey.unsaved.toml").write_text("# an earlier one")
    user.drag(5, 5, 45, 45)
    user.keys(*"half typed")
    user.close()
    (notice,) = user.picker.warnings
    assert notice.code == "not-saved" and "survey.unsaved-2.toml" in notice.message
    assert list(read_survey("survey.unsaved-2.toml").region) == ["half typed"]
    assert file.read_text() == TYPED


def test_closing_saves_a_new_file_only_if_something_was_drawn(file):
    user = User(Picker("ir", "new"))
    user.close()
    assert not Path("new").exists()
    user.drag(5, 5, 45, 45)
    user.close()
    assert list(read_survey("new/survey.toml").region) == ["wall"]


def test_a_save_that_fails_says_why_and_loses_nothing(file, user):
    user.drag(5, 5, 45, 45)
    file.write_text("height = tall")
    user.press("Save")
    assert "not valid TOML" in user.screen and "(not saved)" in user.screen
    user.close()
    assert Path("survey.unsaved.toml").read_text().startswith(TYPED)


def test_a_notebook_draws_under_ipympl_and_explains_the_inline_backend(file):
    pytest.importorskip("ipympl", reason="needs the notebook extra")
    from nbclient import NotebookClient
    from nbformat.v4 import new_code_cell, new_notebook

    opening = "from qirt import pick\npicker = pick('survey.toml')"
    # The messages that the widget's browser half sends.
    dragging = """
import ipywidgets
canvas = picker.figure.canvas
for kind, at in ("button_press", (5, 5)), ("motion_notify", (25, 15)), ("button_release", (25, 15)):
    x, y = picker.figure.axes[0].transData.transform(at)
    y = canvas.get_renderer().height - y
    canvas.handle_event(dict(type=kind, x=x, y=y, button=0, buttons=1, modifiers=[]))
(field,) = [w for w in ipywidgets.widgets.widget._instances.values() if type(w) is ipywidgets.Text]
field.value = "added"
picker.save()"""
    cells = ["%matplotlib inline", opening, "%matplotlib widget", opening, dragging]
    notebook = new_notebook(cells=[new_code_cell(cell) for cell in cells])
    NotebookClient(notebook, timeout=120).execute()
    inline, widget = str(notebook.cells[1].outputs), notebook.cells[3].outputs
    assert "inline-backend" in inline and "%matplotlib widget" in inline and "image/png" in inline
    assert [WIDGET in output["data"] for output in widget] == [True, True]
    assert str(read_survey(file).region["added"]) == "5,5,20,10"


def test_boards_a_plate_and_a_known_region_are_marked_by_clicks(tmp_path):
    shutil.copytree(ROOM, room := tmp_path / "room")
    typed = (ROOM / "survey.toml").read_text("utf-8")
    (file := room / "survey.toml").write_text(typed.partition("t-environment")[0], "utf-8")
    user = User(Picker(file))
    user.click((15, 30))
    for row in (9, 30, 51):
        user.click((47, row))
        user.press("Board")
    user.drag(26, 26, 34, 34)
    user.press("Plate")
    user.answer("plate.csv:flux")
    user.drag(66, 16, 72, 44)
    user.press("Known U")
    user.answer("30")
    assert "'30' is no U-value" in user.screen
    user.keys("backspace")
    user.answer(".1+-0.3")
    user.press("Save")

    saved = tomllib.loads(file.read_text("utf-8"))
    assert saved["t-environment"] == ["region:board", "region:board 2", "region:board 3"]
    assert saved["measured-flux"] == {"plate": "plate.csv:flux"}
    assert saved["known-u"] == {"known": "3.1±0.3"}
    drawn, true = read_survey(file).region, read_survey(ROOM / "survey.toml").region
    wall = drawn["wall"].pixels((60, 80), "")
    for name, board in (("board", "high"), ("board 2", "mid"), ("board 3", "low")):
        found, whole = drawn[name].pixels((60, 80), ""), true[board].pixels((60, 80), "")
        assert found.sum() > 30 and not (found & ~whole).any() and not (wall & whole).any()


@pytest.fixture
def mosaic(tmp_path):
    """A façade with a warm window and a lamp, whose left part no picture covers."""
    picture = np.random.default_rng(0).normal(2, 0.03, (90, 150))
    picture[30:55, 90:120], picture[8:16, 50:58], picture[:, :20] = 7, 60, np.nan
    np.save(tmp_path / "mosaic.npy", picture)
    return User(Picker(tmp_path / "mosaic.npy", tmp_path, unit="C", t_in=20, t_out=0))


def test_one_click_takes_the_wall_and_one_leaves_out_a_window(mosaic, qirt_json):
    mosaic.click((5, 40))
    assert "no temperature there" in mosaic.screen and not mosaic.regions
    mosaic.click((60, 70), (100, 40), (60, 70))
    survey = read_survey(mosaic.picker.save())
    (wall,), (window,) = (
        [region.pixels((90, 150), "") for region in table.values()]
        for table in (survey.region, survey.exclude)
    )
    assert window[30:55, 90:120].all() and not window[8:16, 50:58].any()
    assert wall.sum() > 0.8 * (90 * 130 - 25 * 30 - 8 * 8) and not (wall & window).any()
    assert not wall[:, :20].any() and not wall[8:16, 50:58].any()
    (result,) = qirt_json("uvalue", survey.file, "--method", "tanner")["results"]
    assert result["t_surface"] == pytest.approx(2, abs=0.01)


def test_the_colours_follow_the_wall_and_not_a_lamp(mosaic):
    norm = mosaic.figure.axes[0].images[0].norm
    # On an even scale, a stud of 0.3 K would have 0.5% of the colours.
    assert norm(2.3) - norm(2) > 0.15 and norm(60) > norm(7) > norm(2.5)


def test_plain_wall_is_not_taken_for_a_board(mosaic):
    mosaic.click((60, 70))
    mosaic.press("Board")
    assert "does not stand out" in mosaic.screen and not mosaic.picker.survey.t_environment


def test_the_list_shows_the_u_value_as_soon_as_there_is_one(file):
    marked = 't-reflected = "region:foil"\nreference = "paper=air.csv:inside"\n'
    file.write_text(f'{TYPED}{marked}[region]\nfoil = "62,6,10,10"\npaper = "62,26,10,10"\n')
    user = User(Picker(file))
    user.drag(40, 50, 5, 10)
    shown = re.search(r"U = (\S+) ± ", user.screen)
    assert float(shown[1]) == pytest.approx(WALL.u["wall"], rel=0.02)
