"""U-values of walls from thermograms, heat flux meters and known layers."""

from typing import TYPE_CHECKING

from qirt.lazy import on_first_use

if TYPE_CHECKING:
    from radiometry import InputError

    from .accuracy import Accuracy
    from .physics import u_value
    from .report.picker import pick
    from .report.survey import write_results
    from .survey.analysis import analyse
    from .survey.batch import analyse_each
    from .survey.file import read_survey
    from .survey.result import SurveyResult
    from .survey.settings import Survey
    from .survey.spot import spot
else:
    __getattr__ = on_first_use(
        __name__,
        {
            ".accuracy": ("Accuracy",),
            ".physics": ("u_value",),
            ".report.picker": ("pick",),
            ".report.survey": ("write_results",),
            ".survey.analysis": ("analyse",),
            ".survey.batch": ("analyse_each",),
            ".survey.file": ("read_survey",),
            ".survey.result": ("SurveyResult",),
            ".survey.settings": ("Survey",),
            ".survey.spot": ("spot",),
            "radiometry": ("InputError",),
        },
    )

__all__ = [
    "Accuracy",
    "InputError",
    "Survey",
    "SurveyResult",
    "analyse",
    "analyse_each",
    "pick",
    "read_survey",
    "spot",
    "u_value",
    "write_results",
]
