"""A program written against a release keeps working, and the files that one stored still open."""

import json
import shutil

import interface
import pytest

from qirt import analyse, read_survey
from qirt.wall import read_wall

RECORD = json.loads(interface.RECORD.read_text(encoding="utf-8"))
STORED = interface.HERE / "format-1"
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    interface.lay_out(tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def breaks(old, new):
    """How a call that suited the `old` parameters could fail with the `new` ones, or differ."""
    now = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    for place, (name, kind, default) in enumerate(old):
        if name not in now:
            yield f"{name} is gone"
        elif kind in POSITIONAL and now[name][:2] != (place, kind):
            yield f"{name} has moved"
        elif default is not None and now[name][2] != default:
            yield f"{name} has another default"
    for name in now.keys() - {name for name, *_ in old}:
        if now[name][2] is None and not now[name][1].startswith("VAR_"):
            yield f"{name} is newly required"


def test_the_comparison_tells_an_addition_from_a_break():
    old = [["a", "POSITIONAL_OR_KEYWORD", None], ["b", "KEYWORD_ONLY", "1"]]
    assert not list(breaks(old, [*old, ["c", "KEYWORD_ONLY", "None"]]))
    assert list(breaks(old, [["c", "POSITIONAL_OR_KEYWORD", None], old[0]])) == [
        "a has moved",
        "b is gone",
        "c is newly required",
    ]


def test_every_name_is_there_and_takes_its_old_arguments():
    now = interface.public_names()
    assert RECORD["names"].keys() - now.keys() == set()
    broken = {
        name: found
        for name, old in RECORD["names"].items()
        if old and (found := list(breaks(old, now[name] or [])))
    }
    assert broken == {}


def test_results_keep_their_attributes(folder):
    assert set(RECORD["received"]) - set(interface.received()) == set()


def test_every_flag_is_there_and_none_is_newly_required():
    now, old = interface.flags(), RECORD["flags"]
    assert old.keys() - now.keys() == set()
    commands = {flag.split()[0] for flag in old}
    for flag, new in now.items():
        if was := old.get(flag):
            assert new["switch"] == was["switch"], flag
            assert new["repeats"] >= was["repeats"], flag
        if flag.split()[0] in commands:
            assert new["required"] <= bool(was and was["required"]), flag


def test_every_warning_code_is_still_given():
    assert set(RECORD["warnings"]) - set(interface.warning_codes()) == set()


@pytest.mark.parametrize("call", interface.CALLS)
def test_a_command_keeps_its_keys_files_and_columns(call, folder):
    assert set(RECORD.get(f"qirt {call}", ())) - set(interface.outputs(call)) == set()


@pytest.mark.parametrize("name", sorted(x.stem for x in STORED.glob("survey-*.toml")))
def test_a_stored_survey_gives_the_u_values_stored_with_it(name, folder):
    shutil.copytree(STORED, folder / "stored")
    stored = json.loads((STORED / f"{name}.json").read_text(encoding="utf-8"))
    result = analyse(read_survey(folder / "stored" / f"{name}.toml"))
    assert len(result.history.names) == stored["frames"]["used"]
    for each in stored["results"]:
        # Maps are summed in single precision, whose last digits differ between processors.
        assert result.get(each["region"], each["method"]).u == pytest.approx(each["u"], rel=1e-4)


def test_a_stored_survey_keeps_every_setting(folder):
    shutil.copytree(STORED, folder / "stored")
    file = folder / "stored" / "every-setting.toml"
    survey = read_survey(file)
    released = {name.split(".")[2] for name in RECORD["names"] if name.startswith("qirt.Survey.")}
    written = {line.split(" = ")[0].strip("[]") for line in file.read_text("utf-8").splitlines()}
    kept = {name for name, value in survey if value != type(survey).model_fields[name].default}
    assert kept == {name for name in released if name.replace("_", "-") in written}
    assert len(kept) == 37
    assert (survey.clock_offset, survey.exported_with.t_reflected) == (-577, 18.5)
    assert (survey.region["tiles"].emissivity, survey.t_in.value) == (0.9, pytest.approx(21.5))


def test_a_stored_wall_gives_the_values_stored_with_it():
    (stored,) = json.loads((STORED / "wall.json").read_text(encoding="utf-8"))["results"]
    wall = read_wall(STORED / "wall.toml")
    assert (wall.u, wall.uncertainty, wall.heat_capacity) == pytest.approx(
        (stored["u"], stored["uncertainty"], stored["areal_heat_capacity"])
    )
