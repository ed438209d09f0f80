"""Python takes objects wherever it takes text, and explains itself."""

import dataclasses
import inspect
import json
import pydoc
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from importlib import import_module
from pathlib import Path

import cv2
import numpy as np
import pandas as pd
import pytest

import qirt
import radiometry
from qirt._core.spelling import as_flags
from qirt.facade import screen
from qirt.logs import Series, read_log
from qirt.report import convert, describe
from qirt.sensors import Selection, analyse_hfm, analyse_pulse
from qirt.wall import read_wall

ROOT = Path(__file__).parent.parent
FIXTURES = ROOT / "fixtures"
SURVEY = qirt.read_survey(FIXTURES / "survey" / "survey.toml")
HFM = {name: f"{FIXTURES}/hfm.csv:{x}" for name, x in (("t_in", "inside"), ("t_out", "outside"))}
PULSE = [f"{FIXTURES}/pulse.csv:{column}" for column in ("flux", "surface")]
PACKAGES = [
    "radiometry",
    "qirt",
    *(f"qirt.{x.parent.name}" for x in ROOT.glob("qirt/[!_]*/__init__.py")),
]


def test_a_survey_of_objects_gives_what_their_texts_give_and_can_be_repeated(tmp_path):
    air, mask = read_log(FIXTURES / "survey" / "air.csv"), np.zeros((60, 80), bool)
    mask[4:56, 4:38] = True
    outside = air.column("outside")
    objects = SURVEY.changed(
        t_in=air.column("inside"),
        t_out=pd.Series(outside.values, outside.times)[::-1],
        reference={"paper": air.column("inside")},
        region={"wall": mask},
        wall=read_wall(FIXTURES / "wall.toml"),
        accuracy=qirt.Accuracy(t_in=0.1),
        clock_offset=timedelta(seconds=30),
        method=import_module("qirt.physics").METHODS["tejedor"],
    )
    texts = SURVEY.changed(wall=FIXTURES / "wall.toml", accuracy="t-in=0.1", clock_offset="30s")
    expected, result = qirt.analyse(texts).get(), qirt.analyse(objects)
    qirt.write_results(result, tmp_path)
    for found in (result.get(), qirt.analyse(qirt.read_survey(tmp_path / "survey.toml")).get()):
        assert (found.u, found.uncertainty, found.design.u_design) == pytest.approx(
            (expected.u, expected.uncertainty, expected.design.u_design)
        )


def test_pictures_may_be_thermograms():
    frames = radiometry.scan(FIXTURES / "survey" / "ir").frames
    result = qirt.analyse(SURVEY.changed(pictures=[frame.load() for frame in frames]))
    assert result.get().u == qirt.analyse(SURVEY).get().u


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"t_in": np.ones(3)}, "`t_in`: An array has no times"),
        ({"t_in": Series(np.arange(3), np.ones(3))}, "needs a clock time"),
        ({"wall": {"brick": 0.2}}, "`wall`: It takes a path, not a dict"),
    ],
)
def test_an_object_of_the_wrong_kind_is_refused_by_its_setting(settings, message):
    with pytest.raises(qirt.InputError, match=message):
        qirt.Survey(**settings)


@pytest.mark.parametrize("accuracy", [qirt.Accuracy(flux=0.1), {"flux": "10%"}, ["flux=0.1"]])
def test_the_sensors_take_accuracies_in_every_form(accuracy):
    hfm = analyse_hfm(f"{FIXTURES}/hfm.csv:flux", methods="average", accuracy=accuracy, **HFM)
    share = 1.96 * 0.1 / 3**0.5
    assert hfm["average"].budget["flux"] == pytest.approx(share * hfm["average"].u)
    pulse = analyse_pulse(*PULSE, accuracy=accuracy)
    assert pulse.budget["flux"] == pytest.approx(share * pulse.r)


def test_times_and_durations_may_be_typed():
    assert Selection("2026-01-15T20:30", skip="24h").skip == 86400
    assert Selection(start="2026-01-15T20:30").start.hour == 20
    (frame,) = radiometry.scan(
        FIXTURES / "pictures" / "matrix.csv", exported_with="0.9,68F", first_frame="2026-01-15"
    ).frames
    assert (frame.time.day, frame.load().settings.t_reflected) == (15, pytest.approx(20))


