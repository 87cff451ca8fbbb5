"""A life model fitted to one material, and the questions that it can answer."""

import html
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, get_args

import numpy as np
import pandas as pd

from thermlib import units
from thermlib.analyses.life_model import LifeModel
from thermlib.errors import FitError, InputError, suggest
from thermlib.inputs.life_data import LifeData
from thermlib.inputs.settings.fit import ModelSettings
from thermlib.inputs.settings.validation import validate
from thermlib.stats import targets
from thermlib.stats.bounds import Bounds, Method, Sided, band
from thermlib.stats.distributions import DISTRIBUTIONS
from thermlib.stats.mission import Mission
from thermlib.stats.profile_likelihood import estimate_of
from thermlib.stats.regression import Observations, Regression, regress
from thermlib.stats.results import Estimate
from thermlib.wording import about, distribution_name, plural, series

Temperature = str | Mission
Stresses = Mapping[str, float] | None
AUTOMATIC = ("weibull", "lognormal", "loglogistic")
"""The exponential is left out: it is a Weibull whose shape is assumed, and so gives bounds that flatter."""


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
    """

    data: LifeData
    model: LifeModel
    regression: Regression
    seed: int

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
        return Bounds(self.regression, self.seed)

    def condition(self, temperature: Temperature, stresses: Stresses = None) -> targets.Condition:
        mission = temperature if isinstance(temperature, Mission) else Mission.at(units.kelvin(temperature))
        return self.model.condition(mission, stresses or {})

    def target(self, fraction_failed: float, temperature: Temperature, stresses: Stresses = None) -> targets.Target:
        """ln life, as the engine takes it."""
        z = float(self.regression.distribution.quantile(units.probability(fraction_failed)))
        return targets.log_life(self.condition(temperature, stresses), z)

    def _log_time(self, time: str) -> float:
        amount, unit = units.life(time)
        if unit != self.data.unit:
            raise InputError(f"'{time}' and the data must both be in time, or both in cycles.")
        return math.log(amount)

    def life(
        self,
        fraction_failed: float,
        temperature: Temperature,
        *,
        stresses: Stresses = None,
        confidence: float = 0.95,
        sided: Sided = "two",
        method: Method = "calibrated",
    ) -> Estimate:
        """The time by which a fraction has failed: 0.10 gives B10.

        >>> b10 = motorettes.life(0.10, temperature="130 C", method="likelihood")
        >>> round(b10.estimate), round(b10.lower), round(b10.upper)
        (22797, 13317, 37637)
        """
        target = self.target(fraction_failed, temperature, stresses)
        return self.bounds.on(target, *_choices(confidence, sided, method)).exp()

    def mean_life(
        self,
        temperature: Temperature,
        *,
        stresses: Stresses = None,
        confidence: float = 0.95,
        sided: Sided = "two",
        method: Method = "calibrated",
    ) -> Estimate:
        """The mean time to failure; infinite for a loglogistic life with sigma of 1 or more.

        >>> round(motorettes.mean_life("130 C", method="wald").estimate, -2)
        42400.0
        """
        target = targets.log_mean_life(self.condition(temperature, stresses), self.regression.distribution)
        return self.bounds.on(target, *_choices(confidence, sided, method)).exp()

    def reliability(
        self,
        time: str,
        temperature: Temperature,
        *,
        stresses: Stresses = None,
        confidence: float = 0.95,
        sided: Sided = "two",
        method: Method = "calibrated",
        near: float | None = None,
    ) -> Estimate:
        """The share that survives `time`. `near` is a reliability whose life bound this must agree with.

        >>> round(motorettes.reliability("22797 h", "130 C").estimate, 3)
        0.9
        """
        distribution, condition = self.regression.distribution, self.condition(temperature, stresses)
        log_time, span = self._log_time(time), distribution.quantile(np.array([1e-12, 1 - 1e-12]))
        z = (log_time - condition.location(self.regression.coefficients)[0]) / self.sigma
        anchor = distribution.quantile(units.probability(1 - near)) if near else np.clip(z, *span)
        found = self.bounds.crossing(
            lambda z: targets.log_life(condition, z),
            log_time,
            float(anchor),
            tuple(span),
            *_choices(confidence, sided, method),
            clip=True,
        )
        return found.map(lambda z: math.exp(distribution.log_sf(z)), decreasing=True)

    def temperature_for(
        self,
        time: str,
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
        if self.activation_energy_ev <= 0:
            return None
        anchor = near.equivalent_temperature(self.activation_energy_ev) if isinstance(near, Mission) else None
        anchor = anchor or (units.kelvin(near) if near else float(self.data.kelvin.min()))
        span = (-max(2 * self.data.kelvin.max(), anchor + 1), -min(self.data.kelvin.min() / 3, anchor - 1))
        found = self.bounds.crossing(  # life rises with minus the temperature
            lambda u: self.target(fraction_failed, Mission.at(-u), stresses),
            self._log_time(time),
            -anchor,
            span,
            *_choices(confidence, sided, method),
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
        return self.bounds.on(targets.linear(weights, constant), *_choices(confidence, sided, method))

    def band(
        self, family: Callable[[float], targets.Target], grid: np.ndarray, nodes: Any, confidence: float, method: Method
    ) -> np.ndarray:
        """Rows of lives, lower and upper bounds along a family of targets, for drawing."""
        logs = band(
            lambda u: estimate_of(self.regression, family(u)),
            lambda u: self.bounds.on(family(u), confidence, "two", method),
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

    def __repr__(self) -> str:
        counts = f"{plural(self.data.units, 'specimen')}, {plural(self.data.failures, 'failure')}"
        return f"LifeFit({about(self.name, f'{self.model.name}, {distribution_name(self.distribution)}')}; {counts})"

    def _repr_html_(self) -> str:
        table = self.to_frame().to_html(float_format="{:.4g}".format)
        return f"<p>{html.escape(repr(self))}, with two-sided 95% bounds</p>{table}"


def rank(rows: Observations, names: tuple[str, ...]) -> list[Regression]:
    """The fits that exist, best first. If there is none, the first one's error."""
    fits, errors = [], []
    for name in names:
        try:
            fits.append(regress(rows, DISTRIBUTIONS[name]))
        except FitError as error:
            errors.append(error)
    if not fits:
        raise errors[0]
    return sorted(fits, key=lambda fit: fit.aicc)


