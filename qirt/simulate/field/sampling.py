"""Random surveys, from ranges that are plausible but wider than an analysis would assume."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Literal

import numpy as np
from numpy.random import Generator

from qirt.wall import Layer
from radiometry import InputError, Settings

from ..camera import HUMIDITY, Camera
from ..conduction import resistance
from ..scene import Box, Part, Scene
from ..walls import WALLS
from .climate import HOUR, Outdoors, Room
from .exchange import ROOM_LAWS, WIND_LAWS
from .fieldwork import Fieldwork
from .loggers import Loggers
from .targets import Target

# In W/(m²·K), with the standard surface resistances.
_U_RANGE = 0.2, 2.3
# An auditor waits for a night with this many K between the airs.
_LEAST_DIFFERENCE = 10.0
# In W/(m·K). Insulation comes in a far wider range of thicknesses than masonry does.
_INSULATING = 0.06
# On a picture of 80 by 60, which is then shifted by up to 10 and perhaps mirrored.
_LAYOUT: dict[str, Box] = {
    "part": (1, 20, 13, 20),
    "patch": (3, 22, 9, 16),
    "recess": (2, 44, 11, 13),
    "wall": (18, 18, 20, 24),
    "top": (18, 3, 20, 12),
    "bottom": (18, 45, 20, 12),
    "plate": (31, 27, 6, 6),
    "high": (41, 4, 10, 10),
    "mid": (41, 25, 10, 10),
    "low": (41, 46, 10, 10),
    "foil": (56, 16, 12, 12),
    "paper": (56, 32, 12, 12),
}


def random_fieldwork(
    seed: int,
    *,
    side: Literal["inside", "outside"] = "inside",
    wall: str | None = None,
    shape: tuple[int, int] = (60, 80),
) -> Fieldwork:
    """A survey of two hours before dawn, with a random wall, room, weather and instruments.

    Its targets are the boards "low", "mid" and "high", "foil" and "paper". Its regions are "wall"
    at mid height, "top", "bottom" and "plate" on the same construction, and "patch" on a worse
    one. Outside there is also "recess", the same construction with less sky in view. The true
    emissivities are within 0.03 of the 0.93 that the pictures store.

    Parameters
    ----------
    seed : int
        The same seed gives the same survey. `dataclasses.replace` varies it.
    side : {"inside", "outside"}
        The face that is pictured.
    wall : str, optional
        The one of `WALLS` whose layers are varied. By default they take turns, by the seed.
    shape : (int, int)
        The pictures' rows and columns.

    Returns
    -------
    Fieldwork
    """
    wall = wall or list(WALLS)[seed % len(WALLS)]
    if wall not in WALLS:
        raise InputError(f"There is no `wall` called '{wall}'. Use {', '.join(WALLS)}.")
    outside = side == "outside"
    rng = np.random.default_rng([seed, 7, outside])
    boxes, layers, height = _layout(rng, shape), _varied(rng, WALLS[wall]), rng.uniform(2.3, 3.2)
    scene = Scene(
        layers,
        [Part("patch", _degraded(rng, layers), boxes["part"])],
        side,
        shape,
        pixel_size=0.85 * height / shape[0],
        emissivity=rng.uniform(0.9, 0.96),
        height=height,
    )
    names = ["wall", "top", "bottom", "plate", "patch", *(["recess"] if outside else [])]
    visit = Fieldwork(
        scene,
        camera=_camera(rng),
        loggers=_loggers(rng),
        targets=_targets(rng, boxes, outside),
        regions={name: boxes[name] for name in names},
        start=datetime(2026, 1, 15, 4) + timedelta(minutes=int(rng.integers(90))),
        seed=seed,
    )
    while True:
        visit = replace(visit, room=_room(rng), outdoors=_outdoors(rng, boxes["recess"]))
        t_in, t_out = visit.air
        if np.min(t_in - t_out) >= _LEAST_DIFFERENCE:
            typed = float(round(visit.air[outside][0]))
            stored = Settings(0.93, typed, visit.camera.distance, HUMIDITY, typed)
            return replace(visit, camera=replace(visit.camera, stored=stored))


def _layout(rng: Generator, shape: tuple[int, int]) -> dict[str, Box]:
    shift, mirrored = int(rng.integers(11)), rng.random() < 0.5
    down, across = shape[0] / 60, shape[1] / 80
    boxes = {}
    for name, (x, y, width, height) in _LAYOUT.items():
        left = 80 - x - shift - width if mirrored else x + shift
        boxes[name] = int(left * across), int(y * down), int(width * across), int(height * down)
    return boxes


def _factor(rng: Generator, most: float) -> float:
    """Between 1/most and most."""
    return float(most ** rng.uniform(-1, 1))


def _varied(rng: Generator, layers: Sequence[Layer]) -> list[Layer]:
    def vary(layer: Layer) -> Layer:
        if not (layer.conductivity and layer.density):
            return layer
        spread = 1.8 if layer.conductivity < _INSULATING else 1.4
        return replace(
            layer,
            thickness=layer.thickness * _factor(rng, spread),
            conductivity=layer.conductivity * _factor(rng, 1.25),
            density=layer.density * _factor(rng, 1.25),
        )

    while True:
        varied = [vary(layer) for layer in layers]
        if _U_RANGE[0] <= 1 / (0.17 + resistance(varied)) <= _U_RANGE[1]:
            return varied


def _degraded(rng: Generator, layers: Sequence[Layer]) -> list[Layer]:
    """The wall with its best solid layer conducting two to four times as well."""
    best = max((x for x in layers if x.conductivity), key=lambda x: resistance([x]))
    worse = replace(best, conductivity=(best.conductivity or 0) * rng.uniform(2, 4))
    return [worse if layer is best else layer for layer in layers]


def _room(rng: Generator) -> Room:
    layering = rng.uniform(0.1, 1.5)
    return Room(
        t_air=rng.uniform(18, 23),
        setback=rng.uniform(1, 4) if rng.random() < 0.6 else 0.0,
        night=(rng.uniform(21, 24), rng.uniform(5.5, 8)),
        cycling=rng.uniform(0.05, 0.5),
        cycle=rng.uniform(1200, 4200),
        coupling=rng.uniform(0, 0.12),
        radiant=rng.uniform(-1.4, 1.4),
        inertia=rng.uniform(0.5, 6) * HOUR,
        layering=layering,
        radiant_layering=layering * rng.uniform(0.1, 0.8),
        convection=str(rng.choice(list(ROOM_LAWS))),
        factor=_factor(rng, 1.25),
        slope=rng.uniform(-0.1, 0.1),
    )


def _outdoors(rng: Generator, recess: Box) -> Outdoors:
    return Outdoors(
        t_air=rng.uniform(-6, 8),
        swing=rng.uniform(0.8, 4.5),
        fronts=rng.uniform(0.5, 3.5),
        wind=_factor(rng, 3),
        gusts=rng.uniform(0.2, 0.6),
        shelter=rng.uniform(0.5, 1.1),
        convection=str(rng.choice(list(WIND_LAWS))),
        factor=_factor(rng, 1.25),
        sky_view=rng.uniform(0.2, 0.5),
        cloud=rng.uniform(0.1, 1),
        clearing=rng.uniform(0.1, 0.35),
        daylight=rng.uniform(0, 40),
        eaves=rng.uniform(0, 0.6),
        recesses=[recess],
    )


def _camera(rng: Generator) -> Camera:
    return Camera(
        distance=rng.uniform(2.5, 4),
        noise=rng.uniform(0.03, 0.08),
        offset=rng.uniform(-2, 2),
        drift=rng.uniform(0.1, 1),
        gain=rng.uniform(-0.04, 0.04),
        shading=rng.uniform(-1.1, 1.1),
        stripes=rng.uniform(0.01, 0.05),
        unsteady=rng.uniform(0.02, 0.15),
        serial=int(rng.integers(2**31)),
    )


def _loggers(rng: Generator) -> Loggers:
    return Loggers(
        error_in=rng.uniform(-0.25, 0.25),
        error_out=rng.uniform(-0.25, 0.25),
        noise=0.03,
        lag=rng.uniform(60, 480),
        above=rng.uniform(-0.3, 0.3),
        station_error=rng.uniform(-1.5, 1.5),
        station_scatter=rng.uniform(0.2, 0.7),
        # Plates are sold calibrated to 3%, at two standard deviations.
        plate_error=rng.normal(0, 0.015),
        plate_noise=rng.uniform(0.01, 0.06),
        wind_error=rng.uniform(-0.2, 0.2),
    )


def _targets(rng: Generator, boxes: dict[str, Box], outside: bool) -> dict[str, Target]:
    # Wind cools a small thing better than it does a wall.
    factor = rng.uniform(1, 1.5) if outside else rng.uniform(0.9, 1.3)
    board = Target(
        boxes["mid"],
        emissivity=rng.uniform(0.9, 0.96),
        # From polyisocyanurate to expanded polystyrene.
        resistance=0.04 / rng.uniform(0.022, 0.04),
        wall_view=rng.uniform(0.75, 1),
        factor=factor,
    )
    paper = replace(
        Target.paper(boxes["paper"]),
        emissivity=rng.uniform(0.9, 0.96),
        wall_view=rng.uniform(0.75, 1),
        factor=factor,
    )
    foil = replace(Target.foil(boxes["foil"]), emissivity=rng.uniform(0.02, 0.07), factor=factor)
    boards = {name: replace(board, box=boxes[name]) for name in ("low", "mid", "high")}
    return {**boards, "foil": foil, "paper": paper}
