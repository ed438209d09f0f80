"""Figures, tables and HTML. Only displays results."""

from typing import TYPE_CHECKING

from qirt._core.lazy import on_first_use

if TYPE_CHECKING:
    from qirt.workflows.conversion import Conversion
    from qirt.workflows.inventory import Inventory, describe

    from .audit import write_audit
    from .drawing.figures import MapFigure
    from .figures import (
        facade_figure,
        screening_figure,
        series_figure,
        temperature_figure,
        u_figure,
        uncertainty_figure,
    )
    from .hfm import write_hfm
    from .pulse import write_pulse
    from .screen import write_screening
    from .stitch import write_mosaic
    from .summary import Entry, summarise
    from .thermograms import convert
    from .wall import write_wall
else:
    __getattr__, __dir__ = on_first_use(
        __name__,
        {
            ".audit": ("write_audit",),
            ".hfm": ("write_hfm",),
            ".drawing.figures": ("MapFigure",),
            ".pulse": ("write_pulse",),
            ".screen": ("write_screening",),
            ".stitch": ("write_mosaic",),
            ".summary": ("Entry", "summarise"),
            ".figures": (
                "facade_figure",
                "screening_figure",
                "series_figure",
                "temperature_figure",
                "u_figure",
                "uncertainty_figure",
            ),
            ".thermograms": ("convert",),
            ".wall": ("write_wall",),
            "qirt.workflows.conversion": ("Conversion",),
            "qirt.workflows.inventory": ("Inventory", "describe"),
        },
    )

__all__ = [
    "Conversion",
    "Entry",
    "Inventory",
    "MapFigure",
    "convert",
    "describe",
    "facade_figure",
    "screening_figure",
    "series_figure",
    "summarise",
    "temperature_figure",
    "u_figure",
    "uncertainty_figure",
    "write_audit",
    "write_hfm",
    "write_mosaic",
    "write_pulse",
    "write_screening",
    "write_wall",
]
