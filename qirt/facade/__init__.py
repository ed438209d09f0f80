"""On a finished map: rectifying, thermal bridges and sensor spots."""

from .heat_loss import Facade, map_facade

__all__ = ["Facade", "map_facade"]
