"""The picker's means of input: matplotlib's selectors on the picture, and a line to type in."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import MouseEvent
from matplotlib.widgets import PolygonSelector, RectangleSelector

from qirt.imaging.regions import Region

from .draft import polygon_through, rectangle_between

Tool = Literal["rectangle", "polygon", "surface", "corners", "move"]
DRAWING = "#00e5ff"
# Screen pixels within which a press and a release are a click and not a drag.
CLICK = 4


class _Keyless:
    """The selectors' own keys would rotate a rectangle or drop a corner while a name is typed."""

    def on_key_press(self, event: Any) -> None:
        pass

    def on_key_release(self, event: Any) -> None:
        pass


class _Rectangles(_Keyless, RectangleSelector):
    def onmove(self, event: Any) -> bool:
        if event.button and not self.ax.contains(event)[0]:
            # Before 3.11, matplotlib drops a move beyond the axes, and a quick drag ends short.
            box = self.ax.bbox.padded(-1)
            x, y = np.clip((event.x, event.y), box.min, box.max)
            event = MouseEvent(event.name, event.canvas, x, y, event.button)
        return super().onmove(event)


class _Polygons(_Keyless, PolygonSelector):
    def onmove(self, event: Any) -> bool:
        # Shown any sooner, its first handle would lie in the picture's corner.
        if not self.ignore(event):
            self.set_visible(True)
        return super().onmove(event)

    def release(self, event: Any) -> bool:
        # A finger arrives without moving, and only a move snaps to the first point.
        self.onmove(event)
        return super().release(event)


class Pen:
    """The `tool` in hand, which traces outlines on the picture of this `shape` in `axes`."""

    def __init__(self, axes: Axes, shape: tuple[int, int]) -> None:
        self.tool: Tool = "rectangle"
        self._shape, self._done = shape, False
        style: dict[str, Any] = {"useblit": True, "onselect": self._finish}
        box = {"edgecolor": DRAWING, "facecolor": "#00e5ff30", "linewidth": 2}
        handles = {"markerfacecolor": DRAWING, "markeredgecolor": "black"}
        style_of_box: dict[str, Any] = {"props": box, "button": [1], **style}
        self._new = _Rectangles(
            axes, minspanx=CLICK, minspany=CLICK, spancoords="pixels", **style_of_box
        )
        self._moved = _Rectangles(
            axes,
            interactive=True,
            drag_from_anywhere=True,
            handle_props=handles,
            **style_of_box,
        )
        line = {"color": DRAWING, "linewidth": 2}
        self._points = _Polygons(axes, props=line, handle_props=handles, **style)
        self._active: _Rectangles | _Polygons = self._new
        self.take("rectangle")

    def take(self, tool: Tool, region: Region | None = None) -> None:
        """Start afresh with a tool; `move` starts from the handles of `region`."""
        self.tool, self._done = tool, False
        self._active = self._new if tool in ("rectangle", "surface") else self._points
        if region and region.rectangle:
            self._active = self._moved
        for selector in (self._new, self._moved, self._points):
            selector.clear()
            selector.set_visible(False)
        for selector in (self._new, self._moved, self._points):
            selector.set_active(selector is self._active)
        self._active.set_visible(region is not None)
        if region and region.rectangle:
            x, y, width, height = region.rectangle
            self._moved.extents = x, x + width, y, y + height
        elif region:
            self._points.verts = list(zip(region.polygon[::2], region.polygon[1::2], strict=True))

    @property
    def points(self) -> int:
        """How many points of an unfinished polygon have been clicked."""
        return len(self._points.verts) if self.tool in ("polygon", "corners") else 0

    @property
    def closable(self) -> bool:
        """Whether an unfinished polygon has points enough."""
        return self.tool == "polygon" and len(set(self._points.verts)) >= 3

    @property
    def finished(self) -> bool:
        """Whether the last click or drag completed an outline."""
        return self._done or (self.tool == "corners" and self.points == 4)

    def outline(self) -> Region:
        """What has been traced."""
        self._done = False
        if isinstance(self._active, _Rectangles):
            return rectangle_between(self._active.extents, self._shape)
        # A double click puts its point down twice.
        return polygon_through([point for point, _ in groupby(self._active.verts)], self._shape)

    def _finish(self, *_: Any) -> None:
        self._done = True


@dataclass
class Question:
    """A line being typed, to hand to `answer`. The first key replaces `text` while it is `offered`.

    matplotlib's TextBox offers no such default, and changes rcParams while it has the keyboard.
    """

    words: str
    text: str
    answer: Callable[[str], None]
    offered: bool = True

    def type(self, key: str) -> None:
        """Take a key as matplotlib names it."""
        # Characters such as \\ and @ need AltGr or Option on many keyboards.
        key = key.removeprefix("ctrl+alt+").removeprefix("alt+").removeprefix("shift+")
        if key == "backspace":
            self.text = self.text[:-1]
        elif len(key) == 1 and key.isprintable():
            self.text = key if self.offered else self.text + key
        elif key not in ("right", "end"):
            return
        self.offered = False
