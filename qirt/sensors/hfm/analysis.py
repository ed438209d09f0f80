"""U and R from a heat flux meter's record, by every method that applies."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from qirt._core.accuracy import COVERAGE, FRACTIONS, Accuracies, Accuracy, parse_accuracy, standard
from qirt._core.arrays import Floats
from qirt._core.tomlfile import known_key
from qirt._core.units import format_duration
from qirt.logs.record import Selection
from qirt.sensors.dynamic.fitting import DAY, Condensed, Fit, condense
from qirt.sensors.dynamic.lumped import lumped
from qirt.sensors.dynamic.modes import cross_checked, departs, dynamic, modal
from qirt.sensors.dynamic.regression import anderlind, arx
from qirt.sensors.plate import plate_errors
from qirt.wall import Wall, compare, read_wall, surface_resistances
from radiometry import InputError

from . import steady
from .checks import (
    GOOD_DIFFERENCE,
    daily_pattern,
    record_warnings,
    require_readings,
    result_warnings,
    stuck_flux,
    value_doubts,
)
from .inputs import HfmInput, Sensor, Sensors, gather
from .nights import Mass, heavy_wall, night_tests, wall_mass
from .result import HfmEstimate, HfmResult, transmittance
from .steady import Samples, StoppingTest

# ISO 9869-1's limit for the effect of changing temperatures. A fit, if there is one, replaces it.
CHANGE_IN_TIME = 0.1


@dataclass(frozen=True, eq=False)
class _Test:
    """A record with what is known of its wall, and the steps that several methods share."""

    sums: Samples
    wall: Wall | None
    surface: bool
    nights: bool = False

    @cached_property
    def readings(self) -> Condensed:
        record, kept = self.sums.record, self.sums.kept
        return condense(record.seconds, record["flux"], record["t_in"], record["t_out"], kept)

    @cached_property
    def modal(self) -> Fit:
        return modal(self.readings)[0]

    @cached_property
    def factors(self) -> tuple[float, float] | None:
        return self.wall.mass_factors(self.surface) if self.wall and self.wall.has_mass else None

    @cached_property
    def mass(self) -> Mass:
        fit = None
        with suppress(InputError):
            fit = _fit("modal", self)
        return wall_mass(self.sums, self.wall, fit)

    @cached_property
    def stopping_tests(self) -> tuple[StoppingTest, ...]:
        if self.nights:
            return night_tests(self.sums, self.mass)
        return steady.stopping_tests(self.sums, self.factors)


def _average(test: _Test) -> Fit:
    fit = _with_stored_heat("average", steady.average(test.sums), test)
    if failed := [check.name for check in test.stopping_tests if check.status == "failed"]:
        cure = "Leave out `nights`" if test.nights else "Trim the record with `end`"
        fit = fit.doubting(
            "not-settled",
            f"The average fails ISO 9869-1's tests for stopping: {'; '.join(failed)}. {cure}, "
            "measure for more whole days, or use a dynamic method.",
        )
    return fit


def _storage(test: _Test) -> Fit:
    if test.wall is None:
        raise InputError("storage needs the wall's layers and densities. Give `wall`.")
    fit = steady.storage(test.sums, test.wall.mass_factors(test.surface))
    return _with_stored_heat("storage", fit, test)


def _with_stored_heat(method: str, fit: Fit, test: _Test) -> Fit:
    """A ratio of sums can't see the heat that the wall stored, but the modal fit measures it."""
    try:
        reference = test.modal
    except InputError:
        unknown = standard(CHANGE_IN_TIME * abs(fit.conductance))
        return replace(fit, standard_error=math.hypot(fit.standard_error, unknown)).doubting(
            "stored-heat-unknown",
            f"The record is too short or broken to tell how much heat the wall stored, so {method} "
            "may be far outside its interval unless the temperatures had been steady for days.",
        )
    bias = fit.conductance - reference.conductance
    fit = replace(fit, standard_error=math.hypot(bias, reference.standard_error))
    if departs(fit, reference):
        return fit.doubting(
            "stored-heat",
            f"By the modal fit, heat that the wall stored or gave up makes {method} "
            f"{'over' if bias * reference.conductance > 0 else 'under'}state the steady flux by "
            f"{abs(bias / reference.conductance):.0%}. Measure for longer, or use modal.",
        )
    return fit


METHODS: dict[str, Callable[[_Test], Fit]] = {
    "average": _average,
    "storage": _storage,
    "dynamic": lambda test: dynamic(test.readings)[0],
    "modal": lambda test: test.modal,
    "anderlind": lambda test: anderlind(test.readings),
    "arx": lambda test: arx(test.readings),
    "rc1": lambda test: lumped(test.readings, 1),
    "rc2": lambda test: lumped(test.readings, 2),
}
STEADY = ("average", "storage")
# Most accurate first, over the simulated walls of benchmarks/hfm.py.
PREFERENCE = ("modal", "rc2", "arx", "dynamic", "anderlind", "rc1", "storage", "average")


