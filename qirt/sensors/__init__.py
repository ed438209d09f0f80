"""Heat-flux-meter, hot-box and excitation-pulse analysis."""

from typing import TYPE_CHECKING

from qirt._core.lazy import on_first_use

if TYPE_CHECKING:
    from qirt.logs.record import Selection

    from .hfm.analysis import analyse_hfm
    from .hfm.result import HfmEstimate, HfmResult
    from .pulse.analysis import analyse_pulse
    from .pulse.result import PulseResult
else:
    __getattr__, __dir__ = on_first_use(
        __name__,
        {
            ".hfm.analysis": ("analyse_hfm",),
            ".hfm.result": ("HfmEstimate", "HfmResult"),
            ".pulse.analysis": ("analyse_pulse",),
            ".pulse.result": ("PulseResult",),
            "qirt.logs.record": ("Selection",),
        },
    )

__all__ = ["HfmEstimate", "HfmResult", "PulseResult", "Selection", "analyse_hfm", "analyse_pulse"]