def fit_with(data: LifeData, settings: ModelSettings, seed: int) -> LifeFit:
    model = LifeModel.of(settings)
    rows = model.observations(data)
    try:
        best = rank(rows, AUTOMATIC if settings.distribution == "auto" else (settings.distribution,))[0]
    except FitError as error:
        raise FitError(about(data.materials[0], str(error))) from None
    return LifeFit(data, model, best, seed)


def common_distribution(fits: list[LifeFit], name: str) -> list[LifeFit]:
    """The same materials under one distribution; for 'auto', the one that fits them best together."""
    names = AUTOMATIC if name == "auto" else (name,)
    each = [{r.distribution.name: r for r in rank(fit.regression.observations, names)} for fit in fits]
    shared = [name for name in names if all(name in found for found in each)]
    if not shared:
        raise FitError("No one distribution can be fitted to every material. Test longer, or inspect more often.")
    best = max(shared, key=lambda name: sum(found[name].log_likelihood for found in each))
    return [
        fit if fit.distribution == best else replace(fit, regression=found[best])
        for fit, found in zip(fits, each, strict=True)
    ]


def fit_life(
    data: LifeData,
    distribution: str = "auto",
    *,
    model: str = "arrhenius",
    stresses: Mapping[str, str] | None = None,
    activation_energy: str | None = None,
    material: str | None = None,
    seed: int = 1,
) -> LifeFit:
    """Fit life against temperature by maximum likelihood, or raise a FitError that says why not.

    The arguments are the keys of a campaign's `fit` section. Data with several materials needs `material`.

    >>> fit = fit_life(motorettes.data, distribution="lognormal")
    >>> round(fit.activation_energy_ev, 4), round(fit.sigma, 4), round(fit.log_likelihood, 4)
    (0.8553, 0.5968, -148.5373)
    """
    if not isinstance(data, LifeData):
        raise InputError("fit_life takes what read_life_data returns. Read the file or DataFrame with that first.")
    if material is not None:
        data = data.of(material)
    elif len(data.materials) > 1:
        raise InputError(f"The data holds {series(data.materials)}. Choose one, like material={data.materials[0]!r}.")
    given = {"distribution": distribution, "model": model, "stresses": stresses or {}}
    return fit_with(data, validate(ModelSettings, given | {"activation_energy": activation_energy}), seed)
