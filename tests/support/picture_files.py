"""Small pictures with a known answer, for the tests of the readers."""

from datetime import datetime, timedelta

import numpy as np

from qirt.simulate.flir import flir_jpeg
from radiometry import Calibration, Planck, Settings, Thermogram

R1, R2, B, F, OFFSET = 15000.0, 0.0125, 1400.0, 1.0, -6000
CALIBRATION = Calibration(Planck(R1, R2, B, F, OFFSET), t_min=-20, t_max=120)
START = datetime(2026, 1, 15, 20, 30)
# Half a count of this camera is under 0.004 K.
ROUNDING = 0.004


def signal(t):
    """FLIR's curve, written out here so that it does not come from the code under test."""
    return R1 / (R2 * (np.exp(B / (np.asarray(t) + 273.15)) - F)) - OFFSET


def scene(rows=12, columns=16, mean=18.0):
    """°C to two decimals, with no symmetry."""
    noise = np.random.default_rng(0).normal(0, 0.2, (rows, columns))
    return np.round(mean + np.linspace(-1, 1, columns) + noise, 2)


def thermogram(t=None, minute=0, **fields):
    """A black body at `t`, seen from no distance."""
    counts = np.rint(signal(scene() if t is None else t)).astype(np.uint16)
    usual = {
        "pixels": counts,
        "calibration": CALIBRATION,
        "settings": Settings(),
        "time": START + timedelta(minutes=minute),
        "camera": "Simulated camera",
    }
    return Thermogram(**usual | fields)


def save(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def jpeg(path, t=None, minute=0, **fields):
    return save(path, flir_jpeg(thermogram(t, minute, **fields)))


def rows_of(t, separator=",", decimal=".", cell="{:.2f}"):
    return [separator.join(cell.format(v).replace(".", decimal) for v in row) for row in t]


def matrix(t, separator=",", decimal=".", cell="{:.2f}"):
    return "\n".join(rows_of(t, separator, decimal, cell)) + "\n"


def names(scan):
    return [frame.name for frame in scan.frames]
