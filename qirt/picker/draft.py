"""A survey whose regions are being edited. Every edit leaves it whole, and can be undone."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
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
from qirt.sensors.plate import microvolts_in, read_plate
from qirt.survey.settings.file import as_written, on_disk
from qirt.survey.settings.known import parse_known_u
from qirt.survey.settings.survey import Survey
from radiometry import InputError
from radiometry._text.units import Quantity

from . import uses
from .draft_file import TableChange, edited, replace_file


@dataclass(frozen=True)
class Drawing:
    """Something drawn: its `name`, and the `setting` that holds it."""

    name: str
    setting: Literal["region", "exclude", "corners"] = "region"


FACADE = Drawing("façade", "corners")
_FLUX = "a flux in W/m²"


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
        return uses.roles(self.survey, part.name)

    def is_wall(self, part: Drawing) -> bool:
        """Whether a part gets a U-value."""
        return uses.WALL_ROLES.issuperset(self.roles(part))

    def missing(self) -> list[str]:
        """The regions that the survey uses and that are still to be drawn."""
        used = dict.fromkeys(name for _, name in uses.uses(self.survey))
        return [name for name in used if name not in self.survey.region]

    def written(self, region: Region) -> str:
        """A region's shape as the survey file will hold it."""
        if not region.png:
            return str(region)
        stored, _ = on_disk(Survey(region={"found": region}), self.path.parent)
        return str(stored.region["found"])

    def free_name(self, stem: str) -> str:
        """`stem`, with a number if the survey has that name already."""
        taken = {part.name for part in self.parts} | set(self.missing())
        return next(n for i in count(1) if (n := stem if i == 1 else f"{stem} {i}") not in taken)

    def spelling(self, source: Source) -> str:
        """A source as the survey file will hold it."""
        return self._typed.get(source) or str(as_written(source, self.path.parent))

    def add(self, region: Region, *, wall: bool = True) -> Drawing:
        """A new wall region or excluded object, under a name that is free."""
        name = self.free_name("wall" if wall else "object")
        part = Drawing(name, "region" if wall else "exclude")
        self._push({part.setting: getattr(self.survey, part.setting) | {name: region}})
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
        table = getattr(self.survey, part.setting)
        changes = uses.renamed(self.survey, part.name, new.name) if part.setting == "region" else {}
        changes[part.setting] = {new.name if n == part.name else n: v for n, v in table.items()}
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

    def mark_board(self, part: Drawing) -> Drawing:
        """Add a region to the boards, from which the environmental temperature is read."""
        new, changes = self._moved(part, "region")
        boards = [source for source in self.survey.t_environment if isinstance(source, FromRegion)]
        listed = {"t_environment": tuple(dict.fromkeys([*boards, FromRegion(new.name)]))}
        self._push(changes | self._unused(part) | listed, {part: new})
        return new

    def mark_reference(self, part: Drawing, typed: str) -> Drawing:
        """Make a region a reference, whose true temperature is a constant or a log's column."""
        source = self._source(typed, "temperature", "a temperature (21.5, 70.7F)")
        if isinstance(source, FromRegion):
            raise InputError("A reference needs a probe's reading: the camera can't check itself.")
        if isinstance(source, Logged):
            Reader().column(source, "temperature")
        if isinstance(source, Constant):
            self._typed[source] = typed.strip()
        ended = ("t_reflected", "t_environment", "measured_flux", "known_u")
        changes = {key: value for key, value in self._unused(part).items() if key in ended}
        return self._enter(part, "reference", source, changes)

    def is_voltage(self, typed: str) -> bool:
        """Whether a plate's typed log is in volts, which need its constant."""
        source = self._source(typed, "flux", _FLUX)
        if isinstance(source, Logged):
            with suppress(InputError):
                return bool(microvolts_in(Reader().column(source, None).unit))
        return False

    def mark_plate(self, part: Drawing, typed: str, sensitivity: str | None = None) -> Drawing:
        """Make a region the wall that a plate's flux is true for. A voltage has a `sensitivity`."""
        source = self._source(typed, "flux", _FLUX)
        constant = Survey(sensitivity=sensitivity).sensitivity
        read_plate(source, Reader(), constant)
        changes = self._unused(part) | {"sensitivity": constant}
        return self._enter(part, "measured_flux", source, changes)

    def mark_known(self, part: Drawing, typed: str) -> Drawing:
        """Make a region a wall whose U-value is known, as `0.3` or `0.3+-0.03`."""
        return self._enter(part, "known_u", parse_known_u(typed), self._unused(part))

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
            if value == ():
                changes[key] = None
            elif isinstance(value, dict):
                changes[key] = self._table_change(key, old, new)
            elif key == "corners" and value:
                changes[key] = ",".join(f"{number:.10g}" for number in value)
            else:
                changes[key] = new[0] if key in ("pictures", "flat") and len(new) == 1 else new
        try:
            return edited(self._data, changes)
        except TOMLKitError as error:
            raise InputError(f"{self.path} can't be edited: {error}.") from None

    def _table_change(self, key: str, old: dict[str, Any], new: dict[str, Any]) -> TableChange:
        setting = "exclude" if key == "exclude" else "region"
        now = {id_: p.name for p, id_ in self._states[-1].ids.items() if p.setting == setting}
        then = {p.name: id_ for p, id_ in self._stored.ids.items() if p.setting == setting}
        if key not in (setting, *uses.TABLES):
            then = {}
        names = {name: now.get(then[name]) if name in then else name for name in old}
        kept = {name: after for name, after in names.items() if after is not None and after in new}
        carried = {after: old[name] for name, after in kept.items()}
        put = {name: value for name, value in new.items() if carried.get(name) != value}
        if key == "reference":
            put = {name: self._typed.get(self.survey.reference[name], put[name]) for name in put}
        renamed = {name: after for name, after in kept.items() if name != after}
        return TableChange(frozenset(old.keys() - kept.keys()), renamed, put)

    def _source(self, typed: str, quantity: Quantity, constant: str) -> Source:
        for folder in (self.path.parent, Path()):
            with suppress(InputError):
                return parse_source(typed, quantity, folder)
        raise InputError(
            f"'{typed}' is neither {constant} nor a log beside the survey file (FILE.csv:COLUMN)."
        )

    def _enter(self, part: Drawing, key: str, value: object, changes: dict[str, Any]) -> Drawing:
        """Put a region into one of the tables that name regions, along with other `changes`."""
        new, moved = self._moved(part, "region")
        table = getattr(self.survey, key) | {new.name: value}
        self._push(moved | changes | {key: table}, {part: new})
        return new

    def _unused(self, part: Drawing) -> dict[str, Any]:
        if part.setting != "region":
            return {}
        return uses.unused(self.survey, part.name, self._states[0].survey)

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
