"""The table of methods, which drives the choices, the errors and the comparison."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from radiometry import InputError
from radiometry.thermogram import check_emissivity

from . import equations as eq
from .convection import Convection, Numbers, Side, convection_model

DEFAULT_HEIGHT = 2.5


@dataclass(frozen=True)
class Method:
    """An equation for the heat flux through one `side`, and the convection model it is run with.

    `inputs` are the equation's arguments. A `combined` coefficient stands for radiation too.
    """

    name: str
    side: Side
    inputs: tuple[str, ...]
    equation: Callable[..., Numbers]
    convection: Convection
    citation: str
    combined: bool = False

    @property
    def air(self) -> str:
        """The name of the air temperature on this side."""
        return "t_in" if self.side == "inside" else "t_out"

    @property
    def outwards(self) -> int:
        """1 if a face that is warmer than its air loses heat to the outside, and else -1."""
        return 1 if self.side == "outside" else -1

    @property
    def needs(self) -> tuple[str, ...]:
        """Everything that a U-value by this method takes, but for the surface temperature."""
        wind = ("wind",) if self.convection.forced else ()
        return tuple(dict.fromkeys(("t_in", "t_out", *self.inputs, *wind)))

    def flux(
        self, t_surface: Numbers, given: Mapping[str, Numbers], height: float, scale: Numbers = 1.0
    ) -> Numbers:
        """W/m² from inside to outside, with the face's coefficient multiplied by `scale`."""
        # The environment is read with the face's own offset, which the air's probe is not.
        t_air = given["t_environment" if "t_environment" in self.inputs else self.air]
        h = self.convection.coefficient(
            t_surface, t_air=t_air, height=height, wind=given.get("wind", 0.0)
        )
        return self.equation(t_surface, h=h * scale, **{name: given[name] for name in self.inputs})


_ROOM = ("t_in", "t_reflected", "emissivity")
_AIR = ("t_out", "emissivity")
_SKY = ("t_out", "t_reflected", "emissivity")
_h = convection_model
METHODS: Mapping[str, Method] = {
    method.name: method
    for method in (
        Method("madding", "inside", _ROOM, eq.madding, _h("holman"), "Madding"),
        Method("fokaides", "inside", _ROOM, eq.fokaides, _h(2.5), "Fokaides and Kalogirou"),
        Method("tejedor", "inside", _ROOM, eq.tejedor, _h("churchill-chu"), "Tejedor et al."),
        Method("thermometric", "inside", ("t_in",), eq.thermometric, _h(1 / 0.13), "review", True),
        Method("albatici", "outside", _AIR, eq.albatici, _h("wind-only"), "Albatici et al."),
        Method("dallo", "outside", ("t_out",), eq.outer_face, _h("jurges"), "Dall'O et al."),
        Method("tanner", "outside", ("t_out",), eq.outer_face, _h(8.7), "Tanner et al.", True),
        Method("balance", "outside", _SKY, eq.balance, _h("iso-6946"), "qirt's own"),
    )
}
ENVIRONMENTAL = "environmental"
_BOARD = ("t_environment", "emissivity")
# It serves both sides, and so has no place in a table by name.
_ENVIRONMENTAL: Mapping[str, Method] = {
    "inside": Method(ENVIRONMENTAL, "inside", _BOARD, eq.environmental, _h("room"), "qirt's own"),
    "outside": Method(
        ENVIRONMENTAL, "outside", _BOARD, eq.environmental_outside, _h("facade"), "qirt's own"
    ),
}
NAMES = (ENVIRONMENTAL, *METHODS)
# Which method leads a comparison: those that assume least come first.
_PREFERRED = (ENVIRONMENTAL, "tejedor", "madding", "fokaides", "balance", "albatici", "dallo")


