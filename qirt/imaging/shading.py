"""A camera's own pattern: smooth shading, and stripes along its columns and rows."""

from dataclasses import dataclass

import cv2
import numpy as np

from qirt._core.arrays import Floats, Picture

from .noise import pixel_noise

# A lens's and a housing's shading is a low polynomial. What is left at this share of the
# picture's width is dust, or a scene.
_DEGREE = 4
_DETAIL = 0.015
_FIT_POINTS = 5000
# Cameras are calibrated on the middle of the picture: this share of each side.
_MIDDLE = 0.2


@dataclass(frozen=True, eq=False)
class Shading:
    """In the units of the picture: the `smooth` part with the stripes, and finer `detail`.

    Their sum is zero in the middle. `structure` is the height of the detail's few highest peaks
    beyond its noise.
    """

    smooth: Picture
    detail: Picture
    structure: float


def shading_in(flat: Picture) -> Shading:
    """The pattern in a picture of a uniform surface, without its noise. NaN is no value."""
    polynomial = _polynomial(flat)
    rest = flat - polynomial
    rest = np.where(np.isfinite(rest), rest, 0)
    columns = np.median(rest, axis=0)
    rows = np.median(rest - columns, axis=1)[:, None]
    blur = max(_DETAIL * flat.shape[1], 1)
    # A dead pixel must not be spread around.
    detail = cv2.GaussianBlur(cv2.medianBlur((rest - columns - rows).astype("f4"), 3), (0, 0), blur)
    # Stripes differ from one column to the next. What outlasts a blur is an edge or a band.
    shown = cv2.GaussianBlur(cv2.medianBlur(rest.astype("f4"), 3), (0, 0), blur)
    chance = 3 * pixel_noise(flat) / (2 * np.sqrt(np.pi) * blur)
    smooth = polynomial + columns + rows
    middle = tuple(
        slice(int(n * (1 - _MIDDLE) / 2), int(n * (1 + _MIDDLE) / 2) + 1) for n in flat.shape
    )
    smooth -= (smooth + detail)[middle].mean()
    structure = max(float(np.percentile(np.abs(shown), 99)) - chance, 0)
    return Shading(smooth.astype(np.float32), detail.astype(np.float32), structure)


def corners_less_centre(picture: Picture) -> float:
    """The mean of the four corners less the middle, each a tenth of the sides."""
    rows, columns = (max(n // 10, 1) for n in picture.shape)
    y, x = (picture.shape[0] - rows) // 2, (picture.shape[1] - columns) // 2
    corners = picture[np.ix_(np.r_[:rows, -rows:0], np.r_[:columns, -columns:0])]
    return float(np.nanmean(corners) - np.nanmean(picture[y : y + rows, x : x + columns]))


def _polynomial(picture: Picture) -> Floats:
    stride = int(np.sqrt(picture.size / _FIT_POINTS)) + 1
    down, across = (
        np.polynomial.legendre.legvander(np.linspace(-1, 1, n), _DEGREE) for n in picture.shape
    )
    used = np.add.outer(*[np.arange(_DEGREE + 1)] * 2) <= _DEGREE
    terms = np.einsum("yi,xj->yxij", down[::stride], across[::stride])[..., used]
    sample = cv2.medianBlur(picture, 3)[::stride, ::stride]
    known = np.isfinite(sample)
    factors = np.zeros(used.shape)
    factors[used] = np.linalg.lstsq(terms[known], sample[known].astype(float))[0]
    return np.asarray(down @ factors @ across.T)
