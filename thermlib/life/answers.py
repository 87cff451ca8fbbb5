"""The questions that a fitted life can answer, whether it has one failure mode or several."""

import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Self, get_args

import numpy as np

import thermlib
from thermlib import units
from thermlib.errors import DataWarning, InputError, suggest
from thermlib.inputs.life_data import LifeData
from thermlib.inputs.service import Service, UseLike, service_of
from thermlib.inputs.settings.fields import Span
from thermlib.life.extrapolation import distance_from
from thermlib.life.grid import for_each
from thermlib.life.model import LifeModel
from thermlib.life.settings import ModelSettings
from thermlib.life.use import Use, needed_use, use_of
from thermlib.stats import targets
from thermlib.stats.bounds import OPPOSITE, Bounds, Method, Sided, band, envelope
from thermlib.stats.distributions import Distribution
from thermlib.stats.mission import Mission
from thermlib.stats.profile_likelihood import estimate_of
from thermlib.stats.regression import Estimated
from thermlib.stats.results import Estimate
from thermlib.stats.smooth import Smooth
from thermlib.wording import given

Temperature = str | Mission | Mapping[str, Any] | Service | None
"""'130 C', or a campaign's `use` block. None stands for the test's own, if it had but one."""
Time = str | Span
Stresses = Mapping[str, float] | None


def choices_of(confidence: float | str, sided: Sided, method: Method) -> tuple[float, Sided, Method]:
    for name, value, kind in (("sided", sided, Sided), ("method", method, Method)):
        if value not in get_args(kind):
            raise InputError(f"'{value}' is not a choice for {name}. {suggest(value, get_args(kind))}")
    return units.confidence_level(confidence), sided, method


