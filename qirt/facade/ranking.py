"""All the wall's anomalies in the order in which they matter, and its rows of studs."""

import numpy as np

from qirt._core.arrays import Mask

from .anomalies import Anomaly, Maps, Room, StudRow, describe
from .causes import Cause, cause_of
from .lines import Line
from .patches import Patch


def ranked(
    maps: Maps, rows: list[dict[Line, float]], room: Room | None
) -> tuple[tuple[Anomaly, ...], tuple[Mask, ...], tuple[StudRow, ...]]:
    """The anomalies, each one's cells, and the rows. Mould comes first, and then the lost heat."""
    found, wall = maps.found, maps.found.surfaces.wall
    parts: list[Line | Patch] = [*found.parts.lines, *found.parts.patches]
    cores = {part: core for part in parts if (core := part.core & wall).any()}

    def cause(part: Line | Patch) -> Cause:
        if isinstance(part, Patch):
            return "air leak" if part.fades else "missing insulation"
        return cause_of(part, rows, wall, maps.cell, inside=found.side == "inside")

    def weight(part: Line | Patch) -> tuple[bool, float]:
        anomaly = anomalies[part]
        per_cell = maps.excess.per_kelvin * maps.cell**2 if maps.excess else 1.0
        heat = anomaly.extra_heat_loss or per_cell * abs(anomaly.contrast) * cores[part].sum()
        return bool(anomaly.mould_risk), float(heat)

    anomalies = {x: describe(x, core, cause(x), maps, room) for x, core in cores.items()}
    order = sorted(anomalies, key=weight, reverse=True)

    def described(row: dict[Line, float]) -> StudRow:
        studs = [anomalies[line] for line in row if line in anomalies]
        numbers = tuple(order.index(line) + 1 for line in row if line in anomalies)
        if maps.view.cell is None:
            return StudRow(numbers, None, None, None)
        spacing = float(np.median(np.diff(list(row.values()))))
        if maps.excess is None:
            return StudRow(numbers, spacing, None, None)
        added = sum(stud.extra_heat_loss or 0 for stud in studs)
        whole = float(np.nansum(maps.excess.u)) * maps.cell**2
        psi = float(np.median([stud.psi for stud in studs if stud.psi] or [np.nan]))
        return StudRow(
            numbers, spacing, psi if psi > 0 else None, added / whole if whole > added else None
        )

    return (
        tuple(anomalies[part] for part in order),
        tuple(cores[part] for part in order),
        tuple(map(described, rows)),
    )
