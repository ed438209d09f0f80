"""`stitch`: from files to a mosaic."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qirt.imaging.mosaic.blending import blend
from qirt.imaging.mosaic.canvas import Footprint, plan_canvas
from qirt.imaging.mosaic.layout import Layout, find_groups, lay_out
from qirt.imaging.mosaic.levels import Levels, fit_levels
from qirt.imaging.mosaic.patches import patch_of
from qirt.imaging.mosaic.projective import carried, centring
from qirt.imaging.threads import thread_pool
from qirt.survey.frames.listing import in_memory
from radiometry import InputError, Scan, Settings, Skipped, Thermogram, scan
from radiometry.errors import first_of_each_kind
from radiometry.frame import MAX_PIXELS
from radiometry.listing import StrPath

from .checks import doubts, left_out, nothing_joined
from .result import Mosaic, Optics, Overlaps, Placed
from .sources import A_MOSAIC, Source, apparent, as_thermogram, of_one_kind, read_source

_MEGAPIXELS = 16  # a U map of so many takes about 2 GB
_LEAST_MEGAPIXELS = 0.01
_MOST_PICTURES = 3000  # each holds half a megabyte until the end
_MOST_WORKERS = 4
_PASSES = 3  # reading, matching and blending
_LEAST_SEAM = 0.001  # K. A thermogram with none is no mosaic
_PATTERN = 48  # cells across the picture of a camera's shading


def stitch(
    pictures: StrPath | Iterable[StrPath] | Iterable[Thermogram],
    *,
    megapixels: float | None = None,
    distance: float | None = None,
    humidity: float | None = None,
    t_atmosphere: float | None = None,
    window_transmission: float | None = None,
    unit: str | None = None,
    scale: float | None = None,
    offset: float | None = None,
    exported_with: Settings | str | None = None,
    first_frame: datetime | str | None = None,
    interval: float | timedelta | str | None = None,
    workers: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Mosaic:
    """Join overlapping pictures of one wall, without their offsets and the camera's shading.

    Parameters
    ----------
    pictures : path, or iterable of paths or of Thermogram
        Files, folders or wildcards, in any order. The largest group that overlaps is joined.
    megapixels : float, optional
        A larger mosaic is reduced to this size, by default 16.
    distance, humidity, t_atmosphere, window_transmission : float, optional
        In m, per cent, °C and as a share, in place of the stored ones. The mosaic is free of the
        air and the window, so they can't be given later, as emissivity and reflection can.
    unit, scale, offset, exported_with, first_frame, interval : optional
        For pictures that hold temperatures, as in `radiometry.scan`.
    workers : int, optional
        Threads, by default one a core up to 4. They do not change the result.
    progress : callable, optional
        Called with the steps done and their total.

    Returns
    -------
    Mosaic
        Its `thermogram` goes into a `Survey`, and `qirt.report.write_mosaic` writes its files.

    Raises
    ------
    InputError
        If no two pictures can be joined, with the reason.

    Examples
    --------
    >>> mosaic = stitch("sweep")
    >>> mosaic.thermogram.temperature(emissivity=0.9, t_reflected=-5)
    """
    megapixels = _MEGAPIXELS if megapixels is None else megapixels
    if not _LEAST_MEGAPIXELS <= megapixels <= MAX_PIXELS / 1e6:
        raise InputError(
            f"A mosaic can't have {megapixels:g} megapixels. Give `megapixels` from "
            f"{_LEAST_MEGAPIXELS:g} to {MAX_PIXELS / 1e6:g}."
        )
    air = {
        "distance": distance,
        "humidity": humidity,
        "t_atmosphere": t_atmosphere,
        "window_transmission": window_transmission,
    }
    found = _found(
        pictures,
        unit=unit,
        scale=scale,
        offset=offset,
        exported_with=exported_with,
        first_frame=first_frame,
        interval=interval,
    )
    steps = count(1)

    def step() -> None:
        if progress:
            progress(next(steps), _PASSES * len(found.frames))

    with thread_pool(workers or min(os.cpu_count() or 1, _MOST_WORKERS)) as pool:
        given = {name: value for name, value in air.items() if value is not None}
        return _stitched(found, given, megapixels * 1e6, pool, step)


def _found(pictures: Any, **reading: Any) -> Scan:
    alone = isinstance(pictures, str | os.PathLike | Thermogram)
    given: list[Any] = [pictures] if alone else list(pictures)
    if all(isinstance(each, str | os.PathLike) for each in given):
        found = scan(given, **reading)
    elif all(isinstance(each, Thermogram) for each in given):
        found = Scan(tuple(in_memory(given)))
    else:
        raise InputError("Give either paths or thermograms to stitch.")
    if len(found.frames) > _MOST_PICTURES:
        raise InputError(
            f"There are {len(found.frames)} pictures, and a mosaic takes up to {_MOST_PICTURES}. "
            "Give one wall at a time, or fewer frames of a video."
        )
    return found


def _read(
    found: Scan, air: Mapping[str, float], pool: Executor, step: Callable[[], None]
) -> tuple[list[Source], list[Skipped]]:
    sources, skipped = [], list(found.skipped)
    for each in pool.map(lambda frame: read_source(frame, air), found.frames):
        if isinstance(each, Source):
            sources.append(each)
        else:
            skipped.append(each)
        step()
    sources, others = of_one_kind(sources)
    skipped += others
    if len(sources) < 2:
        usable = f"only {sources[0].frame.name}" if sources else "none"
        lines = [f"A mosaic needs two pictures or more, and there is {usable} to use."]
        raise InputError("\n".join(lines + [f"{x.file} {x.reason}" for x in skipped[:5]]))
    return sources, skipped


def _stitched(
    found: Scan,
    air: Mapping[str, float],
    most_pixels: float,
    pool: Executor,
    step: Callable[[], None],
) -> Mosaic:
    sources, skipped = _read(found, air, pool, step)
    features = [each.features for each in sources]
    forest, links = find_groups(features, pool, step)
    if len(forest.groups[0]) < 2:
        raise nothing_joined(sources, forest)
    skipped += left_out(sources, forest)
    focals = {each.camera: each.focal for each in sources}
    cameras = np.array([list(focals).index(each.camera) for each in sources])
    layout = lay_out(features, forest, links, cameras, list(focals.values()), pool)

    used, poses = [sources[i] for i in layout.pictures], layout.poses
    footprints = [
        Footprint(each.frame.shape, matrix, float(poses.distortions[camera]))
        for each, matrix, camera in zip(used, poses.homographies, poses.cameras, strict=True)
    ]
    canvas = plan_canvas(footprints, most_pixels)
    patches = [
        patch_of(each.thumbnail, footprint, canvas)
        for each, footprint in zip(used, canvas.footprints, strict=True)
    ]
    levels = fit_levels(patches, poses.cameras)
    t = blend(lambda i: apparent(used[i].frame.load(), air), canvas, patches, levels, pool, step)
    mosaic = Mosaic(
        as_thermogram(t, used, max(levels.after, _LEAST_SEAM)),
        tuple(
            Placed(
                each.frame.name,
                each.header.time,
                footprint.homography,
                float(levels.offsets[i]),
                float(levels.shading[i, :2].sum()),
                float(levels.scatters[i]),
                footprint.outline,
            )
            for i, (each, footprint) in enumerate(zip(used, canvas.footprints, strict=True))
        ),
        tuple(_optics(used, layout, levels, camera) for camera in np.unique(poses.cameras)),
        Overlaps(
            layout.pairs, levels.before, levels.after, levels.rms, layout.misfit, levels.differences
        ),
        tuple(tuple(sources[i].frame.name for i in x) for x in forest.groups[1:] if len(x) > 1),
        tuple(skipped),
        first_of_each_kind((*found.warnings, *(x for each in used for x in each.warnings))),
        tuple({x.path for x in found.frames if Skipped(x.name, A_MOSAIC) not in skipped}),
    )
    notices = doubts(mosaic, canvas, len(sources) - len(used))
    return replace(mosaic, warnings=(*notices, *mosaic.warnings))


def _optics(used: Sequence[Source], layout: Layout, levels: Levels, camera: int) -> Optics:
    own: NDArray[np.intp] = np.flatnonzero(layout.poses.cameras == camera)
    first = used[own[0]]
    rows, columns = first.frame.shape
    shape = max(1, round(_PATTERN * rows / columns)), _PATTERN
    points = carried(centring(shape), np.indices(shape)[::-1].reshape(2, -1).T).astype(np.float32)
    pattern = np.mean([levels.error(i, points) - levels.offsets[i] for i in own], axis=0)
    return Optics(
        f"{first.header.camera} {columns}×{rows}".strip(),
        len(own),
        float(levels.shading[own, :2].sum(axis=1).mean()),
        1.96 * float(levels.shading_doubts[camera]),
        float(layout.poses.distortions[camera]),
        pattern.reshape(shape),
    )