def analyse_hfm(
    flux: Sensors,
    *,
    t_in: Sensors,
    t_out: Sensors,
    methods: str | Sequence[str] = (),
    surface: bool = False,
    wall: Wall | str | Path | None = None,
    wind: Sensor | None = None,
    selection: Selection | None = None,
    sensitivity: float | Sequence[float] | None = None,
    reversed: bool = False,
    accuracy: Accuracies | None = None,
) -> HfmResult:
    """U and R from a heat flux meter or a simple hot box, by ISO 9869-1 and by dynamic fits.

    A source is a number, a `Series`, or text: a constant with its unit (`"70.7F"`) or a
    logger's column (`"air.csv:inside"`). A list of sources is averaged.

    Parameters
    ----------
    flux : source
        At the inner face, in W/m², positive outwards.
    t_in, t_out : source
        Inside and outside, in °C.
    methods : str or list of str
        Of average, storage, dynamic, modal, anderlind, arx, rc1 and rc2. By default all that
        apply.
    surface : bool
        Whether the temperatures are the two faces', and not the air's.
    wall : Wall or path, optional
        The layers, for `storage` and to compare with.
    wind : source, optional
        In m/s, for the selection's `max_wind`.
    selection : Selection, optional
        Which readings count.
    sensitivity : float or one for each plate, optional
        The plate's µV per W/m², if `flux` is its voltage.
    reversed : bool
        Whether the plate was mounted the other way round.
    accuracy : Accuracy, or dict of name to limit, optional
        The ± limits that replace a default: `flux`, `contact`, `disturbance` and `radiant` as
        fractions, and `t_in` and `t_out` in K.

    Returns
    -------
    HfmResult

    Examples
    --------
    >>> result = analyse_hfm("log.csv:flux", t_in="log.csv:inside", t_out="log.csv:outside")
    >>> result[result.recommended].u
    """
    asked = [methods] if isinstance(methods, str) else methods
    names = [known_key(name, METHODS, "`methods`") for name in asked] or list(METHODS)
    selection, accuracy = selection or Selection(), parse_accuracy(accuracy)
    wall_file = Path(wall) if isinstance(wall, str | Path) else None
    layers = None if wall is None else read_wall(wall)
    gathered = gather(flux, t_in, t_out, wind, sensitivity, reversed)
    record = selection.period(gathered.record)
    kept = selection.keeps(record)
    require_readings(record.where(kept))
    test = _Test(Samples.of(record, kept), layers, surface, selection.nights)
    warnings = [
        *record.warnings,
        *(layers.warnings if layers else ()),
        *record_warnings(test.sums, gathered.plates),
    ]
    films = sum(layers.surface_resistances if layers else surface_resistances())
    plates = [test.sums.mean(record[plate]) for plate in gathered.plates]
    shared = (*gathered.doubts, *(heavy_wall(test.mass) if selection.nights else ()))
    results, skipped = [], {}
    for name in dict.fromkeys(names):
        try:
            estimate = _estimate(name, _fit(name, test), test, films, plates, accuracy)
            results.append(replace(estimate, doubts=(*estimate.doubts, *shared)))
        except InputError as error:
            skipped[name] = str(error)
    if not results:
        raise InputError("\n".join(dict.fromkeys(skipped.values())))
    if not surface:
        with suppress(InputError):
            warnings += daily_pattern(_fit("modal", test))
    warnings += result_warnings(results, skipped if asked else {})
    trusted = [estimate.method for estimate in results if estimate.trusted]
    return HfmResult(
        results=tuple(results),
        recommended=min(trusted, key=PREFERENCE.index, default=None),
        skipped=skipped,
        stopping_tests=test.stopping_tests if "average" in names else (),
        warnings=tuple(dict.fromkeys(warnings)),
        surface=surface,
        surface_resistance=films,
        wall=layers,
        inputs=(*gathered.inputs, *_settings(test, wall_file, films, selection, accuracy)),
        files=(*gathered.files, *([wall_file] if wall_file else [])),
        sums=test.sums,
    )


def _fit(name: str, test: _Test) -> Fit:
    try:
        with np.errstate(divide="raise", invalid="raise", over="raise"):
            fit = METHODS[name](test)
            if name not in STEADY:
                with suppress(InputError):
                    fit = cross_checked(name, fit, test.modal)
    except (np.linalg.LinAlgError, ArithmeticError):
        fit = None
    if fit is None or not math.isfinite(fit.conductance) or not fit.conductance:
        raise InputError(
            f"The {name} fit failed on this record. Look at the readings for a stuck or broken "
            "sensor, or use another method."
        )
    return fit


