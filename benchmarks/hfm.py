"""Accuracy, honesty and speed of the heat-flux-meter methods on simulated walls.

python benchmarks/hfm.py [RUNS]   RUNS records of 72 h per wall and weather; 5 by default
"""

import itertools
import math
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from qirt._core.accuracy import Accuracy
from qirt.logs import Series
from qirt.sensors import HfmResult, Selection, analyse_hfm
from qirt.sensors.hfm.analysis import METHODS
from qirt.simulate.conduction import conduct, resistance
from qirt.simulate.walls import WALLS, weather
from qirt.wall import Layer, Wall

STEP, DAY = 300, 86400
SPIN_UP = 14 * DAY
WEATHERS = {
    "cold": {"t_out": -4.0, "swing_out": 3.0},
    "changeable": {},
    "mild": {"t_out": 9.0},
    "heating turned down at night": {"swing_in": 2.0},
}
PERFECT = Accuracy(flux=0, contact=0, disturbance=0, radiant=0, t_in=0, t_out=0)


@dataclass(frozen=True)
class Run:
    """One record, from sensors that are only noisy, and from ones mounted in a real room."""

    wall: str
    truth: float
    calibrated: HfmResult
    uncalibrated: HfmResult


def surroundings(
    seconds: np.ndarray, t_in: np.ndarray, t_out: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The temperatures that the wall's faces feel, which the air probes don't show."""
    # Radiation makes two thirds of the exchange inside, with surfaces up to 1.2 K off the air.
    # The probe hangs up to half a metre above or below the plate, in air layered by 1 K/m.
    inside = t_in + 2 / 3 * rng.uniform(-1.2, 1.2) + rng.uniform(-0.5, 0.5)
    # A clear sky takes up to 40 W/m² from a shaded wall, and daylight gives some back.
    clear = np.clip(rng.uniform(0, 1) + 0.3 * np.sin(seconds / DAY * 2 + rng.uniform(0, 7)), 0, 1)
    daylight = rng.uniform(10, 60) * np.maximum(0, -1.5 * np.cos(2 * np.pi * seconds / DAY) - 0.5)
    return inside, t_out + 0.04 * (daylight - 40 * clear)


def mounted(layers: Sequence[Layer], rng: np.random.Generator) -> float:
    """The share of the wall's flux that passes through a plate 80 mm across.

    The plate and the air trapped behind it add a resistance, and heat goes round them: the more
    so, the better the wall's first layer spreads it. Its finish also differs from the wall's.
    """
    added = rng.uniform(0.003, 0.008) + rng.uniform(0, 0.0002) / 0.025
    film = 1 / (1 / 0.13 + 5.1 * rng.uniform(-0.05, 0.05))
    spreading = min(0.85 * 0.04 / layers[0].conductivity, resistance(layers) + 0.04)
    return (0.13 + spreading) / (film + added + spreading)


def sensors(wall: str, seed: int, days: int, off: bool, **climate: float) -> dict[str, Series]:
    """Noisy logs of a wall that has stood in the weather for two weeks."""
    seconds = np.arange(-SPIN_UP, days * DAY, STEP, dtype=float)
    t_in, t_out = weather(seconds, seed=seed, **climate)
    rng = np.random.default_rng([seed, 1])
    if off:
        felt = surroundings(seconds, t_in, t_out, rng)
        flux = conduct(WALLS[wall], *felt, step=STEP).flux_in * mounted(WALLS[wall], rng)
    else:
        flux = conduct(WALLS[wall], t_in, t_out, step=STEP).flux_in
    # Draughts and radiant heat that the air probe misses: 1% of the flux, lasting some hours.
    draught = np.convolve(rng.normal(size=len(flux)), np.full(36, 1 / 6), "same")
    logs = {
        "flux": rng.normal(flux * (1 + 0.01 * draught), 0.1),
        "t_in": rng.normal(t_in, 0.02),
        "t_out": rng.normal(t_out, 0.03),
    }
    if off:
        limits = Accuracy()
        logs["flux"] *= 1 + rng.uniform(-1, 1) * limits.flux
        logs["t_in"] += rng.uniform(-1, 1) * limits.t_in
        logs["t_out"] += rng.uniform(-1, 1) * limits.t_out
    times = np.datetime64("2026-01-12", "ms") + seconds[seconds >= 0].astype("timedelta64[s]")
    return {name: Series(times, values[seconds >= 0], name) for name, values in logs.items()}


def design(name: str) -> Wall:
    """The true layers, which `storage` needs."""
    return Wall(WALLS[name])


def study(count: int) -> list[Run]:
    """Every wall in every weather, each record with a seed of its own."""
    cases = list(itertools.product(range(count), WALLS, WEATHERS.values()))
    runs = []
    for seed, (_, name, climate) in enumerate(cases, 1000):
        wall = design(name)
        results = (
            analyse_hfm(**sensors(name, seed, 3, off, **climate), wall=wall, accuracy=accuracy)
            for off, accuracy in ((False, PERFECT), (True, Accuracy()))
        )
        runs.append(Run(name, 1 / (0.13 + resistance(WALLS[name]) + 0.04), *results))
        if sys.stderr.isatty():
            print(f"{len(runs)} of {len(cases)}", end="\r", file=sys.stderr)
    return runs


def scores(runs: list[Run], method: str, off: bool = False) -> np.ndarray:
    """Rows of error and half-width, both as fractions of the truth, and 1 where trusted."""
    rows = []
    for run in runs:
        result = run.uncalibrated if off else run.calibrated
        name = (result.recommended or "") if method == "recommended" else method
        if name and name not in result.skipped:
            found = result[name]
            rows.append(
                (abs(found.u / run.truth - 1), found.uncertainty / run.truth, found.trusted)
            )
    return np.array(rows).reshape(-1, 3).T


def seconds_for_a_week(method: str) -> float:
    """The slowest of the walls."""
    slowest = 0.0
    for name in WALLS:
        logs = sensors(name, 0, 7, off=False)
        start = time.perf_counter()
        analyse_hfm(**logs, wall=design(name), methods=method)
        slowest = max(slowest, time.perf_counter() - start)
    return slowest


def print_nights() -> None:
    """How often `nights` lets a wall through when nothing but the record tells of its mass."""
    print("\n| nights alone, layers unknown | kJ/(m²·K) | recommended | its largest error |")
    print("| --- | ---: | ---: | ---: |")
    climates = [*WEATHERS.values(), {"swing_in": 0.0, "swing_out": 0.5}]
    for name in WALLS:
        errors = []
        cases = list(itertools.product(climates, (4, 7), (False, True)))
        for seed, (climate, days, off) in enumerate(cases, 2000):
            logs = sensors(name, seed, days, off, **climate)
            result = analyse_hfm(
                **logs, selection=Selection(nights=True), methods=("average", "modal")
            )
            if result.recommended:
                errors.append(abs(result[result.recommended].u / design(name).u - 1))
        worst = f"{max(errors):.1%}" if errors else "-"
        capacity = design(name).heat_capacity / 1000
        print(f"| {name} | {capacity:.0f} | {len(errors)} of {len(cases)} | {worst} |")


def print_table(first: str, rows: dict[str, Callable[[str], str]]) -> None:
    print(f"| {first} | " + " | ".join(METHODS) + " |")
    print("| --- |" + " ---: |" * len(METHODS))
    for label, cell in rows.items():
        print(f"| {label} | " + " | ".join(map(cell, METHODS)) + " |")
    print()


def main() -> None:
    runs = study(int(sys.argv[1]) if sys.argv[1:] else 5)
    by_wall = {name: [run for run in runs if run.wall == name] for name in WALLS}

    def holds(method: str, off: bool, among: list[Run] = runs) -> str:
        error, width, _ = scores(among, method, off)
        return f"{np.mean(error <= width):.0%}"

    def worst_trusted(method: str) -> str:
        error, _, trusted = scores(runs, method)
        return f"{max(error[trusted > 0], default=math.nan):.1%}"

    print_table(
        "mean error in U",
        {
            name: lambda method, own=own: f"{scores(own, method)[0].mean():.1%}"
            for name, own in by_wall.items()
        },
    )
    print_table(
        f"over {len(runs)} records",
        {
            "gave a result": lambda m: f"{scores(runs, m).shape[1] / len(runs):.0%}",
            "trusted": lambda m: f"{scores(runs, m)[2].sum() / len(runs):.0%}",
            "largest error when trusted": worst_trusted,
            "own interval: median ±": lambda m: f"{np.median(scores(runs, m)[1]):.1%}",
            "own interval: holds the truth": lambda m: holds(m, False),
            "own interval: on its worst wall": lambda m: min(
                (holds(m, False, own) for own in by_wall.values()), key=lambda s: int(s[:-1])
            ),
            "in a room: median ±": lambda m: f"{np.median(scores(runs, m, True)[1]):.1%}",
            "in a room: holds the truth": lambda m: holds(m, True),
            "in a room: mean error": lambda m: f"{scores(runs, m, True)[0].mean():.1%}",
            "seconds for a week": lambda m: f"{seconds_for_a_week(m):.2f}",
        },
    )
    error = scores(runs, "recommended")[0]
    print(
        f"A method was recommended for {len(error)} of {len(runs)} records, with a mean error of "
        f"{error.mean():.1%} and a largest of {error.max():.1%}."
    )
    error, width, _ = scores(runs, "recommended", off=True)
    print(
        f"In a room, one was for {len(error)}, with a mean error of {error.mean():.1%}. Its median "
        f"interval was ±{np.median(width):.1%}, and it held in {np.mean(error <= width):.0%}."
    )
    print_nights()


if __name__ == "__main__":
    main()
