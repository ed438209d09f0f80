"""U-values of walls from thermograms, heat flux meters and known layers."""

from typing import TYPE_CHECKING

from ._core.lazy import on_first_use

if TYPE_CHECKING:
    from radiometry import InputError, Notice

    from ._core.accuracy import Accuracy
    from .physics import u_value
    from .picker.editor import Picker, pick
    from .report.survey import write_results
    from .survey.model.estimate import Estimate
    from .survey.pipeline.readings import SpotResult, spot
    from .survey.result.survey import History, Period, SurveyResult
    from .survey.settings.file import read_survey
    from .survey.settings.inputs import Input
    from .survey.settings.survey import Survey
    from .workflows.analysis import analyse
    from .workflows.auditing.pipeline import audit
    from .workflows.auditing.result import Audit, AuditView
    from .workflows.batch import Outcome, analyse_each
    from .workflows.stitching.pipeline import stitch
    from .workflows.stitching.result import Mosaic
else:
    __getattr__, __dir__ = on_first_use(
        __name__,
        {
            "._core.accuracy": ("Accuracy",),
            ".physics": ("u_value",),
            ".picker.editor": ("Picker", "pick"),
            ".report.survey": ("write_results",),
            ".survey.model.estimate": ("Estimate",),
            ".survey.pipeline.readings": ("SpotResult", "spot"),
            ".survey.result.survey": ("History", "Period", "SurveyResult"),
            ".survey.settings.file": ("read_survey",),
            ".survey.settings.inputs": ("Input",),
            ".survey.settings.survey": ("Survey",),
            ".workflows.analysis": ("analyse",),
            ".workflows.auditing.pipeline": ("audit",),
            ".workflows.auditing.result": ("Audit", "AuditView"),
            ".workflows.batch": ("Outcome", "analyse_each"),
            ".workflows.stitching.pipeline": ("stitch",),
            ".workflows.stitching.result": ("Mosaic",),
            "radiometry": ("InputError", "Notice"),
        },
    )

__all__ = [
    "Accuracy",
    "Audit",
    "AuditView",
    "Estimate",
    "History",
    "Input",
    "InputError",
    "Mosaic",
    "Notice",
    "Outcome",
    "Period",
    "Picker",
    "SpotResult",
    "Survey",
    "SurveyResult",
    "analyse",
    "analyse_each",
    "audit",
    "pick",
    "read_survey",
    "spot",
    "stitch",
    "u_value",
    "write_results",
]
