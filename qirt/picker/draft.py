"""A survey whose regions are being edited. Every edit leaves it whole, and can be undone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import Any, Literal

from tomlkit.exceptions import TOMLKitError

from qirt._core.tomlfile import read_toml
from qirt.imaging.perspective import checked_size
from qirt.imaging.regions import Region, parse_numbers
from qirt.logs.sources import Constant, FromRegion, Logged, Reader, Source, parse_source
from qirt.report.folder import staged
from qirt.survey.settings.file import as_written, on_disk
from qirt.survey.settings.inputs import resolve
from qirt.survey.settings.survey import Survey
from radiometry import InputError

from .draft_file import TableChange, edited, replace_file

# The tables whose keys are names of regions, and what each makes of its region.
_USES = {"reference": "reference", "emissivity_tape": "tape", "emissivity_contact": "contact"}


@dataclass(frozen=True)
class Drawing:
    """Something drawn: its `name`, and the `setting` that holds it."""

    name: str
    setting: Literal["region", "exclude", "corners"] = "region"


FACADE = Drawing("façade", "corners")


@dataclass(frozen=True)
class _State:
    """`ids` stay with regions through renaming, so that the file's entries can follow them."""

    survey: Survey
    ids: Mapping[Drawing, int]


class Draft:
    """The `survey` as edited so far, and the `path` that it is saved to.

    `data` are the bytes that saving starts from, and `stored` what they say as a file in `folder`.
    """

    def __init__(self, survey: Survey, path: Path, data: bytes, stored: Survey, folder: Path):
        self.path = path
        self._data, self._folder = data, folder
        self._numbers = count()
        ids = {part: next(self._numbers) for part in _parts(survey)}
        self._states = [_State(survey, ids)]
        self._stored, self._saved = _State(stored, ids), self._states[0]
        self._typed: dict[Source, str] = {}

    @property
    def survey(self) -> Survey:
        """The settings with all edits."""
        return self._states[-1].survey

    @property
    def parts(self) -> dict[Drawing, Region]:
        """Regions, excluded parts and the façade, in the order in which they came."""
        parts, ids = _parts(self.survey), self._states[-1].ids
        return {part: parts[part] for part in sorted(parts, key=ids.__getitem__)}

    @property
    def unsaved(self) -> bool:
        """Whether there are edits that the file lacks."""
        return dict(self.survey) != dict(self._saved.survey)

    def roles(self, part: Drawing) -> tuple[str, ...]:
        """`wall`, `excluded` or `corners`, or else the region's uses, as `foil` and `reference`."""
        if part.setting != "region":
            return ("excluded" if part.setting == "exclude" else "corners",)
        sources = [
            key for key, name in resolve(self.survey, None).regions.items() if name == part.name
        ]
        roles = ["foil" if key == "t_reflected" else key.replace("_", "-") for key in sources]
        roles += [role for key, role in _USES.items() if part.name in getattr(self.survey, key)]
        return tuple(roles) or ("wall",)

    def missing(self) -> list[str]:
        """The regions that the survey uses and that are still to be drawn."""
        used = [*resolve(self.survey, None).regions.values()]
        used += [name for key in _USES for name in getattr(self.survey, key)]
        return [name for name in dict.fromkeys(used) if name not in self.survey.region]

    def free_name(self, stem: str) -> str:
        """`stem`, with a number if the survey has that name already."""
        taken = {part.name for part in self.parts} | set(self.missing())
        return next(n for i in count(1) if (n := stem if i == 1 else f"{stem} {i}") not in taken)

    def spelling(self, source: Source) -> str:
        """A source as the survey file will hold it."""
        return self._typed.get(source) or str(as_written(source, self.path.parent))

    def add(self, region: Region) -> Drawing:
        """A new wall region, under a name that is free."""
        part = Drawing(self.free_name("wall"))
        self._push({"region": self.survey.region | {part.name: region}})
        return part

    def reshape(self, part: Drawing, region: Region) -> None:
        """Give a part another outline. The façade's is a polygon of four corners."""
        if part == FACADE:
            self._push({"corners": region.polygon})
            return
        table = getattr(self.survey, part.setting)
        region = replace(region, emissivity=table[part.name].emissivity)
        self._push({part.setting: table | {part.name: region}})

    def size_facade(self, typed: str) -> None:
        """Set the façade's `WIDTH,HEIGHT` in metres."""
        text = typed.lower().replace("m", " ").replace("*", "x").replace("×", "x")
        if "x" in text or ";" in text:
            text = text.replace(",", ".")
        size = parse_numbers(text)
        if len(size) != 2 or min(size) <= 0:
            raise InputError(f"'{typed}' is no width and height in metres, such as 8.4 x 5.2.")
        self._push({"facade_size": checked_size(size)})

    def rename(self, part: Drawing, name: str) -> Drawing:
        """Rename a region wherever the survey names it."""
        new = replace(part, name=" ".join(name.split()))
        if new == part:
            return part
        if not new.name or any(other.name == new.name for other in self.parts):
            raise InputError(f"Each region needs a name of its own, and '{new.name}' is not one.")
        keys = ("region", *_USES) if part.setting == "region" else ("exclude",)
        changes: dict[str, Any] = {
            key: {
                new.name if n == part.name else n: v for n, v in getattr(self.survey, key).items()
            }
            for key in keys
        }
        if part.setting == "region":
            sources = resolve(self.survey, None).regions.items()
            changes |= {key: FromRegion(new.name) for key, old in sources if old == part.name}
        self._push(changes, {part: new})
        return new

    def delete(self, part: Drawing) -> None:
        """Remove a part and every use of it."""
        if part == FACADE:
            self._push({"corners": None, "facade_size": None})
        else:
            self._push(self._unused(part) | self._without(part.setting, part.name))

    def mark_wall(self, part: Drawing) -> Drawing:
        """Make a region plain wall."""
        new, changes = self._moved(part, "region")
        self._push(changes | self._unused(part), {part: new})
        return new

    def mark_excluded(self, part: Drawing) -> Drawing:
        """Make a region a part that is not wall, such as a window."""
        new, changes = self._moved(part, "exclude")
        self._push(changes | self._unused(part), {part: new})
        return new

    def mark_foil(self, part: Drawing) -> Drawing:
        """Read the reflected temperature from this region.

        An earlier foil is excluded, since it would otherwise be measured as wall.
        """
        new, changes = self._moved(part, "region")
        changes |= self._unused(part) | {"t_reflected": FromRegion(new.name)}
        moves = {part: new}
        for old, region in self.parts.items():
            if old != part and self.roles(old) == ("foil",):
                moves[old] = Drawing(old.name, "exclude")
                changes["exclude"] = changes.get("exclude", self.survey.exclude) | {
                    old.name: region
                }
                regions = changes.get("region", self.survey.region)
                changes["region"] = {n: r for n, r in regions.items() if n != old.name}
        self._push(changes, moves)
        return new

    def mark_reference(self, part: Drawing, typed: str) -> Drawing:
        """Make a region a reference, whose true temperature is a constant or a log's column."""
        source = self._probe(typed)
        new, changes = self._moved(part, "region")
        if "foil" in self.roles(part):
            changes["t_reflected"] = self._unused(part)["t_reflected"]
        self._push(changes | {"reference": self.survey.reference | {new.name: source}}, {part: new})
        return new

    def undo(self) -> bool:
        """Take back the last edit, if there is one."""
        return len(self._states) > 1 and bool(self._states.pop())

    def merge_last_edits(self) -> None:
        """Let one undo take back the last two edits."""
        del self._states[-2]

    def save(self) -> None:
        """Write the edits to the file, beside whatever was typed into it meanwhile."""
        if self.path.is_file():
            read_toml(self.path)
            self._data = self.path.read_bytes()
        data = self._edited(self.path.parent)
        replace_file(self.path, data)
        self._data, self._folder = data, self.path.parent
        self._stored = self._saved = self._states[-1]

    def save_copy(self, path: Path) -> None:
        """Write the edited survey to another file, and leave its own alone."""
        replace_file(path, self._edited(path.parent))

    def _edited(self, folder: Path) -> bytes:
        changes: dict[str, Any] = {}
        survey, files = on_disk(self.survey, folder)
        stored, _ = on_disk(self._stored.survey, self._folder)
        if files:
            with staged(folder) as scratch:
                for name, data in files.items():
                    (scratch / name).write_bytes(data)
        for key, value in survey:
            old = as_written(getattr(stored, key), self._folder)
            new = as_written(value, folder)
            if old == new:
                continue
            if isinstance(value, dict):
                changes[key] = self._table_change(key, old, new)
            elif key == "corners" and value:
                changes[key] = ",".join(f"{number:.10g}" for number in value)
            else:
                changes[key] = new[0] if key == "pictures" and len(new) == 1 else new
        try:
            return edited(self._data, changes)
        except TOMLKitError as error:
            raise InputError(f"{self.path} can't be edited: {error}.") from None

    def _table_change(self, key: str, old: dict[str, Any], new: dict[str, Any]) -> TableChange:
        setting = "exclude" if key == "exclude" else "region"
        now = {id_: p.name for p, id_ in self._states[-1].ids.items() if p.setting == setting}
        then = {p.name: id_ for p, id_ in self._stored.ids.items() if p.setting == setting}
        names = {name: now.get(then[name]) if name in then else name for name in old}
        kept = {name: after for name, after in names.items() if after is not None and after in new}
        carried = {after: old[name] for name, after in kept.items()}
        put = {name: value for name, value in new.items() if carried.get(name) != value}
        if key == "reference":
            put = {name: self._typed.get(self.survey.reference[name], put[name]) for name in put}
        renamed = {name: after for name, after in kept.items() if name != after}
        return TableChange(frozenset(old.keys() - kept.keys()), renamed, put)

    def _probe(self, typed: str) -> Source:
        try:
            source = parse_source(typed, "temperature", self.path.parent)
        except InputError:
            try:
                source = parse_source(typed, "temperature")
            except InputError:
                raise InputError(
                    f"'{typed}' is neither a temperature (21.5, 70.7F) nor a log beside the "
                    "survey file (air.csv:COLUMN)."
                ) from None
        if isinstance(source, FromRegion):
            raise InputError("A reference needs a probe's reading: the camera can't check itself.")
        if isinstance(source, Logged):
            Reader().column(source, "temperature")
        if isinstance(source, Constant):
            self._typed[source] = typed.strip()
        return source

    def _unused(self, part: Drawing) -> dict[str, Any]:
        """The changes after which nothing is read from a region."""
        if part.setting != "region":
            return {}
        changes: dict[str, Any] = {}
        for key in _USES:
            changes |= self._without(key, part.name)
        for key, name in resolve(self.survey, None).regions.items():
            if name == part.name:
                # A constant or a log that the region replaced comes back.
                first = getattr(self._states[0].survey, key)
                changes[key] = None if isinstance(first, FromRegion) else first
        return changes

    def _without(self, key: str, name: str) -> dict[str, Any]:
        return {key: {n: v for n, v in getattr(self.survey, key).items() if n != name}}

    def _moved(
        self, part: Drawing, to: Literal["region", "exclude"]
    ) -> tuple[Drawing, dict[str, Any]]:
        if part.setting == to:
            return part, {}
        table = getattr(self.survey, to)
        new = Drawing(self.free_name(part.name) if part.name in table else part.name, to)
        return new, self._without(part.setting, part.name) | {
            to: table | {new.name: self.parts[part]}
        }

    def _push(
        self, changes: Mapping[str, Any], moves: Mapping[Drawing, Drawing] | None = None
    ) -> None:
        survey = self.survey.model_copy(update=changes)
        known = {(moves or {}).get(p, p): id_ for p, id_ in self._states[-1].ids.items()}
        ids = {p: known[p] if p in known else next(self._numbers) for p in _parts(survey)}
        self._states.append(_State(survey, ids))


def _parts(survey: Survey) -> dict[Drawing, Region]:
    parts = {Drawing(name): region for name, region in survey.region.items()}
    parts |= {Drawing(name, "exclude"): region for name, region in survey.exclude.items()}
    return parts | ({FACADE: Region(polygon=survey.corners)} if survey.corners else {})


def rectangle_between(extents: Sequence[float], shape: tuple[int, int]) -> Region:
    """The whole pixels between a left, a right, a top and a bottom edge, within the picture."""
    limits = (shape[1], shape[1], shape[0], shape[0])
    x, right, y, bottom = (min(max(round(e), 0), n) for e, n in zip(extents, limits, strict=True))
    if right == x or bottom == y:
        raise InputError("That rectangle holds no pixel. Drag a larger one.")
    return Region(rectangle=(x, y, right - x, bottom - y))


def polygon_through(points: Sequence[Sequence[float]], shape: tuple[int, int]) -> Region:
    """The polygon through some points, each to a tenth of a pixel and within the picture."""
    within = (zip(point, shape[::-1], strict=True) for point in points)
    numbers = (round(float(min(max(n, 0), limit)), 1) for point in within for n, limit in point)
    return Region(polygon=tuple(numbers))
