"""The thermographic equations: heat flux through a wall's face, in W/m², positive outwards.

Temperatures are in °C, and `h` is the face's coefficient in W/(m²·K). Equation numbers are those
of the "Review of in situ methods for assessing the thermal transmittance of walls".
"""

from radiometry.calibration import ZERO_CELSIUS

from .convection import Numbers

STEFAN_BOLTZMANN = 5.670374e-8


def madding(
    t_surface: Numbers, *, h: Numbers, t_in: Numbers, t_reflected: Numbers, emissivity: Numbers
) -> Numbers:
    """Radiation linearised about the mean of surface and surroundings; eq. 20.

    The review prints both differences the other way round, which makes a heated room's U negative.
    """
    slope = _radiative_slope((t_surface + t_reflected) / 2)
    return emissivity * slope * (t_reflected - t_surface) + h * (t_in - t_surface)


def fokaides(
    t_surface: Numbers, *, h: Numbers, t_in: Numbers, t_reflected: Numbers, emissivity: Numbers
) -> Numbers:
    """Radiation linearised about the surface; eq. 21, with the signs mended as in `madding`."""
    slope = _radiative_slope(t_surface)
    return emissivity * slope * (t_reflected - t_surface) + h * (t_in - t_surface)


def tejedor(
    t_surface: Numbers, *, h: Numbers, t_in: Numbers, t_reflected: Numbers, emissivity: Numbers
) -> Numbers:
    """Radiation from the room and convection from its air; eq. 25."""
    return emissivity * (_emitted(t_reflected) - _emitted(t_surface)) + h * (t_in - t_surface)


def thermometric(t_surface: Numbers, *, h: Numbers, t_in: Numbers) -> Numbers:
    """One coefficient for radiation and convection together; eq. 19.

    It suits a room whose other surfaces are as warm as its air.
    """
    return h * (t_in - t_surface)


def albatici(t_surface: Numbers, *, h: Numbers, t_out: Numbers, emissivity: Numbers) -> Numbers:
    """Radiation to surroundings as cold as the air, and convection by the wind; eq. 22."""
    return emissivity * (_emitted(t_surface) - _emitted(t_out)) + h * (t_surface - t_out)


def outer_face(t_surface: Numbers, *, h: Numbers, t_out: Numbers) -> Numbers:
    """One coefficient for the outer face: Dall'O's follows the wind (eq. 23), Tanner's is fixed
    (eq. 24). Both ignore the sky, so they suit overcast nights.
    """
    return h * (t_surface - t_out)


def balance(
    t_surface: Numbers, *, h: Numbers, t_out: Numbers, t_reflected: Numbers, emissivity: Numbers
) -> Numbers:
    """The outer face's full balance, for a sky colder than the air. It is not published."""
    return emissivity * (_emitted(t_surface) - _emitted(t_reflected)) + h * (t_surface - t_out)


def environmental(
    t_surface: Numbers, *, h: Numbers, t_environment: Numbers, emissivity: Numbers
) -> Numbers:
    """A room's face, from what a surface beside it that loses no heat settles at.

    That temperature weighs air and surroundings just as the face does, so neither is needed.
    """
    radiation = emissivity * (_emitted(t_environment) - _emitted(t_surface))
    return radiation + h * (t_environment - t_surface)


def environmental_outside(
    t_surface: Numbers, *, h: Numbers, t_environment: Numbers, emissivity: Numbers
) -> Numbers:
    """The same for an outer face, where that temperature takes in the sky."""
    return -environmental(t_surface, h=h, t_environment=t_environment, emissivity=emissivity)


def _emitted(t: Numbers) -> Numbers:
    squared = (t + ZERO_CELSIUS) ** 2
    return STEFAN_BOLTZMANN * squared * squared


def _radiative_slope(t: Numbers) -> Numbers:
    kelvin = t + ZERO_CELSIUS
    return 4 * STEFAN_BOLTZMANN * kelvin * kelvin * kelvin
