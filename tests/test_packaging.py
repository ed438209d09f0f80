import tomllib
from pathlib import Path

ROOT = Path(__file__).parent.parent


def test_every_folder_of_source_is_in_the_distribution():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]
    sources = (x for name in ("qirt", "radiometry") for x in (ROOT / name).rglob("*.py"))
    folders = {".".join(source.parent.relative_to(ROOT).parts) for source in sources}
    assert set(settings["packages"]) == {*folders, "qirt_cli", "qirt.report.templates"}
