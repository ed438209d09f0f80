"""Whether a cold spot on a room's wall will grow mould."""

import math

LEAST_FACTOR = 0.70
MOST_HUMIDITY = 80.0  # per cent, at the surface


def temperature_factor(t_surface: float, *, t_in: float, t_out: float) -> float:
    """f_Rsi: 1 for a face as warm as the room, and 0 for one as cold as the outside air."""
    return (t_surface - t_out) / (t_in - t_out)


def surface_humidity(t_surface: float, *, t_in: float, humidity: float) -> float:
    """Per cent relative humidity at a face, in a room with this `humidity`. At 100 it is wet."""
    return min(100.0, humidity * _saturation(t_in) / _saturation(t_surface))


def _saturation(t: float) -> float:
    """Pa of water vapour over water at `t` °C, by Magnus's formula."""
    return 611.2 * math.exp(17.62 * t / (243.12 + t))
