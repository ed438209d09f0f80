"""A folder of results that is never half written, and in which only our own files are touched."""

import secrets
import shutil
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import takewhile
from pathlib import Path

from radiometry import InputError


@contextmanager
def scratch_in(out: Path) -> Iterator[Path]:
    """An empty folder within `out`. It goes at the end, with any empty one that was made for it."""
    made = list(takewhile(lambda folder: not folder.exists(), (out, *out.parents)))
    # On Windows, tempfile retries for hours where it may not write, and its folders' files stay
    # readable by their owner alone.
    scratch = out / f".qirt-{secrets.token_hex(6)}"
    try:
        scratch.mkdir(parents=True)
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        for folder in made:
            with suppress(OSError):
                folder.rmdir()


def check_writable(out: Path) -> None:
    """Refuse a folder that results could not be written to, and leave nothing behind."""
    with _plain_errors(out), scratch_in(out):
        pass


@contextmanager
def staged(
    out: Path, inputs: Iterable[Path] = (), *, optional: Collection[str] = (), mark: str = ""
) -> Iterator[Path]:
    """A scratch folder whose files move into `out` once all are written: all of them, or none.

    Nothing moves if one of them would replace one of `inputs`. Where the file `mark` shows that
    `out` holds an earlier run, its `optional` files go with it, though this run has none such.
    """
    with _plain_errors(out), scratch_in(out) as scratch:
        yield scratch
        names = sorted(file.name for file in scratch.iterdir())
        earlier = optional if mark and (out / mark).is_file() else ()
        old = [out / name for name in dict.fromkeys((*names, *earlier)) if (out / name).exists()]
        folded = {file.name.casefold() for file in old}
        for source in (x for x in inputs if x.name.casefold() in folded and x.exists()):
            for file in [file for file in old if source.samefile(file)]:
                if file.name in names:
                    raise InputError(
                        f"The results would replace the input {source}. Choose another `out`."
                    )
                old.remove(file)
        _swap(old, [scratch / name for name in names], out)


def _swap(old: list[Path], new: list[Path], out: Path) -> None:
    for file in old:
        # A folder, a protected file or one that a spreadsheet holds open: find out before any move.
        file.open("ab").close()
    # Not in the scratch folder: should even the way back fail, the old results must outlive it.
    aside = out / f".qirt-old-{secrets.token_hex(6)}"
    moves = [(file, aside / file.name) for file in old] + [(file, out / file.name) for file in new]
    done: list[tuple[Path, Path]] = []
    aside.mkdir()
    try:
        for source, target in moves:
            done.append((source, target))
            source.replace(target)
    except BaseException:
        for source, target in reversed(done):
            if not source.exists():
                target.replace(source)
        aside.rmdir()
        raise
    shutil.rmtree(aside, ignore_errors=True)


@contextmanager
def _plain_errors(out: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Can't write to {out}: {error.strerror}. Close any of its files that another "
            "program holds open, or choose another `out`."
        ) from None
