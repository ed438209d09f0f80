"""A survey's and a screening's figures, for matplotlib."""

from matplotlib.figure import Figure

from qirt.facade import Screening
from qirt.survey.result.survey import SurveyResult

from .drawing.figures import MapFigure, chart_figure, map_figure
from .facade import facade_map
from .screen_maps import screening_map
from .survey_maps import series_chart, temperature_map, u_map, uncertainty_map


def u_figure(result: SurveyResult, method: str | None = None) -> MapFigure:
    """The map of U in W/(m²·K), with each region's value.

    Parameters
    ----------
    result : SurveyResult
        What `analyse` gave.
    method : str, optional
        By default the leading one.

    Returns
    -------
    MapFigure
    """
    return map_figure(u_map(result, method))


def uncertainty_figure(result: SurveyResult, method: str | None = None) -> MapFigure:
    """The map of each pixel's 95% half-width, in W/(m²·K).

    Parameters
    ----------
    result : SurveyResult
        What `analyse` gave.
    method : str, optional
        By default the leading one.

    Returns
    -------
    MapFigure
    """
    return map_figure(uncertainty_map(result, method))


def temperature_figure(result: SurveyResult) -> MapFigure:
    """The map of the mean surface °C.

    Parameters
    ----------
    result : SurveyResult
        What `analyse` gave.

    Returns
    -------
    MapFigure
    """
    return map_figure(temperature_map(result))


def series_figure(result: SurveyResult) -> Figure:
    """The temperatures, and each region's U frame by frame and as it settles.

    Parameters
    ----------
    result : SurveyResult
        What `analyse` gave.

    Returns
    -------
    matplotlib.figure.Figure
    """
    return chart_figure(series_chart(result))


def facade_figure(result: SurveyResult, method: str | None = None) -> MapFigure:
    """The rectified U map in metres, beside the visible photo.

    Parameters
    ----------
    result : SurveyResult
        Of a survey with corners.
    method : str, optional
        By default the leading one.

    Returns
    -------
    MapFigure
    """
    return map_figure(facade_map(result, method))


def screening_figure(screening: Screening) -> MapFigure:
    """The temperature with each anomaly and spot, and what is not wall in grey.

    Parameters
    ----------
    screening : Screening
        What `screen` gave.

    Returns
    -------
    MapFigure
    """
    return map_figure(screening_map(screening))