def _estimate(
    name: str, fit: Fit, test: _Test, films: float, plates: list[float], accuracy: Accuracy
) -> HfmEstimate:
    """Gaspar et al.'s eq. 4 for the sensors, ISO 9869-1's terms for the site, and the fit's own."""
    conductance = fit.conductance
    u = float(transmittance(conductance, films if test.surface else 0))
    r = 1 / conductance - (0 if test.surface else math.copysign(films, conductance))
    # A probe that is 1 K off acts as an offset of U·1 K in the flux.
    per_kelvin = abs(conductance * fit.per_offset)
    errors = {
        **{cause: abs(conductance) * x for cause, x in plate_errors(accuracy, len(plates)).items()},
        "t_in": per_kelvin * standard(accuracy.t_in),
        "t_out": per_kelvin * standard(accuracy.t_out),
        "stored_heat" if name in STEADY else "fit": fit.standard_error,
    }
    if not test.surface:
        # Surroundings stray from the air by some tenths of a kelvin, however mild the weather.
        scale = max(abs(conductance), per_kelvin * GOOD_DIFFERENCE)
        errors["radiant"] = scale * standard(accuracy.radiant)
    if len(plates) > 1:
        scatter = float(np.std(plates, ddof=1)) / math.sqrt(len(plates))
        errors["plates"] = abs(fit.per_offset) * scatter
    budget = {cause: COVERAGE * error * (u / conductance) ** 2 for cause, error in errors.items()}
    uncertainty = math.hypot(*budget.values())
    doubts = (*fit.doubts, *value_doubts(name, fit, u, r, uncertainty), *stuck_flux(test.sums))
    design = compare(u, test.wall) if test.wall else None
    return HfmEstimate(name, u, r, uncertainty, uncertainty / u**2, budget, doubts, design, fit)


def _settings(
    test: _Test, wall_file: Path | None, films: float, selection: Selection, accuracy: Accuracy
) -> Iterator[HfmInput]:
    wall = test.wall
    if wall:
        name = wall_file.as_posix() if wall_file else wall.name or "its layers"
        yield HfmInput("wall", name, "file" if wall_file else "given")
    yield HfmInput(
        "temperatures", *(("of the faces", "given") if test.surface else ("of the air", "default"))
    )
    own = wall and wall.surface_resistances != surface_resistances()
    origin = ("file" if wall_file else "given") if own else "default"
    yield HfmInput("Rsi + Rse", f"{films:g} m²·K/W", origin)
    for flag, value in (
        ("start", selection.start and str(selection.start)),
        ("end", selection.end and str(selection.end)),
        ("skip", selection.skip and format_duration(selection.skip)),
        ("nights", selection.nights and "22:00 to 06:00"),
        ("min-difference", selection.min_difference and f"{selection.min_difference:g} K"),
        ("max-wind", selection.max_wind is not None and f"{selection.max_wind:g} m/s"),
    ):
        if value:
            yield HfmInput(flag, value, "given")
    for name in (*plate_errors(accuracy), "t_in", "t_out", *(() if test.surface else ["radiant"])):
        limit = getattr(accuracy, name)
        form = "±{:.1%}" if name in FRACTIONS else "±{:g} K"
        origin = "default" if limit == getattr(Accuracy(), name) else "given"
        yield HfmInput(f"accuracy of {name.replace('_', '-')}", form.format(limit), origin)


def convergence(result: HfmResult) -> dict[str, Floats]:
    """U at each sample if the test had ended there, and NaN where it was not worked out.

    `average` and `storage` are running sums. The recommended fit is repeated up to eight times.
    """
    sums = result.sums
    test = _Test(sums, result.wall, result.surface)
    curves = {"average": steady.running(sums)}
    if test.factors and any(estimate.method == "storage" for estimate in result.results):
        curves["storage"] = steady.running(sums, steady.stored_heat(sums, test.factors))
    if (name := result.recommended) and name not in curves:
        t = sums.record.seconds
        curves[name] = np.full(len(t), np.nan)
        for end in np.linspace(DAY, t[-1], min(8, round(2 * t[-1] / DAY) - 1), endpoint=False):
            part = t <= end
            if sums.kept[part].sum() < 2:
                continue
            shorter = Samples.of(sums.record.where(part), sums.kept[part])
            with suppress(InputError):
                curves[name][part.sum() - 1] = _fit(name, replace(test, sums=shorter)).conductance
        curves[name][-1] = result[name].fit.conductance
    films = result.surface_resistance if result.surface else 0
    return {name: transmittance(curve, films) for name, curve in curves.items()}
