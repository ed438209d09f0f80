"""How far a U-value and its interval can be trusted, in random simulated rooms and outside them.

python benchmarks/rooms.py [--rooms N] [--seed N] [--side inside] [--only TEXT] [--cases FILE]

The truth is what a perfect heat flux meter would settle on. Errors and half-widths are shares of
it. A survey that is refused, or gives no value, counts as an interval that failed. Each room is
heated steadily, as the field guide asks, and once more with a setback at night, which it warns of.
"""

import argparse
import math
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from qirt import InputError, Survey, analyse
from qirt.logs import Series
from qirt.physics import METHODS
from qirt.simulate import WALLS, random_fieldwork
from qirt.wall import Wall

PROCESSES = 2
BOARDS = ("low", "mid", "high")
USUAL = "boards, flat, history, frame or masonry known"
RELEASED = "foil and paper"
# Plans and tables give a layer's conductivity and density to about this share.
LAYERS_KNOWN_TO = 0.15
# And a U-value that is called known is within this share of the truth.
U_KNOWN_TO = 0.1
KINDS = {
    "timber frame": "frame",
    "solid brick": "solid",
    "cavity wall": "cavity",
    "internally insulated brick": "insulated-inside",
    "stone": "stone",
    "externally insulated masonry": "insulated-outside",
}
FINER = "boards, kind of masonry known"
PLATE = "the same with a plate"
SETBACK = "with a setback: "
INSTRUMENTS = ("camera", "t_in", "t_out", "t_reflected", "reference", "wind", "emissivity")


def ways(world, wall):
    """Each way of surveying: its name, the region that is judged, and its settings."""
    side, rng = world.scene.side, np.random.default_rng([world.seed, 99])
    logs = {name: Series(*readings, name) for name, readings in world.logs.items()}
    arrived = replace(world, loggers=replace(world.loggers, lead=0), regions={}).logs
    boxes = {name: ",".join(map(str, box)) for name, box in world.boxes.items()}

    def drawn(*targets):
        return {"region": {name: boxes[name] for name in (*world.regions, *targets)}}

    def planned(layer):
        if not layer.conductivity:
            return layer
        a, b = 1 + LAYERS_KNOWN_TO * rng.uniform(-1, 1, 2)
        return replace(layer, conductivity=a * layer.conductivity, density=b * layer.density)

    common = {
        "side": side,
        "emissivity": 0.93,
        "height": world.scene.height,
        "t_in": logs["inside"],
        "t_out": logs["outside"],
        **({"wind": logs["wind"]} if side == "outside" else {}),
    }
    flat = {"flat": list(world.flats())}
    history = {"average": "history", "weather": logs["station"]}
    kind = {"construction": "frame" if wall == "timber frame" else "masonry"}
    layers = {"wall": Wall([planned(layer) for layer in world.scene.layers])}
    boards = common | drawn(*BOARDS) | {"method": "environmental"}
    boards["t_environment"] = [f"region:{name}" for name in BOARDS]
    usual = boards | flat | history | kind
    plate = {"measured_flux": {"plate": logs["plate"]}}
    late = {"t_in": Series(*arrived["inside"]), "t_out": Series(*arrived["outside"])}
    yield USUAL, "wall", usual
    yield PLATE, "wall", usual | plate
    yield "the same with a plate, on a bad patch", "patch", usual | plate
    finer = usual | {"construction": KINDS[wall]}
    yield FINER, "wall", finer
    yield f"{FINER}, a plate", "wall", finer | plate
    yield "boards, wall unknown", "wall", boards | flat | history
    yield "boards, layers known", "wall", boards | flat | history | layers
    yield "boards, loggers started on arrival", "wall", usual | late
    yield "one board", "wall", usual | drawn("mid") | {"t_environment": ["region:mid"]}
    yield "one board, 1 m above it", "top", usual | drawn("mid") | {"t_environment": ["region:mid"]}
    yield "boards, no flat", "wall", boards | history | kind
    yield "boards, mean", "wall", boards | flat

    methods = [x.name for x in METHODS.values() if x.side == side]
    old = common | drawn("foil", "paper") | {"t_reflected": "region:foil", "method": methods}
    old["reference"] = {"paper": logs[side]}
    yield RELEASED, "wall", old
    if side == "outside":
        told = world.u["wall"] * (1 + U_KNOWN_TO * rng.uniform(-1, 1))
        bare = common | drawn() | flat
        known = bare | {"known_u": {"wall": f"{told:.4f}±{U_KNOWN_TO * told:.4f}"}}
        yield "bare façade, a bad patch", "patch", bare | {"method": "balance"}
        yield "bare façade, known U, a bad patch", "patch", known
        yield "bare façade, known U, a recess", "recess", known


