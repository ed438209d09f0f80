"""How trouble is told: an error when there is no result, a notice when there is one.

A message names a setting as Python spells it, between backticks: `t_in`, or with a value to give,
`side='inside'`. A front end may spell it in its own way, as the command line does with flags.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass

SETTING = re.compile(r"`([a-z][a-z_]*)(?:=([^`]*))?`")


def _settings_in(message: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for name, _ in SETTING.findall(message)))


class InputError(ValueError):
    """Input that can't be analysed. The message names the file, the cause and the next step."""

    @property
    def settings(self) -> tuple[str, ...]:
        """The names of the settings that it concerns, such as `("t_reflected",)`."""
        return _settings_in(str(self))


@dataclass(frozen=True)
class Notice:
    """A warning that travels with a result.

    Attributes
    ----------
    code : str
        Stable between releases, such as `"small-difference"`.
    message : str
        For people: the cause and the next step.
    """

    code: str
    message: str

    @property
    def settings(self) -> tuple[str, ...]:
        """The names of the settings that it concerns, such as `("start", "end")`."""
        return _settings_in(self.message)


def first_of_each_kind(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    """One warning for each code and setting, out of the many that a series' frames repeat."""
    kinds: dict[tuple[str, ...], Notice] = {}
    for notice in notices:
        kinds.setdefault((notice.code, *notice.settings), notice)
    return tuple(kinds.values())
