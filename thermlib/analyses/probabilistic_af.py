"""How long must a bench test run to cover one life, when the activation energy is uncertain?"""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import special
from scipy.interpolate import PchipInterpolator

from thermlib.analyses.fits import borrowed_fit
from thermlib.analyses.life_fit import LifeFit
from thermlib.analyses.outcome import Outcome, Result, Verdict
from thermlib.errors import Finding
from thermlib.inputs.campaign import Campaign
from thermlib.inputs.settings.probabilistic_af import ProbabilisticAfSettings
from thermlib.stats import published_af
from thermlib.stats.acceleration import SCORES, WIDE, Energies, Factors, factor
from thermlib.stats.mission import Mission
from thermlib.units import BOLTZMANN_EV, ZERO_CELSIUS, in_celsius
from thermlib.wording import about, celsius, chance, duration, given, number, stated_percent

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


@dataclass(frozen=True, eq=False, repr=False)
class AccelerationResult(Result):
    settings: ProbabilisticAfSettings
    operating_hours: float
    factors: Factors
    fit: LifeFit | None
    hours: TestHours
    swings: list[Swing]
    """Largest first."""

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


def analyze(campaign: Campaign) -> AccelerationResult:
    """The bench hours that cover one life by each of four methods, and the verdict on a planned test."""
    return campaign.remembered("probabilistic_af", lambda: _analyze(campaign))


def _analyze(campaign: Campaign) -> AccelerationResult:
    example = "probabilistic_af: {activation_energy: 0.7 eV, bench: {temperature: 85 C}}"
    settings = campaign.need(campaign.settings.probabilistic_af, "probabilistic_af", "for this notebook", example)
    use = campaign.need(
        campaign.settings.use, "use", "to size a test", "use: {temperature: 40 C, operating_time: 8000 h}"
    )
    operating = campaign.need(use.operating_hours, "use.operating_time", "to size a test", "operating_time: 8000 h")
    mission = campaign.need(campaign.mission, "use.temperature", "to size a test", "temperature: 40 C, or a profile")
    bench = settings.bench
    if bench.temperature - bench.fluctuation - bench.offset < 20:
        raise campaign.error(
            "probabilistic_af.bench", "The bench would reach below 20 K. Check its temperature's unit."
        )
    energies, fit, findings = _energies(campaign, settings, mission)
    factors = Factors(energies, mission, Mission.at(bench.temperature, bench.fluctuation), bench.offset)
    with np.errstate(all="ignore"):
        by_band = published_af.combined(energies.mean, energies.sd, mission, bench.temperature, bench.fluctuation)
    hours = TestHours(
        operating
        * float(mission.share @ (1 / published_af.constant(energies.mean, mission.middle, bench.temperature))),
        operating * float(mission.share @ (1 / by_band)) if np.all((by_band > 0) & np.isfinite(by_band)) else None,
        operating / float(factor(energies.mean, mission, factors.bench)),
        operating / float(factors.quantile(1 - campaign.settings.confidence)),
    )
    result = AccelerationResult(campaign, (), (), settings, operating, factors, fit, hours, _swings(factors, operating))
    findings += _findings(result)
    verdicts = (_verdict(result, settings.planned_test).despite(findings),) if settings.planned_test else ()
    return replace(result, findings=tuple(findings), verdicts=verdicts)


def _energies(
    campaign: Campaign, settings: ProbabilisticAfSettings, mission: Mission
) -> tuple[Energies, LifeFit | None, list[Finding]]:
    belief = settings.activation_energy
    if belief.median:
        return Energies.lognormal(belief.median, belief.cv or 0), None, []
    if belief.mean:
        message = (
            "The activation energy's standard deviation exceeds 30% of its mean, so the normal was truncated at zero. A"
            " lognormal suits better."
        )
        wide = [Finding("warning", "energy_truncated", message)] if (belief.sd or 0) > WIDE * belief.mean else []
        return Energies.normal(belief.mean, belief.sd or 0), None, wide

    def lower_energy(fit: LifeFit) -> float:
        return fit.parameter("activation_energy_ev", method="wald").lower or 0

    fit, findings = borrowed_fit(campaign, "probabilistic_af", settings.material, lower_energy)
    if fit.activation_energy_ev <= 0:
        problem = "The fitted activation energy is not above zero, so heat does not accelerate the test. Give a value."
        raise campaign.error("probabilistic_af.activation_energy", about(fit.name, problem))
    if fit.model.relations:
        findings.append(
            Finding("note", "temperature_only", "The bench is taken to hold every further stress at its level in use.")
        )
    # Eyring's factor of T acts as a little more activation energy between the two temperatures.
    hot, cool = settings.bench.temperature, mission.equivalent_temperature(fit.activation_energy_ev)
    extra = (
        BOLTZMANN_EV * (math.log(hot / cool) / (1 / cool - 1 / hot) if hot != cool else hot) if fit.model.eyring else 0
    )
    values = _confidence_distribution(campaign, fit) + extra
    sd = float(np.interp(1, SCORES, values) - np.interp(-1, SCORES, values)) / 2
    return Energies(fit.activation_energy_ev + extra, sd, values), fit, findings


