"""How close `qirt pulse` comes on simulated walls, and how often its interval holds the truth."""

import numpy as np

from qirt._core.accuracy import Accuracy
from qirt.logs.series import Series
from qirt.sensors.pulse.analysis import analyse_pulse
from qirt.sensors.pulse.result import PulseResult
from qirt.simulate.conduction import conduct, resistance
from qirt.simulate.walls import WALLS
from qirt.wall import Layer

RUNS = 10
HEIGHT, FLUX_NOISE, PROBE_NOISE, STRAY = 40, 0.5, 0.03, 0.03
# (interval, length of the test) in hours
TESTS = ((1, 12), (3, 48))
SLABS = {f"{cm} cm brick slab": (Layer("brick", cm / 100, 0.9, 1600, 850),) for cm in (10, 20, 35)}
SANDWICH = (
    Layer("EPS", 0.05, 0.035, 20, 1450),
    Layer("concrete", 0.2, 2.0, 2400, 1000),
    Layer("EPS", 0.08, 0.035, 20, 1450),
)


def run(layers: tuple[Layer, ...], interval: float, hours: float, seed: int) -> PulseResult:
    """A hand-steered pulse after 2 h at rest, logged each minute, with the far face held."""
    rng = np.random.default_rng(seed)
    seconds = np.arange(-7200, hours * 3600 + 1, 20)
    intervals = (seconds - rng.uniform(0, 60)) / (interval * 3600)
    shape = np.interp(intervals, [0, 1, 2], [0, 1, 0])
    face = 20 + HEIGHT * shape * (1 + STRAY * np.sin(7 * intervals + rng.uniform(0, 6.3)))
    flux = conduct(layers, face, 10, step=20, r_in=0, r_out=0, cell=0.002).flux_in
    times = np.datetime64("2026-01-15", "ms") + seconds[::3].astype("timedelta64[s]")
    return analyse_pulse(
        Series(times, rng.normal(flux[::3], FLUX_NOISE)),
        Series(times, rng.normal(face[::3], PROBE_NOISE)),
        thickness=layers[0].thickness if len(layers) == 1 else None,
        # The simulated plate has no calibration error, so the interval gets no credit for one.
        accuracy=Accuracy(flux=0),
    )


def worst(found: list[float | None], truth: float) -> str:
    errors = [abs(value / truth - 1) for value in found if value is not None]
    return f"{max(errors):.1%}" if errors else "-"


def main() -> None:
    print(
        "| wall | interval, test (h) | long enough | R given | worst R | interval holds "
        "| worst k | worst ρC |"
    )
    print("| --- " * 8 + "|")
    for name, layers in {**SLABS, **WALLS, "concrete between EPS": SANDWICH}.items():
        r = resistance(layers)
        for interval, hours in TESTS:
            results = [run(layers, interval, hours, seed) for seed in range(RUNS)]
            holds = [abs(x.r - r) <= x.uncertainty for x in results if x.r and x.uncertainty]
            cells = (
                name,
                f"{interval}, {hours}",
                sum(x.long_enough for x in results),
                sum(x.r is not None for x in results),
                worst([x.r for x in results], r),
                f"{sum(holds)} of {len(holds)}" if holds else "-",
                worst([x.conductivity for x in results], 0.9),
                worst([x.heat_capacity for x in results], 1.36e6),
            )
            print("| " + " | ".join(map(str, cells)) + " |", flush=True)


if __name__ == "__main__":
    main()
