"""How trouble is told: an error when there is no result, a notice when there is one."""

from dataclasses import dataclass


class InputError(ValueError):
    """Input that can't be analysed. The message names the file, the cause and the next step."""


@dataclass(frozen=True)
class Notice:
    """A warning that travels with a result. `code` is stable; `message` is for people."""

    code: str
    message: str
