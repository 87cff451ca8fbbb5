"""The steps from a demonstration test, or from life data, to the warranty's cost."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from thermlib.errors import InputError, SettingError, needed
from thermlib.inputs.service import Service, UseLike
from thermlib.inputs.settings.validation import validate
from thermlib.life.borrowing import borrowed_fits, material_named, refuse_modes
from thermlib.life.fitted import LifeFit
from thermlib.life.materials import Lives, MaterialFits, optional_fits
from thermlib.life.outcome import Result, Terms
from thermlib.life.use import Use, needed_use
from thermlib.questions.probabilistic_af.analysis import AccelerationResult, with_settled_fit
from thermlib.questions.warranty_risk.demonstration import Demonstration, demonstration_of
from thermlib.questions.warranty_risk.forecast import Forecast, forecasts
from thermlib.questions.warranty_risk.settings import WarrantyRiskSettings
from thermlib.questions.warranty_risk.shapes import fitted_shape
from thermlib.stats import demonstration
from thermlib.units import HOURS_PER_YEAR
from thermlib.wording import unit_name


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


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class WarrantyResult(Result):
    section = "warranty_risk"
    settings: WarrantyRiskSettings
    life: float
    """Calendar hours or cycles, as the warranty is."""
    unit: str
    """'h' or 'cycles', for the test and for all that is called hours here."""
    operating_hours: float
    test: Demonstration
    durations: dict[str, float]
    anchor: str
    """The duration that the relative reading takes to meet the target."""
    sized: AccelerationResult | None
    """The bench test, if one was sized."""
    fits: list[LifeFit]
    """Of the materials to be judged."""
    unfitted: str | None = None
    """Why life data that was given could not be used."""
    forecasts: tuple[list[Forecast], ...] = ()
    """For each material, under each distribution that its data allows, the most costly first."""

    @property
    def forecast(self) -> Forecast | None:
        """The most costly of all."""
        return max(
            (each[0] for each in self.forecasts),
            key=lambda one: (one.reserve_claims, one.claims.estimate),
            default=None,
        )

    def use(self, fit: LifeFit) -> Use:
        return _use(fit, self.terms.service)

    def inputs(self) -> list[Any]:
        own = [each for fit in self.fits for each in (fit.data, fit.settings)]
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
        fraction = 1 - demonstration.rescaled(reliability, settings.warranty.amount / self.life, shape)
        cost = (
            settings.cost_per_claim
            and settings.fleet_size
            and fraction * settings.fleet_size * settings.cost_per_claim.amount
        )
        return Reading(
            reliability,
            demonstration.characteristic_life(
                reliability, self.life / (HOURS_PER_YEAR if settings.warranty.unit == "h" else 1), shape
            ),
            fraction,
            cost,
        )

    def scenarios(self, shape: float | None = None) -> list[Scenario]:
        """The target, then each duration; for another Weibull shape if one is given."""
        test, anchor = (
            replace(self.test, shape=shape, shape_bounds=None) if shape else self.test,
            self.durations[self.anchor],
        )
        target = self._chain(test.reliability, test.shape)
        costliest = min(test.shapes) if self.settings.warranty.amount <= self.life else max(test.shapes)
        scenarios = [Scenario("target", anchor, target, target, target)]
        for name, hours in self.durations.items():
            relative = self._chain(demonstration.rescaled(test.reliability, anchor / hours, test.shape), test.shape)
            shown = (replace(test, hours=hours, one_life=life).reliability_shown for life in (test.one_life, anchor))
            scenarios.append(Scenario(name, hours, relative, *(self._chain(each, costliest) for each in shown)))
        return scenarios

    @property
    def other_shapes(self) -> list[float]:
        return sorted({1.0, *(self.test.shape * factor for factor in (0.75, 1, 1.5, 2))})

    def claims_by_plan(self) -> float:
        """The most that the planned test would leave possible: a number if there is a fleet, and else a share."""
        planned = next(each for each in reversed(self.scenarios()) if each.test_hours == self.test.hours)
        share, fleet = min(max(planned.absolute.warranty_fraction, 1e-300), 1 - 1e-15), self.settings.fleet_size
        from scipy import stats

        return float(stats.binom.ppf(self.test.confidence, fleet, share)) if fleet else share

    def numbers(self) -> dict[str, Any]:
        def flat(scenario: Scenario) -> dict[str, Any]:
            return {key: value for key, value in vars(scenario).items() if key != "relative"} | vars(scenario.relative)

        solved = ("hours_needed", "specimens_needed", "reliability_shown", "confidence_reached")
        return {
            "life_unit": unit_name(self.unit),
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
    lives: Lives | None = None,
    *,
    use: UseLike,
    test: AccelerationResult | None = None,
    confidence: float = 0.95,
    **keys: Any,
) -> WarrantyResult:
    """Solve the demonstration test, and cost each test length.

    The keywords are the keys of the `warranty_risk` section. `test` is a result of `size_test`.
    """
    settings, fitted = validate(WarrantyRiskSettings, keys), optional_fits(lives, {}, None)
    terms = Terms.of(use, confidence, fitted.seed if fitted else 1)
    if settings.failure_rate or not (settings.reliability or settings.specimens):
        raise SettingError("", "Give 'reliability', 'specimens', or both; or start from a 'failure_rate'.")
    life, unit = service_life(terms, settings), _unit(settings, terms, fitted, test)
    example = "life: 10 years" if unit == "h" else "life: 3650 cycles, or a band like {swing: 40 K, cycles: 1/day}"
    operating = needed(terms.service.one_life(unit), "use.life", f"in {unit_name(unit)}, as the test is", example)
    fits, unfitted = _fits(fitted, settings, terms, unit)
    shape = settings.weibull_shape or (
        fitted_shape(min(fits, key=partial(early_life, service=terms.service))) if fits else None
    )
    shape = needed(shape, "weibull_shape", "when there is no life data", "weibull_shape: 2")
    if isinstance(test, AccelerationResult) and settings.reliability:  # a verdict rests on its duration
        test = with_settled_fit(test)
    durations, anchor = _durations(settings, terms, operating, test)
    return WarrantyResult(
        terms=terms,
        settings=settings,
        life=life,
        unit=unit,
        operating_hours=operating,
        test=demonstration_of(settings, durations, shape, terms.confidence, fits),
        durations=durations,
        anchor=anchor,
        sized=test,
        fits=fits,
        unfitted=unfitted,
    )


def service_life(terms: Terms, settings: WarrantyRiskSettings) -> float:
    """In the warranty's unit."""
    use = terms.service.settings
    needed(use.life or use.cycles, "use.life", "to set the warranty against", "life: 15 years")
    if life := use.calendar if settings.warranty.unit == "h" else use.cycles:
        return life
    raise SettingError("warranty", "This and 'use.life' must both be in time, or both in cycles.")


