"""What services leave unsaid in their downloads. Each layout is one row of `SERVICES`.

Patterns are matched against text in lower case, with every run of separators as one space. In
marks and headings, `_` also stands for a space or for nothing.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

AIR, DEW = "outside air temperature", "dew point"
WIND, HUMIDITY = "wind speed", "relative humidity"
BY_DEW = "the dew point"
# A preamble that lists every station of a country is still shorter than this.
_HEAD = 200


@dataclass(frozen=True)
class Field:
    """Columns whose `heading` is a code: their `meaning`, and `unit` after dividing by `per`.

    With no `unit` it comes in several. `missing` stands for no reading. In a cell of several
    parts, `part` has the number as a group.
    """

    heading: str
    meaning: str
    unit: str = ""
    per: int = 1
    missing: float | None = None
    part: str = ""


@dataclass(frozen=True)
class Service:
    """One layout. It is known by a line that holds all its `marks`, and by its rows.

    With no header, each `row` begins alike and has one of `widths`, and `names` stand for the
    header by position from 1, those of the `time` first. Of several `fields` of one quantity,
    the first is taken when no column is named.
    """

    name: str
    marks: tuple[str, ...] = ()
    fields: tuple[Field, ...] = ()
    utc: bool = False
    home: str = ""  # the zone of all its stations
    clock: str = ""  # what is known of its times, if their zone is not
    missing: tuple[float, ...] = ()
    row: str = ""
    widths: range = range(0)
    names: Mapping[int, str] = field(default_factory=dict)
    time: int = 0
    facts: tuple[str, ...] = ()  # what the last cells of the marked line hold
    table: str = ""  # the header of each, if a file holds several
    customary: str = ""  # what shows if it is in °F and mph: columns of pressure, or BY_DEW
    repeats: bool = False  # several kinds of report may share a minute
    on_change: bool = False
    refusal: str = ""


@dataclass(frozen=True)
class Site:
    """What a download tells of its origin: the `zone` of the clocks there, and its own `clock`."""

    service: str = ""
    zone: str = ""
    longitude: float | None = None
    clock: str = ""


_PARTS = {1: "year", 2: "month", 3: "day", 4: "hour"}
_YMDH = r"(?:19|20)\d\d [01]?\d [0-3]?\d [0-2]?\d"
_METEOSTAT = (
    Field("temp|tavg", AIR, "°C"),
    Field("dwpt", DEW, "°C"),
    Field("rhum", HUMIDITY, "%"),
    Field("wspd", WIND, "km/h"),
    Field("wpgt", "gusts", "km/h"),
)
_PLAIN = (Field(AIR, AIR, "°C"), Field(DEW, DEW, "°C"), Field(HUMIDITY, HUMIDITY, "%"))
_METRIC = (*_PLAIN, Field(WIND, WIND, "m/s"))
_USCRN = r"\d{1,5} \d{8} \d{1,4} \d{8} \d{1,4} "
_USCRN_TIME = {2: "date", 3: "hhmm", 7: "longitude"}
# Its quality codes 2, 3, 6 and 7 mark suspect and erroneous values.
_PASSED = "[, ][^2367]"

SERVICES = (
    Service(
        "Open-Meteo",
        ("latitude", "utc_offset_seconds"),
        (
            Field(r"temperature_2m(?!_(?:max|min|mean)).*", AIR),
            Field(r"temperature_2m_mean.*", AIR),
            Field(r"relative_humidity_2m(?!_m[ai]).*", HUMIDITY, "%"),
            Field(r"wind_speed_10m(?!_m[ai]).*", WIND),
        ),
        table=r"\btime\b|_time\b|[ _](?:2|10)m",
    ),
    Service("Meteostat", ("year", "month", "day", "temp_source|wspd_source"), _METEOSTAT, utc=True),
    Service(
        "Meteostat",
        ("temp|tavg|wspd", "rhum|dwpt|tavg|wpgt", "coco|wpgt|tsun|prcp", "wspd|rhum|dwpt"),
        _METEOSTAT,
        clock="Meteostat's library writes UTC unless it is given a zone.",
        customary=BY_DEW,
    ),
    Service(
        "Meteostat",
        fields=_METEOSTAT,
        utc=True,
        row=r"\d{4}-\d\d-\d\d [0-2]?\d .* (?:9[5-9]|10[0-5])\d\b",
        widths=range(13, 15),
        names={1: "date", 2: "hour", 3: "temp", 4: "dwpt", 5: "rhum", 9: "wspd", 10: "wpgt"},
        time=2,
    ),
    Service(
        "DWD",
        ("mess_datum", r"stations_id|qn\w*|tt_\w+|ff_10"),
        (
            Field("tt_tu|tt_10|tt_std|tt_ter|tt|tmk|lufttemperatur", AIR, "°C"),
            Field("td|td_10|td_std", DEW, "°C"),
            Field("tf_std|tf_ter", "wet bulb temperature", "°C"),
            Field("rf_tu|rf_10|rf_std|rf_ter|upm|rel_feuchte", HUMIDITY, "%"),
            Field("f|ff|ff_10|fm|windgeschwindigkeit", WIND, "m/s"),
            Field("d|dd|dd_10", "wind direction"),
        ),
        utc=True,
        home="Europe/Berlin",
        missing=(-999, -99.9),
    ),
    Service(
        "DWD",
        ("produkt_code", "zeitstempel"),
        (
            Field(r"obs_deu_\w+_t2m", AIR, "°C"),
            Field(r"obs_deu_\w+_rf", HUMIDITY, "%"),
            Field(r"obs_deu_\w+_f", WIND, "m/s"),
        ),
        utc=True,
        home="Europe/Berlin",
        missing=(-999,),
    ),
    Service(
        "DWD",
        ("surface observations", "parameter description"),
        (
            Field(r"dry_bulb_temperature_at_2_.+|temperatur \(2m\)", AIR, "°C"),
            Field("relative_humidity|relative feuchte", HUMIDITY, "%"),
            Field("mean_wind_speed_during.*|windgeschwindigkeit", WIND, "km/h"),
        ),
        utc=True,
    ),
    Service(
        "KNMI",
        ("stn", "yyyymmdd"),
        (
            Field("t|tg", AIR, "°C", 10),
            Field("td", DEW, "°C", 10),
            Field("t10n?|tn|tx", "least or greatest temperature", "°C", 10),
            Field("u|ug", HUMIDITY, "%"),
            Field("fh|fg", WIND, "m/s", 10),
            Field("ff", WIND, "m/s", 10),
            Field("fx|fxx", "gusts", "m/s", 10),
            Field("dd|ddvec", "wind direction"),
            Field("rh", "precipitation", "mm", 10),
        ),
        utc=True,
        home="Europe/Amsterdam",
    ),
    Service(
        "NOAA global hourly (ISD)",
        ("date", "tmp|wnd", "station|report_type|wnd|quality_control"),
        (
            Field("tmp", AIR, "°C", 10, 9999, rf"([-+]?\d+){_PASSED}"),
            Field("dew", DEW, "°C", 10, 9999, rf"([-+]?\d+){_PASSED}"),
            Field("wnd", WIND, "m/s", 10, 9999, rf"\d+[, ]\w[, ]\w[, ](\d+){_PASSED}"),
        ),
        utc=True,
        repeats=True,
    ),
    Service(
        "NOAA ISD-Lite",
        fields=(Field(AIR, AIR, "°C", 10), Field(DEW, DEW, "°C", 10), Field(WIND, WIND, "m/s", 10)),
        utc=True,
        missing=(-9999,),
        row=rf"{_YMDH} -?\d+ -?\d+ (?:-9999|9\d{{3}}|10\d{{3}})(?: -?\d+){{5}}$",
        widths=range(12, 13),
        names={**_PARTS, 5: AIR, 6: DEW, 9: WIND},
        time=4,
    ),
    Service(
        "NOAA",
        (r"^\d{28}[-+]\d{5}[-+]\d{6}\w+",),
        refusal="is in NOAA's raw ISD format. Download the station's CSV or ISD-Lite file.",
    ),
    Service(
        "NOAA GHCN hourly",
        (r"(?:temperature|wind_speed)_(?:measurement|quality)_code",),
        (
            Field("temperature", AIR, "°C"),
            Field("relative_humidity", HUMIDITY, "%"),
            Field("wind_speed", WIND, "m/s"),
        ),
        utc=True,
        missing=(-9999, 999.9),
        repeats=True,
    ),
    Service(
        "NOAA local climatological data",
        (r"hourly_(?:dry_bulb_temp\w*|wind_speed)",),
        (
            Field("hourly_dry_bulb_temperature", AIR, "°C"),
            Field("hourlydrybulbtempc", AIR, "°C"),
            Field("hourly_dew_point_temperature", DEW, "°C"),
            Field("hourly_relative_humidity", HUMIDITY, "%"),
            Field("hourly_wind_speed", WIND, "m/s"),
        ),
        clock="NOAA gives the station's standard time, which is an hour behind in summer.",
        repeats=True,
        customary="hourly_(?:altimeter_setting|station_pressure|sea_level_pressure)",
    ),
    Service(
        "NOAA daily summaries",
        ("station", "name|latitude", "date", "tavg|tmax|tmin"),
        (Field("tavg", AIR), Field("tmax|tmin", "least or greatest temperature")),
    ),
    Service(
        "NOAA USCRN",
        fields=_METRIC,
        utc=True,
        missing=(-9999, -99),
        row=_USCRN,
        widths=range(9, 24),
        names={**_USCRN_TIME, 9: AIR, 16: HUMIDITY, 22: WIND},
        time=2,
    ),
    Service(
        "NOAA USCRN",
        fields=_PLAIN,
        utc=True,
        missing=(-9999, -99),
        row=_USCRN,
        widths=range(38, 39),
        names={**_USCRN_TIME, 9: AIR, 27: HUMIDITY},
        time=2,
    ),
    Service(
        "NOAA SURFRAD",
        fields=_METRIC,
        utc=True,
        missing=(-9999.9,),
        row=r"(?:19|20)\d\d [1-3]?\d?\d 1?\d [1-3]?\d [12]?\d [1-5]?\d ",
        widths=range(48, 49),
        names={1: "year", 3: "month", 4: "day", 5: "hour", 6: "minute"}
        | {39: AIR, 41: HUMIDITY, 43: WIND},
        time=5,
    ),
    Service(
        "NOAA NDBC",
        ("yy(?:yy)? mm dd hh", "wspd", "atmp"),
        (
            Field("atmp", AIR, "°C", missing=999),
            Field("dewp", DEW, "°C", missing=999),
            Field("wspd", WIND, "m/s", missing=99),
            Field("wtmp", "water temperature", "°C", missing=999),
        ),
        utc=True,
    ),
    Service(
        "EnergyPlus weather (EPW)",
        ("^location",),
        (
            Field("dry bulb temperature", AIR, "°C", missing=99.9),
            Field(DEW, DEW, "°C", missing=99.9),
            Field(HUMIDITY, HUMIDITY, "%", missing=999),
            Field(WIND, WIND, "m/s", missing=999),
        ),
        row=r"\d{4} [01]?\d [0-3]?\d [0-2]?\d [0-6]?\d ",
        widths=range(22, 40),
        names={**_PARTS, 5: "minute ending", 7: "dry bulb temperature", 8: DEW}
        | {9: HUMIDITY, 22: WIND},
        time=5,
        facts=("longitude", "time zone", "elevation"),
    ),
    Service("Home Assistant", ("state", "last_changed|last_updated"), on_change=True),
)


def plain(line: str) -> str:
    """A line as the patterns see it."""
    return re.sub(r'[\s,;|"#]+', " ", line[:20_000].lower()).strip()


@cache
def loose(pattern: str) -> re.Pattern[str]:
    """A pattern of names, however their words are joined."""
    return re.compile(pattern.replace("_", "[ _]?"))


def candidates(lines: Sequence[str]) -> list[Service]:
    """The services whose marks and rows a file's first lines show."""
    head = list(map(plain, lines[:_HEAD]))
    # Marks stand in or above the header: in no line with a time of day.
    worded = [line for line in head if not re.search(r"\d:\d\d", line)]

    def marked(service: Service) -> bool:
        marks = [loose(rf"(?<!\w)(?:{mark})(?!\w)") for mark in service.marks]
        return not marks or any(all(mark.search(line) for mark in marks) for line in worded)

    return [
        service
        for service in SERVICES
        if (not service.row or any(re.match(service.row, line) for line in head))
        and marked(service)
    ]
