"""A fortnight of weather, and of a heated room in it.

The record is a closed loop: its end runs on into its start. So a wall ends it holding the heat
that it began with, and the mean flux over it is exactly what a meter would settle on.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qirt._core.arrays import Floats
from radiometry import InputError

from ..camera import radiance
from ..scene import Box
from .exchange import KELVIN, ROOM_LAWS, SIGMA, WIND_LAWS, Exposure, emitted

HOUR, DAY = 3600.0, 86400.0
STEP = 300.0
DAYS_BEFORE = 13
# What a sky lacks of a black body lies in the window from 8 to 14 µm, where a camera looks. That
# band holds under half of the radiation, so the sky lacks this many times as much there.
_WINDOW = 2.2
# The share of that lack which a full cover of low cloud makes up.
_OVERCAST = 0.84
# The ground is cooled by the sky too, by about this share of the sky's own depression.
_GROUND = 0.08


@dataclass(frozen=True)
class Room:
    """The heated side of a simulated wall. By default it is steady and evenly warm.

    Parameters
    ----------
    t_air : float
        The thermostat's °C by day, at mid height.
    setback, night : float; (float, float)
        The K by which it is turned down, and from and to which hour.
    cycling, cycle : float
        The ± K of its switching on and off, and the s that one round takes.
    coupling : float
        The share of the weather's changes that reaches the room.
    radiant : float
        The K by which the room's surfaces are warmer than its air, on average.
    inertia : float
        The s by which those surfaces lag the air.
    layering, radiant_layering : float
        The K/m by which the air and what the wall sees are warmer further up.
    convection : str
        "alamdari", "walton", "awbi", "khalifa", "khalifa-radiator" or "khalifa-window".
    factor, slope : float
        What multiplies that law, and the share by which that grows for each m upwards.
    """

    t_air: float = 20.0
    setback: float = 0.0
    night: tuple[float, float] = (22.5, 6.5)
    cycling: float = 0.0
    cycle: float = 2400.0
    coupling: float = 0.0
    radiant: float = 0.0
    inertia: float = 3 * HOUR
    layering: float = 0.0
    radiant_layering: float = 0.0
    convection: str = "awbi"
    factor: float = 1.0
    slope: float = 0.0

    def __post_init__(self) -> None:
        _check_law(self.convection, list(ROOM_LAWS))


@dataclass(frozen=True)
class Outdoors:
    """The weather side of a simulated wall. By default it is steady, with no sky in view.

    Parameters
    ----------
    t_air, swing, fronts : float
        The mean °C, the daily amplitude in K, and the standard deviation of slower changes.
    wind, gusts : float
        The usual m/s before the wall, and the standard deviation of its logarithm.
    shelter : float
        The share of that wind which reaches the wall, at mid height.
    convection : str
        MoWiTT's "windward" or "leeward", or "mcadams".
    factor : float
        What multiplies that law.
    sky_view : float
        The share of the wall's view that is sky: 0.5 in the open.
    cloud, clearing : float
        The usual share of the sky that is covered, and its standard deviation.
    daylight : float
        The W/m² that the wall absorbs at noon.
    eaves : float
        The m by which the roof overhangs.
    recesses : sequence of (x, y, width, height)
        Parts, in the scene's pixels, that see half as much sky and have less wind.
    """

    t_air: float = 0.0
    swing: float = 0.0
    fronts: float = 0.0
    wind: float = 1.0
    gusts: float = 0.0
    shelter: float = 1.0
    convection: str = "mcadams"
    factor: float = 1.0
    sky_view: float = 0.0
    cloud: float = 0.5
    clearing: float = 0.0
    daylight: float = 0.0
    eaves: float = 0.0
    recesses: Sequence[Box] = ()

    def __post_init__(self) -> None:
        _check_law(self.convection, list(WIND_LAWS))


def _check_law(name: str, known: list[str]) -> None:
    if name not in known:
        raise InputError(f"There is no `convection` called '{name}'. Use {', '.join(known)}.")


def lagged(values: Floats, tau: float) -> Floats:
    """A closed record as something with a time constant of `tau` s follows it."""
    kept = math.exp(-STEP / tau) if tau else 0.0
    delay = np.exp(-2j * np.pi * np.fft.rfftfreq(values.shape[-1]))
    return np.fft.irfft(np.fft.rfft(values) * (1 - kept) / (1 - kept * delay), values.shape[-1])


def wander(rng: np.random.Generator, count: int, tau: float) -> Floats:
    """A closed record of mean 0 and standard deviation 1 that changes smoothly over `tau` s."""
    values = lagged(lagged(rng.standard_normal(count), tau), tau)
    return np.asarray((values - values.mean()) / values.std())


class Climate:
    """The record at every `STEP`. Its `seconds` count from the survey's start, at `hour`."""

    def __init__(
        self, room: Room, outdoors: Outdoors, *, hour: float, duration: float, seed: int
    ) -> None:
        self.room, self.outdoors = room, outdoors
        days = DAYS_BEFORE + math.ceil((duration + HOUR) / DAY)
        self.seconds = np.arange(days * DAY / STEP) * STEP - DAYS_BEFORE * DAY
        hours = (hour + self.seconds / HOUR) % 24
        rng = np.random.default_rng([seed, 3])
        front, ripple, cloud, breeze, gust, use, rhythm, stir = (
            wander(rng, len(hours), tau * HOUR) for tau in (16, 0.7, 5, 6, 0.05, 4, 1, 2)
        )

        self.cloud = np.clip(outdoors.cloud + outdoors.clearing * cloud, 0, 1)
        self.wind = outdoors.wind * np.exp(outdoors.gusts * (0.8 * breeze + 0.6 * gust))
        self.daylight = outdoors.daylight * np.maximum(2 * _daily(hours, 12) - 1, 0)
        # The air warms faster than it cools, and swings further under a clear sky.
        day = 0.95 * _daily(hours, 15.5) + 0.22 * _daily(2 * hours, 26)
        day *= 1 + 0.8 * (self.cloud.mean() - self.cloud)
        change = outdoors.swing * (day + 0.07 * ripple) + outdoors.fronts * front
        self.t_out = outdoors.t_air + change

        evening, morning = room.night
        down = ((hours - evening) % 24 < (morning - evening) % 24).astype(float)
        # The air answers the heating at once, and then follows the room's mass.
        setback = room.setback * (0.5 * lagged(down, 0.5 * HOUR) + 0.5 * lagged(down, 4 * HOUR))
        rounds = self.seconds / room.cycle + 0.15 * rhythm + rng.random()
        cycling = room.cycling * (4 * np.abs(rounds % 1 - 0.5) - 1 + 0.6 * use)
        self.t_in = room.t_air - setback + cycling + room.coupling * lagged(change, 5 * HOUR)
        # Light furnishings, a third of what the wall sees, keep up with the air.
        self.t_surfaces = room.radiant + (self.t_in + 2 * lagged(self.t_in, room.inertia)) / 3
        self.layering = np.exp(0.15 * stir)

    def inside(self, above: Floats, *, height: float, when: slice = slice(None)) -> Exposure:
        """Places this many m `above` the middle of a room's wall."""
        room, law = self.room, ROOM_LAWS[self.room.convection]
        rise = above[:, None] * self.layering[when]
        radiant = self.t_surfaces[when] + room.radiant_layering * rise
        factor = room.factor * np.exp(room.slope * above[:, None])
        air = self.t_in[when] + room.layering * rise
        return Exposure(air, radiant, radiance(radiant), 0.0, lambda dt: factor * law(dt, height))

    def outside(
        self, above: Floats, openness: Floats, *, height: float, when: slice = slice(None)
    ) -> Exposure:
        """Places `above` the middle of a façade, which see the share `openness` of its sky."""
        outdoors, law = self.outdoors, WIND_LAWS[self.outdoors.convection]
        air = self.t_out[when]
        # Clark and Allen's clear sky, with the dew point 3 K below the air.
        clear = 0.787 + 0.764 * np.log((air - 3 + KELVIN) / KELVIN)
        lack = (1 - clear) * (1 - _OVERCAST * self.cloud[when])
        # A wall with no sky in view is enclosed, and its ground is not cooled either.
        ground = air - _GROUND * 2 * outdoors.sky_view * (air + KELVIN) * (1 - (1 - lack) ** 0.25)
        view = outdoors.sky_view * openness[:, None]
        arriving = view * (1 - lack) * emitted(air) + (1 - view) * emitted(ground)
        reflected = view * (1 - _WINDOW * lack) * radiance(air) + (1 - view) * radiance(ground)
        profile = np.maximum(1 + 2 * above / height, 0.1) ** 0.2 * (0.5 + 0.5 * openness)
        wind = outdoors.shelter * profile[:, None] * self.wind[when]
        return Exposure(
            np.broadcast_to(air, wind.shape),
            (arriving / SIGMA) ** 0.25 - KELVIN,
            reflected,
            self.daylight[when],
            lambda dt: outdoors.factor * law(dt, wind),
        )


def _daily(hours: Floats, peak: float) -> Floats:
    return np.cos(2 * np.pi * (hours - peak) / 24)
