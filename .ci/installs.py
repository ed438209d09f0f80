"""Install the project from a built wheel and from its git URL, and run the demo elsewhere.

Each goes into a new environment that borrows only the dependencies from this one.
"""

import json
import subprocess
import sys
import sysconfig
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def run(*command, cwd):
    return subprocess.check_output([str(word) for word in command], cwd=cwd, text=True)


def check(source, folder):
    venv.create(folder)
    paths = sysconfig.get_paths("venv", vars={"base": folder, "platbase": folder})
    python = Path(paths["scripts"], "python")
    pip = (sys.executable, "-m", "pip", "--python", python)
    run(*pip, "install", "-q", "--no-deps", source, cwd=folder)
    # A folder named in a .pth file does not bring its own: the checkout stays out of reach.
    Path(paths["purelib"], "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    home = run(python, "-c", "import qirt_cli; print(qirt_cli.__file__)", cwd=folder)
    assert Path(home.strip()).resolve().is_relative_to(folder), home
    assert not Path(paths["purelib"], "cli").exists()
    demo = json.loads(run(Path(paths["scripts"], "qirt"), "demo", "--json", cwd=folder))
    wall = demo["results"][0]
    assert abs(wall["u"] - demo["truth"]["wall"]) < wall["uncertainty"] < wall["u"] / 4, demo
    assert (folder / "qirt-demo" / "results" / "report.html").is_file()
    print(f"qirt demo runs when installed from {folder.name}")


with tempfile.TemporaryDirectory() as name:
    scratch = Path(name).resolve()
    run(sys.executable, "-m", "build", "-q", "--outdir", scratch, ROOT, cwd=scratch)
    check(next(scratch.glob("*.whl")), scratch / "wheel")
    if (ROOT / ".git").exists():
        check(f"git+{ROOT.as_uri()}", scratch / "git")
    else:
        print("This is no git checkout, so the install from a git URL was not tried.")
