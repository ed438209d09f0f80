"""Maps and charts as PNG files. Importing matplotlib alone takes longer than all of this."""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from .colours import GRID, MUTED, coloured
from .shapes import BAR, CHART_SIZE, LEFT, LINE, PHOTO_TITLE, TOP, Chart, Map, Panel, Stroke
from .sheet import Box, Sheet
from .ticks import Ticks, number_ticks, time_ticks

_TICK = 0.05  # inches
_MARGIN = 0.05  # of a panel's range, on each side of its strokes
_LEGEND_LINE = 0.19  # inches


def map_for_page(shown: Map) -> dict[str, Any]:
    """A map's PNG, and where the map lies in it."""
    at, (_, right, bottom, top) = shown.layout, shown.extent
    sheet, box = Sheet(at.total, at.tall), (LEFT, TOP, at.width, at.height)
    (low, high), area = shown.limits, sheet.within(box)
    shares = (shown.values.astype(np.float32) - low) / (high - low)
    picture = coloured(shares, shown.colours)
    if shown.veil is not None:
        picture = np.where(shown.veil[..., 3:] > 0, shown.veil[..., :3], picture)
    area[:] = _fitted(picture, area)
    for stroke in shown.strokes:
        sheet.stroke(stroke, stroke.path / (right, bottom), box)
    _x_axis(sheet, box, number_ticks(0, right), (0, right), 8)
    _y_axis(sheet, box, number_ticks(0, max(bottom, top)), (bottom, top), 8)
    sheet.text(
        shown.axis_label, (LEFT + at.width / 2, TOP + at.height + 0.32), 8, MUTED, towards=(0, 0)
    )
    _colour_bar(sheet, shown, (LEFT + at.width + 0.14, TOP, 0.2, at.height))
    for label in shown.labels:
        x, y = label.at
        sheet.label(label, (LEFT + at.width * x / right, TOP + at.height * y / bottom))
    if shown.photo is not None:
        left, (rows, columns) = LEFT + at.width + BAR, shown.photo.shape[:2]
        area = sheet.within((left, TOP, at.beside, at.beside * rows / columns))
        area[:] = _fitted(shown.photo, area)
        sheet.text(PHOTO_TITLE, (left + at.beside / 2, TOP - 0.1), 8, MUTED, towards=(0, 0))
    sheet.text(shown.title, (LEFT, 0.28), 14, bold=True)
    sheet.text(shown.subtitle, (LEFT, 0.55), 9, MUTED)
    for number, note in enumerate(at.notes[::-1]):
        sheet.text(note, (LEFT, at.tall - 0.15 - number * LINE), 8, MUTED)
    return shown.for_page(sheet.png())


def chart_png(chart: Chart) -> bytes:
    """A chart's PNG."""
    sheet = Sheet(*CHART_SIZE)
    span = _range([stroke for panel in chart.panels for stroke in panel.strokes], 0)
    ticks = time_ticks(*span) if chart.timed else number_ticks(*span, min(6, int(np.ptp(span))))
    for number, panel in enumerate(chart.panels):
        _panel(sheet, panel, box := chart.place(number), span, ticks)
    if not chart.timed:
        sheet.text("frame", (box[0] + box[2] / 2, box[1] + box[3] + 0.36), 9, towards=(0, 0))
    return sheet.png()


def _panel(sheet: Sheet, panel: Panel, box: Box, span: tuple[float, float], ticks: Ticks) -> None:
    left, top, width, height = box
    low, high = panel.limits or _range([*panel.strokes], 1)
    levels = number_ticks(low, high)
    for value, _ in levels:
        y = top + height * (high - value) / (high - low)
        sheet.line([(left, y), (left + width, y)], GRID)
    for stroke in panel.strokes:
        sheet.stroke(stroke, (stroke.path - (span[0], high)) / (np.ptp(span), low - high), box)
    _x_axis(sheet, box, ticks, span, 9)
    _y_axis(sheet, box, levels, (low, high), 9)
    sheet.text(panel.title, (left, top - 0.12), 10)
    sheet.text(panel.unit, (0.14, top + height / 2), 10, towards=(0, 0), upright=True)
    named = [stroke for stroke in panel.strokes if stroke.name][: int(height / _LEGEND_LINE) + 1]
    for number, stroke in enumerate(named):
        x, y = left + width + 0.12, top + number * _LEGEND_LINE
        sheet.stroke(stroke, np.array([[0, 0.5], [1, 0.5]]), (x, y, 0.3, _LEGEND_LINE))
        sheet.text(stroke.name, (x + 0.37, y + _LEGEND_LINE / 2), 9)


def _range(strokes: list[Stroke], axis: int) -> tuple[float, float]:
    values = np.concatenate([stroke.path[:, axis] for stroke in strokes])
    known = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
    margin = _MARGIN * float(np.ptp(known)) or 0.5
    return float(known.min()) - margin, float(known.max()) + margin


def _x_axis(sheet: Sheet, box: Box, ticks: Ticks, ends: tuple[float, float], size: int) -> None:
    left, y, width = box[0], box[1] + box[3], box[2]
    sheet.line([(left, y), (left + width, y)], MUTED)
    for value, text in ticks:
        x = left + width * (value - ends[0]) / (ends[1] - ends[0])
        sheet.line([(x, y), (x, y + _TICK)], MUTED)
        sheet.text(text, (x, y + 1.4 * _TICK), size, MUTED, towards=(0, 1))


def _y_axis(
    sheet: Sheet, box: Box, ticks: Ticks, ends: tuple[float, float], size: int, side: int = -1
) -> None:
    """From the bottom up, on the left (-1) or the right `side` of a box."""
    x, top, height = box[0] + box[2] * (side > 0), box[1], box[3]
    sheet.line([(x, top), (x, top + height)], MUTED)
    for value, text in ticks:
        y = top + height * (ends[1] - value) / (ends[1] - ends[0])
        sheet.line([(x, y), (x + side * _TICK, y)], MUTED)
        sheet.text(text, (x + side * 1.6 * _TICK, y), size, MUTED, towards=(side, 0))


def _colour_bar(sheet: Sheet, shown: Map, box: Box) -> None:
    area, (low, high) = sheet.within(box), map(shown.unit, shown.limits)
    area[:] = coloured(np.linspace(1, 0, len(area))[:, None], shown.colours)
    _y_axis(sheet, box, number_ticks(low, high, 7), (low, high), 9, side=1)
    middle = box[0] + 0.86, box[1] + box[3] / 2
    sheet.text(f"{shown.label}, {shown.unit.label}", middle, 10, towards=(0, 0), upright=True)


def _fitted(picture: NDArray[Any], area: NDArray[np.uint8]) -> NDArray[Any]:
    """At the size of an area: with its pixels sharp if that is larger, and else averaged."""
    way = cv2.INTER_NEAREST_EXACT if len(area) >= len(picture) else cv2.INTER_AREA
    return cv2.resize(picture, area.shape[1::-1], interpolation=way)
