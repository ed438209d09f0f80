"""What to do after a survey, for a reader who knows no method and no flag."""

from qirt.survey.checks.quality import MOST_STEPS
from qirt.survey.result.survey import SurveyResult
from radiometry import Notice

from .comparison import TYPICAL, design_step

# By the first setting that the auditor's own step names.
_PLAIN = {
    "t_environment": "Repeat the survey with foam boards hung beside the wall.",
    "measured_flux": "For a narrower interval, add a heat flux plate to the survey.",
    "flat": "For a narrower interval, calibrate the camera on a uniform surface at the survey.",
    "average": "Log the air inside and outside for three days before another survey.",
    "construction": "Find out how the wall is built, and keep the heating steady before a survey.",
    "region": "Have the part that is bare wall marked on the picture.",
    "wind": "Measure the wind, or survey on a calmer night.",
    "emissivity_tape": "Have the surface's emissivity measured.",
}
_OTHER = "Have the survey's settings checked, as the appendix describes."
_MODERN = TYPICAL["modern insulated wall"]


def client_steps(result: SurveyResult) -> list[str]:
    """What the result means for the wall, if it is sure enough, and then what would improve it."""
    lead, steps = result.lead, []
    if lead.quality == "measurement":
        steps += design_step(lead.design, lead.uncertainty, None)
    if lead.quality != "unusable" and not result.facade:
        # The low end of the interval, so that the saving is not overstated.
        least = lead.u - lead.uncertainty
        if least > 2 * _MODERN:
            steps.append(
                "Consider insulating. A modern insulated wall loses at least "
                f"{1 - _MODERN / least:.0%} less heat than this part does."
            )
    for step in result.next_steps:
        named = Notice("", step).settings
        steps.append(_PLAIN.get(named[0], _OTHER) if named else _OTHER if "`" in step else step)
    return [*dict.fromkeys(steps)][:MOST_STEPS]
