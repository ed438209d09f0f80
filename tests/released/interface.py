"""Everything that a program can rely on, as found in the installed code.

Run this file at a release to add what is new to `interface.json`. Nothing leaves that record.
"""

import dataclasses
import inspect
import json
import re
import shlex
import shutil
import tempfile
from contextlib import chdir
from importlib import import_module
from pathlib import Path

import matplotlib.pyplot as plt
from typer.main import get_command
from typer.testing import CliRunner

import qirt
import radiometry
from qirt.simulate import Sweep, facade_scene
from qirt_cli.main import app

HERE = Path(__file__).parent
RECORD = HERE / "interface.json"
SURVEY = "fixtures/survey/survey.toml"
CORNERS = "--corners 2,2,58,2,58,58,2,58 --facade-size 2.4,2.4"
AIRS = "--t-in fixtures/hfm.csv:inside --t-out fixtures/hfm.csv:outside"
PULSE = "--flux fixtures/pulse.csv:flux --t-surface fixtures/pulse.csv:surface"
CALLS = {
    "demo": "demo out",
    "uvalue": f"uvalue {SURVEY} --wall fixtures/wall.toml {CORNERS} --out out",
    "uvalue, several": f"uvalue {SURVEY} fixtures/survey/other.toml --out out",
    "screen": f"screen {SURVEY} --pixel-size 0.03 --clearance 0.1 --humidity 50 --out out",
    "spot": f"spot --method thermometric --t-surface fixtures/hfm.csv:face_inside {AIRS}",
    "temperature": "temperature fixtures/pictures/sequence.seq --out out",
    "info": "info fixtures/pictures/flir.jpg fixtures/hfm.csv fixtures/wall.toml",
    "pick": f"pick {SURVEY} --out out",
    "hfm": f"hfm --flux fixtures/hfm.csv:flux {AIRS} --wall fixtures/wall.toml --out out",
    "pulse": f"pulse {PULSE} --thickness 0.1 --out out",
    "wall": "wall fixtures/wall.toml --out out",
    "uvalue, boards": "uvalue fixtures/room/survey.toml --out out",
    "stitch": "stitch sweep/ir --out out",
    "audit": "audit fixtures/survey/ir --t-in 20 --t-out 0 --distance 2 --out out",
}


def public_names():
    """Each name in an `__all__`, and each attribute of a class there, with its parameters."""
    folders = Path(qirt.__file__).parent.glob("[!_]*/__init__.py")
    found = {}
    for package in ("radiometry", "qirt", *(f"qirt.{x.parent.name}" for x in folders)):
        module = import_module(package)
        for name in module.__all__:
            thing = getattr(module, name)
            found[f"{package}.{name}"] = _parameters(thing)
            if isinstance(thing, type):
                for each in _attributes(thing):
                    found[f"{package}.{name}.{each}"] = _parameters(getattr(thing, each, None))
            elif isinstance(thing, dict):
                found |= {f"{package}.{name}[{key}]": None for key in thing}
    return found


def _attributes(cls):
    own = [base for base in cls.__mro__ if base.__module__.startswith(("qirt", "radiometry"))]
    names = {name for base in own for name in (*vars(base), *inspect.get_annotations(base))}
    return sorted(name for name in names if not name.startswith(("_", "model_")))


def _parameters(thing):
    """`[name, kind, default]` of each, where the default is None for a required one."""
    if thing is qirt.Survey:
        thing = thing.__init__
    elif not callable(thing):
        return None
    try:
        parameters = inspect.signature(thing).parameters.values()
    except ValueError:
        return None
    return [[each.name, each.kind.name, _default(each.default)] for each in parameters]


def _default(value):
    if value is inspect.Parameter.empty:
        return None
    return repr(value) if isinstance(value, str | int | float | None) else "..."