class Answers:
    """Lives are in hours, or in cycles if the data is.

    Each question takes `confidence`; `sided` ('two', 'lower' or 'upper'); and `method`
    ('calibrated', 'likelihood' or 'wald'). Temperatures and times carry their unit, like '130 C'.
    With lists of fractions, times or temperatures, the answer is a DataFrame.
    """

    data: LifeData
    model: LifeModel
    settings: ModelSettings

    @property
    def members(self) -> list[Self]:
        """A fit for each choice of distribution that the bounds allow for, this one's first."""
        raise NotImplementedError

    @property
    def bounds(self) -> Bounds:
        raise NotImplementedError

    @property
    def paper(self) -> Distribution:
        """The distribution on whose scale fractions failed are spread out evenly."""
        raise NotImplementedError

    @property
    def activation_energy_ev(self) -> float:
        raise NotImplementedError

    def refitted(self, kelvin: np.ndarray) -> Estimated | Smooth:
        """The same specimens, had they been at other temperatures."""
        raise NotImplementedError

    def target_at(self, condition: targets.Condition, fraction_failed: float) -> targets.Target:
        """ln life. Each other target is a log too."""
        raise NotImplementedError

    def _mean_target(self, condition: targets.Condition) -> targets.Target:
        raise NotImplementedError

    def rate_target(self, condition: targets.Condition, age: float) -> targets.Target:
        raise NotImplementedError

    def _hazard_target(self, condition: targets.Condition, age: float, time: float) -> targets.Target:
        raise NotImplementedError

    def _ratio_target(self, above: targets.Condition, below: targets.Condition) -> targets.Target:
        raise NotImplementedError

    def _z_target(self, condition: targets.Condition, z: float) -> targets.Target:
        """ln life, for the fraction failed that stands at z on the paper."""
        return self.target_at(condition, float(self.paper.cdf(z)))

    def _z_at(self, condition: targets.Condition, time: float) -> float:
        raise NotImplementedError

    def _cautious(self, answer: Callable[[Self], Estimate], worse: str = "") -> Estimate:
        """`worse` names the bound that a further cause of failure would move outwards."""
        return envelope([answer(member) for member in self.members])

    def _in_order(self, life: Callable[[float], Estimate], fraction: float, method: Method) -> Estimate:
        return life(fraction)

    def settled_for(self, fraction_failed: float, use: Use, required: float, confidence: float) -> Self:
        """The fit on which to judge a required life, so that the verdict does not hang on the seed."""
        return self

    def copy(self) -> Self:
        """With a tally of simulations of its own."""
        return replace(self)  # type: ignore[type-var]

    def use(self, service: Service) -> Use | None:
        return use_of(service, self.data, self.model, self.data.unit)

    @property
    def name(self) -> str:
        return self.data.materials[0]

    def condition(self, temperature: Temperature, stresses: Stresses = None) -> targets.Condition:
        if isinstance(temperature, Mission):
            return self.model.condition(temperature, stresses or {})
        service = service_of(temperature, "temperature")
        if stresses and service.stated_levels:
            raise InputError("The stresses are given twice. Keep either those in `use` or `stresses`.")
        model = replace(self.model, relations={}) if stresses or isinstance(temperature, str) else self.model
        use = needed_use(use_of(service, self.data, model, self.data.unit), "for a prediction")
        if self.model.thermal and not isinstance(temperature, Service):  # a campaign gets its findings instead
            self._warn_of(use.mission, service)
        return self.model.condition(use.mission, stresses or use.stresses)

    def _warn_of(self, mission: Mission, service: Service) -> None:
        state, message = distance_from(self.data, mission, self.activation_energy_ev)
        if state == "critical":
            warnings.warn(message, DataWarning, stacklevel=2)
        if service.settings.idle_hours:
            hours = given(service.settings.operating_hours or 0, "h")
            warnings.warn(
                f"Times here are operating time, not calendar time. One life is {hours} of it.",
                DataWarning,
                stacklevel=2,
            )

    def target(self, fraction_failed: float, temperature: Temperature, stresses: Stresses = None) -> targets.Target:
        """ln life, as the engine takes it."""
        return self.target_at(self.condition(temperature, stresses), units.probability(fraction_failed))

    def estimated(self, target: targets.Target) -> float:
        """For drawing: from its log, at the fit's peak."""
        return float(np.exp(np.clip(target(self.bounds.fit.parameters)[0], -300, 300)))

    def band(
        self,
        family: Callable[[Self, float], targets.Target],
        grid: np.ndarray,
        nodes: Any,
        confidence: float,
        method: Method,
    ) -> np.ndarray:
        """Rows of lives, lower and upper bounds along a family of targets, for drawing."""

        def bounded(u: float) -> Estimate:
            return self._cautious(lambda fit: fit.bounds.on(family(fit, u), confidence, "two", method), "lower")

        logs = band(lambda u: estimate_of(self.bounds.fit, family(self, u)), bounded, grid, np.asarray(nodes))
        return np.exp(np.clip(logs, -300, 300))

    def _amount(self, time: Time) -> float:
        amount, unit = time if isinstance(time, Span) else units.life(time)
        if unit != self.data.unit:
            raise InputError(f"'{time}' and the data must both be in time, or both in cycles.")
        return amount

    def life(
        self,
        fraction_failed: float | Sequence[float],
        temperature: Temperature | Sequence[Temperature] = None,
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
        choices = choices_of(confidence, sided, method)

        def answer(fraction: float, where: Temperature) -> Estimate:
            life = partial(self._life, self.condition(where, stresses), choices)
            return self._in_order(life, units.probability(fraction), method)

        return for_each(answer, fraction_failed=fraction_failed, temperature=temperature)

    def _life(self, condition: targets.Condition, choices: tuple[float, Sided, Method], fraction: float) -> Estimate:
        return self._cautious(lambda fit: fit.bounds.on(fit.target_at(condition, fraction), *choices), "lower").exp()

    def mean_life(
        self,
        temperature: Temperature | Sequence[Temperature] = None,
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
        choices = choices_of(confidence, sided, method)

        def answer(where: Temperature) -> Estimate:
            condition = self.condition(where, stresses)

            def mean(fit: Answers) -> Estimate:
                found = fit.bounds.on(fit._mean_target(condition), *choices)
                # A mean that does not exist is infinite, which lowers no bound.
                endless = math.isinf(found.estimate) and fit is not self.members[0]
                return replace(found, lower=math.inf) if endless else found

            return self._cautious(mean, "lower").exp()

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
        choices, in_use = choices_of(confidence, sided, method), self.condition(use, stresses)

        def answer(where: Temperature) -> Estimate:
            on_test = self.condition(where, stresses)
            return self._cautious(lambda fit: fit.bounds.on(fit._ratio_target(in_use, on_test), *choices)).exp()

        return for_each(answer, test=test)

    def failure_rate(
        self,
        time: Time | Sequence[Time],
        temperature: Temperature | Sequence[Temperature] = None,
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
        choices = choices_of(confidence, sided, method)

        def answer(age: Time, where: Temperature) -> Estimate:
            condition, reached = self.condition(where, stresses), self._amount(age)
            return self._cautious(
                lambda fit: fit.bounds.on(fit.rate_target(condition, reached), *choices), "upper"
            ).exp()

        return for_each(answer, time=time, temperature=temperature)

    def reliability(
        self,
        time: Time | Sequence[Time],
        temperature: Temperature | Sequence[Temperature] = None,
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
        choices = choices_of(confidence, sided, method)

        def answer(span: Time, where: Temperature, reached: Time | None = None) -> Estimate:
            condition, more = self.condition(where, stresses), self._amount(span)
            if reached is None or (isinstance(reached, str) and units.split_quantity(reached, "2 years")[0] == 0):
                return self._cautious(lambda fit: fit._surviving(condition, more, near, *choices), "lower")
            return self._cautious(
                lambda fit: fit._surviving_longer(condition, self._amount(reached), more, *choices), "lower"
            )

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
        distribution = self.paper
        span = distribution.quantile(np.array([1e-12, 1 - 1e-12]))
        z = self._z_at(condition, time)
        anchor = distribution.quantile(units.probability(1 - near)) if near else np.clip(z, *span)
        found = self.bounds.crossing(
            partial(self._z_target, condition),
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
        target = self._hazard_target(condition, age, time)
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
        near: Temperature = None,
    ) -> Estimate | None:
        """The constant temperature in °C at which a fraction has failed by `time`; None if there is none.

        Its lower bound is the highest temperature at which that life is still shown.

        >>> round(motorettes.temperature_for("22797 h", 0.10).estimate, 1)
        130.0
        """
        choices = choices_of(confidence, sided, method)
        own = self.members[0]._temperature_for(time, fraction_failed, stresses, near, choices)
        if own is None:
            return None

        def answer(fit: Answers) -> Estimate:
            found = (
                own if fit is self.members[0] else fit._temperature_for(time, fraction_failed, stresses, near, choices)
            )
            return found or replace(own, lower=None, upper=None)

        return self._cautious(answer, "lower")

    def _temperature_for(
        self,
        time: Time,
        fraction_failed: float,
        stresses: Stresses,
        near: Temperature,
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

    def plot(self, kind: str | None = None, ax: Any = None, use: UseLike = None) -> Any:
        """Draw a figure of the `fit` report, such as 'arrhenius' or 'probability', and give the axes."""
        return thermlib.assess_life(self, use=use).plot(kind, ax)


def reference_stresses(fit: Answers, use: Use | None) -> dict[str, float]:
    """The levels in use, or else the lowest tested."""
    if use and use.stresses:
        return use.stresses
    return {name: float(fit.data.stresses[name].min()) for name in fit.model.relations}
