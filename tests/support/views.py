"""Pictures of stud walls that look alike, through a sensor with stripes and shading."""

from datetime import datetime, timedelta

import cv2
import numpy as np

from radiometry import Thermogram

START = datetime(2026, 1, 15, 21)
MARGIN = 40


def stud_wall(seed, *, contrast=0.2, spacing=None, patch=0.0, shape=(120, 160)):
    """°C of a wall that is `MARGIN` larger all round than a picture of `shape`."""
    rng = np.random.default_rng(seed)
    y, x = np.indices(np.add(shape, 2 * MARGIN), np.float32)
    lean = 0 if spacing else rng.uniform(-0.05, 0.05)
    spacing = spacing or rng.uniform(0.15, 0.35) * shape[1]
    across = (x + lean * y + rng.uniform(0, spacing)) % spacing - spacing / 2
    wall = 18 - contrast * np.exp(-0.5 * (across / (0.07 * spacing)) ** 2)
    top, left = (MARGIN + int(rng.uniform(0.1, 0.7) * size) for size in shape)
    height, width = (int(rng.uniform(0.1, 0.3) * size) for size in shape)
    wall[top : top + height, left : left + width] -= patch
    return cv2.GaussianBlur(wall.astype(np.float32), (0, 0), 1)


def pictures(walls, *, moves=None, stripes=0.04, shading=2.0, noise=0.05, interval=30, seed=0):
    """One picture of each wall, after its move of (x, y) pixels and degrees. The camera drifts."""
    rng = np.random.default_rng(seed)
    rows, columns = np.subtract(walls[0].shape, 2 * MARGIN).tolist()
    y, x = np.meshgrid(np.linspace(-1, 1, rows), np.linspace(-1, 1, columns), indexing="ij")
    radius = (x**2 + y**2) / 2
    fixed = stripes * (rng.standard_normal(columns) + rng.standard_normal((rows, 1)) / 2)
    taken = []
    for i, wall in enumerate(walls):
        right, down, turn = moves[i] if moves else (0, 0, 0)
        matrix = cv2.getRotationMatrix2D((wall.shape[1] / 2, wall.shape[0] / 2), turn, 1)
        matrix[:, 2] += right - MARGIN, down - MARGIN
        seen = cv2.warpAffine(wall, matrix, (columns, rows))
        warming = i / len(walls)
        seen = seen + fixed + shading * (1 - warming / 3) * (radius + radius**2) / 2 + warming / 2
        seen += noise * rng.standard_normal(seen.shape)
        time = START + timedelta(seconds=interval * i)
        taken.append(Thermogram.from_celsius(seen, time=time, name=f"IR_{i + 1:04}.tiff"))
    return taken
