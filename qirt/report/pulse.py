"""A pulse's result as JSON and as files."""

from collections.abc import Iterable
from pathlib import Path

from qirt._core.units import format_duration
from qirt.logs.series import clock
from qirt.sensors.pulse.result import PulseResult

from .files import to_json, write_csv
from .folder import staged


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
    """Write pulse.json, pulse_factors.png and .csv and, from a log, pulse_data.png.

    Parameters
    ----------
    result : PulseResult
        What `analyse_pulse` gave.
    out : str or Path
        The folder. Earlier results in it are replaced, once all the new ones are complete.
    inputs : iterable of Path
        Files that must not be replaced.
    """
    from .pulse_figures import data_figure, factors_figure
    from .style import save

    with staged(
        Path(out), (*inputs, *result.files), optional=["pulse_data.png"], mark="pulse.json"
    ) as folder:
        (folder / "pulse.json").write_text(to_json(result.to_dict()), encoding="utf-8")
        if result.pulse:
            save(data_figure(result.pulse, describe_pulse(result)), folder / "pulse_data.png")
        save(factors_figure(result), folder / "pulse_factors.png")
        write_csv(
            folder / "pulse_factors.csv",
            ["j", "seconds", "x"],
            ([j, (j + 1) * result.interval, x] for j, x in enumerate(result.factors)),
        )
