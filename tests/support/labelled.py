"""A screening held against the model-labelled outlines of a real picture."""

import json
from collections import Counter

import cv2
import numpy as np

from qirt import Survey
from qirt.facade import screen

SLACK = 10  # pixels, to which the labels are good


def labelled(folder):
    """Each labelled picture's name, its survey with no region, and its labels."""
    for name, labels in json.loads((folder / "labels.json").read_text("utf-8")).items():
        words = labels["flags"].split()
        names = (flag[2:].replace("-", "_") for flag in words[::2])
        settings = dict(zip(names, words[1::2], strict=True))
        yield name, Survey(pictures=folder / name, **settings), labels


def scored(survey, labels):
    """Counts of what was found, and of what of it is right."""
    found = screen(survey)
    shape = found.pixels.shape
    not_wall = np.zeros(shape, np.uint8)
    for each in labels["not_wall"]:
        cv2.fillPoly(not_wall, [np.int32(each["polygon"])], 1)
    counts = Counter(anomalies=len(found.anomalies), spots=len(found.spots))
    counts["with a spot"] += bool(found.spots)
    counts["spots off the wall"] += sum(int(not_wall[spot.y, spot.x]) for spot in found.spots)
    lines = []
    for anomaly, cells in zip(found.anomalies, found.outlines, strict=True):
        pixels, (x, y, width, height) = found.view.projected(cells), anomaly.box
        off = not_wall[pixels].mean() > 0.5 or not_wall[y + height // 2, x + width // 2]
        counts["off the wall"] += bool(off)
        if anomaly.kind == "linear":
            lines.append(cv2.distanceTransform(np.uint8(~pixels), cv2.DIST_L2, 5))
    for bridge in labels["bridges"]:
        x, y = np.linspace(*bridge["line"], 50).astype(int).clip(0, np.subtract(shape[::-1], 1)).T
        kind = "studs" if bridge["kind"] == "stud" else "other bridges"
        counts[kind] += 1
        # One line must run along half of it or more.
        counts[f"{kind} found"] += any(np.mean(away[y, x] <= SLACK) >= 0.5 for away in lines)
        for spot in found.spots:
            on = np.hypot(x - spot.x, y - spot.y).min() < bridge["width"] / 2 + SLACK
            counts["spots on a bridge"] += bool(on)
    return counts
