"""The colours of all figures, and the scales that they span."""

from collections.abc import Iterable
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
NO_DATA, MUTED, GRID = "#bdbdbd", "#555555", "#e6e6e6"
U_COLOURS, TEMPERATURE_COLOURS, UNCERTAINTY_COLOURS = "inferno", "cividis", "viridis"
_MAPS = {
    "inferno": cv2.COLORMAP_INFERNO,
    "cividis": cv2.COLORMAP_CIVIDIS,
    "viridis": cv2.COLORMAP_VIRIDIS,
}


def coloured(shares: NDArray[Any], colours: str) -> NDArray[np.uint8]:
    """A map of values from 0 to 1 as red, green and blue, with NaN in grey."""
    steps = (np.nan_to_num(shares.clip(0, 1)) * 255.999).astype(np.uint8)
    picture = cv2.cvtColor(cv2.applyColorMap(steps, _MAPS[colours]), cv2.COLOR_BGR2RGB)
    picture[np.isnan(shares)] = [*bytes.fromhex(NO_DATA[1:])]
    return np.asarray(picture, np.uint8)


def colour_limits(maps: Iterable[NDArray[Any]], least_span: float) -> tuple[float, float]:
    """One scale for all `maps` that ignores outliers, and is too wide to show only noise."""
    values = np.concatenate([each.ravel()[:: each.size // 50_000 + 1] for each in maps])
    values = values[np.isfinite(values)]
    if not values.size:
        return 0.0, 1.0
    low, high = np.percentile(values, [0.5, 99.5])
    widen = max(0.0, least_span - (high - low)) / 2
    return float(low - widen), float(high + widen)


def wall_limits(wall: NDArray[Any]) -> tuple[float, float]:
    """A scale for a `wall`'s °C. The plain wall is often its warmest part, and must not end it."""
    low, high = colour_limits([wall], 1.0)
    margin = 0.15 * (high - low)
    return low - margin, high + margin
