"""Heat-flux-meter, hot-box and excitation-pulse analysis."""

from .hfm import analyse_hfm
from .hfm_result import HfmResult
from .pulse import PulseResult, analyse_pulse
from .record import Selection

__all__ = ["HfmResult", "PulseResult", "Selection", "analyse_hfm", "analyse_pulse"]
