"""What was measured and how to analyse it: the same settings as flags, in a file or in Python."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, InstanceOf, ValidationError

from qirt._core.accuracy import given_limits
from qirt._core.pairs import listed
from qirt._core.tomlfile import known_key
from qirt._core.units import parse_number
from qirt.imaging.regions import Region
from qirt.logs.series import Series
from qirt.logs.sources import Constant, FromRegion, Logged, Source
from qirt.physics.convection import convection_model
from qirt.wall import Wall
from radiometry import InputError, Settings, Thermogram
from radiometry._text.times import parse_duration, parse_time

from .known import KnownU, parse_known_u
from .parsing import (
    Parser,
    by,
    measure_of,
    metres,
    named,
    numbers,
    parse_air,
    parse_any_region,
    parse_construction,
    parse_emissivity,
    parse_export,
    parse_job,
    parse_methods,
    parse_path,
    parse_pictures,
    parse_positive,
    parse_share,
    parse_sources,
    parse_wall,
    source_of,
)

_SYNONYMS = {
    "path": "pictures",
    "paths": "pictures",
    "methods": "method",
    "regions": "region",
    "references": "reference",
}


def _named(parse: Parser) -> BeforeValidator:
    return named(parse, lambda: set(Survey.model_fields))


_AnySource = InstanceOf[Constant] | InstanceOf[Logged] | InstanceOf[FromRegion] | InstanceOf[Series]
_Temperature = Annotated[_AnySource | None, by(source_of("temperature"))]
_Temperatures = Annotated[dict[str, _AnySource], _named(source_of("temperature"))]
_Regions = Annotated[dict[str, InstanceOf[Region]], _named(parse_any_region)]
_Positive = Annotated[float | None, by(parse_positive)]
_Time = Annotated[datetime | None, by(lambda value, _: parse_time(value))]
_Duration = Annotated[float | None, by(lambda value, _: parse_duration(value))]
_Path = Annotated[Path | None, by(parse_path)]
_LOWER = by(lambda value, _: str(value).strip().lower())


class Survey(BaseModel):
    """The settings of one analysis, under the flags' names, as objects or as typed text.

    A source is a number, a `Series`, or text: a constant with its unit (`"70.7F"`) or a
    logger's column (`"air.csv:inside"`). A temperature may also be `"region:NAME"`, which is
    read in every frame. A setting that is left out is None or empty, and gets its default when
    the survey is analysed.

    Parameters
    ----------
    folder : str or Path, optional
        What paths are relative to. It is given first, with no keyword.
    pictures : path, Thermogram or a list of them
        Files, folders or wildcards.
    method : str or list of str
        "environmental", or names in `qirt.physics.METHODS`. By default the former, given
        `t_environment` or `known_u`, and else all of the side whose inputs are given.
    side : {"inside", "outside"}
        The face that was pictured. By default, that of the air which the wall is nearer to.
    t_in, t_out : source
        The air inside and outside, in °C.
    t_reflected : source
        What the wall reflects, in °C. By default, what the camera stored.
    t_environment : source or list of sources
        What a surface that loses no heat would read, in °C: normally "region:NAME" on a board.
        Several boards are interpolated across the picture.
    flat : path, Thermogram or a list of them
        Pictures of a uniform surface, taken at the survey, to remove the camera's shading.
    wind : source
        At the wall, in m/s.
    emissivity : float
        The wall's. By default, what the camera stored.
    distance, humidity, t_atmosphere : float
        The air before the camera, in m, per cent and °C. By default, what the camera stored. In
        a screening, `humidity` is the room's. `t_atmosphere` may be a log.
    window_transmission : float
        Of a window before the lens, in place of the stored one: 1 for none.
    height : float
        The wall's, in m, for natural convection. By default 2.5.
    convection : str or float
        A convection model in place of the method's, or a coefficient in W/(m²·K).
    coefficient : float
        The whole surface coefficient of `thermometric` and `tanner`, in W/(m²·K).
    average : {"mean", "ratio", "history", "dynamic", "modal"}
        How the frames are combined. By default "mean". "history" corrects a short survey for the
        heat that the wall was storing.
    construction : str
        The kind of wall, for that heat: "frame" or "masonry", or of the latter "solid", "stone",
        "cavity", "insulated-inside" or "insulated-outside". By default any.
    weather : source
        The outside air in the days before, where `t_out` does not reach.
    start, end : datetime or str
        The period to analyse, on the logs' clock.
    clock_offset : float, timedelta or str
        Added to the camera's clock, in s or as "-9min37s".
    align : bool
        Whether to follow a camera that moved. By default True.
    keep_outliers : bool
        Whether to use frames with an intruder, a jump or another view too.
    unit : {"C", "K", "F"}
        Of the numbers in a TIFF or a matrix.
    scale, offset : float
        Degrees per count in those, and the degrees to add after that.
    exported_with : radiometry.Settings or str
        What those were corrected with, as "0.95,20", so that they can be corrected anew.
    first_frame, interval : datetime or str; float, timedelta or str
        The time of the first picture and the seconds between them, where they carry none.
    corners : 8 numbers
        A façade's four corners, as x, y in pixels.
    facade_size : 2 numbers
        The width and height between them, in m.
    pixel_size, plate, clearance : float
        For screening, in m: a pixel's width on the wall, the heat flux plate's diameter, and
        its distance from anomalies.
    mould_limit : float
        For screening: the least safe temperature factor. By default 0.7.
    wall : Wall or path
        The layers, to compare with their design value. Their masses fix the stored heat.
    units : {"si", "imperial"}
        Of tables, figures and reports. Settings, JSON and TIFF are always in SI.
    out : path
        Where the command line writes the results.
    region : dict of name to shape
        A shape is (x, y, width, height), "polygon:X,Y,X,Y,...", a mask's path or a mask array
        `[y, x]`; or a dict with `shape` and `emissivity`.
    exclude : dict of name to shape
        Parts that are not wall.
    reference : dict of name to source
        A region's true °C, which removes the camera's offset.
    emissivity_tape : dict of name to float
        A region of that known emissivity, against which the wall's is measured.
    emissivity_contact : dict of name to source
        A region's °C by a contact probe, from which the emissivity is measured.
    measured_flux : dict of name to source
        A heat flux plate's W/m², true for that wall region. It calibrates the whole map.
    sensitivity : float
        That plate's µV per W/m², if its log holds a voltage.
    known_u : dict of name to float or str
        That wall region's U in W/(m²·K), as 0.3 or "0.3±0.05". The map is anchored there.
    job : dict of name to text
        For the report: client, address, operator, construction, orientation, weather and notes.
    accuracy : Accuracy, or dict of name to limit
        The ± limits that replace a default.

    Examples
    --------
    >>> Survey(pictures="ir", method="tanner", t_in="70F", t_out=0, region={"wall": "0,0,9,9"})
    """

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    pictures: Annotated[tuple[Path | InstanceOf[Thermogram], ...], by(parse_pictures)] = ()
    method: Annotated[tuple[str, ...], by(parse_methods)] = ()
    side: Annotated[Literal["inside", "outside"] | None, _LOWER] = None
    t_in: _Temperature = None
    t_out: _Temperature = None
    t_reflected: _Temperature = None
    t_environment: Annotated[tuple[_AnySource, ...], by(parse_sources)] = ()
    flat: Annotated[tuple[Path | InstanceOf[Thermogram], ...], by(parse_pictures)] = ()
    wind: Annotated[_AnySource | None, by(source_of("wind"))] = None
    emissivity: Annotated[float | None, by(parse_emissivity)] = None
    distance: Annotated[float | None, metres(10_000, zero=True)] = None
    humidity: Annotated[float | None, by(measure_of("humidity"))] = None
    t_atmosphere: Annotated[float | _AnySource | None, by(parse_air)] = None
    window_transmission: Annotated[float | None, by(parse_share)] = None
    height: Annotated[float | None, metres(100)] = None
    convection: Annotated[str | None, by(lambda value, _: convection_model(value).name)] = None
    coefficient: _Positive = None
    average: Annotated[Literal["mean", "ratio", "history", "dynamic", "modal"] | None, _LOWER] = (
        None
    )
    construction: Annotated[str | None, by(parse_construction)] = None
    weather: _Temperature = None
    start: _Time = None
    end: _Time = None
    clock_offset: _Duration = None
    align: bool = True
    keep_outliers: bool = False
    unit: Annotated[Literal["C", "K", "F"] | None, by(lambda v, _: str(v).upper())] = None
    scale: _Positive = None
    offset: Annotated[float | None, by(lambda value, _: parse_number(value))] = None
    exported_with: Annotated[InstanceOf[Settings] | None, by(parse_export)] = None
    first_frame: _Time = None
    interval: _Duration = None
    corners: Annotated[tuple[float, ...] | None, numbers(8, "four corners: X,Y,X,Y,...")] = None
    facade_size: Annotated[tuple[float, ...] | None, numbers(2, "WIDTH,HEIGHT in m")] = None
    pixel_size: Annotated[float | None, metres(1)] = None
    plate: Annotated[float | None, metres(2)] = None
    clearance: Annotated[float | None, metres(10, zero=True)] = None
    mould_limit: Annotated[float | None, by(parse_share)] = None
    sensitivity: _Positive = None
    units: Annotated[Literal["si", "imperial"] | None, _LOWER] = None
    wall: Annotated[Path | InstanceOf[Wall] | None, by(parse_wall)] = None
    out: _Path = None
    region: _Regions = {}
    exclude: _Regions = {}
    reference: _Temperatures = {}
    emissivity_tape: Annotated[dict[str, float], _named(parse_emissivity)] = {}
    emissivity_contact: _Temperatures = {}
    measured_flux: Annotated[dict[str, _AnySource], _named(source_of("flux"))] = {}
    known_u: Annotated[dict[str, InstanceOf[KnownU]], _named(lambda u, _: parse_known_u(u))] = {}
    job: Annotated[dict[str, str], by(parse_job)] = {}
    accuracy: Annotated[dict[str, float], by(lambda value, _: given_limits(value))] = {}
    _file: Path | None = None

    def __init__(self, folder: str | Path = Path(), /, **settings: Any) -> None:
        try:
            self.__pydantic_validator__.validate_python(
                own_names(settings), self_instance=self, context=Path(folder)
            )
        except ValidationError as error:
            first = error.errors()[0]
            cause = first.get("ctx", {}).get("error") or f"{first['msg']}, not '{first['input']}'."
            name = first["loc"][0]
            begins = str(cause).startswith(f"`{name}")
            raise InputError(str(cause) if begins else f"`{name}`: {cause}") from None

    @property
    def file(self) -> Path | None:
        """The survey file that these settings were read from, which results must not replace."""
        return self._file

    @property
    def conditions(self) -> dict[str, Source]:
        """The source of each condition that has a single one. Boards are not among them."""
        names = ("t_in", "t_out", "t_reflected", "wind", "t_atmosphere")
        sources = {name: getattr(self, name) for name in names}
        if self.t_environment and not isinstance(self.t_environment[0], FromRegion):
            sources["t_environment"] = self.t_environment[0]
        return {name: x for name, x in sources.items() if isinstance(x, Source)}

    @property
    def is_logged(self) -> bool:
        """Whether any source varies with the clock, so that the pictures need their times."""
        return any(isinstance(each, Logged | Series) for each in self._values())

    @property
    def other_files(self) -> list[Path]:
        """The logs, masks, flats and wall file that the survey reads besides its pictures."""
        logs = [each.path for each in self._values() if isinstance(each, Logged)]
        masks = [each.mask for each in self._values() if isinstance(each, Region)]
        return [path for path in (*logs, *masks, *self.flat, self.wall) if isinstance(path, Path)]

    def _values(self) -> Iterator[Any]:
        for _, value in self:
            yield from value.values() if isinstance(value, dict) else listed(value)

    def changed(self, **settings: Any) -> "Survey":
        """This survey with some settings replaced. Regions and the like are replaced by name."""
        other = Survey(**settings)
        merged = {name: getattr(self, name) for name in self.model_fields_set}
        for rivals in (
            {"method", "side"},
            {"emissivity", "emissivity_tape", "emissivity_contact"},
        ):
            if rivals & other.model_fields_set:
                merged = {name: value for name, value in merged.items() if name not in rivals}
        for name in other.model_fields_set:
            value = getattr(other, name)
            merged[name] = merged.get(name, {}) | value if isinstance(value, dict) else value
        for name, region in other.region.items():
            if name in self.region and region.emissivity is None:
                merged["region"][name] = replace(region, emissivity=self.region[name].emissivity)
        survey = Survey(**merged)
        survey._file = self._file
        return survey


def own_names(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Those of `settings` that are given, under the names of a Survey's fields."""
    given = {}
    for key, value in settings.items():
        name = known_key(_SYNONYMS.get(key.lower(), key), Survey.model_fields, "In the survey")
        if name in given:
            raise InputError(f"'{key}' is given twice. Keep one.")
        if value is not None:
            given[name] = value
    return given
