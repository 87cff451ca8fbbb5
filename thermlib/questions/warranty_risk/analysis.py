"""The demonstration test, and the chain from its length to the warranty's cost."""

from dataclasses import dataclass, replace
from typing import Any

from thermlib.errors import Finding, SettingError, needed
from thermlib.inputs.service import UseLike
from thermlib.inputs.settings.validation import validate
from thermlib.life.fitted import LifeFit
from thermlib.life.fitting import common_distribution
from thermlib.life.materials import Lives, borrowed_fit, optional_fits
from thermlib.life.outcome import Result, Terms
from thermlib.life.use import needed_use, use_of
from thermlib.questions.probabilistic_af.analysis import AccelerationResult
from thermlib.questions.warranty_risk.forecast import Forecast, forecast
from thermlib.questions.warranty_risk.settings import WarrantyRiskSettings
from thermlib.stats import demonstration
from thermlib.units import HOURS_PER_YEAR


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


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class WarrantyResult(Result):
    section = "warranty_risk"
    settings: WarrantyRiskSettings
    life: float
    """Calendar hours."""
    operating_hours: float
    test: Demonstration
    durations: dict[str, float]
    anchor: str
    """The duration that the relative reading takes to meet the target."""
    sized: AccelerationResult | None
    """The bench test, if one was sized."""
    fit: LifeFit | None
    borrowed: list[Finding]
    """The findings that came with the fit."""
    forecast: Forecast | None = None

    def inputs(self) -> list[Any]:
        own = [self.fit.data, self.fit.settings] if self.fit else []
        return own + ([self.sized.settings, *self.sized.inputs()] if self.sized else [])

    def views(self) -> Any:
        from thermlib.questions.warranty_risk.views import VIEWS

        return VIEWS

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


def solve_test(
    fits: Lives | None = None,
    *,
    use: UseLike,
    test: AccelerationResult | None = None,
    confidence: float = 0.95,
    **keys: Any,
) -> WarrantyResult:
    """Solve the demonstration test, and cost each test length.

    The keywords are the keys of the `warranty_risk` section. `test` is a result of `size_test`.
    """
    settings, fitted = validate(WarrantyRiskSettings, keys), optional_fits(fits, {}, None)
    terms = Terms.of(use, confidence, fitted.seed if fitted else 1)
    life = needed(terms.service.settings.life, "use.life", "to set the warranty against", "life: 15 years")
    operating = terms.service.settings.operating_hours or life
    fit, borrowed = None, list[Finding]()
    if fitted and (settings.fleet_size or not settings.weibull_shape):
        conditions = needed_use(fitted.use(terms.service), "for the warranty")

        def early_life(fit: LifeFit) -> float:
            return fit.life(0.01, conditions.mission, stresses=conditions.stresses, method="wald").lower or 0

        fit, borrowed = borrowed_fit(fitted, terms.service, settings.material, early_life)
    shape = settings.weibull_shape or (1 / common_distribution([fit], "weibull")[0].sigma if fit else None)
    shape = needed(shape, "weibull_shape", "when there is no life data", "weibull_shape: 2")
    durations, anchor = _durations(settings, terms, operating, test)
    return WarrantyResult(
        terms=terms,
        settings=settings,
        life=life,
        operating_hours=operating,
        test=demonstration_of(settings, durations, shape, terms.confidence),
        durations=durations,
        anchor=anchor,
        sized=test,
        fit=fit,
        borrowed=borrowed,
    )


def demonstration_of(
    settings: WarrantyRiskSettings, durations: dict[str, float], shape: float, confidence: float
) -> Demonstration:
    one_life = durations["at_confidence"]
    hours = durations.get("planned", one_life)
    test = Demonstration(
        one_life,
        shape,
        settings.failures_allowed,
        hours,
        settings.specimens or 0,
        settings.reliability or 0,
        confidence,
    )
    if not settings.specimens:
        count = needed(test.specimens_needed, "specimens", "because no practical number would do", "specimens: 30")
        test = replace(test, specimens=count)
    return replace(test, reliability=settings.reliability or min(max(test.reliability_shown, 1e-12), 1 - 1e-12))


def forecast_claims(solved: WarrantyResult) -> WarrantyResult:
    """Predict the fleet's claims from the life fit, if there is a fit and a fleet."""
    fit, fleet = solved.fit, solved.settings.fleet_size
    if not (fit and fleet):
        return solved
    use = needed_use(use_of(solved.terms.service, fit.data, fit.model.relations), "for the warranty")
    duty = solved.operating_hours / solved.life
    return replace(solved, forecast=forecast(solved.terms, solved.settings, fit, use, duty, fleet))


def _durations(
    settings: WarrantyRiskSettings, terms: Terms, operating: float, sized: AccelerationResult | None
) -> tuple[dict[str, float], str]:
    planned, anchor = settings.test_duration, "at_confidence"
    if sized is None:
        durations = {"at_confidence": operating / (settings.acceleration_factor or 1)}
    elif not isinstance(sized, AccelerationResult):
        raise SettingError("test", "This should be what size_test gives.")
    elif settings.acceleration_factor:
        raise SettingError("acceleration_factor", "'probabilistic_af' already gives this. Remove one of them.")
    elif not sized.terms.agrees_with(terms):
        raise SettingError("test", "This was sized for another use or confidence. Give both questions the same ones.")
    else:
        durations = {name: hours for name, hours in sized.hours._asdict().items() if hours}
        planned = planned or sized.settings.planned_test
        if sized.hours.published_suffices:
            anchor = "published"
    return durations | ({"planned": planned} if planned else {}), anchor
