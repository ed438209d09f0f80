"""U-values of walls from thermograms, heat flux meters and known layers.

The names below are imported when first used, so that importing one part does not load them all.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from radiometry import InputError

    from .physics import u_value
    from .report.survey import write_results
    from .survey.analysis import analyse
    from .survey.file import read_survey
    from .survey.result import SurveyResult
    from .survey.settings import Survey
    from .survey.spot import spot

__all__ = [
    "InputError",
    "Survey",
    "SurveyResult",
    "analyse",
    "read_survey",
    "spot",
    "u_value",
    "write_results",
]

_HOMES = {
    "InputError": "radiometry",
    "Survey": "qirt.survey.settings",
    "SurveyResult": "qirt.survey.result",
    "analyse": "qirt.survey.analysis",
    "read_survey": "qirt.survey.file",
    "spot": "qirt.survey.spot",
    "u_value": "qirt.physics",
    "write_results": "qirt.report.survey",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'qirt' has no attribute '{name}'")
        return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