def _unit(
    settings: WarrantyRiskSettings, terms: Terms, fits: MaterialFits | None, sized: AccelerationResult | None
) -> str:
    units = {settings.test_duration.unit} if settings.test_duration else set()
    units |= {sized.unit} if isinstance(sized, AccelerationResult) else set()
    units |= {fits.data.unit} if fits and (settings.fleet_size or not settings.weibull_shape) else set()
    if len(units) > 1:
        raise SettingError("", "The test, the bench and the life data must all be in time, or all in cycles.")
    return units.pop() if units else settings.warranty.unit


def _use(fit: LifeFit, service: Service) -> Use:
    return needed_use(fit.use(service), "for the warranty")


def early_life(fit: LifeFit, service: Service) -> float:
    use = _use(fit, service)
    return fit.members[0].life(0.01, use.mission, stresses=use.stresses, method="wald").lower or 0


def _fits(
    fitted: MaterialFits | None, settings: WarrantyRiskSettings, terms: Terms, unit: str
) -> tuple[list[LifeFit], str | None]:
    """A test with a stated shape and no fleet can do without the life data, if that gives no fit."""
    if fitted is None:
        return [], None
    if settings.material is not None:
        material_named(fitted.data, settings.material, "material")
    if fitted.data.unit != unit:
        return [], "One is in time, and the other in cycles."
    refuse_modes(fitted.data, fitted.settings, "A warranty forecast")
    try:
        needed_use(fitted.use(terms.service), "for the warranty")
        return borrowed_fits(fitted, settings.material), None
    except InputError as error:
        if settings.fleet_size or not settings.weibull_shape:
            raise
        return [], str(error)


def forecast_claims(solved: WarrantyResult) -> WarrantyResult:
    """Predict the fleet's claims from each life fit, if there is a fleet."""
    fleet, duty = solved.settings.fleet_size, solved.operating_hours / solved.life
    if not fleet:
        return solved
    found = (forecasts(solved.terms, solved.settings, fit, solved.use(fit), duty, fleet) for fit in solved.fits)
    return replace(solved, forecasts=tuple(found))


def _durations(
    settings: WarrantyRiskSettings, terms: Terms, operating: float, sized: AccelerationResult | None
) -> tuple[dict[str, float], str]:
    planned, anchor = settings.test_duration and settings.test_duration.amount, "at_confidence"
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
        planned = planned or sized.planned
        if sized.hours.published_suffices:
            anchor = "published"
    return durations | ({"planned": planned} if planned else {}), anchor
