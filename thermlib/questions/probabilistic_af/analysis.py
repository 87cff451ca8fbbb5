"""The bench hours that cover one life, by each of four methods."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from thermlib.errors import SettingError, needed
from thermlib.inputs.service import UseLike
from thermlib.inputs.settings.validation import validate
from thermlib.life.fitted import LifeFit
from thermlib.life.margins import Extrapolation, Standard
from thermlib.life.materials import Lives, optional_fits
from thermlib.life.outcome import Result, Terms
from thermlib.questions.probabilistic_af import published
from thermlib.questions.probabilistic_af.energy import Belief, beliefs_of, fitted_energies
from thermlib.questions.probabilistic_af.settings import ProbabilisticAfSettings
from thermlib.stats.acceleration import Factors, factor
from thermlib.stats.bounds import SEED_SWAY
from thermlib.stats.mission import Mission
from thermlib.units import ZERO_CELSIUS, in_celsius

QUANTILES = (0.05, 0.2, 0.5, 0.8, 0.95)


class TestHours(NamedTuple):
    constant: float
    published: float | None
    damage_mean: float
    at_confidence: float

    @property
    def published_suffices(self) -> bool:
        """Whether the published duration exists and does the mission's damage, rounding aside."""
        return self.published is not None and self.published >= 0.999 * self.damage_mean


class Swing(NamedTuple):
    """The test hours with one input at each end of its range, and the rest at their middle."""

    source: str
    low: float
    high: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class AccelerationResult(Result):
    section = "probabilistic_af"
    settings: ProbabilisticAfSettings
    operating_hours: float
    factors: Factors
    belief: Belief
    hours: TestHours
    swings: list[Swing]
    """Largest first."""

    @property
    def fit(self) -> LifeFit | None:
        return self.belief.fit

    def path(self) -> Extrapolation:
        """From the bench to use, at the activation energy on which the duration rests."""
        factors, bench = self.factors, self.settings.bench
        slower = factor(factors.energies.quantile(0.1), factors.use, factors.bench) < factor(
            factors.energies.quantile(0.9), factors.use, factors.bench
        )
        energy = factors.energies.quantile(1 - self.confidence if slower else self.confidence)

        def standard(use: Mission, on_test: Mission) -> Standard:
            return math.log(factor(energy, use, on_test)), 0.0

        return Extrapolation(
            factors.use,
            energy,
            np.array([bench.temperature]),
            bench.temperature,
            lambda use: standard(use, factors.bench),
            lambda kelvin: standard(factors.use, Mission.at(kelvin[0], bench.fluctuation)),
        )

    def inputs(self) -> list[Any]:
        return [self.fit.data, self.fit.settings] if self.fit else []

    def views(self) -> Any:
        from thermlib.questions.probabilistic_af.views import VIEWS

        return VIEWS

    def coverage(self, hours: float) -> float:
        """The probability that a test this long does at least one life's damage."""
        return self.factors.chance_of_at_least(self.operating_hours / hours)

    def numbers(self) -> dict[str, Any]:
        factors, planned, mission = self.factors, self.settings.planned_test, self.factors.use
        energy = factors.energies.mean
        return {
            "test_hours": self.hours._asdict(),
            "coverage": {name: hours and self.coverage(hours) for name, hours in self.hours._asdict().items()},
            "operating_hours": self.operating_hours,
            "material": self.fit and self.fit.name,
            "activation_energy_ev": {"mean": energy, "sd": factors.energies.sd},
            "acceleration_factor": {
                "mode": factors.mode,
                "median": float(factors.quantile(0.5)),
                "mean": factors.mean,
                "quantiles": [{"probability": p, "value": float(factors.quantile(p))} for p in QUANTILES],
            },
            "equivalent_temperature_c": {
                "damage": mission.equivalent_temperature(energy) - ZERO_CELSIUS,
                "mean_of_life": mission.equivalent_temperature(-energy) - ZERO_CELSIUS,
            },
            "bands": [
                {"from_c": in_celsius(low), "to_c": in_celsius(high), "time_share": time, "damage_share": damage}
                for low, high, time, damage in mission.summary(energy).tolist()
            ],
            "sensitivity": [swing._asdict() for swing in self.swings],
            "planned_test": (
                planned
                and {
                    "hours": planned,
                    "probability": self.coverage(planned),
                    "margin": planned / self.hours.at_confidence,
                }
            ),
        }


