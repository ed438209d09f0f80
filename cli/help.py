"""How --help is laid out: long lists of flags by purpose, and commands in whole sentences."""

import inspect
from typing import Any

from typer.core import TyperCommand, TyperGroup

# The parameters of the commands that analyse a wall's temperatures. Any other is listed last.
PURPOSES = {
    "The conditions": "t_surface t_in t_out t_environment wind emissivity height",
    "Parts of the picture": "region exclude corners facade_size",
    "The method": "method side convection coefficient accuracy",
    "Heat stored in the wall": "average construction weather wall",
    "Calibration": "flat measured_flux sensitivity known_u emissivity_tape emissivity_contact",
    "Foil and paper, for the published methods": "t_reflected foil reference",
    "Which readings count": "start end skip nights min_difference max_wind clock_offset align "
    "keep_outliers",
    "Screening": "search pixel_size plate clearance mould_limit",
    "In place of what the camera stored": "distance humidity t_atmosphere window_transmission",
    "Exported temperatures": "unit scale offset exported_with first_frame interval",
}
_REST = "Output"


class ByPurpose(TyperCommand):
    """A command whose flags are listed under `PURPOSES`."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        """Write the arguments, and then each purpose's flags."""
        parameters = self.get_params(ctx)
        rows = {x.name: row for x in parameters if (row := x.get_help_record(ctx))}
        arguments = [x.name or "" for x in parameters if x.param_type_name == "argument"]
        for name in rows.keys() & arguments:
            # Newer typer appends the Python type.
            rows[name] = rows[name][0].partition(" <")[0], rows[name][1]
        sections = {
            title: [rows.pop(name) for name in names.split() if name in rows]
            for title, names in {"Arguments": " ".join(arguments), **PURPOSES}.items()
        }
        for title, section in {**sections, _REST: [*rows.values()]}.items():
            if section:
                with formatter.section(title):
                    formatter.write_dl(section)


class WholeSentences(TyperGroup):
    """A list of commands whose descriptions wrap, where they would be cut short."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        """Write each command with the first paragraph of its help."""
        rows = [
            (name, " ".join(inspect.cleandoc(command.help or "").split("\n\n")[0].split()))
            for name, command in self.commands.items()
        ]
        with formatter.section("Commands"):
            formatter.write_dl(rows)
