"""One thermal picture, and the corrections that lead from its pixels to surface temperatures."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .calibration import LONG_WAVE, ZERO_CELSIUS, Calibration, Floats, Planck
from .errors import InputError, Notice, first_of_each_kind


@dataclass(frozen=True)
class Settings:
    """What a camera or an export assumed of the scene.

    Parameters
    ----------
    emissivity : float
        The surface's.
    t_reflected : float
        What it reflects, in °C.
    distance, humidity, t_atmosphere : float
        The air before the camera, in m, per cent and °C.
    t_window, window_transmission : float
        The °C of a window before the lens, and the share that it passes.
    """

    emissivity: float = 1.0
    t_reflected: float = 20.0
    distance: float = 0.0
    humidity: float = 50.0
    t_atmosphere: float = 20.0
    t_window: float = 20.0
    window_transmission: float = 1.0


@dataclass(frozen=True)
class Placement:
    """Where a thermogram lies on its visible photo. It may reach beyond the photo.

    Parameters
    ----------
    left, right : float
        Its outer edges, as fractions of the photo's width from the left.
    top, bottom : float
        The same, as fractions of the photo's height from the top.
    """

    left: float
    top: float
    right: float
    bottom: float


@dataclass(frozen=True, eq=False)
class Thermogram:
    """One thermal picture. `temperature` gives its surface °C.

    Parameters
    ----------
    pixels : array
        `[y, x]` of counts, or of °C where there is no calibration.
    calibration : Calibration, optional
        What turns the counts into temperatures.
    settings : Settings, optional
        What the camera stored, or an export was corrected with. A picture of °C with none is
        taken as surface temperature, and can't be corrected again.
    time : datetime, optional
        The clock time as written, with its zone where the file has one.
    camera, name : str
        The model, and the frame's name.
    field_of_view : float, optional
        Horizontal, in degrees.
    warnings : tuple of Notice
        What was doubtful in reading it.
    photo : callable, optional
        Decodes the visible photo, as RGB.
    serial, lens : str
        The camera's serial number, and the name of its lens.
    placement : Placement, optional
        Where the picture lies on the photo.
    contrast_limit : float
        The fraction by which its differences of temperature may read low.
    seam_error : float
        The K rms by which the overlaps of a mosaic disagree.
    curve : Planck, optional
        The curve on which to correct a picture of °C, where its camera's is known.
    """

    pixels: NDArray[Any] = field(repr=False)
    calibration: Calibration | None = None
    settings: Settings | None = None
    time: datetime | None = None
    camera: str = ""
    field_of_view: float | None = None
    name: str = ""
    warnings: tuple[Notice, ...] = ()
    photo: Callable[[], NDArray[np.uint8] | None] | None = field(default=None, repr=False)
    serial: str = ""
    lens: str = ""
    placement: Placement | None = None
    contrast_limit: float = 0.0
    seam_error: float = 0.0
    curve: Planck | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        doubts = doubtful_settings(self.settings) if self.calibration and self.settings else ()
        if self.contrast_limit:
            message = (
                f"Differences of temperature may be up to {self.contrast_limit:.0%} too small: the "
                "maker's software takes much more off for the air, and no reference says which is "
                "right. Check a warm and a cold spot with a contact thermometer."
            )
            doubts += (Notice("contrast-unverified", message),)
        if doubts:
            object.__setattr__(self, "warnings", first_of_each_kind((*self.warnings, *doubts)))

    @classmethod
    def from_celsius(
        cls,
        t: ArrayLike,
        *,
        exported_with: Settings | None = None,
        time: datetime | None = None,
        name: str = "",
    ) -> "Thermogram":
        """Wrap an array `[y, x]` of °C, such as another reader's output."""
        pixels = np.asarray(t, dtype=np.float64)
        if pixels.ndim != 2 or pixels.size == 0:
            raise InputError(f"A thermogram has rows and columns, not the shape {pixels.shape}.")
        return cls(pixels, settings=exported_with, time=time, name=name)

    @property
    def shape(self) -> tuple[int, int]:
        """Rows and columns."""
        return self.pixels.shape[0], self.pixels.shape[1]

    @property
    def planck(self) -> Planck:
        """The curve on which this picture is corrected."""
        return self.calibration.planck if self.calibration else self.curve or LONG_WAVE

    def temperature(
        self,
        *,
        emissivity: ArrayLike | None = None,
        t_reflected: float | None = None,
        distance: float | None = None,
        humidity: float | None = None,
        t_atmosphere: float | None = None,
        t_window: float | None = None,
        window_transmission: float | None = None,
    ) -> Floats:
        """Surface temperature of every pixel in °C, NaN where the curve has no answer.

        Each argument replaces the stored setting. `emissivity` may be an array `[y, x]`. The air
        and the window concern counts only: an export has had them removed.
        """
        if self.settings is None:
            if emissivity is not None or t_reflected is not None:
                raise InputError(
                    f"{self.name or 'This picture'} holds temperatures that are corrected already. "
                    "To correct them anew, say what they were exported with "
                    "(`exported_with='E,T_REFLECTED'`, or 1 for apparent temperatures)."
                )
            return self.pixels.astype(np.float64)
        given = {
            "t_reflected": t_reflected,
            "distance": distance,
            "humidity": humidity,
            "t_atmosphere": t_atmosphere,
            "t_window": t_window,
            "window_transmission": window_transmission,
        }
        used = replace(self.settings, **{k: v for k, v in given.items() if v is not None})
        emissivities = np.asarray(used.emissivity if emissivity is None else emissivity, float)
        if emissivities.ndim and emissivities.shape != self.shape:
            raise InputError(
                f"The emissivity has the shape {emissivities.shape}; the picture has {self.shape}."
            )
        check_emissivity(emissivities)
        _check_temperature("reflected", used.t_reflected)
        unchanged = used == self.settings and (emissivities == used.emissivity).all()
        if unchanged and not self.calibration:
            return self.pixels.astype(np.float64)
        return surface_temperature(
            self.leaving_signal(self.pixels, used),
            self.planck,
            emissivity=emissivities,
            t_reflected=used.t_reflected,
        )

    def warnings_given(self, replaced: Collection[str]) -> list[Notice]:
        """The `warnings` that still hold where the stored settings of these names are replaced."""
        return [x for x in self.warnings if not (x.settings and {*x.settings} <= {*replaced})]

    def leaving_signal(self, values: ArrayLike, path: Settings) -> Floats:
        """Signal that leaves the surface, emitted plus reflected, for some values of `pixels`.

        Counts are freed of the window and the air that `path` describes. An export has its own
        correction undone; one of unknown settings is taken as a black body.
        """
        planck = self.planck
        if self.calibration is None:
            export = self.settings or Settings()
            reflection = (1 - export.emissivity) * planck.signal(export.t_reflected)
            return export.emissivity * planck.signal(np.asarray(values, np.float64)) + reflection
        _check_path(path)
        air = self.calibration.atmosphere.transmission(
            distance=path.distance, humidity=path.humidity, t_atmosphere=path.t_atmosphere
        )
        if not air > 0:
            raise InputError(
                f"The camera's model lets no radiation through {path.distance:g} m of air at "
                f"{path.t_atmosphere:g} °C and {path.humidity:g}% humidity. "
                "Check `distance`, `t_atmosphere` and `humidity`."
            )
        signal: Floats = np.asarray(values, np.float64)
        for share, t in ((path.window_transmission, path.t_window), (air, path.t_atmosphere)):
            if share != 1:
                signal = _remove(signal, share, planck.signal(t))
        return signal


