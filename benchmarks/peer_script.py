"""What a user would write without qirt: another library's reader, and Tejedor's equation in numpy.

speed.py runs this in the peers' environment, with a job as JSON. It prints the wall's U, and the
seconds a frame took in all and to read.
"""

import json
import sys
import time
from pathlib import Path
from unittest.mock import MagicMock

import numpy as np


def frames(peer, path, count):
    """°C of each frame, corrected with the settings that it stores."""
    if peer == "flirpy":
        from flirpy.io.seq import Seq

        sequence = Seq(str(path))
        return (sequence[i].get_radiometric_image() for i in range(count))
    files = sorted(map(str, path.iterdir()))[:count]
    if peer == "flyr":
        import flyr

        return (flyr.unpack(file).celsius for file in files)
    from flirimageextractor import FlirImageExtractor

    reader = FlirImageExtractor()

    def read(file):
        # Never process_image: it downloads a vendor's SDK.
        reader.loadfile(file)
        reader.fix_endian = False
        return reader.extract_thermal_image()

    return map(read, files)


def tejedor(t_surface, t_in, t_out, t_reflected, emissivity, height):
    ts, ti, tr = t_surface + 273.15, t_in + 273.15, t_reflected + 273.15
    rayleigh = 9.8 * np.abs(ti - ts) * height**3 * 0.73 / ((ti + ts) / 2 * 1.5e-5**2)
    prandtl_term = (1 + (0.492 / 0.73) ** (9 / 16)) ** (8 / 27)
    h = 0.025 / height * (0.825 + 0.387 * rayleigh ** (1 / 6) / prandtl_term) ** 2
    return (emissivity * 5.670374e-8 * (tr**4 - ts**4) + h * (ti - ts)) / (t_in - t_out)


def main(job):
    try:
        import cv2  # noqa: F401
    except ImportError:
        # flirimageextractor's OpenCV needs display libraries. It is imported, but not for reading.
        sys.modules["cv2"] = MagicMock()
    wall, foil = (np.s_[y : y + h, x : x + w] for x, y, w, h in (job["wall"], job["foil"]))
    emissivity, count = job["emissivity"], len(job["air"])
    pictures = frames(job["peer"], Path(job["path"]), count)
    total, reading, start = 0, 0, time.perf_counter()
    for t_in, t_out in job["air"]:
        before = time.perf_counter()
        t = next(pictures)
        reading += time.perf_counter() - before
        # The foil at emissivity 1, to first order.
        t_reflected = emissivity * t[foil].mean() + (1 - emissivity) * job["stored_reflected"]
        total = total + tejedor(t, t_in, t_out, t_reflected, emissivity, job["height"])
    seconds = time.perf_counter() - start
    print(json.dumps([float((total / count)[wall].mean()), seconds / count, reading / count]))


if __name__ == "__main__":
    main(json.loads(sys.argv[1]))
