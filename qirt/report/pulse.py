"""A pulse's result as JSON and as files."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from qirt.logs.series import clock
from qirt.sensors.pulse import PulseResult
from qirt.units import format_duration

from .files import staged, to_json, write_csv

_RESULT_KEYS = (
    "r",
    "uncertainty",
    "conductivity",
    "heat_capacity",
    "thickness",
    "areal_heat_capacity",
    "effusivity",
    "long_enough",
)


def pulse_json(result: PulseResult) -> dict[str, Any]:
    """The body of `qirt pulse --json`."""
    pulse = result.pulse
    return {
        "results": [{key: getattr(result, key) for key in _RESULT_KEYS}],
        "response_factors": {
            "interval": result.interval,
            "x": result.factors,
            "ratio": result.ratio,
            "tail": result.tail,
        },
        "pulse": pulse
        and {"start": pulse.start, "interval": pulse.interval, "height": pulse.height},
        "warnings": result.warnings,
    }


def describe_pulse(result: PulseResult) -> str:
    """What was analysed, in a line."""
    pulse = result.pulse
    if pulse is None:
        return "Typed response factors"
    # A log of elapsed time has no date to show.
    start = clock(pulse.start).replace("1970-01-01 ", "")
    return (
        f"Pulse of {pulse.height:+.1f} K at {start}, interval {format_duration(pulse.interval)}, "
        f"followed for {format_duration(pulse.seconds[-1])}"
    )


def write_pulse(result: PulseResult, out: str | Path, inputs: Iterable[Path] = ()) -> None:
    """`pulse.json`, `pulse_factors.png` and `.csv` and, from a log, `pulse_data.png`."""
    from .pulse_figures import data_figure, factors_figure
    from .style import save

    with staged(Path(out), inputs) as folder:
        (folder / "pulse.json").write_text(to_json(pulse_json(result)), encoding="utf-8")
        if result.pulse:
            save(data_figure(result.pulse, describe_pulse(result)), folder / "pulse_data.png")
        save(factors_figure(result), folder / "pulse_factors.png")
        write_csv(
            folder / "pulse_factors.csv",
            ["j", "seconds", "x"],
            ([j, (j + 1) * result.interval, x] for j, x in enumerate(result.factors)),
        )
