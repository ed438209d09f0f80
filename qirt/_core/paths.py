"""Paths as people type them."""

from pathlib import Path


def typed_path(text: str, folder: Path) -> Path:
    """A path typed on any system, relative to `folder`."""
    path = folder / text
    return path if exists(path) else folder / Path(text.replace("\\", "/")).expanduser()


def exists(path: Path) -> bool:
    """False for what can't be a path on this system, too."""
    try:
        return path.exists()
    except (OSError, ValueError):
        return False
