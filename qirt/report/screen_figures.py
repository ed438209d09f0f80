"""A screening drawn on its picture."""

import cv2
import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from qirt.facade import Screening

from .maps import TEMPERATURE_COLOURS, MapFigure, colour_limits, map_figure, masked
from .screen_wording import spot_name
from .table import U_UNIT
from .wording import described, titled

_MOST_NUMBERED = 25
_LINE, _PATCH, _SPOT = "#56B4E9", "#FF7F50", "#009E73"


def screening_figure(screening: Screening) -> MapFigure:
    """The temperature with each anomaly and spot, and the reasons for the spots below it.

    Parameters
    ----------
    screening : Screening
        What `screen` gave.

    Returns
    -------
    MapFigure
    """
    result = screening.result
    low, high = colour_limits([result.temperature[screening.pixels]], 1.0)
    # The plain wall is often the warmest or the coldest part, and must not end the scale.
    margin = 0.15 * (high - low)
    shown = map_figure(
        result.temperature,
        title=titled(result, "Anomalies and places for a sensor"),
        subtitle=described(result),
        label="°C",
        limits=(low - margin, high + margin),
        colours=TEMPERATURE_COLOURS,
        footnote=_footnote(screening),
        photo=result.first.photo() if result.first.photo else None,
    )
    rows, columns = screening.pixels.shape
    veil = np.where(
        screening.pixels[..., None], np.uint8(0), np.array([225, 225, 225, 215], np.uint8)
    )
    shown.axes.imshow(veil, extent=(0, columns, rows, 0), aspect="auto", interpolation="nearest")
    return _marked(shown, screening)


def screening_u_figure(screening: Screening, method: str) -> MapFigure:
    """The same marks on the U map."""
    result = screening.result
    u = masked(result.u[method], [~screening.pixels])
    shown = map_figure(
        u,
        title=titled(result, "U-value of the screened wall"),
        subtitle=f"Method {method}. Grey was not searched.",
        label=f"U, {U_UNIT}",
        limits=colour_limits([u], 0.2 * abs(screening.plain.u or 0) or 0.1),
    )
    return _marked(shown, screening)


def _footnote(screening: Screening) -> str:
    lines = [
        "Blue outlines are linear anomalies, orange ones patches. Light grey was not searched."
    ]
    lines += [f"{spot_name(i)}: {'; '.join(s.reasons)}." for i, s in enumerate(screening.spots)]
    if not screening.spots:
        lines.append("No place is fit for a heat flux plate.")
    if codes := ", ".join(dict.fromkeys(notice.code for notice in screening.warnings)):
        lines.append(f"Read with its warnings: {codes}.")
    return "\n".join(lines)


def _marked(shown: MapFigure, screening: Screening) -> MapFigure:
    axes, view = shown.axes, screening.view
    halo = [withStroke(linewidth=2.4, foreground="black", alpha=0.6)]
    placed: list[np.typing.NDArray[np.floating]] = []
    for number, (anomaly, cells) in enumerate(
        zip(screening.anomalies, screening.outlines, strict=True), 1
    ):
        colour = _LINE if anomaly.kind == "linear" else _PATCH
        # Doubled, a contour through the cells' centres runs within a quarter cell of their edges.
        doubled = cells.repeat(2, 0).repeat(2, 1).astype(np.uint8)
        loops = cv2.findContours(doubled, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]
        for loop in [cv2.convexHull(np.vstack(loops))] if anomaly.kind == "linear" else loops:
            path = view.in_picture((np.vstack([loop[:, 0], loop[:1, 0]]) + 0.5) / 2)
            axes.plot(*path.T, color=colour, linewidth=1.1, path_effects=halo)
        if number <= _MOST_NUMBERED:
            inside = view.in_picture(np.argwhere(cells)[:, ::-1] + 0.5)
            placed.append(_free_place(inside, placed, screening.pixels.shape))
            _label(axes, str(number), placed[-1], colour, "black")
    for index, spot in enumerate(screening.spots):
        _spot(axes, screening, spot.x + 0.5, spot.y + 0.5, index)
    return shown


def _free_place(
    inside: np.typing.NDArray[np.floating],
    placed: list[np.typing.NDArray[np.floating]],
    shape: tuple[int, ...],
) -> np.typing.NDArray[np.floating]:
    """The point nearest a part's middle that keeps its label off the others and in the picture."""
    gap = 0.05 * max(shape)
    points = np.clip(inside, gap / 2, np.array(shape[::-1]) - gap / 2)
    cost = np.hypot(*(points - inside.mean(axis=0)).T)
    for other in placed:
        cost += 10 * (gap - np.hypot(*(points - other).T)).clip(0)
    return np.asarray(points[cost.argmin()])


def _label(axes: Axes, text: str, at: np.typing.ArrayLike, face: str, ink: str) -> None:
    x, y = np.asarray(at)
    box = {"boxstyle": "round,pad=0.25", "facecolor": face, "edgecolor": "white", "linewidth": 0.6}
    axes.text(x, y, text, ha="center", va="center", fontsize=8, weight="bold", color=ink, bbox=box)


def _spot(axes: Axes, screening: Screening, x: float, y: float, index: int) -> None:
    """Its letter, and around the best one the plate's clearance, in perspective."""
    view = screening.view
    if index == 0 and view.cell:
        middle = np.linalg.solve(view.matrix, [x, y, 1])
        turn = np.linspace(0, 2 * np.pi, 90)
        radius = (screening.plate / 2 + screening.clearance) / view.cell
        ring = middle[:2] / middle[2] + radius * np.stack([np.cos(turn), np.sin(turn)], axis=1)
        halo = [withStroke(linewidth=2.8, foreground="white")]
        axes.plot(*view.in_picture(ring).T, color=_SPOT, linewidth=1.4, path_effects=halo)
    face, ink = (_SPOT, "white") if index == 0 else ("white", "#00694c")
    _label(axes, spot_name(index), (x, y), face, ink)
