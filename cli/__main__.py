"""`python -m qirt_cli`, for where the `qirt` command is not on the PATH."""

from .main import run

run()
