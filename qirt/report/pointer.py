"""A map's values in a page, which shows them under the pointer."""

import base64
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .units import SI, Unit

_MOST_POINTED_PIXELS = 1_000_000


def pointer_layer(
    values: NDArray[Any],
    label: str,
    unit: Unit,
    digits: int,
    metres: tuple[float, float] | None = None,
    length: Unit = SI.length,
) -> dict[str, Any]:
    """A map's values for the page's script: 16-bit steps above `low`, with 65535 for none.

    The pointer's place is shown in pixels, or within a width and height in `metres`.
    """
    stride = int(np.ceil(np.sqrt(values.size / _MOST_POINTED_PIXELS)))
    sample = unit(values[::stride, ::stride])
    known = np.isfinite(sample)
    low, high = (float(f(sample[known])) if known.any() else 0.0 for f in (np.min, np.max))
    step = (high - low) / 65534 or 1.0
    codes = np.where(known, np.rint((sample - low) / step).clip(0, 65534), 65535).astype("<u2")
    return {
        "label": label,
        "unit": unit.label,
        "digits": digits,
        "shape": values.shape,
        "stride": stride,
        "size": metres and [*map(length, metres)],
        "length": length.label,
        "low": low,
        "step": step,
        "data": base64.b64encode(codes.tobytes()).decode(),
    }
