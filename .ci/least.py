"""Print each dependency at the least version that pyproject.toml allows, for pip to install."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text("utf-8"))
print("\n".join(each.replace(">=", "==") for each in project["project"]["dependencies"]))
