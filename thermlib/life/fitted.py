"""A life model fitted to one material, and the questions that it can answer."""

import html
import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, get_args

import numpy as np
import pandas as pd

import thermlib
from thermlib import units
from thermlib.errors import DataWarning, InputError, suggest
from thermlib.inputs.life_data import LifeData
from thermlib.inputs.service import Service, UseLike, service_of
from thermlib.inputs.settings.fields import Span
from thermlib.life.extrapolation import distance_of_extrapolation
from thermlib.life.grid import for_each
from thermlib.life.model import LifeModel
from thermlib.life.ordering import in_order
from thermlib.life.settings import ModelSettings
from thermlib.life.use import Use, needed_use, use_of
from thermlib.stats import targets
from thermlib.stats.bounds import FEW_SPARE_FAILURES, OPPOSITE, Bounds, Method, Sided, band, envelope
from thermlib.stats.calibration import SETTLED
from thermlib.stats.mission import Mission
from thermlib.stats.ovens import parameter_shifts
from thermlib.stats.profile_likelihood import estimate_of
from thermlib.stats.regression import Regression, regress
from thermlib.stats.results import Estimate
from thermlib.wording import about, distribution_name, given, plural

Temperature = str | Mission | Mapping[str, Any] | Service
"""'130 C', or a campaign's `use` block."""
Time = str | Span
Stresses = Mapping[str, float] | None


def _choices(confidence: float | str, sided: Sided, method: Method) -> tuple[float, Sided, Method]:
    for name, value, kind in (("sided", sided, Sided), ("method", method, Method)):
        if value not in get_args(kind):
            raise InputError(f"'{value}' is not a choice for {name}. {suggest(value, get_args(kind))}")
    return units.confidence_level(confidence), sided, method


