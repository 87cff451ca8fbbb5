"""Warranty claims and their cost, predicted from the life fit."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from thermlib.inputs import limits
from thermlib.life.fitted import LifeFit
from thermlib.life.outcome import Terms
from thermlib.life.use import Use
from thermlib.questions.warranty_risk.futures import Futures, locations, parameter_draws
from thermlib.questions.warranty_risk.settings import WarrantyRiskSettings
from thermlib.stats.results import Estimate
from thermlib.stats.simulation import Truth

METHOD = "prediction interval (simulated)"
_PERIOD_DRAWS = 4000


@dataclass(frozen=True, eq=False)
class Forecast:
    material: str
    operating_hours: float
    """Within the warranty."""
    best_estimate: float
    """The claims if the fitted model and the mission were exact."""
    claims: Estimate
    """The mean over all that is uncertain, with a two-sided prediction interval."""
    reserve_claims: float
    drawn: np.ndarray
    widths: dict[str, tuple[float, float]]
    """The prediction interval as each source of uncertainty is added."""
    periods: list[Estimate]
    mean_error: float
    """The simulation's standard error of the mean."""

    def exceeds(self, claims: float) -> tuple[float, float]:
        """The chance of more claims than this, and its simulation error."""
        share = float(np.mean(self.drawn > claims))
        return share, math.sqrt(max(share * (1 - share), 1 / len(self.drawn)) / len(self.drawn))

    def numbers(self, settings: WarrantyRiskSettings) -> dict[str, Any]:
        cost, budget = settings.cost_per_claim, settings.budget
        over = self.exceeds(budget.amount / cost.amount) if budget and cost else (None, None)
        return {
            "material": self.material,
            "warranty_operating_hours": self.operating_hours,
            "claims_at_best_estimate": self.best_estimate,
            "claims": self.claims,
            "cost": cost and self.claims.map(lambda claims: claims * cost.amount),
            "reserve_claims": self.reserve_claims,
            "reserve": cost and self.reserve_claims * cost.amount,
            "probability_over_budget": over[0],
            "claims_by_period": self.periods,
            "simulation": {"draws": len(self.drawn), "claims_error": self.mean_error, "probability_error": over[1]},
        }


def forecast(terms: Terms, settings: WarrantyRiskSettings, fit: LifeFit, use: Use, duty: float, fleet: int) -> Forecast:
    """`duty` is operating hours per calendar hour."""
    confidence, rng = terms.confidence, np.random.default_rng([terms.seed, 1])
    if schedule := fit.bounds.calibration.schedule:
        numbers = settings.simulations * Truth.of(fit.regression).columns(schedule)
        limits.enforce(
            numbers, limits.SIMULATED_NUMBERS, "The warranty's simulation", "numbers", "Lower 'simulations'."
        )
    drawn = parameter_draws(fit.bounds, settings.simulations, rng)
    size, hours, distribution = len(drawn), settings.warranty * duty, fit.regression.distribution

    def mu_at(shift: float) -> np.ndarray:
        return locations(fit.condition(use.mission.shifted(shift), use.stresses), drawn[:, :-1])

    mu = known_mission = mu_at(0)
    if sd := settings.temperature_uncertainty:  # mu is so nearly linear in temperature that a parabola serves
        cooler, hotter, error = mu_at(-sd), mu_at(sd), rng.standard_normal(size)
        mu = mu + error * (hotter - cooler) / 2 + error**2 * (hotter + cooler - 2 * mu) / 2
    spread = math.sqrt(math.log1p(settings.usage_uncertainty**2))
    futures = Futures(distribution, mu - rng.normal(-(spread**2) / 2, spread, size), drawn[:, -1])

    def interval(claims: np.ndarray) -> tuple[float, float]:
        low = np.quantile(claims, (1 - confidence) / 2, method="lower")
        return float(low), float(np.quantile(claims, (1 + confidence) / 2, method="higher"))

    best_mu = fit.condition(use.mission, use.stresses).location(fit.regression.coefficients)[0]
    best = float(Futures(distribution, np.array([best_mu]), np.array([fit.sigma])).failed_by(hours)[0])
    expected = fleet * futures.failed_by(hours)
    claims = rng.binomial(fleet, futures.failed_by(hours))
    widths = {"chance alone": interval(rng.binomial(fleet, best, size))}
    if settings.temperature_uncertainty or settings.usage_uncertainty:
        widths["chance and the fit"] = interval(
            rng.binomial(fleet, Futures(distribution, known_mission, futures.sigma).failed_by(hours))
        )
        widths["chance, the fit and the mission"] = interval(claims)
    else:
        widths["chance and the fit"] = interval(claims)
    periods = []
    if plan := settings.shipments:
        some = Futures(distribution, futures.mu[:_PERIOD_DRAWS], futures.sigma[:_PERIOD_DRAWS])
        means, counts = some.claims_by_period(np.array(plan.units), plan.period * duty, hours, rng)
        means = means.mean(axis=0) * expected.mean() / max(means.mean(axis=0).sum(), 1e-300)  # so that they add up
        periods = [Estimate(float(mean), *interval(count), METHOD) for mean, count in zip(means, counts.T, strict=True)]
    return Forecast(
        fit.name,
        hours,
        fleet * best,
        Estimate(float(expected.mean()), *interval(claims), METHOD),
        float(np.quantile(claims, confidence, method="higher")),
        claims,
        widths,
        periods,
        float(expected.std() / math.sqrt(size)),
    )
