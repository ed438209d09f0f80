"""The settings of a survey that name its regions, and what each makes of them."""

from typing import Any

from qirt.logs.sources import FromRegion
from qirt.survey.settings.survey import Survey

# The tables whose keys are names of regions, and the role that each gives.
TABLES = {
    "reference": "reference",
    "emissivity_tape": "tape",
    "emissivity_contact": "contact",
    "measured_flux": "plate",
    "known_u": "known",
}
# A region with only these roles is measured as wall.
WALL_ROLES = frozenset({"wall", "plate", "known"})
_SOURCE_ROLES = {"t_reflected": "foil", "t_environment": "board"}


def uses(survey: Survey) -> list[tuple[str, str]]:
    """Each setting that names a region, with that name."""
    read = [
        (key, source.name)
        for key, value in survey
        for source in (value if isinstance(value, tuple) else [value])
        if isinstance(source, FromRegion)
    ]
    return read + [(key, name) for key in TABLES for name in getattr(survey, key)]


def roles(survey: Survey, name: str) -> tuple[str, ...]:
    """What a region is used as, or else `wall`."""
    keys = (key for key, used in uses(survey) if used == name)
    return tuple((_SOURCE_ROLES | TABLES).get(k, k.replace("_", "-")) for k in keys) or ("wall",)


def renamed(survey: Survey, old: str, new: str) -> dict[str, Any]:
    """The changes after which every use of a region has its new name."""
    changes: dict[str, Any] = {}
    for key in (key for key, name in uses(survey) if name == old):
        value = getattr(survey, key)
        if isinstance(value, dict):
            changes[key] = {new if name == old else name: item for name, item in value.items()}
        elif isinstance(value, tuple):
            changes[key] = tuple(FromRegion(new) if x == FromRegion(old) else x for x in value)
        else:
            changes[key] = FromRegion(new)
    return changes


def unused(survey: Survey, name: str, first: Survey) -> dict[str, Any]:
    """The changes after which nothing uses a region.

    A constant or a log that it replaced comes back from the `first` state of the survey.
    """
    changes: dict[str, Any] = {}
    for key in (key for key, used in uses(survey) if used == name):
        value, before = getattr(survey, key), getattr(first, key)
        if isinstance(value, dict):
            changes[key] = {other: item for other, item in value.items() if other != name}
        elif isinstance(value, tuple):
            left = tuple(source for source in value if source != FromRegion(name))
            changes[key] = left or tuple(x for x in before if not isinstance(x, FromRegion))
        else:
            changes[key] = None if isinstance(before, FromRegion) else before
    return changes