@dataclass(frozen=True, eq=False, repr=False)
class LifeFit:
    """What `fit_life` returns. Lives are in hours, or in cycles if the data is.

    Each question takes `confidence`; `sided` ('two', 'lower' or 'upper'); and `method`
    ('calibrated', 'likelihood' or 'wald'). Temperatures and times carry their unit, like '130 C'.
    With lists of fractions, times or temperatures, the answer is a DataFrame.

    If the distribution was left to `auto`, each bound is the most cautious among those that the data allows.
    """

    data: LifeData
    model: LifeModel
    regression: Regression
    settings: ModelSettings
    seed: int
    others: tuple[Regression, ...] = ()
    """The other distributions that the data allows, when the choice was ours."""
    settled: frozenset[str] = frozenset()
    """The distributions whose bounds come from the longer simulation."""

    @property
    def name(self) -> str:
        return self.data.materials[0]

    @property
    def distribution(self) -> str:
        return self.regression.distribution.name

    @property
    def activation_energy_ev(self) -> float:
        fixed = self.model.fixed_energy
        return float(self.regression.coefficients[1]) if fixed is None else fixed

    @property
    def sigma(self) -> float:
        """The scale of ln life; a Weibull's shape is 1 / sigma."""
        return self.regression.sigma

    @property
    def log_likelihood(self) -> float:
        return self.regression.log_likelihood

    @cached_property
    def bounds(self) -> Bounds:
        shifts, sd = None, self.data.temperature_uncertainty
        if sd:
            shifts = parameter_shifts(lambda kelvin: self.refitted(kelvin).parameters, self.data.kelvin, sd)
        return Bounds(self.regression, SETTLED if self.distribution in self.settled else self.seed, shifts)

    def refitted(self, kelvin: np.ndarray) -> Regression:
        """The same specimens, had they been at other temperatures."""
        x, offset = self.model.design(kelvin, self.data.stresses)
        return regress(replace(self.regression.observations, x=x, offset=offset), self.regression.distribution)

    def under(self, regression: Regression) -> "LifeFit":
        """With one distribution taken as given."""
        return (
            self
            if regression is self.regression and not self.others
            else replace(self, regression=regression, others=())
        )

    @cached_property
    def members(self) -> list["LifeFit"]:
        """A fit for each distribution that the bounds allow for, this one's first."""
        return [self.under(regression) for regression in (self.regression, *self.others)]

    def _cautious(self, answer: Callable[["LifeFit"], Estimate]) -> Estimate:
        return envelope([answer(member) for member in self.members])

    def settled_for(self, fraction_failed: float, use: Use, required: float, confidence: float) -> "LifeFit":
        """The fit on which to judge a required life, so that the verdict does not hang on the seed."""
        if self.settings.bounds != "calibrated":
            return self
        close = frozenset(
            member.distribution
            for member in self.members
            if member.bounds.too_close(
                member.target(fraction_failed, use.mission, use.stresses), math.log(required), confidence
            )
        )
        return replace(self, settled=close) if close else self

    def settled_throughout(self) -> "LifeFit":
        return replace(self, settled=frozenset(member.distribution for member in self.members))

    def condition(self, temperature: Temperature, stresses: Stresses = None) -> targets.Condition:
        if isinstance(temperature, Mission):
            return self.model.condition(temperature, stresses or {})
        service = service_of(temperature, "temperature") if isinstance(temperature, Mapping | Service) else None
        if service is None:
            use = Use(Mission.at(units.kelvin(temperature)), {})
        elif stresses and service.settings.stresses:
            raise InputError("The stresses are given twice. Keep either those in `use` or `stresses`.")
        else:
            use = needed_use(use_of(service, self.data, {} if stresses else self.model.relations), "for a prediction")
        if not isinstance(temperature, Service):  # a campaign's own conditions get its findings instead
            self._warn_of(use.mission, service)
        return self.model.condition(use.mission, stresses or use.stresses)

    def _warn_of(self, mission: Mission, service: Service | None) -> None:
        tested, energy = self.data.kelvin, self.activation_energy_ev
        state, message = distance_of_extrapolation(
            mission, energy, tested, tested[self.data.failed].min(), "with failures"
        )
        if state == "critical":
            warnings.warn(message, DataWarning, stacklevel=2)
        if service and service.settings.idle_hours:
            hours = given(service.settings.operating_hours or 0, "h")
            warnings.warn(
                f"Times here are operating time, not calendar time. One life is {hours} of it.",
                DataWarning,
                stacklevel=2,
            )

    def target(self, fraction_failed: float, temperature: Temperature, stresses: Stresses = None) -> targets.Target:
        """ln life, as the engine takes it."""
        return self.target_at(self.condition(temperature, stresses), units.probability(fraction_failed))

    def target_at(self, condition: targets.Condition, fraction_failed: float) -> targets.Target:
        return targets.log_life(condition, float(self.regression.distribution.quantile(fraction_failed)))

    def _amount(self, time: Time) -> float:
        amount, unit = time if isinstance(time, Span) else units.life(time)
        if unit != self.data.unit:
            raise InputError(f"'{time}' and the data must both be in time, or both in cycles.")
        return amount

    def life(
        self,
        fraction_failed: float | Sequence[float],
        temperature: Temperature | Sequence[Temperature],
        *,
        stresses: Stresses = None,
        confidence: float = 0.95,
        sided: Sided = "two",
        method: Method = "calibrated",
    ) -> Any:
        """The time by which a fraction has failed: 0.10 gives B10.

        >>> b10 = motorettes.life(0.10, temperature="130 C", method="likelihood")
        >>> round(b10.estimate), round(b10.lower), round(b10.upper)
        (22797, 13317, 37637)
        """
        choices = _choices(confidence, sided, method)

        def answer(fraction: float, where: Temperature) -> Estimate:
            life = partial(self._life, self.condition(where, stresses), choices)
            return self._in_order(life, units.probability(fraction), method)

        return for_each(answer, fraction_failed=fraction_failed, temperature=temperature)

    def _life(self, condition: targets.Condition, choices: tuple[float, Sided, Method], fraction: float) -> Estimate:
        return self._cautious(lambda fit: fit.bounds.on(fit.target_at(condition, fraction), *choices)).exp()

    def _in_order(self, life: Callable[[float], Estimate], fraction: float, method: Method) -> Estimate:
        erratic = method == "calibrated" and self.regression.spare_failures < FEW_SPARE_FAILURES
        return in_order(life, fraction) if erratic else life(fraction)

    def mean_life(
        self,
        temperature: Temperature | Sequence[Temperature],
        *,
        stresses: Stresses = None,
        confidence: float = 0.95,
        sided: Sided = "two",
        method: Method = "calibrated",
    ) -> Any:
        """The mean time to failure; infinite for a loglogistic life with sigma of 1 or more.

        >>> round(motorettes.mean_life("130 C", method="wald").estimate, -2)
        42400.0
        """
        choices = _choices(confidence, sided, method)

        def answer(where: Temperature) -> Estimate:
            target = partial(targets.log_mean_life, self.condition(where, stresses))
            found = [fit.bounds.on(target(fit.regression.distribution), *choices) for fit in self.members]
            # A mean that does not exist is infinite, which lowers no bound.
            return envelope(
                [found[0], *(replace(e, lower=found[0].lower) if math.isinf(e.estimate) else e for e in found[1:])]
            ).exp()

        return for_each(answer, temperature=temperature)

    def acceleration_factor(
        self,
        test: Temperature | Sequence[Temperature],
        use: Temperature,
        *,
        stresses: Stresses = None,
        confidence: float = 0.95,
        sided: Sided = "two",
        method: Method = "calibrated",
    ) -> Any:
        """Life in use over life on test. `stresses` are levels that both share; else give each as a `use` block.

        >>> round(motorettes.acceleration_factor("190 C", use="130 C").estimate, 1)
        22.8
        """
        choices, in_use = _choices(confidence, sided, method), self.condition(use, stresses)

        def answer(where: Temperature) -> Estimate:
            target = targets.log_life_ratio(in_use, self.condition(where, stresses))
            return self._cautious(lambda fit: fit.bounds.on(target, *choices)).exp()

        return for_each(answer, test=test)

    def failure_rate(
        self,
        time: Time | Sequence[Time],
        temperature: Temperature | Sequence[Temperature],
        *,
        stresses: Stresses = None,
        confidence: float = 0.95,
        sided: Sided = "two",
        method: Method = "calibrated",
    ) -> Any:
        """The failures per hour (or cycle) among the parts that have reached an age. Times 1e9, it is in FIT.

        >>> round(1e9 * motorettes.failure_rate("1 year", "130 C").estimate, -1)
        1960.0
        """
        choices = _choices(confidence, sided, method)

        def answer(age: Time, where: Temperature) -> Estimate:
            condition = self.condition(where, stresses)
            target = partial(targets.log_failure_rate, condition, time=self._amount(age))
            return self._cautious(lambda fit: fit.bounds.on(target(fit.regression.distribution), *choices)).exp()

        return for_each(answer, time=time, temperature=temperature)

    def reliability(
        self,
        time: Time | Sequence[Time],
        temperature: Temperature | Sequence[Temperature],
        *,
        age: Time | Sequence[Time] | None = None,
        stresses: Stresses = None,
        confidence: float = 0.95,
        sided: Sided = "two",
        method: Method = "calibrated",
        near: float | None = None,
    ) -> Any:
        """The share that survives `time`; with `age`, the share of the parts that old which survives `time` more.

        `near` is a reliability whose life bound this must agree with.

        >>> round(motorettes.reliability("22797 h", "130 C").estimate, 3)
        0.9
        """
        choices = _choices(confidence, sided, method)

        def answer(span: Time, where: Temperature, reached: Time | None = None) -> Estimate:
            condition, more = self.condition(where, stresses), self._amount(span)
            if reached is None or (isinstance(reached, str) and units.split_quantity(reached, "2 years")[0] == 0):
                return self._cautious(lambda fit: fit._surviving(condition, more, near, *choices))
            return self._cautious(lambda fit: fit._surviving_longer(condition, self._amount(reached), more, *choices))

        return for_each(answer, time=time, temperature=temperature, **({} if age is None else {"age": age}))

    def _surviving(
        self,
        condition: targets.Condition,
        time: float,
        near: float | None,
        confidence: float,
        sided: Sided,
        method: Method,
    ) -> Estimate:
        distribution = self.regression.distribution
        span = distribution.quantile(np.array([1e-12, 1 - 1e-12]))
        z = (math.log(time) - condition.location(self.regression.coefficients)[0]) / self.sigma
        anchor = distribution.quantile(units.probability(1 - near)) if near else np.clip(z, *span)
        found = self.bounds.crossing(
            lambda z: targets.log_life(condition, z),
            math.log(time),
            float(anchor),
            tuple(span),
            confidence,
            sided,
            method,
            clip=True,
        )
        return found.map(lambda z: math.exp(distribution.log_sf(z)), decreasing=True)

    def _surviving_longer(
        self, condition: targets.Condition, age: float, time: float, confidence: float, sided: Sided, method: Method
    ) -> Estimate:
        target = targets.log_remaining_hazard(condition, self.regression.distribution, age, time)
        hazard = self.bounds.on(target, confidence, OPPOSITE[sided], method).exp()
        return hazard.map(lambda value: math.exp(-value), decreasing=True)

    def temperature_for(
        self,
        time: Time,
        fraction_failed: float,
        *,
        stresses: Stresses = None,
        confidence: float = 0.95,
        sided: Sided = "two",
        method: Method = "calibrated",
        near: Temperature | None = None,
    ) -> Estimate | None:
        """The constant temperature in °C at which a fraction has failed by `time`; None if there is none.

        Its lower bound is the highest temperature at which that life is still shown.

        >>> round(motorettes.temperature_for("22797 h", 0.10).estimate, 1)
        130.0
        """
        choices = _choices(confidence, sided, method)
        own, *others = (fit._temperature_for(time, fraction_failed, stresses, near, choices) for fit in self.members)
        return envelope([own, *(each or replace(own, lower=None, upper=None) for each in others)]) if own else None

    def _temperature_for(
        self,
        time: Time,
        fraction_failed: float,
        stresses: Stresses,
        near: Temperature | None,
        choices: tuple[float, Sided, Method],
    ) -> Estimate | None:
        if self.activation_energy_ev <= 0:
            return None
        anchor = near.equivalent_temperature(self.activation_energy_ev) if isinstance(near, Mission) else None
        anchor = anchor or (units.kelvin(near) if near else float(self.data.kelvin.min()))
        span = (-max(2 * self.data.kelvin.max(), anchor + 1), -min(self.data.kelvin.min() / 3, anchor - 1))
        found = self.bounds.crossing(  # life rises with minus the temperature
            lambda u: self.target(fraction_failed, Mission.at(-u), stresses),
            math.log(self._amount(time)),
            -anchor,
            span,
            *choices,
        )
        return None if found.estimate in span else found.map(lambda u: -u - units.ZERO_CELSIUS, decreasing=True)

    def parameter(
        self, name: str, *, confidence: float = 0.95, sided: Sided = "two", method: Method = "calibrated"
    ) -> Estimate:
        """'activation_energy_ev', 'sigma', 'intercept', or the coefficient of a further stress.

        >>> energy = motorettes.parameter("activation_energy_ev", method="wald")
        >>> round(energy.lower, 3), round(energy.upper, 3)
        (0.72, 0.956)
        """
        columns = {"intercept": 0, "activation_energy_ev": 1, "sigma": -1}
        columns |= {stress: self.model.column(stress) for stress in self.model.relations}
        if name not in columns:
            raise InputError(f"The fit has no parameter '{name}'. {suggest(name, columns)}")
        weights, constant = np.eye(len(self.regression.parameters))[columns[name]], 0.0
        if name == "activation_energy_ev" and self.model.fixed_energy is not None:
            weights, constant = 0 * weights, self.model.fixed_energy
        target, choices = targets.linear(weights, constant), _choices(confidence, sided, method)
        if name in ("intercept", "sigma"):  # these mean something else under another distribution
            return self.members[0].bounds.on(target, *choices)
        return self._cautious(lambda fit: fit.bounds.on(target, *choices))

    def band(
        self,
        family: Callable[["LifeFit", float], targets.Target],
        grid: np.ndarray,
        nodes: Any,
        confidence: float,
        method: Method,
    ) -> np.ndarray:
        """Rows of lives, lower and upper bounds along a family of targets, for drawing."""
        logs = band(
            lambda u: estimate_of(self.regression, family(self, u)),
            lambda u: self._cautious(lambda fit: fit.bounds.on(family(fit, u), confidence, "two", method)),
            grid,
            np.asarray(nodes),
        )
        return np.exp(np.clip(logs, -300, 300))

    def to_frame(self, confidence: float = 0.95, method: Method = "calibrated") -> pd.DataFrame:
        """The parameters with their two-sided bounds.

        >>> motorettes.to_frame(method="wald").estimate.round(3).to_dict()
        {'activation_energy_ev': 0.838, 'sigma': 0.325}
        """
        names = ["activation_energy_ev", *self.model.relations, "sigma"]
        return pd.DataFrame([vars(self.parameter(n, confidence=confidence, method=method)) for n in names], names)

    def plot(self, kind: str | None = None, ax: Any = None, use: UseLike = None) -> Any:
        """Draw 'arrhenius', 'probability', 'residuals', 'stress' or, with `use`, 'reliability'; and give the axes."""
        return thermlib.assess_life(self, use=use).plot(kind, ax)

    def __repr__(self) -> str:
        counts = f"{plural(self.data.units, 'specimen')}, {plural(self.data.failures, 'failure')}"
        return f"LifeFit({about(self.name, f'{self.model.name}, {distribution_name(self.distribution)}')}; {counts})"

    def _repr_html_(self) -> str:
        table = self.to_frame().to_html(float_format="{:.4g}".format)
        return f"<p>{html.escape(repr(self))}, with two-sided 95% bounds</p>{table}"
