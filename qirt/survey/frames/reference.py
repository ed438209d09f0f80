"""Choosing a series' reference image. Its first pictures may be damaged, spoilt or others."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qirt.imaging.registration import STILL, ReferenceImage
from radiometry import InputError, Notice, Skipped, Thermogram

from .listing import Frames
from .loading import Registered, load_registered
from .other_views import ANOTHER_VIEW, check_kept
from .outliers import Context, horizon, leave_out

_CANDIDATES = 9
_CANDIDATE_PIXELS = 24_000_000
_UNMATCHED = f"shows {ANOTHER_VIEW} than the frames after it, or someone hides most of theirs."


@dataclass(frozen=True, eq=False)
class Stream:
    """Frames to pass over, whose first good one is `first` and gives the `reference`."""

    frames: Frames
    first: Thermogram
    reference: ReferenceImage
    align: bool
    keep_outliers: bool
    doubts: tuple[Notice, ...]


def open_stream(frames: Frames, *, align: bool, keep_outliers: bool) -> Stream:
    """Look at the first few frames. Regions are on the pixels of the first that shows the view."""
    candidates: list[tuple[int, Thermogram]] = []
    reasons: list[str | None] = [None] * len(frames.frames)
    wanted = max(1, min(_CANDIDATES, _CANDIDATE_PIXELS // int(np.prod(frames.frames[0].shape))))
    for index, frame in enumerate(frames.frames):
        try:
            candidates.append((index, frame.load()))
        except InputError as error:
            reasons[index] = str(error).removeprefix(frame.name).strip()
        if len(candidates) == wanted:
            break
    if not candidates:
        raise nothing_usable(frames.without(reasons).skipped)
    *spoilt, (_, first) = candidates[
        : 1 if keep_outliers else _first_good(frames, candidates, align) + 1
    ]
    reference, doubts = ReferenceImage(first), []
    if keep_outliers:
        sample = [(index, frames.frames[index]) for index, _ in candidates]
        mixed = check_kept(load_registered(sample, reference, align=align))
        frames = replace(frames, warnings=(*frames.warnings, *mixed))
    for index, thermogram in spoilt:
        # Whoever starts the camera is in its first frame, and may knock it on leaving.
        if (pose := reference.locate_behind(thermogram)) is not None:
            if align:
                first = replace(first, pixels=reference.displace(first.pixels, pose))
                reference = ReferenceImage(first)
            break
        reasons[index], doubts = _UNMATCHED, [_unmatched(spoilt[0][1], first)]
    return Stream(frames.without(reasons), first, reference, align, keep_outliers, tuple(doubts))


def earlier_view(stream: Stream) -> Sequence[Notice]:
    """A warning if regions drawn on the folder's first picture may not fit the first analysed."""
    earliest, first = stream.frames.earliest, stream.frames.frames[0]
    if earliest is None or earliest is first:
        return stream.doubts
    (loaded,) = load_registered([(0, earliest)], stream.reference, align=True)
    if isinstance(loaded, Skipped) or loaded.pose == STILL:
        return stream.doubts
    message = (
        f"The camera moved by ({-round(loaded.pose.x)}, {-round(loaded.pose.y)}) pixels between "
        f"{earliest.name} and {first.name}, the first frame analysed. Regions and maps are on the "
        "latter's pixels: check on the map that the regions lie where you meant."
    )
    return [Notice("first-frame-moved", message)]


def nothing_usable(skipped: tuple[Skipped, ...]) -> InputError:
    """The error for a series of which no frame is left."""
    lines = [f"\n  {each.file} {each.reason}" for each in skipped[:3]]
    more = f"\n  and {len(skipped) - 3} more." if len(skipped) > 3 else ""
    return InputError(f"No picture can be used.{''.join(lines)}{more}")


def _first_good(frames: Frames, candidates: Sequence[tuple[int, Thermogram]], align: bool) -> int:
    """The place of the first frame that is not spoilt, and shares its view with most after it."""
    for start in range(max(len(candidates) // 2, len(candidates) - 3)):
        sample = [(i, frames.frames[index]) for i, (index, _) in enumerate(candidates[start:])]
        batch = load_registered(sample, ReferenceImage(candidates[start][1]), align=align)
        no_weather = Context(np.full((len(batch), 1), np.nan))
        good = [
            isinstance(x, Registered) for x in leave_out(batch, no_weather, ahead=horizon(frames))
        ]
        if good[0] and 2 * sum(good) >= len(good):
            return start
    return 0


def _unmatched(spoilt: Thermogram, good: Thermogram) -> Notice:
    return Notice(
        "first-frame-moved",
        f"{spoilt.name} can't be aligned with {good.name}, so there is no telling whether the "
        "camera moved between them. Check on the map that the regions lie where you meant.",
    )
