"""A simulated sweep's mosaic held against the truth, for the tests and the stitching study."""

import cv2
import numpy as np

from qirt import Survey, analyse

PLAIN = (2.5, 2.2, 1.0, 1.0)  # m of plain wall in every façade of `facade_scene`


def _on_mosaic(sweep, mosaic, points):
    return sweep.in_mosaic({x.file: x.homography for x in mosaic.pictures}, points)


def warp(sweep, mosaic):
    """The m by which the mosaic departs from a flat wall: the root mean square over a grid."""
    rows, columns = sweep.scene.shape
    grid = np.mgrid[0.05:0.96:0.1, 0.05:0.96:0.1].reshape(2, -1).T * (columns, rows)
    found = _on_mosaic(sweep, mosaic, grid)
    back = cv2.perspectiveTransform(found[None], cv2.findHomography(found, grid)[0])[0]
    return float(np.sqrt(np.mean(np.sum((back - grid) ** 2, axis=1)))) * sweep.scene.pixel_size


def anchored(sweep, mosaic):
    """The façade's result without its windows, anchored on plain wall, and its true U."""
    scene, weather = sweep.scene, sweep.weather
    rows, columns = scene.shape

    def outline(x, y, width, height):
        corners = np.array([(x, y), (x + width, y), (x + width, y + height), (x, y + height)])
        return ",".join(f"{x:.1f}" for x in (_on_mosaic(sweep, mosaic, corners - 0.5) + 0.5).flat)

    windows = [part.box for part in scene.parts if part.name == "frame"]
    survey = Survey(
        side="outside",
        t_in=weather.t_in,
        t_out=weather.t_out,
        wind=weather.wind,
        emissivity=scene.emissivity,
        corners=outline(0, 0, columns, rows),
        facade_size=(columns * scene.pixel_size, rows * scene.pixel_size),
        region={"plain": f"polygon:{outline(*np.divide(PLAIN, scene.pixel_size))}"},
        exclude={f"window {n}": f"polygon:{outline(*box)}" for n, box in enumerate(windows)},
        known_u={"plain": sweep.u["wall"]},
    )
    wall = np.ones(scene.shape, bool)
    for x, y, width, height in windows:
        wall[y : y + height, x : x + width] = False
    return analyse(survey, [mosaic.thermogram]).facade.get(), float(sweep.u_map[wall].mean())
