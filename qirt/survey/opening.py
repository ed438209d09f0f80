"""Finding the view that a series is of. Its first pictures may be damaged, spoilt or others."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from radiometry import InputError, Notice, Skipped, Thermogram

from .alignment import STILL, View
from .frames import Frames
from .looks import Look, look_at
from .outliers import Context, horizon, leave_out

_OPENING = 9
_OPENING_PIXELS = 24_000_000
_UNMATCHED = "shows another view than the frames after it, or someone hides most of theirs."


@dataclass(frozen=True, eq=False)
class Stream:
    """Frames to pass over, whose first good one is `first` and gives the `view`."""

    frames: Frames
    first: Thermogram
    view: View
    align: bool
    keep_outliers: bool
    doubts: tuple[Notice, ...]


def open_stream(frames: Frames, *, align: bool, keep_outliers: bool) -> Stream:
    """Look at the first few frames. Regions are on the pixels of the first that shows the view."""
    opening: list[tuple[int, Thermogram]] = []
    reasons: list[str | None] = [None] * len(frames.frames)
    wanted = max(1, min(_OPENING, _OPENING_PIXELS // int(np.prod(frames.frames[0].shape))))
    for index, frame in enumerate(frames.frames):
        try:
            opening.append((index, frame.load()))
        except InputError as error:
            reasons[index] = str(error).removeprefix(frame.name).strip()
        if len(opening) == wanted:
            break
    if not opening:
        raise nothing_usable(frames.without(reasons).skipped)
    *spoilt, (_, first) = opening[: 1 if keep_outliers else _first_good(frames, opening, align) + 1]
    view, doubts = View(first), []
    for index, thermogram in spoilt:
        # Whoever starts the camera is in its first frame, and may knock it on leaving.
        if (pose := view.locate_behind(thermogram)) is not None:
            if align:
                first = replace(first, pixels=view.displace(first.pixels, pose))
                view = View(first)
            break
        reasons[index], doubts = _UNMATCHED, [_unmatched(spoilt[0][1], first)]
    return Stream(frames.without(reasons), first, view, align, keep_outliers, tuple(doubts))


def earlier_view(stream: Stream) -> Sequence[Notice]:
    """A warning if regions drawn on the folder's first picture may not fit the first analysed."""
    earliest, first = stream.frames.earliest, stream.frames.frames[0]
    if earliest is None or earliest is first:
        return stream.doubts
    (look,) = look_at([(0, earliest)], stream.view, align=True)
    if isinstance(look, Skipped) or look.pose == STILL:
        return stream.doubts
    message = (
        f"The camera moved by ({-round(look.pose.x)}, {-round(look.pose.y)}) pixels between "
        f"{earliest.name} and {first.name}, the first frame analysed. Regions and maps are on the "
        "latter's pixels: check on the map that the regions lie where you meant."
    )
    return [Notice("first-frame-moved", message)]


def nothing_usable(skipped: tuple[Skipped, ...]) -> InputError:
    """The error for a series of which no frame is left."""
    lines = [f"\n  {each.file} {each.reason}" for each in skipped[:3]]
    more = f"\n  and {len(skipped) - 3} more." if len(skipped) > 3 else ""
    return InputError(f"No picture can be used.{''.join(lines)}{more}")


def _first_good(frames: Frames, opening: Sequence[tuple[int, Thermogram]], align: bool) -> int:
    """The place of the first frame that is not spoilt, and shares its view with most after it."""
    for start in range(max(len(opening) // 2, len(opening) - 3)):
        sample = [(i, frames.frames[index]) for i, (index, _) in enumerate(opening[start:])]
        looks = look_at(sample, View(opening[start][1]), align=align)
        no_weather = Context(np.full((len(looks), 1), np.nan))
        good = [isinstance(x, Look) for x in leave_out(looks, no_weather, ahead=horizon(frames))]
        if good[0] and 2 * sum(good) >= len(good):
            return start
    return 0


def _unmatched(spoilt: Thermogram, good: Thermogram) -> Notice:
    return Notice(
        "first-frame-moved",
        f"{spoilt.name} can't be aligned with {good.name}, so there is no telling whether the "
        "camera moved between them. Check on the map that the regions lie where you meant.",
    )
