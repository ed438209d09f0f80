"""A record of the outside air, put on the survey's clock."""

from dataclasses import replace
from datetime import datetime, timedelta, timezone, tzinfo

import numpy as np

from radiometry import Notice

from ._parse.services import Site
from .series import Series
from .zones import find_zone, offset_at, on_clock, zone_name

# Civil time lies within this many hours of the sun's nearly everywhere; Galicia's summer has 2.6.
_CIVIL_FROM_SOLAR = 3
_DEGREES_AN_HOUR = 15


def on_survey_clock(
    series: Series, name: str, site: Site, local: tzinfo | None, near: datetime | None
) -> Series:
    """`series` on the clock of `local`, or else on the one that its `site` most likely keeps.

    `name` is the source as the user typed it.
    """
    if series.step >= 86400 and (series.times == series.times.astype("datetime64[D]")).all():
        # A day's mean belongs to its noon, on any clock.
        noon = series.times + np.timedelta64(12, "h")
        warnings = tuple(notice for notice in series.warnings if notice.code != "log-utc")
        return replace(series, times=noon, zone=None, warnings=warnings)
    when = near or series.times[-1].item()
    if series.zone is None:
        if not site.service:
            return series  # The user's own logger, set by the same watch as the camera.
        return _warned(
            series,
            f"{name} states no time zone, so its times were matched as written. {site.clock} "
            f"If they are on another clock, name that and then the survey's, as in "
            f"{name}@UTC@Europe/Berlin.",
        )
    home = find_zone(site.zone)
    solar = None if site.longitude is None else site.longitude / _DEGREES_AN_HOUR
    if local is not None:
        offset = offset_at(local, when)
        hours = offset.total_seconds() / 3600
        if home:
            doubt = "" if offset == offset_at(home, when) else f"clocks in {home} show another time"
        else:
            far = solar is not None and abs((hours - solar + 12) % 24 - 12) > _CIVIL_FROM_SOLAR
            doubt = f"that is far from the time at longitude {site.longitude}" if far else ""
        if not doubt:
            return on_clock(series, local, when)
        why = f"as the camera or a logger states, although {doubt}"
    elif home:
        offset, why = offset_at(home, when), f"the time in {home}"
    elif solar is not None and not series.zone:
        offset, why = timedelta(hours=round(solar)), f"a guess from longitude {site.longitude:g}"
    else:
        offset, why = series.zone, "as it is written"
    moved = on_clock(series, timezone(offset), when)
    if local is None and home and offset == series.zone:
        return moved  # It was downloaded in local time.
    return _warned(
        moved,
        f"The survey's clock was taken to be on {zone_name(offset)}, {why}. {name} is on "
        f"{zone_name(series.zone)}. If the camera kept another time, name its zone, as in "
        f"{name}@{home or 'Europe/Berlin'} or {name}@UTC-5.",
    )


def _warned(series: Series, message: str) -> Series:
    notice = Notice("weather-zone-assumed", " ".join(message.split()))
    return replace(series, warnings=(*series.warnings, notice))
