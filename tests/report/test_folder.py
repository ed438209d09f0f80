import os
from pathlib import Path

import pytest

from qirt.report.folder import staged
from radiometry import InputError

SURVEY = Path(__file__).parents[2] / "fixtures" / "survey" / "survey.toml"


def contents(folder):
    return {file.name: file.read_text() for file in folder.iterdir()}


def test_a_failed_run_removes_its_own_files_and_no_others(tmp_path):
    out = tmp_path / "new" / "results"
    with pytest.raises(KeyboardInterrupt), staged(out) as scratch:
        (scratch / "report.html").write_text("half")
        (out / "notes.txt").write_text("mine")
        raise KeyboardInterrupt
    assert contents(out) == {"notes.txt": "mine"}


def test_a_failed_run_leaves_no_folder_that_it_made(tmp_path):
    with pytest.raises(KeyboardInterrupt), staged(tmp_path / "new" / "results"):
        raise KeyboardInterrupt
    assert contents(tmp_path) == {}


@pytest.mark.parametrize("failing", range(5))
def test_a_move_that_fails_midway_leaves_the_old_results_whole(tmp_path, monkeypatch, failing):
    for name in "ab":
        (tmp_path / name).write_text("old")
    moves, replace = iter(range(99)), Path.replace

    def flaky(source, target):
        if next(moves) == failing:
            raise PermissionError(13, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", flaky)
    with pytest.raises(InputError, match="Access is denied"), staged(tmp_path) as scratch:
        for name in "abc":
            (scratch / name).write_text("new")
    assert contents(tmp_path) == {"a": "old", "b": "old"}


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such modes")
def test_results_are_made_in_a_folder_as_open_as_any_other(tmp_path):
    (usual := tmp_path / "usual").mkdir()
    with staged(tmp_path / "out") as scratch:
        assert scratch.stat().st_mode == usual.stat().st_mode


@pytest.mark.parametrize("command", ["uvalue", "screen"])
def test_an_unwritable_folder_is_refused_before_any_picture_is_read(qirt, tmp_path, command):
    (tmp_path / "file").touch()
    run = qirt(command, tmp_path / "missing.jpg", "--out", tmp_path / "file" / "results")
    assert (run.exit_code, "Can't write to" in run.stderr) == (1, True)


def test_a_rerun_with_fewer_methods_takes_the_old_maps_away(qirt, tmp_path):
    qirt("uvalue", SURVEY, "--method", "madding", "--out", tmp_path)
    (tmp_path / "u_mine.png").touch()
    qirt("uvalue", SURVEY, "--out", tmp_path)
    maps = {file.name for file in tmp_path.glob("u*.png")}
    assert maps == {"u_mine.png", "u_tejedor.png", "uncertainty_tejedor.png"}


def test_without_an_earlier_run_no_file_is_taken_for_ours(tmp_path):
    (tmp_path / "series.png").write_text("mine")
    with staged(tmp_path, optional=["series.png"], mark="result.json") as scratch:
        (scratch / "result.json").write_text("new")
    assert contents(tmp_path) == {"series.png": "mine", "result.json": "new"}
