"""On a finished map: rectifying, thermal bridges and sensor spots."""

from .heat_loss import Facade, map_facade
from .screening import Screening, screen

__all__ = ["Facade", "Screening", "map_facade", "screen"]
