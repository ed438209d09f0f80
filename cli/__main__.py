"""`python -m qirt_cli`, for where the `qirt` command is not on the path."""

from .main import app

app(prog_name="qirt")