def surface_temperature(
    signal: ArrayLike, planck: Planck, *, emissivity: ArrayLike, t_reflected: ArrayLike
) -> Floats:
    """°C of a grey surface that `signal` leaves, in surroundings at `t_reflected` °C."""
    return planck.temperature(_remove(signal, emissivity, planck.signal(t_reflected)))


def check_emissivity(emissivity: ArrayLike) -> None:
    """Refuse an emissivity outside (0, 1]."""
    values = np.asarray(emissivity, float)
    wrong = values[~((values > 0) & (values <= 1))]
    if wrong.size:
        raise InputError(
            f"An emissivity of {wrong[0]:g} is impossible: it must be above 0 and at most 1. "
            "Paint, plaster and brick are about 0.9 to 0.95; give it with `emissivity`."
        )


@lru_cache(maxsize=64)  # the frames of a series repeat their settings
def doubtful_settings(stored: Settings) -> tuple[Notice, ...]:
    """A warning for each setting that no survey of a building has, and for a window."""
    t_window = stored.t_window if stored.window_transmission != 1 else 20
    checks = (
        (stored.emissivity, 0.1, 1, "an emissivity of {:g} (`emissivity`)"),
        (stored.t_reflected, -80, 80, "a reflected temperature of {:.4g} °C (`t_reflected`)"),
        (stored.t_atmosphere, -60, 70, "an air temperature of {:.4g} °C (`t_atmosphere`)"),
        (stored.distance, 0, 2000, "a distance of {:g} m (`distance`)"),
        (stored.humidity, 0, 100, "a humidity of {:g}% (`humidity`)"),
        (
            stored.window_transmission,
            0.1,
            1,
            "a window that passes {:g} (`window_transmission`)",
        ),
        (t_window, -60, 150, "a window at {:.4g} °C (`window_transmission`)"),
    )
    notices = tuple(
        Notice(
            "stored-settings-absurd",
            f"The camera stored {text.format(value)}, which is hardly possible at a building. "
            "Temperatures are wrong unless you give the real value.",
        )
        for value, low, high, text in checks
        if not low <= value <= high
    )
    if 0 < stored.window_transmission < 1:
        message = (
            f"The camera stored a window before its lens that passes "
            f"{stored.window_transmission:g} of the radiation, and the temperatures allow for it. "
            "If there was none, give `window_transmission=1`."
        )
        notices += (Notice("stored-window", message),)
    return notices


def _remove(signal: ArrayLike, share: ArrayLike, own: Floats) -> Floats:
    """Undo a stage that passes `share` of the signal and makes up the rest with its `own`."""
    with np.errstate(invalid="ignore", over="ignore"):  # `own` may lie past the curve's end
        return np.asarray(np.subtract(signal, np.subtract(1, share) * own) / share)


def _check_temperature(what: str, t: float) -> None:
    if not -ZERO_CELSIUS < t < np.inf:
        raise InputError(f"The {what} temperature of {t:g} °C is impossible. Give the real one.")


def _check_path(path: Settings) -> None:
    if not 0 <= path.distance < np.inf:
        raise InputError(f"A distance of {path.distance:g} m is impossible. Give `distance`.")
    if not 0 <= path.humidity <= 100:
        raise InputError(f"A humidity of {path.humidity:g}% is impossible. Give `humidity`, 0-100.")
    if not 0 < path.window_transmission <= 1:
        raise InputError(
            f"A window transmission of {path.window_transmission:g} is impossible: "
            "`window_transmission` must be above 0 and at most 1."
        )
    _check_temperature("air", path.t_atmosphere)
    if path.window_transmission != 1:
        _check_temperature("window", path.t_window)
