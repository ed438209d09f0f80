"""A report as one HTML file that needs no network."""

import base64
import math
from importlib.metadata import version
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from qirt._core.spelling import as_flags

from . import comparison, tables


def render(template: str, **context: Any) -> str:
    """Fill one of the templates. All text in `context` is escaped."""
    environment = Environment(
        loader=PackageLoader("qirt.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        # A page is filled once, so compiling it is all that takes time.
        optimized=False,
    )
    environment.filters.update(number=_number, image=_image, flags=as_flags)
    environment.globals.update(tables=tables, comparison=comparison)
    page = environment.get_template(template).render(version=version("qirt-toolkit"), **context)
    # File names that the system could not decode hold surrogates, which no file can store.
    return page.encode(errors="replace").decode()


def _number(value: float | None, spec: str = ".3f") -> str:
    if value is None or not math.isfinite(value):
        return "–"
    return format(value, spec).replace("-", "−")


def _image(png: bytes) -> str:
    return "data:image/png;base64," + base64.b64encode(png).decode()
