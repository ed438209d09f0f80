"""What every command prints: results on standard output, errors and progress on standard error."""

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from qirt._core.phrases import printable
from qirt.report.table import number as number

if TYPE_CHECKING:
    from radiometry import Notice, Skipped

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]


@contextmanager
def plain_errors() -> Iterator[None]:
    """Turn input that can't be analysed into a message and exit status 1."""
    from radiometry import InputError

    try:
        yield
    except InputError as error:
        print_error(str(error))
        raise typer.Exit(1) from None
    except MemoryError:
        print_error("There is not enough memory for this input. Give a part of it.")
        raise typer.Exit(1) from None


def check_out(out: Path | None) -> None:
    """Find out before the work, and not after it, that the results could not be written."""
    from qirt.report.folder import check_writable

    if out:
        check_writable(out)


def print_error(message: str) -> None:
    """One error, on standard error."""
    print(f"Error: {printable(_as_flags(message))}", file=sys.stderr)


def print_json(body: Mapping[str, Any]) -> None:
    """The one object of `--json`. `body["warnings"]` holds its notices."""
    from qirt.report.files import to_json

    print(to_json(body))


def print_line(text: str = "") -> None:
    """A line of text, never read as markup."""
    print(printable(text))


def print_message(text: str) -> None:
    """A line from the library, with the settings that it names spelt as flags."""
    print_line(_as_flags(text))


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], left: int = 1, *, title: str = ""
) -> None:
    """A table whose first `left` columns are text and whose others are numbers."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    if title:
        print_line(title)
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for index, name in enumerate(header):
        table.add_column(Text(name), justify="left" if index < left else "right", overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    Console(width=None if sys.stdout.isatty() else 160).print(table)


def print_warnings(notices: Iterable["Notice"]) -> None:
    """Each warning with its code, below the result."""
    for notice in notices:
        print_message(f"\nWarning [{notice.code}]: {notice.message}")


def print_skipped(skipped: Sequence["Skipped"], *, most: int | None = None) -> None:
    """Files left out, by name. A reason is given once for a card's many visible photos."""
    groups: dict[str, list[str]] = {}
    for each in skipped[:most]:
        groups.setdefault(each.reason, []).append(each.file)
    if groups:
        print_line()
    for reason, (first, *others) in groups.items():
        print_line(f"Skipped: {first} {_as_flags(reason)}")
        if others:
            print_line(f"  The same goes for {', '.join(others)}.")
    if most and len(skipped) > most:
        print_line(f"  And {len(skipped) - most} more, which --json and the report name.")


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None] | None]:
    """A function of (done, total) that moves a bar; None when no terminal would show it."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _as_flags(text: str) -> str:
    from qirt._core.spelling import as_flags

    return as_flags(text)
