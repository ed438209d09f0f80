import re

import pytest
from typer.main import get_command

from qirt_cli.help import PURPOSES
from qirt_cli.main import app

COMMANDS = get_command(app).commands


def test_each_command_is_listed_with_a_whole_sentence(qirt):
    listed = " ".join(qirt("--help").stdout.partition("Commands:")[2].split())
    assert "..." not in listed
    assert re.findall(r"(?:^|\. )([a-z]+) [A-Z]", listed) == list(COMMANDS)
    assert listed.endswith(".")


@pytest.mark.parametrize("name", ["uvalue", "screen", "spot"])
def test_every_flag_is_listed_once_under_a_purpose(qirt, name):
    printed = qirt(name, "--help").stdout
    flags = [x.opts[0] for x in COMMANDS[name].params if x.opts[0].startswith("--")]
    assert sorted(re.findall(r"^  (--[a-z-]+)", printed, re.M)) == sorted(flags)
    assert "Heat stored in the wall:" in printed
    unsorted = re.findall(r"^  (--[a-z-]+)", printed.partition("\nOutput:")[2], re.M)
    assert set(unsorted) <= {"--units", "--job", "--out", "--workers", "--json"}


def test_purposes_name_real_flags_only():
    names = {x.name for command in COMMANDS.values() for x in command.params}
    assert set(" ".join(PURPOSES.values()).split()) <= names
