"""What the report says of one material's ageing. Each part is worked out when it is first wanted."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from thermlib.life.model import LifeModel
from thermlib.life.thermal_index import TC_CONFIDENCE, ThermalIndex, index_of_line, thermal_index
from thermlib.life.use import Use
from thermlib.questions.endurance.ageing import Ageing
from thermlib.questions.endurance.batches import Batches
from thermlib.questions.endurance.end_points import EndPointTime
from thermlib.questions.endurance.settings import EnduranceSettings
from thermlib.questions.endurance.threshold import Threshold
from thermlib.stats.bounds import Sided, each_side, envelope, student
from thermlib.stats.least_squares import Line, fit_line
from thermlib.stats.mission import Mission
from thermlib.stats.results import PLAUSIBLE, Estimate, Significance
from thermlib.units import BOLTZMANN_EV, ZERO_CELSIUS, stated_celsius
from thermlib.wording import given, series, stress_levels


@dataclass(frozen=True, eq=False)
class Material:
    name: str
    unit: str
    """Of time."""
    threshold: Threshold
    times: list[EndPointTime]
    fit: Ageing
    others: Sequence[Ageing]
    """The curves of the other shapes, best first."""
    settings: EnduranceSettings
    confidence: float
    use: Use | None = None
    reference: "Material | None" = None
    """For a relative index."""

    @property
    def batches(self) -> Batches:
        return self.fit.batches

    def _allows(self, other: Any) -> bool:
        return 2 * (self.fit.log_likelihood - other.log_likelihood) <= PLAUSIBLE

    @cached_property
    def curves(self) -> list[Ageing]:
        """The shapes that the data allows, best first. Each bound is the most cautious of theirs."""
        return [self.fit, *filter(self._allows, self.others)]

    @property
    def key_fraction(self) -> float | None:
        """None for the average specimen."""
        required = self.settings.requirement
        return round(1 - required.reliability, 12) if required and required.reliability else None

    def life_by(self, curve: Ageing, mission: Mission, sided: Sided, fraction: float | None = None) -> Estimate:
        if fraction is None:
            return curve.life(mission, self.confidence, sided)
        return curve.life_of(fraction, mission, self.confidence, sided)

    @property
    def index_name(self) -> str:
        held = f" at {series(stress_levels(self.fit.held))}" if self.fit.held else ""
        return f"thermal index for {given(self.settings.index_time, 'h')}{held}"

    def life_at(self, mission: Mission, sided: Sided, fraction: float | None = None) -> Estimate:
        return envelope([self.life_by(curve, mission, sided, fraction) for curve in self.curves])

    def reliability(self, hours: float, sided: Sided) -> Estimate:
        assert self.use
        return envelope([curve.reliability(self.use.mission, hours, self.confidence, sided) for curve in self.curves])

    @cached_property
    def lives(self) -> dict[float, Estimate]:
        return (
            {self.key_fraction: self.life_at(self.use.mission, "two", self.key_fraction)}
            if self.use and self.key_fraction
            else {}
        )

    @property
    def has_index(self) -> bool:
        return self.fit.model.thermal and self.unit == "h"

    def index_c(self, confidence: float, sided: Sided) -> Estimate | None:
        if not self.has_index:
            return None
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
        return (
            fit_line(kelvin, hours, np.ones(len(hours), int))
            if len(hours) > 1 and self.has_index and not self.fit.model.relations
            else None
        )

    @cached_property
    def line_index(self) -> ThermalIndex | None:
        if self.line is None:
            return None
        return index_of_line(self.line, self.settings.index_time, *self._crossings, self.settings.index_checks)

    @cached_property
    def slopes(self) -> dict[str, Estimate]:
        """The activation energy, if life depends on temperature, and the coefficient of each further stress."""
        model = self.fit.model
        columns = {name: model.column(name) - 1 for name in model.relations}
        columns = {"activation_energy_ev": 0} | columns if model.fixed_energy is None else columns
        found = {
            name: envelope([curve.slope(index, self.confidence) for curve in self.curves])
            for name, index in columns.items()
        }
        stated = model.fixed_energy
        return {"activation_energy_ev": Estimate(stated, stated, stated, "fixed")} | found if stated else found

    @property
    def energy(self) -> Estimate | None:
        return self.slopes.get("activation_energy_ev")

    @cached_property
    def ti_c(self) -> Estimate | None:
        return self.index_c(self.confidence, "two")

    @cached_property
    def index(self) -> ThermalIndex | None:
        kelvin = np.unique(self._crossings[0])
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
        """The life that is judged, with one-sided bounds."""
        return each_side(partial(self.life_at, self.use.mission, fraction=self.key_fraction)) if self.use else None

    @cached_property
    def at_service_life(self) -> tuple[float, Estimate] | None:
        """The required life, and the reliability then, with one-sided bounds."""
        required = self.settings.requirement
        if not (self.use and required and required.life):
            return None
        return required.life.amount, each_side(partial(self.reliability, required.life.amount))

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
            "end_point": self.threshold.value,
            "life_unit": "hours" if self.unit == "h" else "cycles",
            "lives": [{"fraction_failed": share, "hours": life} for share, life in self.lives.items()],
            "reliability": self.at_service_life and self.at_service_life[1],
            "stresses": {name: self.slopes[name] for name in fit.model.relations},
            "temperatures": [
                {
                    "temperature_c": stated_celsius(time.kelvin),
                    **({"stresses": time.condition.steady_levels} if fit.model.relations else {}),
                    "hours": time.hours,
                    "state": time.state,
                }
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
                    **fit.numbers(),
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


def _index(fit: Ageing, ti: Estimate | None, settings: EnduranceSettings, kelvin: np.ndarray) -> ThermalIndex | None:
    """Only the temperatures that reached the end point, `kelvin`, count towards the checks."""
    if ti is None:
        return None
    lives = np.exp([fit.log_life(Mission.at(level)) for level in kelvin])
    halved = fit.kelvin_for(settings.index_time / 2)
    found = ti.estimate, float(halved - ZERO_CELSIUS) if halved else None, ti.lower
    return thermal_index(found, settings.index_time, "likelihood", kelvin, lives, settings.index_checks)


def _relative_index(candidate: Ageing, reference: Ageing, rated: float, confidence: float) -> Estimate | None:
    log_life, error = reference.standard(Mission.at(rated))
    kelvin = candidate.kelvin_for(math.exp(min(log_life, 700)))
    if kelvin is None or log_life >= reference.horizon(Mission.at(rated)):
        return None
    ovens = reference.oven_error(Mission.at(rated)), candidate.oven_error(Mission.at(kelvin))
    error = (
        math.hypot(error, candidate.standard(Mission.at(kelvin))[1], *ovens)
        * BOLTZMANN_EV
        * kelvin**2
        / candidate.energy
    )
    return _bounds_in_celsius(
        student(
            kelvin,
            error,
            min(each.margin(Mission.at(rated), log_life, 0).df_of_mean for each in (candidate, reference)),
            confidence,
            "two",
            "t",
        )
    )


def law_name(model: LifeModel) -> str:
    return "the laws of the stresses" if model.relations else "Arrhenius' law"
