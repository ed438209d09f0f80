"""A thermogram's visible photo: the one in its file, or else a separate one by name and time."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from io import BytesIO
from pathlib import Path

from PIL import ExifTags, Image, ImageOps

from radiometry import InputError, Placement, Thermogram, scan
from radiometry.listing import list_files
from radiometry.timestamps import time_in_text

_LONGEST_SIDE = 900  # pixels: 250 to the inch on half a page
_JPEG = {".jpg", ".jpeg"}
# What cameras add to the name that a thermogram and its photo share. DJI's are single letters.
_THERMAL = {"ir", "t", "r", "thermal", "radiometric", "irx"}
_VISIBLE = {"dc", "v", "w", "z", "vis", "visible", "visual", "rgb", "photo", "foto", "digital"}
# Seconds. One press of the trigger saves both within the first. Fitting names allow the second.
_AT_ONCE, _NEARBY = 3, 60
# Among more files than this for each thermogram, most are thermograms that were not asked for.
_MOST_STRANGERS = 200
_DAMAGED = (OSError, ValueError, SyntaxError, Image.DecompressionBombError)


@dataclass(frozen=True)
class Photo:
    """A visible photo, small enough for a page. `file` is None for one inside the thermogram's."""

    jpeg: bytes = field(repr=False)
    width: int
    height: int
    file: Path | None = None
    placement: Placement | None = None


class Album:
    """The ordinary pictures that lie beside some `thermograms`, and among `others`."""

    def __init__(self, thermograms: Iterable[Path], others: Iterable[Path] = ()) -> None:
        self._thermograms, self._others = dict.fromkeys(thermograms), list(others)

    def photo_of(
        self, shots: Iterable[tuple[Path, datetime | None]], first: Thermogram
    ) -> Photo | None:
        """The photo of a view whose pictures have these files and times, and begin with `first`."""
        pixels = first.photo() if first.photo else None
        if pixels is not None:
            return _photo(Image.fromarray(pixels), None, first.placement)
        for path, time in shots:
            for file in self._matches(_File(path), time) if path.name else ():
                if not _is_thermogram(file) and (photo := _read(file)):
                    return photo
        return None

    @cached_property
    def _candidates(self) -> list["_File"]:
        paths = list(self._others)
        for folder in dict.fromkeys(path.parent for path in self._thermograms if path.name):
            try:
                paths += [each.path for each in list_files(folder)]
            except InputError:
                continue
        files = (_File(path) for path in dict.fromkeys(paths) if path not in self._thermograms)
        return [each for each in files if each.may_be_photo]

    def _matches(self, own: "_File", time: datetime | None) -> list[Path]:
        """The likely photos, the likeliest first."""
        by_time_alone = len(self._candidates) <= _MOST_STRANGERS * len(self._thermograms)
        found = []
        for other in self._candidates:
            same, following = other.words == own.words, other.words == own.next_words
            if not (same or following or by_time_alone):
                continue
            gap = min(_gaps(other.time, (time, own.time)), default=None)
            # Counters start again on each card, while a name that someone chose holds for good.
            near = gap is not None and gap <= _NEARBY
            if same and (near or gap is None or not own.is_counted):
                rank = 0
            elif following and (near or (gap is None and other.is_marked)):
                rank = 1
            elif gap is not None and gap <= _AT_ONCE:
                rank = 2
            else:
                continue
            late = gap is not None and gap > _AT_ONCE and own.is_counted
            aside = other.path.parent != own.path.parent
            found.append((late, rank, aside, not other.is_marked, gap or 0, other.path))
        return [each[-1] for each in sorted(found)]


class _File:
    """A file's name as `words` and numbers, less those that say thermal or visible."""

    def __init__(self, path: Path) -> None:
        words = re.findall(r"\d+|[^\W\d_]+", path.stem.casefold())
        self.path = path
        self.words = [int(x) if x.isdecimal() else x for x in words if x not in _THERMAL | _VISIBLE]
        self.is_marked = not _VISIBLE.isdisjoint(words)
        # An unmarked PNG of a thermogram's name is its picture in false colours.
        suffixes = _JPEG | {".png"} if self.is_marked else _JPEG
        is_thermal = not self.is_marked and not _THERMAL.isdisjoint(words)
        self.may_be_photo = path.suffix.lower() in suffixes and not is_thermal
        self.is_counted = bool(re.search(r"\d{3}", path.stem))
        *start, last = self.words or [""]
        self.next_words = [*start, last + 1] if isinstance(last, int) else None

    @cached_property
    def time(self) -> datetime | None:
        """By its EXIF data, or else its name."""
        stamp = None
        if self.path.suffix.lower() in _JPEG:
            try:
                with Image.open(self.path) as image:
                    tags = image.getexif()
                    stamp = tags.get_ifd(ExifTags.IFD.Exif).get(ExifTags.Base.DateTimeOriginal)
                    stamp = stamp or tags.get(ExifTags.Base.DateTime)
            except _DAMAGED:
                pass
        return time_in_text(str(stamp)) or time_in_text(self.path.stem)


def _gaps(time: datetime | None, others: Iterable[datetime | None]) -> Iterator[float]:
    for other in others:
        if time and other:
            yield abs((time.replace(tzinfo=None) - other.replace(tzinfo=None)).total_seconds())


def _is_thermogram(path: Path) -> bool:
    try:
        return bool(scan(path).frames)
    except InputError:
        return False


def _read(path: Path) -> Photo | None:
    try:
        with Image.open(path) as image:
            image.draft("RGB", (_LONGEST_SIDE,) * 2)
            return _photo(ImageOps.exif_transpose(image) or image, path, None)
    except _DAMAGED:
        return None


def _photo(image: Image.Image, file: Path | None, placement: Placement | None) -> Photo:
    """Saved anew, so that a report does not pass on where the photo was taken."""
    image, saved = image.convert("RGB"), BytesIO()
    image.thumbnail((_LONGEST_SIDE,) * 2)
    image.save(saved, "JPEG", quality=80)
    return Photo(saved.getvalue(), *image.size, file, placement)
