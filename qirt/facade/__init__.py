"""On a finished map: rectifying, thermal bridges and sensor spots."""

from typing import TYPE_CHECKING

from qirt._core.lazy import on_first_use

if TYPE_CHECKING:
    from qirt.survey.result.facade import Facade, HeatLoss

    from .anomalies import Anomaly, NotWall, StudRow
    from .heat_loss import map_facade
    from .result import PlainWall, Screening
    from .screening import screen
    from .spots import Spot
else:
    __getattr__, __dir__ = on_first_use(
        __name__,
        {
            ".anomalies": ("Anomaly", "NotWall", "StudRow"),
            ".heat_loss": ("map_facade",),
            ".result": ("PlainWall", "Screening"),
            ".screening": ("screen",),
            ".spots": ("Spot",),
            "qirt.survey.result.facade": ("Facade", "HeatLoss"),
        },
    )

__all__ = [
    "Anomaly",
    "Facade",
    "HeatLoss",
    "NotWall",
    "PlainWall",
    "Screening",
    "Spot",
    "StudRow",
    "map_facade",
    "screen",
]