def find_durations(
    fits: Lives | None = None, *, use: UseLike, confidence: float = 0.95, **keys: Any
) -> AccelerationResult:
    """The keywords are the keys of the `probabilistic_af` section. `fits` serves `activation_energy="fit"`."""
    settings, fitted = validate(ProbabilisticAfSettings, keys), optional_fits(fits, {}, None)
    terms = Terms.of(use, confidence, fitted.seed if fitted else 1)
    _operation(terms)
    each = [_settled(durations_of(belief, terms, settings)) for belief in beliefs_of(settings, fitted, terms)]
    return max(each, key=lambda result: result.hours.at_confidence)


def _settled(result: AccelerationResult) -> AccelerationResult:
    """Where the seed could sway the verdict on a planned test, the fit's bounds come from the longer simulation."""
    planned, confidence = result.settings.planned_test, result.confidence
    if not (result.fit and planned):
        return result
    score = abs(special.ndtri(np.clip(result.coverage(planned), 1e-9, 1 - 1e-9)))
    if abs(score - special.ndtri(confidence)) > SEED_SWAY:
        return result
    return with_settled_fit(result)


def with_settled_fit(result: AccelerationResult) -> AccelerationResult:
    if result.fit is None or result.fit.settled:
        return result
    fit = result.fit.settled_throughout()
    belief = result.belief._replace(fit=fit, energies=fitted_energies(fit, result.settings, result.terms))
    return replace(durations_of(belief, result.terms, result.settings), findings=result.findings, judged=result.judged)


def _operation(terms: Terms) -> tuple[float, Mission]:
    """The hours of one life, and their temperatures."""
    service = terms.service
    hours = needed(service.settings.operating_hours, "use.operating_time", "to size a test", "operating_time: 8000 h")
    return hours, needed(service.mission, "use.temperature", "to size a test", "temperature: 40 C, or a profile")


def durations_of(belief: Belief, terms: Terms, settings: ProbabilisticAfSettings) -> AccelerationResult:
    (operating, mission), bench, energies = _operation(terms), settings.bench, belief.energies
    if bench.temperature - bench.fluctuation - bench.offset < 20:
        raise SettingError("bench", "The bench would reach below 20 K. Check its temperature's unit.")
    factors = Factors(energies, mission, Mission.at(bench.temperature, bench.fluctuation), bench.offset)
    with np.errstate(all="ignore"):
        by_band = published.combined(energies.mean, energies.sd, mission, bench.temperature, bench.fluctuation)
    hours = TestHours(
        operating * float(mission.share @ (1 / published.constant(energies.mean, mission.middle, bench.temperature))),
        operating * float(mission.share @ (1 / by_band)) if np.all((by_band > 0) & np.isfinite(by_band)) else None,
        operating / float(factor(energies.mean, mission, factors.bench)),
        operating / float(factors.quantile(1 - terms.confidence)),
    )
    return AccelerationResult(
        terms=terms,
        settings=settings,
        operating_hours=operating,
        factors=factors,
        belief=belief,
        hours=hours,
        swings=_swings(factors, operating),
    )


def _swings(factors: Factors, operating: float) -> list[Swing]:
    energy, use, bench = factors.energies.mean, factors.use, factors.bench
    steady, points = Mission.at(bench.middle[0]), Mission(use.middle, use.middle, use.share)
    ranges: dict[str, Any] = {
        "activation energy, 5% to 95%": Factors(factors.energies, use, bench, 0).quantile(np.array([0.05, 0.95])),
        "bench offset": [factor(energy, use, bench.shifted(side * factors.offset)) for side in (-1, 1)],
        "bench fluctuation": [factor(energy, use, each) for each in (bench, steady)],
        "width of the mission's bands": [factor(energy, each, bench) for each in (use, points)],
    }
    swings = [
        Swing(source, operating / float(max(ends)), operating / float(min(ends))) for source, ends in ranges.items()
    ]
    return sorted((s for s in swings if s.high > s.low * (1 + 1e-9)), key=lambda swing: swing.low - swing.high)
