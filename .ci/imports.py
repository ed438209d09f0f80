"""Check that each folder imports only from those before it, wherever the import stands."""

import ast
import sys
from importlib.util import resolve_name
from pathlib import Path

# Within each package, its folders in order. A module that lies loose in the package is not ranked.
ORDER = {
    "": "radiometry qirt cli",
    "radiometry": "_text formats",
    "qirt": "_core physics imaging wall logs sensors survey facade workflows simulate "
    "report picker",
    "qirt.sensors": "dynamic hfm pulse",
    "qirt.survey": "settings frames model result checks pipeline",
}
# The simulator shares no equation with the analysis, so that it can prove that wrong.
SIMULATOR_MAY_USE = ("radiometry", "qirt._core", "qirt.wall", "qirt.simulate")


def imports(path, package):
    """The line and the full name of all that a file imports."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from ((node.lineno, each.name) for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from ((node.lineno, f"{module}.{each.name}") for each in node.names)


def fault(importer, imported):
    """Why one module may not import another, if it may not."""
    ours, theirs = importer.split("."), imported.replace("qirt_cli", "cli").split(".")
    if theirs[0] not in ORDER[""].split():
        return "only cli may use typer" if theirs[0] == "typer" and ours[0] != "cli" else None
    if importer.startswith("qirt.simulate") and not imported.startswith(SIMULATOR_MAY_USE):
        return "the simulator shares nothing with the analysis"
    for depth, (own, other) in enumerate(zip(ours, theirs, strict=False)):
        if own != other:
            order = ORDER.get(".".join(ours[:depth]), "").split()
            if ours[:depth] == ["qirt"] and own != "__init__" and not {own, other} <= {*order}:
                return "name a folder that has its place in ORDER"
            if {own, other} <= {*order} and order.index(other) > order.index(own):
                return f"{other} comes after {own}"
            break
    return None


def faults(root):
    """A line for each import that runs the wrong way."""
    for path in sorted(x for top in ORDER[""].split() for x in (root / top).rglob("*.py")):
        parts = path.relative_to(root).with_suffix("").parts
        for line, imported in imports(path, ".".join(parts[:-1])):
            if why := fault(".".join(parts), imported):
                yield f"{path.relative_to(root).as_posix()}:{line} imports {imported}: {why}"


if __name__ == "__main__":
    found = list(faults(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent.parent))
    print("\n".join(found) or "Imports run one way.")
    sys.exit(bool(found))
