"""The published equations, as pure functions of arrays."""

from .methods import METHODS, u_value

__all__ = ["METHODS", "u_value"]
