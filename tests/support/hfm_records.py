"""Simulated heat-flux-meter records whose true U is known."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from qirt.logs import Series
from qirt.sensors import analyse_hfm
from qirt.simulate.conduction import conduct, resistance
from qirt.simulate.walls import WALLS, weather

HOUR, DAY = 3600, 86400
START = np.datetime64("2026-01-12T00:00", "ms")


def series(seconds, values, **fields):
    values = np.broadcast_to(values, np.shape(seconds)).astype(float)
    return Series(START + np.asarray(seconds).astype("timedelta64[s]"), values, **fields)


@dataclass(frozen=True)
class Logs:
    seconds: np.ndarray
    flux: np.ndarray
    t_in: np.ndarray
    t_out: np.ndarray
    r: float

    @property
    def u(self):
        return 1 / (0.13 + self.r + 0.04)

    def but(self, **changes):
        return replace(self, **changes)

    def where(self, kept):
        return Logs(self.seconds[kept], self.flux[kept], self.t_in[kept], self.t_out[kept], self.r)

    def analyse(self, *methods, **options):
        logs = {n: series(self.seconds, getattr(self, n)) for n in ("flux", "t_in", "t_out")}
        return analyse_hfm(**{**logs, **options}, methods=methods)


@cache
def simulated(wall="solid brick", hours=72, *, step=300, seed=0, faces=False, noise=1, **climate):
    """After ten days in the weather, with 0.1 W/m² and 0.02 K of noise."""
    seconds = np.arange(-10 * DAY, hours * HOUR, step, dtype=float)
    t_in, t_out = weather(seconds, seed=seed, **climate)
    truth = conduct(WALLS[wall], t_in, t_out, step=step)
    if faces:
        t_in, t_out = truth.t_face_in, truth.t_face_out
    rng = np.random.default_rng(seed)
    columns = ((truth.flux_in, 0.1), (t_in, 0.02), (t_out, 0.02))
    noisy = (rng.normal(values, noise * size) for values, size in columns)
    return Logs(seconds, *noisy, resistance(WALLS[wall])).where(seconds >= 0)


def codes(notices):
    return {notice.code for notice in notices}
