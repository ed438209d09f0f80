"""The `qirt` command. Its modules import the library only when they run, to keep --help quick."""

import atexit
import gc
import io
import os
import sys
from typing import Annotated

import typer

from . import audit, demo, hfm, info, pick, pulse, screen, spot, stitch, temperature, uvalue, wall
from .help import ByPurpose, WholeSentences

app = typer.Typer(
    cls=WholeSentences,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)

for command in (
    demo.demo,
    uvalue.uvalue,
    spot.spot,
    temperature.temperature,
    info.info,
    pick.pick,
    screen.screen,
    stitch.stitch,
    audit.audit,
    hfm.hfm,
    pulse.pulse,
    wall.wall,
):
    many_flags = command in (uvalue.uvalue, spot.spot, screen.screen)
    app.command(cls=ByPurpose if many_flags else None)(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"qirt {version('qirt-toolkit')}")
        raise typer.Exit


@app.callback()
def main(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """U-values of walls from thermograms, heat flux meters and known layers."""


def run() -> None:
    """The program, with the settings that only a process of its own may change."""
    # Our matrices are small: threads in the linear algebra only cost start-up and contention.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects that live to the end. Searching them for garbage takes a tenth of
    # a short run, both on the way and at exit.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    # Our threads need the interpreter only briefly, between calls, and wait less for it so.
    sys.setswitchinterval(0.0002)
    for stream in (sys.stdout, sys.stderr):
        # Redirected output on Windows has a code page that lacks Δ, ψ and most file names.
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
    # We expand wildcards ourselves, in paths alone, and tell named files from found ones.
    app(prog_name="qirt", windows_expand_args=False)
