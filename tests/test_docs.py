import re
import shlex
import shutil
from importlib import import_module
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
from typer.main import get_command

from qirt import read_survey
from qirt.wall import read_wall
from qirt_cli.main import app

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
TEXT = {page: page.read_text(encoding="utf-8") for page in PAGES}
EVERYTHING = "\n".join(TEXT.values())
# These set up an environment or take minutes.
NOT_RUN = ("make ", "python ", "py ", "pip ", ".venv")
NUMBER = re.compile(r"\d+(?:\.\d+)?")
PACKAGES = [
    "radiometry",
    "qirt",
    *(f"qirt.{x.parent.name}" for x in ROOT.glob("qirt/[!_]*/__init__.py")),
]


def examples(page):
    return re.findall(r"^```(sh|python|toml|text)\n(.*?)^```", TEXT[page], re.M | re.S)


def reads_as(shown, printed):
    """Whether two lines have the same words, and numbers that differ only as libraries do."""
    (words, numbers), (said, values) = (
        (NUMBER.sub("#", line).split(), [*map(float, NUMBER.findall(line))])
        for line in (shown, printed)
    )
    return words == said and numbers == pytest.approx(values, rel=0.03)


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_every_example_runs(qirt, page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "fixtures", tmp_path / "fixtures")
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")  # so that the picker opens no window
    names, printed = {}, ""
    for language, text in examples(page):
        if language == "python":
            exec(compile(text, page.name, "exec"), names)
        elif language == "toml":
            (file := Path("fixtures/survey/example.toml")).write_text(text, encoding="utf-8")
            assert (read_wall if "[[layer]]" in text else read_survey)(file)
        elif language == "text":
            # Before any command, it is a diagram, or what the README shows first.
            for line in text.splitlines() if printed else ():
                assert any(reads_as(line, each) for each in printed.splitlines()), line
        else:
            for line in text.splitlines():
                if not line.startswith(NOT_RUN):
                    command, *arguments = shlex.split(line, comments=True)
                    result = qirt(*arguments)
                    assert (command, result.exit_code) == ("qirt", 0), f"{line}\n{result.stderr}"
                    printed += result.stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for link in re.findall(r'(?:\]\(|<img src=")(?!http)([^)"]+)', TEXT[page]):
        path, _, anchor = link.partition("#")
        target = (page.parent / path).resolve() if path else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", x).lower().replace(" ", "-") for x in headings]


def test_commands_can_be_pasted_into_powershell():
    commands = [text for page in PAGES for language, text in examples(page) if language == "sh"]
    # It continues a line with a backtick, and gives these signs meanings of their own.
    assert [text for text in commands if re.search(r"\\$|[$`&|;]", text, re.M)] == []


def test_every_flag_is_documented():
    commands = get_command(app).commands.values()
    flags = {flag for each in commands for option in each.params for flag in option.opts}
    assert {flag for flag in flags if flag[:2] == "--" and flag not in EVERYTHING} == set()


def test_every_warning_code_is_documented():
    sources = [x for package in ("qirt", "radiometry") for x in (ROOT / package).rglob("*.py")]
    code = "\n".join(source.read_text(encoding="utf-8") for source in sources)
    codes = set(re.findall(r'Notice\(\s*"([a-z-]+)"', code))
    assert len(codes) > 50
    assert {each for each in codes if f"`{each}`" not in EVERYTHING} == set()


@pytest.mark.parametrize("name", PACKAGES)
def test_every_public_name_exists(name):
    package = import_module(name)
    assert [each for each in package.__all__ if not hasattr(package, each)] == []


def test_examples_import_public_names_only():
    notebooks = [x.read_text(encoding="utf-8") for x in ROOT.glob("notebooks/*.ipynb")]
    found = re.findall(
        r"from ((?:qirt|radiometry)[\w.]*) import ([\w, ]+)", EVERYTHING + str(notebooks)
    )
    for module, names in found:
        assert set(names.split(", ")) <= set(getattr(import_module(module), "__all__", ())), module
