"""A life model fitted to one material."""

import html
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from thermlib.errors import InputError, suggest
from thermlib.inputs.life_data import LifeData
from thermlib.life.answers import Answers, choices_of
from thermlib.life.estimation import equivalent, estimate, lives_of, moved, rank
from thermlib.life.model import LifeModel
from thermlib.life.ordering import in_order
from thermlib.life.settings import ModelSettings
from thermlib.life.use import Use
from thermlib.stats import targets
from thermlib.stats.bounds import Bounds, Method, Sided
from thermlib.stats.calibration import FEW_SPARE_FAILURES, SETTLED
from thermlib.stats.distributions import Distribution
from thermlib.stats.ovens import parameter_shifts
from thermlib.stats.posterior import Posterior
from thermlib.stats.regression import Estimated, Regression, regress
from thermlib.stats.results import Estimate
from thermlib.stats.smooth import CurvedFit, Part, Smooth
from thermlib.wording import about, distribution_name, plural


@dataclass(frozen=True, eq=False, repr=False)
class LifeFit(Answers):
    """What `fit_life` returns for one failure mode.

    If the distribution was left to `auto`, each bound is the most cautious among those that the data allows.
    """

    data: LifeData
    model: LifeModel
    regression: Estimated
    settings: ModelSettings
    seed: int
    others: tuple[Estimated, ...] = ()
    """The other distributions that the data allows, when the choice was ours."""
    settled: frozenset[str] = frozenset()
    """The distributions whose bounds come from the longer simulation."""

    @property
    def distribution(self) -> str:
        return self.regression.distribution.name

    @property
    def paper(self) -> Distribution:
        return self.regression.distribution

    @property
    def activation_energy_ev(self) -> float:
        """Zero if life has no term for temperature. With a prior, this and `sigma` are the posterior's peak."""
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
        if sd and self.model.thermal:
            shifts = parameter_shifts(lambda kelvin: self.refitted(kelvin).parameters, self.data.kelvin, sd)
        if isinstance(self.regression, Regression):
            return Bounds(self.regression, SETTLED if self.distribution in self.settled else self.seed, shifts)
        return Posterior(self.part, shifts) if self.model.prior else Bounds(Smooth([self.part]), self.seed, shifts)

    @property
    def plain(self) -> bool:
        """Whether it has neither steps nor a prior, and so is one concave regression."""
        return isinstance(self.regression, Regression)

    @property
    def borrows(self) -> bool:
        """Whether its slopes and scatter are another mode's."""
        return not self.plain and self.part.axes.shape[1] < self.regression.parameter_count

    @cached_property
    def part(self) -> Part:
        if isinstance(self.regression, CurvedFit):
            return self.regression.part
        return Part.of(lives_of(self.data, self.model, self.paper), self.regression)

    @cached_property
    def equivalent(self) -> LifeData:
        """The data as at constant stress, for plots."""
        return equivalent(self.data, self.model, self.regression.coefficients)

    @cached_property
    def testable(self) -> Regression:
        """A concave regression for tests on single specimens or lots. Unless the fit is plain, its slopes are held."""
        if isinstance(self.regression, Regression):
            return self.regression
        rows, slopes = self.regression.observations, self.regression.coefficients[1:]
        return regress(replace(rows, x=rows.x[:, :1], offset=rows.offset + rows.x[:, 1:] @ slopes), self.paper)

    def ranked(self, names: Sequence[str]) -> list[Estimated]:
        """The same model under each of these distributions that gives a fit, best first."""
        if self.borrows:
            return [self.regression]
        known = {each.distribution.name: each for each in (self.regression, *self.others)}
        return rank(lambda law: known.get(law.name) or estimate(self.data, self.model, law), names)

    def refitted(self, kelvin: np.ndarray) -> Estimated:
        return estimate(moved(self.data, kelvin), self.model, self.paper, None if self.plain else self.part)

    def under(self, regression: Estimated) -> Self:
        """With one distribution taken as given."""
        return (
            self
            if regression is self.regression and not self.others
            else replace(self, regression=regression, others=())
        )

    @cached_property
    def members(self) -> list[Self]:
        return [self.under(regression) for regression in (self.regression, *self.others)]

    def settled_for(self, fraction_failed: float, use: Use, required: float, confidence: float) -> Self:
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

    def target_at(self, condition: targets.Condition, fraction_failed: float) -> targets.Target:
        return targets.log_life(condition, float(self.regression.distribution.quantile(fraction_failed)))

    def _mean_target(self, condition: targets.Condition) -> targets.Target:
        return targets.log_mean_life(condition, self.paper)

    def rate_target(self, condition: targets.Condition, age: float) -> targets.Target:
        return targets.log_failure_rate(condition, self.paper, age)

    def _hazard_target(self, condition: targets.Condition, age: float, time: float) -> targets.Target:
        return targets.log_remaining_hazard(condition, self.paper, age, time)

    def _ratio_target(self, above: targets.Condition, below: targets.Condition) -> targets.Target:
        return targets.log_life_ratio(above, below)

    def _z_target(self, condition: targets.Condition, z: float) -> targets.Target:
        return targets.log_life(condition, z)

    def _z_at(self, condition: targets.Condition, time: float) -> float:
        return (math.log(time) - condition.location(self.regression.coefficients)[0]) / self.sigma

    def bounded(self, target: targets.Target, confidence: float, sided: Sided, method: Method) -> Estimate:
        """For a quantity that means the same under each distribution."""
        return self._cautious(lambda fit: fit.bounds.on(target, confidence, sided, method))

    def _in_order(self, life: Callable[[float], Estimate], fraction: float, method: Method) -> Estimate:
        erratic = (
            method == "calibrated" and not self.model.prior and self.regression.spare_failures < FEW_SPARE_FAILURES
        )
        return in_order(life, fraction) if erratic else life(fraction)

    def parameter(
        self, name: str, *, confidence: float = 0.95, sided: Sided = "two", method: Method = "calibrated"
    ) -> Estimate:
        """'activation_energy_ev', 'sigma', 'intercept', or the coefficient of a further stress.

        >>> energy = motorettes.parameter("activation_energy_ev", method="wald")
        >>> round(energy.lower, 3), round(energy.upper, 3)
        (0.72, 0.956)
        """
        columns = {"intercept": 0, "sigma": -1} | ({"activation_energy_ev": 1} if self.model.thermal else {})
        columns |= {stress: self.model.column(stress) for stress in self.model.relations}
        if name not in columns:
            raise InputError(f"The fit has no parameter '{name}'. {suggest(name, columns)}")
        weights, constant = np.eye(len(self.regression.parameters))[columns[name]], 0.0
        if name == "activation_energy_ev" and self.model.fixed_energy is not None:
            weights, constant = 0 * weights, self.model.fixed_energy
        target, choices = targets.linear(weights, constant), choices_of(confidence, sided, method)
        if name in ("intercept", "sigma"):  # these mean something else under another distribution
            return self.members[0].bounds.on(target, *choices)
        return self.bounded(target, *choices)

    def to_frame(self, confidence: float = 0.95, method: Method = "calibrated") -> pd.DataFrame:
        """The parameters with their two-sided bounds.

        >>> motorettes.to_frame(method="wald").estimate.round(3).to_dict()
        {'activation_energy_ev': 0.838, 'sigma': 0.325}
        """
        names = [*self.model.slopes, "sigma"]
        return pd.DataFrame([vars(self.parameter(n, confidence=confidence, method=method)) for n in names], names)

    def __repr__(self) -> str:
        counts = f"{plural(self.data.units, 'specimen')}, {plural(self.data.failures, 'failure')}"
        return f"LifeFit({about(self.name, f'{self.model.name}, {distribution_name(self.distribution)}')}; {counts})"

    def _repr_html_(self) -> str:
        table = self.to_frame().to_html(float_format="{:.4g}".format)
        kind = "credible bounds" if self.model.prior else "bounds"
        return f"<p>{html.escape(repr(self))}, with two-sided 95% {kind}</p>{table}"