def received():
    """The attributes of what the functions return, and of the objects in that."""
    from qirt import facade, logs, report, sensors

    survey = qirt.read_survey(SURVEY, wall="fixtures/wall.toml", pixel_size=0.03, clearance=0.1)
    log, pulse = logs.read_log("fixtures/hfm.csv"), logs.read_log("fixtures/pulse.csv")
    airs = {"t_in": log.column("inside"), "t_out": log.column("outside")}
    result = qirt.analyse(survey.changed(corners=CORNERS.split()[1], facade_size="2.4,2.4"))
    outcomes = list(qirt.analyse_each([SURVEY]))
    objects = {
        "analyse": result,
        "analyse_each": outcomes,
        "summarise": report.summarise(outcomes),
        "screen": facade.screen(survey),
        "spot": qirt.spot(17, method="thermometric", t_in=20, t_out=0),
        "pick": qirt.pick(SURVEY, "picked"),
        "analyse_hfm": sensors.analyse_hfm(log.column("flux"), methods="average", **airs),
        "analyse_pulse": sensors.analyse_pulse(pulse.column("flux"), pulse.column("surface")),
        "describe": report.describe("fixtures/pictures/flir.jpg"),
        "convert": report.convert("fixtures/pictures/flir.jpg", "converted.tiff"),
        "u_figure": report.u_figure(result),
        "method": import_module("qirt.physics").METHODS["tejedor"],
    }
    return sorted({path for name, each in objects.items() for path in _walk(each, name, 2)})


def _walk(thing, path, depth):
    if isinstance(thing, list | tuple):
        for item in thing:
            yield from _walk(item, f"{path}[]", depth)
    elif depth:
        fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
        for name in _attributes(type(thing)):
            yield f"{path}.{name}"
            if name in (field.name for field in fields):
                yield from _walk(getattr(thing, name), f"{path}.{name}", depth - 1)


def flags():
    """Each command's flags, with what kind of value each takes."""
    main = get_command(app)
    return {
        f"{name} {flag}": {
            "switch": getattr(option, "is_flag", False),
            "repeats": option.multiple or option.nargs == -1,
            "required": option.required,
        }
        for name, command in {"qirt": main, **main.commands}.items()
        for option in command.params
        for flag in (*option.opts, *option.secondary_opts)
    }


def outputs(call):
    """The JSON keys that one of `CALLS` prints, its files, and the columns of its tables."""
    if call == "stitch":
        Sweep(facade_scene(2, 1), rows=2, columns=3, shape=(128, 160)).write("sweep")
    run = CliRunner().invoke(app, [*shlex.split(CALLS[call]), "--json"], catch_exceptions=False)
    assert run.exit_code == 0, run.stderr
    found = {f"key {key}" for key in _keys(json.loads(run.stdout), "")}
    for file in Path("out").rglob("*.*"):
        name = re.sub(r"\d+", "N", file.relative_to("out").as_posix())
        found.add(f"file {name}")
        if file.suffix == ".csv":
            header = file.read_text(encoding="utf-8-sig").partition("\n")[0]
            found |= {f"column {name}: {column}" for column in header.split(",")}
    shutil.rmtree("out", ignore_errors=True)
    return sorted(found)


def _keys(value, path):
    if isinstance(value, list):
        for item in value:
            yield from _keys(item, f"{path}[]")
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from _keys(item, f"{path}.{key}")


def warning_codes():
    """Those that the source spells out, which is all of them."""
    folders = (Path(package.__file__).parent for package in (qirt, radiometry))
    code = "".join(x.read_text(encoding="utf-8") for each in folders for x in each.rglob("*.py"))
    return sorted(set(re.findall(r'(?:Notice\(|doubting\(|code, \w+ =)\s*"([a-z-]+)"', code)))


def lay_out(folder):
    """Put the files that the calls name into a folder."""
    plt.switch_backend("agg")  # so that the picker opens no window
    shutil.copytree(HERE.parent.parent / "fixtures", folder / "fixtures")
    shutil.copy(folder / SURVEY, folder / "fixtures/survey/other.toml")


def _joined(old, new):
    if isinstance(new, dict):
        return dict(sorted((new | old).items()))
    return sorted({*old, *new})


if __name__ == "__main__":
    record = json.loads(RECORD.read_text(encoding="utf-8")) if RECORD.exists() else {}
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        lay_out(Path(scratch))
        now = {"names": public_names(), "received": received(), "flags": flags()}
        now |= {"warnings": warning_codes(), **{f"qirt {call}": outputs(call) for call in CALLS}}
    for part, entries in now.items():
        record[part] = _joined(record.get(part, type(entries)()), entries)
    # A line for each entry, so that a change to the record reads well.
    text = json.dumps(record, indent=1, ensure_ascii=False)
    text = re.sub(r"\n {3,}|\n  (?=[\]}])", "", text)
    RECORD.write_text(text + "\n", encoding="utf-8", newline="\n")
