"""The main job: a survey's pictures to U-values, and to the façade's heat loss."""

from collections.abc import Iterable
from dataclasses import replace

from qirt.facade.heat_loss import with_facade
from qirt.facade.surfaces import find_wall
from qirt.survey.checks.notices import without_consequences, without_repeats
from qirt.survey.checks.pictures import check_walls
from qirt.survey.pipeline.analysis import measure, with_warnings
from qirt.survey.pipeline.stream import Progress
from qirt.survey.result.survey import SurveyResult
from qirt.survey.settings.survey import Survey
from radiometry import Thermogram


def analyse(
    survey: Survey,
    thermograms: Iterable[Thermogram] | None = None,
    *,
    workers: int | None = None,
    progress: Progress | None = None,
) -> SurveyResult:
    """U-values per region and per pixel, from a series of thermograms of one view.

    Raises InputError for input that can't be analysed.

    Parameters
    ----------
    survey : Survey
        What was measured, and how to analyse it.
    thermograms : iterable of Thermogram, optional
        Pictures in memory, in place of the survey's own.
    workers : int, optional
        Threads. By default one for each core, up to 4.
    progress : callable, optional
        Called with the number of frames done and the number in all.

    Returns
    -------
    SurveyResult
        With a `facade` if the survey has corners. With neither those nor a wall region, it has
        the whole picture as `image`, and the wall that was found in it as `wall`.

    Examples
    --------
    >>> result = analyse(read_survey("survey.toml"))
    >>> result.get("wall").u, result.get("wall").uncertainty
    """
    measured = measure(survey, thermograms, workers=workers, progress=progress, find_wall=find_wall)
    result = with_facade(measured)
    of_facade = result.facade.warnings if result.facade else ()
    warnings = (*check_walls(result, result.walls), *result.warnings, *of_facade)
    result = with_warnings(result, without_consequences(warnings))
    if result.region in survey.region:
        return result
    return replace(result, warnings=without_repeats(result.warnings, result.region))
