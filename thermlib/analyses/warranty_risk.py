"""What does a test without failures demonstrate, and what will the warranty cost?"""

from dataclasses import dataclass, replace
from typing import Any

from thermlib.analyses import probabilistic_af
from thermlib.analyses.fits import borrowed_fit
from thermlib.analyses.fleet import Forecast, forecast
from thermlib.analyses.life_fit import LifeFit, common_distribution
from thermlib.analyses.outcome import Outcome, Result, Verdict
from thermlib.analyses.use import needed_use
from thermlib.errors import Finding
from thermlib.inputs.campaign import Campaign
from thermlib.inputs.settings.warranty_risk import WarrantyRiskSettings
from thermlib.stats import demonstration
from thermlib.units import HOURS_PER_YEAR
from thermlib.wording import (
    DOWN,
    UP,
    about,
    amount,
    chance,
    duration,
    given,
    number,
    percent,
    plain,
    plural,
    stated_percent,
)


@dataclass(frozen=True)
class Reading:
    """The chain from a reliability at the end of life to the warranty's cost."""

    reliability: float
    eta_years: float
    warranty_fraction: float
    cost: float | None


@dataclass(frozen=True)
class Scenario:
    name: str
    test_hours: float
    relative: Reading
    """If the anchor's duration is taken to meet the target."""
    absolute: Reading
    """What the specimens show by themselves, when one life is the recommended duration."""
    absolute_if_anchor: Reading
    """The same, when one life is the anchor's duration."""


@dataclass(frozen=True)
class Demonstration:
    """A test's four quantities, and each one as the other three would have it."""

    one_life: float
    shape: float
    failures: int
    hours: float
    specimens: int
    reliability: float
    confidence: float

    @property
    def hours_needed(self) -> float:
        return self.one_life * demonstration.lives_needed(
            self.reliability, self.specimens, self.confidence, self.shape, self.failures
        )

    @property
    def specimens_needed(self) -> int | None:
        return demonstration.specimens_needed(
            self.reliability, self.hours / self.one_life, self.confidence, self.shape, self.failures
        )

    @property
    def reliability_shown(self) -> float:
        return demonstration.reliability_shown(
            self.hours / self.one_life, self.specimens, self.confidence, self.shape, self.failures
        )

    @property
    def confidence_reached(self) -> float:
        return demonstration.confidence_reached(
            self.reliability, self.hours / self.one_life, self.specimens, self.shape, self.failures
        )


@dataclass(frozen=True, eq=False, repr=False)
class WarrantyResult(Result):
    settings: WarrantyRiskSettings
    life: float
    """Calendar hours."""
    operating_hours: float
    test: Demonstration
    durations: dict[str, float]
    anchor: str
    """The duration that the relative reading takes to meet the target."""
    forecast: Forecast | None

    @property
    def fit_rate(self) -> float:
        """Failures per billion operating hours."""
        test = self.test
        unit_hours = test.specimens * test.hours * self.operating_hours / test.one_life
        return demonstration.failures_in_time(unit_hours, test.confidence, test.failures)

    def _chain(self, reliability: float, shape: float) -> Reading:
        settings = self.settings
        fraction = 1 - demonstration.rescaled(reliability, settings.warranty / self.life, shape)
        cost = (
            settings.cost_per_claim
            and settings.fleet_size
            and fraction * settings.fleet_size * settings.cost_per_claim.amount
        )
        return Reading(
            reliability,
            demonstration.characteristic_life(reliability, self.life / HOURS_PER_YEAR, shape),
            fraction,
            cost,
        )

    def scenarios(self, shape: float | None = None) -> list[Scenario]:
        """The target, then each duration; for another Weibull shape if one is given."""
        test, anchor = replace(self.test, shape=shape or self.test.shape), self.durations[self.anchor]
        target = self._chain(test.reliability, test.shape)
        scenarios = [Scenario("target", anchor, target, target, target)]
        for name, hours in self.durations.items():
            reliabilities = (
                demonstration.rescaled(test.reliability, anchor / hours, test.shape),
                replace(test, hours=hours).reliability_shown,
                replace(test, hours=hours, one_life=anchor).reliability_shown,
            )
            scenarios.append(Scenario(name, hours, *(self._chain(each, test.shape) for each in reliabilities)))
        return scenarios

    @property
    def other_shapes(self) -> list[float]:
        return sorted({1.0, *(self.test.shape * factor for factor in (0.75, 1, 1.5, 2))})

    def numbers(self) -> dict[str, Any]:
        def flat(scenario: Scenario) -> dict[str, Any]:
            return {key: value for key, value in vars(scenario).items() if key != "relative"} | vars(scenario.relative)

        solved = ("hours_needed", "specimens_needed", "reliability_shown", "confidence_reached")
        return {
            "currency": self.settings.cost_per_claim and self.settings.cost_per_claim.currency,
            "demonstration": (
                vars(self.test) | {name: getattr(self.test, name) for name in solved} | {"fit": self.fit_rate}
            ),
            "anchor": self.anchor,
            "scenarios": [flat(scenario) for scenario in self.scenarios()],
            "shape_sensitivity": [
                {
                    "shape": shape,
                    "warranty_fraction": {s.name: s.relative.warranty_fraction for s in self.scenarios(shape)},
                }
                for shape in self.other_shapes
            ],
            "forecast": self.forecast and self.forecast.numbers(self.settings),
        }


def analyze(campaign: Campaign) -> WarrantyResult:
    """Solve the demonstration test, cost each test length, and forecast claims if there is life data."""
    return campaign.remembered("warranty_risk", lambda: _analyze(campaign))


