import json
import os
from pathlib import Path

import pytest
from hypothesis import settings
from typer.testing import CliRunner

from qirt_cli.main import app
from radiometry.errors import SETTING

ROOT = Path(__file__).parent.parent

settings.register_profile("quick", max_examples=60, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def real_data():
    """Other people's measurements, which can't be part of this repository."""
    folder = Path(os.environ.get("QIRT_REAL_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("needs the real sample files: point QIRT_REAL_DATA at them")
    return folder


@pytest.fixture(scope="session")
def qirt():
    """Run a command in this process. A traceback fails the test."""

    def run(*arguments):
        result = CliRunner().invoke(app, [str(a) for a in arguments], catch_exceptions=False)
        assert not SETTING.findall(result.output), "a setting is not spelt as a flag"
        return result

    return run


@pytest.fixture(scope="session")
def qirt_json(qirt):
    """Run a command that must succeed, and give its `--json` object."""

    def run(*arguments):
        result = qirt(*arguments, "--json")
        assert result.exit_code == 0, result.stderr
        return json.loads(result.stdout)

    return run
