"""Small pieces of English that messages, printouts and figures share."""

from collections.abc import Sequence


def counted(count: int, noun: str) -> str:
    """`1 view`, `2 views`."""
    return f"{count} {noun}{'s' * (count != 1)}"


def listed(items: Sequence[str]) -> str:
    """`a`, `a and b`, `a, b and c`. There is at least one."""
    return " and ".join(filter(None, (", ".join(items[:-1]), items[-1])))


def printable(text: str) -> str:
    """A user's text without its control characters."""
    return "".join(c if c.isprintable() or c == "\n" else "?" for c in text)