def choose_methods(
    names: Sequence[str],
    side: Side | None,
    available: Collection[str],
    *,
    convection: str | float | None = None,
    coefficient: float | None = None,
) -> tuple[Method, ...]:
    """The methods named, or with no name all of that `side` whose inputs are `available`.

    `convection` replaces the convection model, and `coefficient` a combined coefficient. A number
    given as `convection` does the latter where no method has a model for it to replace.
    """
    side = side or side_of(names)
    wanted = list(dict.fromkeys(method_named(name, side) for name in names))
    for method in wanted:
        if side and method.side != side:
            raise InputError(f"{method.name} is a method for the {method.side}, not the {side}.")
    methods = wanted or [method for method in METHODS.values() if method.side == side]
    model = None if convection is None else convection_model(convection)
    if model and coefficient is None and all(method.combined for method in methods):
        if not model.constant:
            raise InputError(
                f"{methods[0].name} has one coefficient for convection and radiation together, and "
                "takes no convection model. Change it with `coefficient`."
            )
        coefficient = model.constant
    methods = [_with_model(method, model, coefficient) for method in methods]
    usable = [method for method in methods if set(method.needs) <= set(available)]
    if usable and (not wanted or len(usable) == len(methods)):
        return tuple(usable)
    method = min((m for m in methods if m not in usable), key=lambda m: len(m.needs))
    flags = [f"`{name}`" for name in method.needs if name not in available]
    who = f"The method {method.name}" if wanted else "A U-value"
    raise InputError(f"{who} needs {' and '.join(flags)}. Give each, or choose another method.")


def leading(methods: Sequence[Method]) -> Method:
    """The one of several methods whose result is shown first."""
    return min(methods, key=lambda m: (*_PREFERRED, m.name).index(m.name))


def u_value(
    method: str | Method,
    t_surface: ArrayLike,
    *,
    t_in: ArrayLike,
    t_out: ArrayLike,
    t_reflected: ArrayLike | None = None,
    emissivity: ArrayLike | None = None,
    wind: ArrayLike | None = None,
    height: float = DEFAULT_HEIGHT,
    convection: str | float | None = None,
    t_environment: ArrayLike | None = None,
    side: Side | None = None,
) -> Numbers:
    """U by one of the thermographic equations, with no interval and no checks.

    The temperatures, the emissivity and the wind may be arrays that broadcast together.

    Parameters
    ----------
    method : str
        "environmental", or a name in `METHODS`, whose `needs` says which of the others it takes.
    t_surface : array_like
        The face's °C, corrected for emissivity and reflection.
    t_in, t_out : array_like
        The air inside and outside, in °C.
    t_reflected : array_like, optional
        What the face reflects, in °C.
    emissivity : array_like, optional
        The face's, above 0 and at most 1.
    wind : array_like, optional
        At the face, in m/s.
    height : float
        The wall's, in m, for natural convection.
    convection : str or float, optional
        A model in place of the method's own, or a coefficient in W/(m²·K).
    t_environment : array_like, optional
        For "environmental": the °C of a surface beside the face that loses no heat.
    side : {"inside", "outside"}, optional
        For "environmental": the face in question. By default the inside.

    Returns
    -------
    float or array
        U in W/(m²·K), and NaN where `t_in` equals `t_out`.

    References
    ----------
    Bienvenido-Huertas, Moyano, Marín and Fresco-Contreras, "Review of in situ methods for
    assessing the thermal transmittance of walls", eqs. 19 to 25.

    Examples
    --------
    >>> u_value("tanner", -0.1, t_in=21.8, t_out=-5.4)  # 1.695
    """
    passed = {
        "t_in": t_in,
        "t_out": t_out,
        "t_reflected": t_reflected,
        "emissivity": emissivity,
        "wind": wind,
        "t_environment": t_environment,
    }
    given = {name: np.asarray(value, float) for name, value in passed.items() if value is not None}
    if emissivity is not None:
        check_emissivity(emissivity)
    (chosen,) = choose_methods(
        [getattr(method, "name", str(method))], side, given, convection=convection
    )
    difference = given["t_in"] - given["t_out"]
    flux = chosen.flux(np.asarray(t_surface, float), given, height)
    return flux / np.where(difference == 0, np.nan, difference)


def method_named(name: str, side: Side | None = None) -> Method:
    """The method of this name, with its own convection model. `side` is for one that has both."""
    key = name.strip().lower().replace("'", "")
    method = _ENVIRONMENTAL[side or "inside"] if key == ENVIRONMENTAL else METHODS.get(key)
    if method is None:
        raise InputError(f"'{name}' is not a method. Choose from: {', '.join(NAMES)}.")
    return method


def side_of(names: Sequence[str]) -> Side | None:
    """The side of the first of these methods that has only one."""
    return next((m.side for m in map(method_named, names) if m.name != ENVIRONMENTAL), None)


def _with_model(method: Method, model: Convection | None, coefficient: float | None) -> Method:
    if method.combined:
        model = None if coefficient is None else convection_model(coefficient)
    if model and model.forced and method.side == "inside":
        raise InputError(f"The convection model {model.name} is for wind, not for a room.")
    return replace(method, convection=model or method.convection)
