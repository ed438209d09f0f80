"""Exports that lie beside the pictures they were made from, which must not count twice."""

import re

from .frame import Frame


def export_stem(frame: Frame) -> str:
    """The name of a frame's export, less its extension: `run_0012` for `run.seq#12`."""
    number = re.search(rf"{re.escape(frame.path.name)}#(\d+)$", frame.name)
    return f"{frame.path.stem}_{int(number[1]):04}" if number else frame.path.stem


def exports_beside_originals(frames: list[Frame]) -> dict[str, str]:
    """For each frame that is a copy of another one, its name and the other's."""
    if all(frame.holds_counts for frame in frames):
        return {}
    copies = {}
    seen: dict[tuple[object, ...], Frame] = {}
    for frame in sorted(frames, key=_most_original_first):
        marks = _marks(frame)
        original = next((seen[m] for m in marks if m in seen and seen[m].path != frame.path), frame)
        if original is not frame and not frame.holds_counts:
            copies[frame.name] = original.name
        for mark in marks:
            seen.setdefault(mark, original)
    return copies


def likely_exports(frames: list[Frame]) -> list[Frame]:
    """Untimed pictures of temperatures in a folder of a camera's own files of their size."""
    untimed = [frame for frame in frames if frame.time is None and not frame.holds_counts]
    if not untimed:
        return []
    originals = {(frame.path.parent, frame.shape) for frame in frames if frame.holds_counts}
    return [frame for frame in untimed if (frame.path.parent, frame.shape) in originals]


def _marks(frame: Frame) -> list[tuple[object, ...]]:
    """What a picture and its exports have in common: a name in one folder, or a name and a time."""
    source = frame.exported_from or frame.name.rpartition("/")[2]
    names = (export_stem(frame), frame.path.stem, source)
    marks: list[tuple[object, ...]] = [
        (frame.path.parent, frame.shape, name.casefold()) for name in names
    ]
    if frame.time and (frame.holds_counts or frame.exported_from):
        marks.append((source, frame.time))
    return marks


def _most_original_first(frame: Frame) -> tuple[int, float]:
    suffix = frame.path.suffix.lower()
    if frame.holds_counts:
        return 0, 0
    if not frame.exported_from and suffix not in (".csv", ".npy"):
        return 1 if suffix in (".tif", ".tiff") else 2, 0
    # CSV and NPY carry no mark of who wrote them, but an export is younger than its original.
    try:
        return 3, frame.path.stat().st_mtime
    except OSError:
        return 3, 0
