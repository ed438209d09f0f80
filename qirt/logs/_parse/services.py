"""What weather services leave unsaid in their downloads. Each layout is one row of `SERVICES`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Site:
    """What a download tells of its origin: the `zone` of the clocks there, and its own `clock`."""

    service: str = ""
    zone: str = ""
    longitude: float | None = None
    clock: str = ""
