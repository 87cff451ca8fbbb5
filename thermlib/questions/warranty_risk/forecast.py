"""Warranty claims and their cost, predicted from the life fit."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from thermlib.inputs import limits
from thermlib.life.fitted import LifeFit
from thermlib.life.outcome import Terms
from thermlib.life.use import Use
from thermlib.questions.warranty_risk.futures import Futures, locations, parameter_draws
from thermlib.questions.warranty_risk.settings import WarrantyRiskSettings
from thermlib.stats.calibration import LONGER, SETTLED, generator, surely
from thermlib.stats.profile_likelihood import first_zero
from thermlib.stats.results import Estimate
from thermlib.stats.simulation import Truth

METHOD = "prediction interval (simulated)"
_PERIOD_DRAWS = 4000


@dataclass(frozen=True, eq=False)
class Forecast:
    fit: LifeFit
    """Under the distribution of this forecast."""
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
    futures: Futures

    @property
    def material(self) -> str:
        return self.fit.name

    def slack(self, fleet: int, claims: float, confidence: float) -> float:
        """The factor by which every life could be shorter before the reserve exceeded so many claims."""

        def spare(log_factor: float) -> float:
            failed = self.futures.failed_by(self.operating_hours * math.exp(log_factor))
            return 1 - confidence - float(np.mean(special.bdtrc(min(math.floor(claims), fleet), fleet, failed)))

        if spare(0.0) <= 0:
            return 1.0
        return math.exp(first_zero(spare, 0.0, 0.2, 50.0) or 50.0)

    def exceeds(self, claims: float) -> tuple[float, float]:
        """The chance of more claims than this, and its simulation error."""
        share = float(np.mean(self.drawn > claims))
        return share, math.sqrt(max(share * (1 - share), 1 / len(self.drawn)) / len(self.drawn))

    def numbers(self, settings: WarrantyRiskSettings) -> dict[str, Any]:
        cost, budget = settings.cost_per_claim, settings.budget
        over = self.exceeds(budget.amount / cost.amount) if budget and cost else (None, None)
        return {
            "material": self.material,
            "distribution": self.fit.distribution,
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


def forecasts(
    terms: Terms, settings: WarrantyRiskSettings, fit: LifeFit, use: Use, duty: float, fleet: int
) -> list[Forecast]:
    """One for each distribution that the data allows, the one with the largest reserve first."""
    found, tail = [], 1 - terms.confidence
    for member in fit.members:
        each = forecast(terms, settings, member, use, duty, fleet)
        if settings.budget and settings.cost_per_claim:
            over = each.exceeds(settings.budget.amount / settings.cost_per_claim.amount)[0]
            if min(abs(over - tail), abs(1 - over - tail)) < 6 * math.sqrt(tail * (1 - tail) / len(each.drawn)):
                each = forecast(terms, settings, member.settled_throughout(), use, duty, fleet)
        found.append(each)
    return sorted(found, key=lambda each: (-each.reserve_claims, -each.claims.estimate))


def forecast(terms: Terms, settings: WarrantyRiskSettings, fit: LifeFit, use: Use, duty: float, fleet: int) -> Forecast:
    """`duty` is operating hours per calendar hour."""
    confidence, rng = terms.confidence, generator(SETTLED if fit.settled else terms.seed, 1)
    wanted, numbers = settings.simulations, 1
    if schedule := fit.bounds.calibration.schedule:
        numbers = settings.simulations * Truth.of(fit.regression).columns(schedule)
        limits.enforce(
            numbers, limits.SIMULATED_NUMBERS, "The warranty's simulation", "numbers", "Lower 'simulations'."
        )
    if fit.settled:
        wanted = int(wanted * min(LONGER, limits.SIMULATED_NUMBERS / numbers))
    drawn = parameter_draws(fit, wanted, rng)
    size, hours, distribution = len(drawn), settings.warranty.amount * duty, fit.regression.distribution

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
        means, counts = some.claims_by_period(np.array(plan.units), plan.period.amount * duty, hours, rng)
        means = means.mean(axis=0) * expected.mean() / max(means.mean(axis=0).sum(), 1e-300)  # so that they add up
        periods = [Estimate(float(mean), *interval(count), METHOD) for mean, count in zip(means, counts.T, strict=True)]
    return Forecast(
        fit,
        hours,
        fleet * best,
        Estimate(float(expected.mean()), *interval(claims), METHOD),
        float(np.quantile(claims, min(surely(confidence, size), 1) if fit.settled else confidence, method="higher")),
        claims,
        widths,
        periods,
        float(expected.std() / math.sqrt(size)),
        futures,
    )