def test_every_result_is_plain_data(tmp_path):
    picture = FIXTURES / "pictures" / "flir.jpg"
    facade = qirt.analyse(SURVEY.changed(corners="2,2,58,2,58,58,2,58", facade_size="2,2"))
    for result in (
        facade,
        facade.facade,
        screen(SURVEY),
        qirt.spot(17, method="thermometric", t_in=20, t_out=0),
        qirt.Picker(picture, tmp_path),
        analyse_hfm(f"{FIXTURES}/hfm.csv:flux", methods="average", **HFM),
        analyse_pulse(*PULSE),
        describe([picture, FIXTURES / "hfm.csv"]),
        convert(picture, tmp_path / "t.tiff"),
    ):
        assert json.loads(json.dumps(result.to_dict(), allow_nan=False)) == result.to_dict()
    # The first release gave the objects themselves.
    assert facade.to_dict()["results"][0].u == facade.get().u


def test_an_error_names_its_setting_and_the_command_line_spells_the_flag():
    with pytest.raises(qirt.InputError) as caught:
        qirt.u_value("dallo", 1, t_in=20, t_out=0)
    assert caught.value.settings == ("wind",)
    message = "`t_in`, `side='inside'`, `align=False`, `foil=True`, `clock_offset='-1h'`, `a b`"
    assert (
        as_flags(message) == "--t-in, --side inside, --no-align, --foil, --clock-offset=-1h, `a b`"
    )


def test_no_message_of_the_library_holds_a_flag():
    sources = [x for top in ("qirt", "radiometry") for x in (ROOT / top).rglob("*.py")]
    # These two teach the command line.
    sources = [x for x in sources if x.name not in ("spelling.py", "grid.py")]
    flag = re.compile(r"(?<![-`\w])--(?!json)[a-z{]")
    assert [x.name for x in sources if flag.search(x.read_text(encoding="utf-8"))] == []


@pytest.mark.parametrize("package", PACKAGES)
def test_help_describes_every_parameter(package):
    module, missing = import_module(package), []
    assert set(module.__all__) <= set(dir(module))
    for name in module.__all__:
        thing = getattr(module, name)
        if thing is qirt.Survey:
            names = thing.model_fields
        elif dataclasses.is_dataclass(thing):
            names = [field.name for field in dataclasses.fields(thing) if field.repr]
        else:
            names = inspect.signature(thing).parameters if inspect.isfunction(thing) else ()
        words = set(re.findall(r"\w+", pydoc.getdoc(thing)))
        missing += [f"{name}: {each}" for each in names if each not in words]
    assert missing == []


def test_analyses_on_several_threads_leave_opencv_as_it_was():
    usual = cv2.getNumThreads()
    cv2.setNumThreads(3)
    try:
        before = cv2.getNumThreads()
        with ThreadPoolExecutor(4) as pool:
            assert len({x.get().u for x in pool.map(qirt.analyse, [SURVEY] * 12)}) == 1
        assert cv2.getNumThreads() == before
    finally:
        cv2.setNumThreads(usual)


@pytest.mark.parametrize(
    ("file", "line", "passes"),
    [
        ("qirt/facade/a.py", "from qirt.survey.result import survey", True),
        ("qirt/survey/model/a.py", "def f():\n    from qirt.facade import screen", False),
        ("qirt/survey/model/a.py", "from ..pipeline import plan", False),
        ("qirt/simulate/a.py", "import qirt.physics", False),
        ("radiometry/a.py", "import qirt", False),
    ],
)
def test_the_check_of_imports_finds_those_that_run_the_wrong_way(tmp_path, file, line, passes):
    (tmp_path / file).parent.mkdir(parents=True)
    (tmp_path / file).write_text(line)
    run = subprocess.run(
        [sys.executable, ROOT / ".ci" / "imports.py", tmp_path], capture_output=True
    )
    assert (run.returncode == 0, run.stderr) == (passes, b"")
