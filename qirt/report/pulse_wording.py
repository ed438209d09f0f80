"""What the console and the report say of a pulse."""

from qirt._core.units import format_duration
from qirt.logs.series import clock
from qirt.sensors.pulse.result import PulseResult

from .comparison import design_step
from .table import Table
from .units import SI, Units

# What to do about each warning that weakens R, the most pressing first.
_STEPS = {
    "implausible-result": "Check the units and the plate's constant, and analyse the log again.",
    "poor-fit": "Check the sensors' contact and the loggers' clocks, and repeat the test.",
    "drifting-baseline": "Shield the far face from the weather, let the wall settle, and repeat "
    "the test.",
    "short-test": "Repeat the test with a slower pulse, and log for longer. For an insulated "
    "wall, leave a heat flux plate in place for some days instead.",
    "narrow-patch": "Repeat the test with a wider heated patch. Heat escaped sideways, so the wall "
    "may be better than it reads.",
    "imprecise-result": "Repeat the test with a slower or a higher pulse.",
}


def describe_pulse(result: PulseResult, units: Units = SI) -> str:
    """What was analysed, in a line."""
    pulse = result.pulse
    if pulse is None:
        return "Typed response factors"
    # A log of elapsed time has no date to show.
    start = clock(pulse.start).replace("1970-01-01 ", "")
    return (
        f"Pulse of {units.difference.text(pulse.height, '+.1f')} at {start}, interval "
        f"{format_duration(pulse.interval)}, followed for {format_duration(pulse.seconds[-1])}"
    )


def quality(result: PulseResult) -> str:
    """`measurement`, `estimate` or `unusable`, as for a survey."""
    codes = {notice.code for notice in result.warnings}
    if result.r is None or "implausible-result" in codes:
        return "unusable"
    unchecked = result.uncertainty is None or result.heated_width is None
    return "estimate" if unchecked or codes & _STEPS.keys() else "measurement"


def width_needed(result: PulseResult, units: Units) -> list[str]:
    """The condition that the record can't show, if nobody has said that it holds."""
    if result.least_heated_width is None or result.heated_width is not None:
        return []
    width = units.length.text(result.least_heated_width, ".1f")
    return [
        f"Check that the heated patch was at least {width} across. Under a smaller one heat "
        "escapes sideways, and the wall is better than it reads."
    ]


def next_steps(result: PulseResult, units: Units) -> list[str]:
    """At most three things to do, for a reader who knows no method."""
    codes, grade = {notice.code for notice in result.warnings}, quality(result)
    steps = [step for code, step in _STEPS.items() if code in codes]
    if grade != "unusable":
        steps = [*steps[:2], *width_needed(result, units)]
    if grade == "measurement":
        steps += design_step(result.design, result.u_uncertainty, result.wall)
    return steps[:3]


def result_table(result: PulseResult, units: Units) -> Table:
    """Each property, with a dash for those that the test does not fix."""
    thickness = units.thickness if units.imperial else units.length
    rows = [
        (name, unit.label, unit.interval(value, half_width, spec))
        for name, unit, value, half_width, spec in (
            ("R, face to face", units.r, result.r, result.uncertainty, ""),
            ("U, air to air", units.u, result.u, result.u_uncertainty, ""),
            ("Conductivity", units.conductivity, result.conductivity, None, ".3f"),
            ("Heat capacity", units.heat_capacity, result.heat_capacity, None, ""),
            ("Thickness", thickness, result.thickness, None, ".3f"),
            ("Effusivity", units.effusivity, result.effusivity, None, ""),
        )
    ]
    rows.append(("Ran long enough", "", "yes" if result.long_enough else "no"))
    return Table(["Quantity", "Unit", "Value"], rows, left=2)