def _confidence_distribution(campaign: Campaign, fit: LifeFit) -> np.ndarray:
    """Quantiles that are the fit's one-sided bounds, interpolated between a few levels of confidence."""
    levels = sorted({0.8, 0.95, 0.99, campaign.settings.confidence} - {0.5})
    points: dict[float, float] = {}
    for level in levels:
        lower, upper = (
            fit.parameter("activation_energy_ev", confidence=level, sided=side, method=campaign.fit_settings.bounds)
            for side in ("lower", "upper")
        )
        if lower.lower is None or upper.upper is None:
            problem = (
                "The fit cannot bound the activation energy. Give a value with its uncertainty, or test more specimens."
            )
            raise campaign.error("probabilistic_af.activation_energy", about(fit.name, problem))
        points |= {-special.ndtri(level): lower.lower, special.ndtri(level): upper.upper}
    scores, values = np.sort(list(points)), np.sort(list(points.values()))
    curve, inside = PchipInterpolator(scores, values), np.clip(SCORES, scores[0], scores[-1])
    return curve(inside) + curve(inside, 1) * (SCORES - inside)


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


def _findings(result: AccelerationResult) -> list[Finding]:
    hours, mission, bench = result.hours, result.factors.use, result.settings.bench.temperature
    findings = []
    if hours.published is None:
        message = (
            "The published method gives an acceleration factor that is not positive for a band, so it has no duration"
            " here."
        )
        findings.append(Finding("warning", "published_refused", message))
    elif not hours.published_suffices:
        message = (
            f"The published method gives {duration(hours.published)}, shorter than the {duration(hours.damage_mean)} "
            "of damage averaging. It averages life instead of damage, and a test that short would not cover one life."
        )
        findings.append(Finding("warning", "published_short", message))
    if hours.damage_mean > result.operating_hours * (1 + 1e-9):
        equivalent = celsius(mission.equivalent_temperature(result.factors.energies.mean), 0)
        message = (
            f"The bench, at {celsius(bench)}, is cooler than the use, at {equivalent}: the test slows ageing down."
            " Check both."
        )
        findings.append(Finding("warning", "bench_cooler_than_use", message))
    elif mission.high.max() > bench + 1e-6:
        message = (
            f"The mission reaches {celsius(mission.high.max())}, hotter than the bench. A mechanism that starts there"
            " is not tested."
        )
        findings.append(Finding("warning", "mission_hotter_than_bench", message))
    if result.operating_hours > 1000 * hours.damage_mean:
        message = (
            f"An acceleration factor of {number(result.operating_hours / hours.damage_mean, 2)} is very large. Make"
            " sure that the bench ages the part as service does."
        )
        findings.append(Finding("warning", "large_acceleration", message))
    if result.fit and bench > result.fit.data.kelvin.max() + 0.01:
        message = "The bench is hotter than any temperature at which the activation energy was measured."
        findings.append(Finding("warning", "bench_beyond_data", message))
    if not result.factors.energies.sd:
        findings.append(
            Finding(
                "note",
                "energy_certain",
                "The activation energy was taken as exact, so the test duration has no allowance for an error in it.",
            )
        )
    return findings


def _verdict(result: AccelerationResult, planned: float) -> Verdict:
    confidence, covered = result.campaign.settings.confidence, result.coverage(planned)
    test = f"The planned test of {given(planned, 'h')} at {celsius(result.settings.bench.temperature)}"
    needed = f"{duration(result.hours.at_confidence)} is needed for {stated_percent(confidence)}"
    outcome: Outcome = (
        "pass" if planned >= result.hours.at_confidence else "fail" if covered <= 1 - confidence else "inconclusive"
    )
    if result.factors.certain:
        reason = (
            f"{test} {'covers' if outcome == 'pass' else 'does not cover'} one life, which takes"
            f" {duration(result.hours.at_confidence)}."
        )
    else:
        reason = f"{test} covers one life with a probability of {chance(covered)}; {needed}."
    return Verdict(outcome, reason)
