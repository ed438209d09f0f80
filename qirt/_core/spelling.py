"""The settings that a message names, spelt as flags or as the keys of a survey file."""

import re

from radiometry.errors import SETTING

# Where a keyword argument and its flag differ by more than their dashes.
_FLAGS = {"methods": "method"}


def as_flags(message: str) -> str:
    """`side='inside'` becomes `--side inside`, and `align=False` becomes `--no-align`."""
    return SETTING.sub(_flag, message)


def as_keys(message: str) -> str:
    """`t_in` becomes t-in."""
    return SETTING.sub(
        lambda found: found[1].replace("_", "-") + (f" = {found[2]}" if found[2] else ""), message
    )


def _flag(found: re.Match[str]) -> str:
    name, value = _FLAGS.get(found[1], found[1]).replace("_", "-"), found[2]
    if value in (None, "True", "False"):
        return f"--no-{name}" if value == "False" else f"--{name}"
    text = value.removeprefix("'").removesuffix("'")
    text = f'"{text}"' if " " in text else text
    # After a space, a value with a sign could pass for another flag.
    return f"--{name}={text}" if text[:1] in "+-" else f"--{name} {text}"
