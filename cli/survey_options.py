"""The flags that describe a survey, which `uvalue` and `screen` both take and `spot` in part."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from . import log_options as logs
from . import picture_options as pictures


def _text(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text)


def _one_of(*choices: str) -> Callable[[str | None], str | None]:
    def check(value: str | None) -> str | None:
        if value is not None and value.lower() not in choices:
            raise typer.BadParameter(f"'{value}' is not one of {', '.join(choices)}.")
        return value

    return check


def _known_methods(names: list[str] | None) -> list[str] | None:
    from qirt.physics.methods import NAMES

    for name in names or ():
        _one_of(*NAMES)(name.replace("'", ""))
    return names


Paths = Annotated[
    list[Path],
    typer.Argument(metavar="PATH...", help="Thermograms, folders of them, or a survey file."),
]
Methods = Annotated[
    list[str] | None,
    typer.Option(
        "--method",
        metavar="NAME",
        callback=_known_methods,
        help="With boards: environmental. Inside: madding, fokaides, tejedor, thermometric. "
        "Outside: albatici, dallo, tanner, balance. Repeats.",
    ),
]
Side = Annotated[
    str | None,
    typer.Option(
        "--side",
        metavar="inside|outside",
        callback=_one_of("inside", "outside"),
        help="The face that was pictured. By default, that of the nearer air.",
    ),
]
Average = Annotated[
    str | None,
    typer.Option(
        "--average",
        metavar="NAME",
        callback=_one_of("mean", "ratio", "history", "dynamic", "modal"),
        help="history corrects a short survey for stored heat. Also mean (the default), ratio, "
        "and for days of pictures dynamic or modal.",
    ),
]
TIn = Annotated[
    str | None,
    _text("--t-in", "SOURCE", "Inside air: 21.5, 70.7F, air.csv:COLUMN or region:NAME."),
]
TOut = Annotated[str | None, _text("--t-out", "SOURCE", "Outside air.")]
TReflected = Annotated[
    str | None, _text("--t-reflected", "SOURCE", "What the wall reflects, as read from foil.")
]
Construction = Annotated[
    str | None,
    _text(
        "--construction",
        "KIND",
        "For stored heat: frame or masonry, or better solid, stone, cavity, insulated-inside or "
        "insulated-outside.",
    ),
]
Weather = Annotated[
    str | None,
    _text("--weather", "SOURCE", "Outside air in the days before, as a weather service gives it."),
]
Units = Annotated[
    str | None,
    typer.Option(
        "--units",
        metavar="si|imperial",
        callback=_one_of("si", "imperial"),
        help="Show °F, feet and R-values with imperial. JSON and TIFF stay in SI.",
    ),
]
Job = Annotated[
    list[str] | None,
    _text(
        "--job",
        "NAME=TEXT",
        "For the report: client, address, operator, construction, orientation, weather or notes. "
        "Repeats.",
    ),
]
Wind = Annotated[str | None, _text("--wind", "SOURCE", "Wind at the wall: 0.5, 2mph or a log.")]
Height = Annotated[float | None, _text("--height", "M", "The wall's height. [default: 2.5]")]
Convection = Annotated[
    str | None,
    _text(
        "--convection",
        "NAME|NUMBER",
        "A convection law, such as room, walton or mowitt, or a coefficient in W/(m²·K).",
    ),
]
Coefficient = Annotated[
    float | None,
    _text("--coefficient", "H", "The whole surface coefficient of thermometric and tanner."),
]
Accuracies = Annotated[
    list[str] | None,
    _text(
        "--accuracy",
        "NAME=LIMIT",
        "The ± limit of one of the budget's errors, as t-in=0.1 or convection=10%. Repeats.",
    ),
]
Out = Annotated[Path | None, _text("--out", "DIR", "Write maps, tables and the report here.")]
Workers = Annotated[
    int | None,
    typer.Option("--workers", metavar="N", min=1, help="Threads. [default: one a core, up to 4]"),
]
_REGION = "NAME=X,Y,W,H, NAME=polygon:X,Y,X,Y,... or NAME=mask.png. Repeats."

_FLAGS: dict[str, Any] = {
    "method": Methods,
    "side": Side,
    "t_in": TIn,
    "t_out": TOut,
    "t_environment": Annotated[
        list[str] | None,
        _text(
            "--t-environment",
            "SOURCE",
            "What a surface that loses no heat reads: region:NAME on a board. Repeats.",
        ),
    ],
    "t_reflected": TReflected,
    "flat": Annotated[
        list[Path] | None,
        _text("--flat", "PATH", "Pictures of a uniform surface, to remove the camera's shading."),
    ],
    "measured_flux": Annotated[
        list[str] | None,
        _text(
            "--measured-flux",
            "NAME=SOURCE",
            "A heat flux plate's log, true for that wall region. It calibrates the whole map.",
        ),
    ],
    "sensitivity": Annotated[
        float | None,
        _text("--sensitivity", "µV", "That plate's µV per W/m², if its log holds a voltage."),
    ],
    "known_u": Annotated[
        list[str] | None,
        _text("--known-u", "NAME=U", "Anchor the map at that region's U: 0.3 or 0.3+-0.05."),
    ],
    "wind": Wind,
    "emissivity": pictures.Emissivity,
    "region": Annotated[list[str] | None, _text("--region", "NAME=SHAPE", _REGION)],
    "exclude": Annotated[
        list[str] | None,
        _text("--exclude", "NAME=SHAPE", "A part that is not wall, such as a window. Repeats."),
    ],
    "reference": Annotated[
        list[str] | None,
        _text(
            "--reference",
            "NAME=SOURCE",
            "That region's true temperature, to remove the camera's offset. Repeats.",
        ),
    ],
    "emissivity_tape": Annotated[
        list[str] | None,
        _text("--emissivity-tape", "NAME=E", "Measure the emissivity against that region, a tape."),
    ],
    "emissivity_contact": Annotated[
        list[str] | None,
        _text(
            "--emissivity-contact",
            "NAME=SOURCE",
            "Measure the emissivity from that region's contact temperature.",
        ),
    ],
    "height": Height,
    "convection": Convection,
    "coefficient": Coefficient,
    "average": Average,
    "construction": Construction,
    "weather": Weather,
    "accuracy": Accuracies,
    "wall": logs.WallFile,
    "start": logs.Start,
    "end": logs.End,
    "clock_offset": Annotated[
        str | None, _text("--clock-offset", "DURATION", "Add to the camera's clock: 1h, -9min37s.")
    ],
    "align": Annotated[
        bool | None,
        typer.Option("--align/--no-align", help="Follow a camera that moved. [default: align]"),
    ],
    "keep_outliers": Annotated[
        bool | None,
        typer.Option(
            "--keep-outliers/--skip-outliers",
            help="Use frames with an intruder, a jump or another view too. [default: skip]",
        ),
    ],
    "corners": Annotated[
        str | None, _text("--corners", "X,Y,X,Y,X,Y,X,Y", "A façade's four corners, in pixels.")
    ],
    "facade_size": Annotated[
        str | None, _text("--facade-size", "W,H", "Width and height between the corners, in m.")
    ],
    "pixel_size": Annotated[
        float | None, _text("--pixel-size", "M", "One pixel's width on the wall.")
    ],
    "plate": Annotated[float | None, _text("--plate", "M", "The heat flux plate's diameter.")],
    "clearance": Annotated[
        float | None,
        _text("--clearance", "M", "The plate's distance from anomalies. [default: 0.3]"),
    ],
    "mould_limit": Annotated[
        float | None,
        _text("--mould-limit", "F", "The least safe temperature factor. [default: 0.7]"),
    ],
    "units": Units,
    "job": Job,
    "distance": pictures.Distance,
    "humidity": pictures.Humidity,
    "t_atmosphere": pictures.TAtmosphereSource,
    "window_transmission": pictures.WindowTransmission,
    "unit": pictures.Unit,
    "scale": pictures.Scale,
    "offset": pictures.Offset,
    "exported_with": pictures.ExportedWith,
    "first_frame": pictures.FirstFrame,
    "interval": pictures.Interval,
}


def takes_survey(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the survey's flags. It receives those that were typed as `settings`."""
    keyword = inspect.Parameter.KEYWORD_ONLY
    flags = [inspect.Parameter(n, keyword, default=None, annotation=t) for n, t in _FLAGS.items()]
    paths, _, *own = inspect.signature(command).parameters.values()
    parameters = [paths, *flags, *(parameter.replace(kind=keyword) for parameter in own)]

    @wraps(command)
    def with_flags(**given: Any) -> None:
        typed = {name: given.pop(name) for name in _FLAGS}
        command(settings={k: v for k, v in typed.items() if v not in (None, [])}, **given)

    with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return with_flags
