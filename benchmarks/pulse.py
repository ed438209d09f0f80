"""How close `qirt pulse` comes on simulated walls, and how often its interval holds the truth."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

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
PATCHES = (0.5, 1, 2)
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
        # The simulated plate is perfect, so the interval gets no credit for a real one's errors.
        accuracy=Accuracy(flux=0, contact=0, disturbance=0),
    )


def read_under_a_patch(layers: tuple[Layer, ...], diameter: float) -> float:
    """The R that a perfect test finds at the middle of a round heated patch.

    The factors add up to the steady flux, so this is steady conduction in rings about the plate.
    The far face is held, and around the patch the wall faces the room.
    """
    edges = np.r_[np.linspace(0, diameter, 101), diameter + np.geomspace(0.01, 5, 30)]
    radii, areas = (edges[1:] + edges[:-1]) / 2, np.pi * np.diff(edges**2)
    depth = np.repeat([layer.thickness / 10 for layer in layers], 10)[:, None]
    r = np.repeat([resistance([layer]) / 10 for layer in layers], 10)[:, None]
    through = areas / ((r[1:] + r[:-1]) / 2)
    along = 2 * np.pi * depth**2 / r / np.diff(np.log(radii))
    cell = np.arange(len(r) * len(radii)).reshape(len(r), -1)
    ends = (
        np.r_[cell[:-1].ravel(), cell[:, :-1].ravel()],
        np.r_[cell[1:].ravel(), cell[:, 1:].ravel()],
    )
    links = sparse.coo_array((np.r_[through.ravel(), along.ravel()], ends), (cell.size,) * 2)
    links = links + links.T
    heated = radii < diameter / 2
    faces, source = np.zeros((2, *cell.shape))
    faces[0], faces[-1] = areas / (r[0] / 2 + 0.13 * ~heated), areas / (r[-1] / 2)
    source[0] = faces[0] * heated
    matrix = sparse.diags_array(links.sum(axis=1) + faces.ravel()) - links
    return float(r[0, 0] / 2 / (1 - spsolve(matrix.tocsc(), source.ravel())[0]))


def print_sideways_losses() -> None:
    print("\n| error in R under a patch of | " + " | ".join(f"{d} m" for d in PATCHES), end="")
    print(" | the width asked for, m | under that |\n" + "| --- " * (len(PATCHES) + 3) + "|")
    for name, layers in {**SLABS, **WALLS}.items():
        asked = run(layers, 6, 96, seed=0).least_heated_width
        widths = (*PATCHES, *([asked] if asked else []))
        cells = [f"{read_under_a_patch(layers, d) / resistance(layers) - 1:+z.1%}" for d in widths]
        cells.insert(len(PATCHES), f"{asked:.1f}" if asked else "-")
        print(f"| {name} | " + " | ".join(cells) + " |")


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
    print_sideways_losses()


if __name__ == "__main__":
    main()