def _analyze(campaign: Campaign) -> WarrantyResult:
    example = "warranty_risk: {warranty: 3 years, reliability: 0.95, weibull_shape: 2}"
    settings = campaign.need(campaign.settings.warranty_risk, "warranty_risk", "for this notebook", example)
    use = campaign.need(campaign.settings.use, "use", "for the warranty", "use: {temperature: 40 C, life: 15 years}")
    life = campaign.need(use.life, "use.life", "to set the warranty against", "life: 15 years")
    findings: list[Finding] = []
    operating, fit = use.operating_hours or life, None
    if campaign.settings.data and (settings.fleet_size or not settings.weibull_shape):
        conditions = needed_use(campaign, "for the warranty")

        def early_life(fit: LifeFit) -> float:
            return fit.life(0.01, conditions.mission, stresses=conditions.stresses, method="wald").lower or 0

        fit, findings = borrowed_fit(campaign, "warranty_risk", settings.material, early_life)
    elif settings.budget or settings.shipments:
        message = "There is no life data, so claims cannot be forecast: the budget and the shipments were not assessed."
        findings.append(Finding("warning", "no_forecast", message))
    shape = settings.weibull_shape or (1 / common_distribution([fit], "weibull")[0].sigma if fit else None)
    shape = campaign.need(shape, "warranty_risk.weibull_shape", "when there is no life data", "weibull_shape: 2")
    durations, anchor = _durations(campaign, settings, operating, findings)
    one_life, confidence = durations["at_confidence"], campaign.settings.confidence
    test = Demonstration(
        one_life,
        shape,
        settings.failures_allowed,
        durations.get("planned", one_life),
        settings.specimens or 0,
        settings.reliability or 0,
        confidence,
    )
    if not settings.specimens:
        needed = campaign.need(
            test.specimens_needed, "warranty_risk.specimens", "because no practical number would do", "specimens: 30"
        )
        test = replace(test, specimens=needed)
    test = replace(test, reliability=settings.reliability or min(max(test.reliability_shown, 1e-12), 1 - 1e-12))
    predicted = (
        forecast(campaign, settings, fit, conditions, operating / life, settings.fleet_size)
        if fit and settings.fleet_size
        else None
    )
    result = WarrantyResult(campaign, (), (), settings, life, operating, test, durations, anchor, predicted)
    findings += _findings(result)
    verdicts = (_verdict(result, predicted).despite(findings),) if predicted and settings.budget else ()
    return replace(result, findings=tuple(findings), verdicts=verdicts)


def _durations(
    campaign: Campaign, settings: WarrantyRiskSettings, operating: float, findings: list[Finding]
) -> tuple[dict[str, float], str]:
    planned, anchor = settings.test_duration, "at_confidence"
    if campaign.settings.probabilistic_af is None:
        durations = {"at_confidence": operating / (settings.acceleration_factor or 1)}
    elif settings.acceleration_factor:
        raise campaign.error(
            "warranty_risk.acceleration_factor", "'probabilistic_af' already gives this. Remove one of them."
        )
    else:
        sized = probabilistic_af.analyze(campaign)
        findings += [finding for finding in sized.findings if finding.level == "critical"]
        durations = {name: hours for name, hours in sized.hours._asdict().items() if hours}
        planned = planned or sized.settings.planned_test
        if sized.hours.published_suffices:
            anchor = "published"
    return durations | ({"planned": planned} if planned else {}), anchor


def _findings(result: WarrantyResult) -> list[Finding]:
    test, settings, findings = result.test, result.settings, []
    if settings.warranty > result.life:
        message = "The warranty is longer than the life, so its figures reach beyond what any test of one life covers."
        findings.append(Finding("warning", "warranty_longer_than_life", message))
    if "planned" in result.durations and test.reliability_shown < test.reliability - 1e-9:
        message = (
            f"Even if passed, {plural(test.specimens, 'specimen')} for {given(test.hours, 'h')} demonstrate a"
            f" reliability of only {percent(test.reliability_shown, 3, DOWN)}, not {stated_percent(test.reliability)}."
            f" That takes {duration(test.hours_needed)}"
        )
        more = f", or {plural(test.specimens_needed, 'specimen')}" if test.specimens_needed else ""
        findings.append(Finding("warning", "target_not_demonstrated", f"{message}{more}."))
    if not settings.weibull_shape:
        message = f"The demonstration test takes the fitted Weibull shape, {number(test.shape)}, as exact."
        findings.append(Finding("note", "shape_from_fit", message))
    if (predicted := result.forecast) and predicted.best_estimate < 0.001 * (settings.fleet_size or 0):
        message = (
            "The claims forecast lies far out in the early tail of the life distribution, where the data says little, "
            "and covers thermal wear-out only. Faults of manufacture and other causes come on top."
        )
        findings.append(Finding("warning", "forecast_in_tail", message))
    return findings


def _verdict(result: WarrantyResult, predicted: Forecast) -> Verdict:
    budget, cost, confidence = (
        result.settings.budget,
        result.settings.cost_per_claim,
        result.campaign.settings.confidence,
    )
    assert budget and cost
    over, reserve = predicted.exceeds(budget.amount / cost.amount)[0], predicted.reserve_claims * cost.amount
    outcome: Outcome = "pass" if reserve <= budget.amount else "fail" if over >= confidence else "inconclusive"
    reason = (
        f"With {stated_percent(confidence)} confidence, the warranty costs at most"
        f" {amount(reserve, cost.currency, UP)}. The chance of exceeding the budget of"
        f" {plain(budget.amount)}\u00a0{cost.currency} is {chance(over)}."
    )
    return Verdict(outcome, about(predicted.material, reason))
