"""One material's ageing, by the traditional route and by likelihood."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from thermlib.errors import FitError
from thermlib.inputs.degradation import DegradationData
from thermlib.life.thermal_index import TC_CONFIDENCE, ThermalIndex, index_of_line, thermal_index
from thermlib.life.use import Use
from thermlib.questions.endurance.curves import SHAPES, Batches, Curve, DegradationFit, fit_degradation
from thermlib.questions.endurance.end_points import EndPointTime, end_point_times
from thermlib.questions.endurance.settings import EnduranceSettings
from thermlib.stats.bounds import Sided, each_side, envelope, student
from thermlib.stats.least_squares import Line, fit_line
from thermlib.stats.mission import Mission
from thermlib.stats.results import PLAUSIBLE, Estimate, Significance
from thermlib.units import BOLTZMANN_EV, ZERO_CELSIUS, in_celsius
from thermlib.wording import number


@dataclass(frozen=True, eq=False)
class Material:
    """What the report says of one material. Each part is worked out when it is first wanted."""

    name: str
    batches: Batches
    threshold: float
    times: list[EndPointTime]
    fit: DegradationFit
    others: list[DegradationFit]
    """The curves of the other shapes, best first."""
    settings: EnduranceSettings
    confidence: float
    use: Use | None = None
    reference: "Material | None" = None
    """For a relative index."""

    @property
    def rival(self) -> DegradationFit | None:
        return self.others[0] if self.others else None

    @property
    def curves(self) -> list[DegradationFit]:
        """The shapes that the data allows, best first. Each bound is the most cautious of theirs."""
        return [
            self.fit,
            *(each for each in self.others if 2 * (self.fit.log_likelihood - each.log_likelihood) <= PLAUSIBLE),
        ]

    def life_at(self, mission: Mission, sided: Sided) -> Estimate:
        return envelope([curve.life(mission, self.confidence, sided) for curve in self.curves])

    def index_c(self, confidence: float, sided: Sided) -> Estimate | None:
        found = [curve.temperature_for(self.settings.index_time, confidence, sided) for curve in self.curves]
        return _bounds_in_celsius(_most_cautious(found))

    @property
    def _crossings(self) -> tuple[np.ndarray, np.ndarray]:
        """The temperatures that reached the end point, and when."""
        kelvin, hours = np.array([(time.kelvin, time.hours) for time in self.times if time.hours]).reshape(-1, 2).T
        return kelvin, hours

    @cached_property
    def line(self) -> Line | None:
        kelvin, hours = self._crossings
        return fit_line(kelvin, hours, np.ones(len(hours), int)) if len(hours) > 1 else None

    @cached_property
    def line_index(self) -> ThermalIndex | None:
        if self.line is None:
            return None
        return index_of_line(self.line, self.settings.index_time, *self._crossings, self.settings.index_checks)

    @cached_property
    def energy(self) -> Estimate:
        return envelope([curve.activation_energy(self.confidence) for curve in self.curves])

    @cached_property
    def ti_c(self) -> Estimate | None:
        return self.index_c(self.confidence, "two")

    @cached_property
    def index(self) -> ThermalIndex | None:
        kelvin = self._crossings[0]
        return _index(
            self.fit,
            self.index_c(TC_CONFIDENCE, "lower"),
            self.settings,
            kelvin if len(kelvin) else self.batches.temperatures[-1:],
        )

    @cached_property
    def life(self) -> Estimate | None:
        return self.life_at(self.use.mission, "two") if self.use else None

    @cached_property
    def life_shown(self) -> Estimate | None:
        """With one-sided bounds."""
        return each_side(partial(self.life_at, self.use.mission)) if self.use else None

    @cached_property
    def _shifts(self) -> tuple[list[Estimate], Significance | None]:
        return self.fit.shifts(self.confidence)

    @property
    def log_shifts(self) -> list[Estimate]:
        return self._shifts[0]

    @property
    def arrhenius(self) -> Significance | None:
        return self._shifts[1]

    @cached_property
    def relative_index_c(self) -> Estimate | None:
        rated = self.settings.rated_temperature
        if not (self.reference and rated):
            return None
        pairs = [(own, other) for own in self.curves for other in self.reference.curves]
        return _most_cautious([_relative_index(*pair, rated, self.confidence) for pair in pairs])

    def numbers(self) -> dict[str, Any]:
        line, fit = self.line, self.fit
        return {
            "name": self.name,
            "end_point": self.threshold,
            "temperatures": [
                {"temperature_c": in_celsius(time.kelvin), "hours": time.hours, "state": time.state}
                for time in self.times
            ],
            "least_squares": (
                line
                and self.line_index
                and {"intercept": line.intercept, "slope": line.slope, "s": line.s} | self.line_index.numbers()
            ),
            "likelihood": (
                (self.index.numbers() if self.index else {})
                | {
                    "ti_c": self.ti_c,
                    "activation_energy_ev": self.energy,
                    "life_hours": self.life,
                    "shape": fit.curve.shape,
                    "bounds_allow_for": [each.curve.shape for each in self.curves],
                    "unaged": fit.unaged,
                    "power": fit.power,
                    "sigma": fit.sigma,
                    "batch_correlation": fit.correlation,
                    "log_likelihood": fit.log_likelihood,
                }
            ),
            "master_curve": {"shift_factors": [shift.exp() for shift in self.log_shifts], "arrhenius": self.arrhenius},
            "relative_thermal_index_c": self.relative_index_c,
        }


def _most_cautious(found: list[Estimate | None]) -> Estimate | None:
    """A curve that gives no such number leaves it without bounds."""
    own = found[0]
    return envelope([each or replace(own, lower=None, upper=None) for each in found]) if own else None


def _bounds_in_celsius(kelvin: Estimate | None) -> Estimate | None:
    return kelvin.map(lambda value: value - ZERO_CELSIUS) if kelvin else None


def fit_material(data: DegradationData, settings: EnduranceSettings, name: str, confidence: float) -> Material:
    end_point, relative = settings.end_point.amount, settings.end_point.relative
    own = data.material == name
    batches = Batches.of(data.hours[own], data.kelvin[own], data.value[own])
    if len(batches.temperatures) < 2:
        raise FitError(
            "Specimens were aged at fewer than two temperatures, so no line can be drawn. Add a temperature."
        )
    unaged = batches.unaged
    if relative and unaged is None and data.unaged:
        end_point, relative = end_point * data.unaged, False
    if relative and unaged is None:
        raise FitError(
            "The end point is a share of the unaged value, but no row has a time of 0. Add the unaged readings."
        )
    if relative and (unaged or 0) <= 0:
        raise FitError(
            "The unaged value is not above zero, so it has no shares. Give an absolute end point, like {value: 25}."
        )
    threshold = end_point * (unaged or 0) if relative else end_point
    first = batches.hours == batches.hours.min()
    start = float(batches.mean[first].mean())
    rising = bool(not first.all() and batches.mean[~first].mean() > start)
    if (threshold > start) != rising and unaged is not None:
        raise FitError(
            f"The property {'rises' if rising else 'falls'} from {number(start)}, so it moves away from the end point"
            f" of {number(threshold)}. Correct 'end_point', or age for longer."
        )
    possible = [
        shape
        for shape in SHAPES
        if shape == "power" or (min(start, threshold) > 0 and not (rising and shape == "sigmoid"))
    ]
    if settings.shape not in ("auto", *possible):
        raise FitError(f"The {settings.shape} curve cannot describe this property. Set 'shape' to auto.")

    times = end_point_times(batches, threshold, rising, settings.degree)
    fits, errors = [], []
    for shape in possible if settings.shape == "auto" else [settings.shape]:
        try:
            fits.append(fit_degradation(batches, Curve(shape, end_point, relative, rising)))
        except FitError as error:
            errors.append(error)
    if not fits:
        raise errors[0]
    fits = [replace(each, oven_sd=settings.temperature_uncertainty) for each in fits]
    fit, *others = sorted(fits, key=lambda each: -each.log_likelihood)
    return Material(name, batches, threshold, times, fit, others, settings, confidence)


def _index(
    fit: DegradationFit, ti: Estimate | None, settings: EnduranceSettings, kelvin: np.ndarray
) -> ThermalIndex | None:
    """Only the temperatures that reached the end point, `kelvin`, count towards the checks."""
    if ti is None:
        return None
    lives = np.exp([fit.log_life(Mission.at(level)) for level in kelvin])
    halved = fit.kelvin_for(settings.index_time / 2)
    found = ti.estimate, float(halved - ZERO_CELSIUS) if halved else None, ti.lower
    return thermal_index(found, settings.index_time, "likelihood", kelvin, lives, settings.index_checks)


def _relative_index(
    candidate: DegradationFit, reference: DegradationFit, rated: float, confidence: float
) -> Estimate | None:
    log_life, error = reference.standard(Mission.at(rated))
    kelvin = candidate.kelvin_for(math.exp(min(log_life, 700)))
    if kelvin is None:
        return None
    ovens = reference.oven_error(Mission.at(rated)), candidate.oven_error(Mission.at(kelvin))
    error = (
        math.hypot(error, candidate.standard(Mission.at(kelvin))[1], *ovens)
        * BOLTZMANN_EV
        * kelvin**2
        / candidate.energy
    )
    return _bounds_in_celsius(student(kelvin, error, min(candidate.df, reference.df), confidence, "two", "t"))