def surveyed(seed, side, only):
    """A row for each way of surveying one room, and each method."""
    wall = list(WALLS)[seed % len(WALLS)]
    world = random_fieldwork(seed, side=side, wall=wall)
    wanted = {
        0.0: None,
        np.random.default_rng([seed, 98]).uniform(1, 4): (USUAL, PLATE, FINER, RELEASED),
    }
    rows = []
    for setback, names in list(wanted.items())[: 2 if side == "inside" else 1]:
        heated = replace(world, room=replace(world.room, setback=setback))
        chosen = [
            way
            for way in ways(heated, wall)
            if (not names or way[0] in names) and (not only or any(x in way[0] for x in only))
        ]
        found = judged(heated, wall, chosen)
        rows += [row | {"survey": SETBACK * bool(setback) + row["survey"]} for row in found]
    return rows


def judged(world, wall, chosen):
    """A row for each of some ways, and each method."""
    frames, rows, last = list(world.thermograms()), [], None
    for way, region, settings in chosen:
        case = {"seed": world.seed, "side": world.scene.side, "wall": wall, "u": world.u[region]}
        try:
            if settings != last:
                result, last = analyse(Survey(**settings), frames), settings
        except InputError as refusal:
            names = settings["method"] if way == RELEASED else [None]
            for name in names:
                label = f"{way}, {name}" if name else way
                rows.append(case | {"survey": label, "quality": "refused", "why": str(refusal)})
            continue
        for method in settings["method"] if way == RELEASED else [result.method]:
            found = result.get(region, method)
            top, bottom = (result.get(x, method).u / world.u[x] for x in ("top", "bottom"))
            measured = {
                "survey": f"{way}, {method}" if way == RELEASED else way,
                "error": found.u / case["u"] - 1,
                "width": found.uncertainty / case["u"],
                "top_less_bottom": top - bottom,
                "quality": found.quality,
                "largest": found.largest,
                "why": " ".join(warning.code for warning in result.warnings),
            }
            rows.append(case | measured)
            if way == RELEASED and method == result.method:
                parts = (found.budget.get(x, 0) for x in (*INSTRUMENTS, "convection", "scatter"))
                bare = {"width": math.hypot(*parts) / case["u"], "quality": None}
                likely = {"error": found.u_likely / case["u"] - 1, "width": np.nan, "quality": None}
                for name, change in (("instruments' errors alone", bare), ("likely value", likely)):
                    rows.append(case | measured | change | {"survey": f"{way}, {method}: {name}"})
    return rows


def table(cases, by):
    """Print the figures of each group as a Markdown table."""
    header = [by, "cases", "mean error", "bias", "worst", "interval holds", "mean half-width"]
    rows = [[*header, "nine in ten within", "top less bottom"], ["---"] * (len(header) + 2)]
    for name, group in cases.groupby(by, sort=False):
        size, lost = group.error.abs(), group.error.isna().sum()
        rows.append(
            [
                name,
                f"{len(group)}" + (f" ({lost} with no value)" if lost else ""),
                f"{size.mean():.1%}",
                f"{group.error.mean():+.1%}",
                f"{size.max():.0%}",
                f"{(size <= group.width).mean():.0%}" if group.width.any() else "",
                f"{group.width.mean():.0%}" if group.width.any() else "",
                f"{size.quantile(0.9):.0%}",
                f"{group.top_less_bottom.abs().mean():.1%}",
            ]
        )
    print("".join(f"| {' | '.join(row)} |\n" for row in rows), flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rooms", type=int, default=120, help="how many, on each side")
    parser.add_argument("--seed", type=int, default=0, help="the first room's")
    parser.add_argument("--side", choices=["inside", "outside"], help="by default both")
    parser.add_argument("--only", action="append", help="the surveys with this in their name")
    parser.add_argument("--cases", help="a CSV file for every case")
    args = parser.parse_args()
    seeds, everything = range(args.seed, args.seed + args.rooms), []
    with ProcessPoolExecutor(PROCESSES) as pool:
        for side in [args.side] if args.side else ["inside", "outside"]:
            rooms = pool.map(partial(surveyed, side=side, only=args.only), seeds)
            cases = pd.DataFrame([row for rows in rooms for row in rows])
            everything.append(cases)
            if cases.empty:
                continue
            print(
                f"From {side}: {args.rooms} rooms, U {cases.u.min():.1f} to {cases.u.max():.1f}\n"
            )
            table(cases, "survey")
            table(cases, "quality")
            alarms = cases.why.str.contains("board-")[cases.survey == USUAL]
            print(f"A sound board was doubted in {alarms.sum()} of {len(alarms)} surveys.\n")
            if len(usual := cases[cases.survey == USUAL]):
                print(f"By wall, with {USUAL}:\n")
                table(usual, "wall")
    if args.cases:
        pd.concat(everything).to_csv(args.cases, index=False)


if __name__ == "__main__":
    main()
