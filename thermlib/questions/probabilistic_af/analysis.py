"""The hours or cycles on a bench that cover one life, by each of four methods."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from thermlib.errors import SettingError, needed
from thermlib.inputs.service import UseLike
from thermlib.inputs.settings.stresses import SWING
from thermlib.inputs.settings.validation import validate
from thermlib.life.acceleration import Acceleration, Test, accelerations, fitted_acceleration, law_numbers
from thermlib.life.fitted import LifeFit
from thermlib.life.law_checks import constant_name
from thermlib.life.law_settings import EnergyBelief
from thermlib.life.materials import Lives, MaterialFits, optional_fits
from thermlib.life.outcome import Result, Terms
from thermlib.questions.probabilistic_af import published
from thermlib.questions.probabilistic_af.settings import ProbabilisticAfSettings
from thermlib.stats.acceleration import Factors
from thermlib.stats.bounds import SEED_SWAY
from thermlib.stats.mission import Mission
from thermlib.units import stated_celsius
from thermlib.wording import unit_name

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


class Sensitivity(NamedTuple):
    """The test hours with one input at each end of its range, and the rest at their middle."""

    source: str
    low: float
    high: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class AccelerationResult(Result):
    section = "probabilistic_af"
    settings: ProbabilisticAfSettings
    unit: str
    """'h' or 'cycles', for all that is called hours here."""
    operating_hours: float
    factors: Factors
    acceleration: Acceleration
    hours: TestHours
    swings: list[Sensitivity]
    """Largest first."""

    @property
    def fit(self) -> LifeFit | None:
        return self.acceleration.fit

    @property
    def planned(self) -> float | None:
        return self.settings.planned_test.amount if self.settings.planned_test else None

    @property
    def energy(self) -> float:
        return self.factors.law.apparent_energy(self.factors.use, self.factors.bench)

    @property
    def on_the_bench(self) -> str:
        return self.settings.bench.described

    def inputs(self) -> list[Any]:
        return [self.fit.data, self.fit.settings] if self.fit else []

    def views(self) -> Any:
        from thermlib.questions.probabilistic_af.views import VIEWS

        return VIEWS

    def coverage(self, hours: float) -> float:
        """The probability that a test this long does at least one life's damage."""
        return self.factors.chance_of_at_least(self.operating_hours / hours)

    def numbers(self) -> dict[str, Any]:
        factors, planned, mission, law = self.factors, self.planned, self.factors.use, self.factors.law
        return {
            "life_unit": unit_name(self.unit),
            "test_hours": self.hours._asdict(),
            "coverage": {name: hours and self.coverage(hours) for name, hours in self.hours._asdict().items()},
            "operating_hours": self.operating_hours,
            "material": self.fit and self.fit.name,
            "activation_energy_ev": law.energy and {"mean": law.energy.mean, "sd": law.energy.sd},
            "laws": law_numbers(law),
            "acceleration_factor": {
                "mode": factors.mode,
                "median": float(factors.quantile(0.5)),
                "mean": factors.mean,
                "quantiles": [{"probability": p, "value": float(factors.quantile(p))} for p in QUANTILES],
            },
            "equivalent_temperature_c": {
                "damage": stated_celsius(law.equivalent_temperature(mission)),
                "mean_of_life": stated_celsius(mission.equivalent_temperature(-self.energy)),
            },
            "bands": [
                {
                    "from_c": stated_celsius(low),
                    "to_c": stated_celsius(high),
                    "time_share": time,
                    "damage_share": damage,
                }
                for low, high, time, damage in mission.summary(law.damage(mission)).tolist()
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
    if fitted and not settings.states_a_law:
        settings = settings.model_copy(update={"activation_energy": EnergyBelief(fit=True)})
    unit = _unit(settings, terms, fitted)
    _one_life(terms, unit)
    laws = accelerations(settings, fitted, settings.material, terms, unit, [_test(settings)])
    each = [_settled(durations_of(acceleration, terms, settings, unit)) for acceleration in laws]
    return max(each, key=lambda result: result.hours.at_confidence)


def _test(settings: ProbabilisticAfSettings) -> Test:
    bench = settings.bench
    if (bench.kelvin or bench.fluctuation or bench.offset) and bench.kelvin - bench.fluctuation - bench.offset < 20:
        raise SettingError("bench", "The bench would reach below 20 K. Check its temperature and that one's unit.")
    return Test.of(bench, "bench", bench.fluctuation)


def _unit(settings: ProbabilisticAfSettings, terms: Terms, fits: MaterialFits | None) -> str:
    if SWING in settings.bench.levels:
        if settings.planned_test and settings.planned_test.unit != "cycles":
            raise SettingError("planned_test", "The bench runs thermal cycles. Give their number, like 1000 cycles.")
        return "cycles"
    if settings.planned_test:
        return settings.planned_test.unit
    if fits and settings.from_fit:
        return fits.data.unit
    return "cycles" if terms.service.one_life("cycles") and not terms.service.one_life("h") else "h"


def _settled(result: AccelerationResult) -> AccelerationResult:
    """Where the seed could sway the verdict on a planned test, the fit's bounds come from the longer simulation."""
    planned, confidence = result.planned, result.confidence
    if not (result.fit and planned):
        return result
    score = abs(special.ndtri(np.clip(result.coverage(planned), 1e-9, 1 - 1e-9)))
    if abs(score - special.ndtri(confidence)) > SEED_SWAY:
        return result
    return with_settled_fit(result)


def with_settled_fit(result: AccelerationResult) -> AccelerationResult:
    if result.fit is None or result.fit.settled:
        return result
    settings, terms, unit = result.settings, result.terms, result.unit
    settled = fitted_acceleration(settings, result.fit.settled_throughout(), terms, unit, [_test(settings)])
    found = durations_of(replace(settled, findings=result.acceleration.findings), terms, settings, unit)
    return replace(found, findings=result.findings, judged=result.judged)


def _one_life(terms: Terms, unit: str) -> float:
    if unit == "cycles":
        example = "life: 3650 cycles, or a band like {swing: 40 K, cycles: 1/day}"
        return needed(terms.service.one_life(unit), "use.life", "to size a test in cycles", example)
    return needed(
        terms.service.one_life(unit), "use.operating_time", "to size a test in hours", "operating_time: 8000 h"
    )


def durations_of(
    acceleration: Acceleration, terms: Terms, settings: ProbabilisticAfSettings, unit: str
) -> AccelerationResult:
    operating, mission, law = _one_life(terms, unit), terms.service.mission_in(unit), acceleration.law
    factors = Factors(law, mission, _test(settings).mission, settings.bench.offset)
    hours = TestHours(
        operating / float(law.factor(_at_middles(mission), _at_middles(factors.bench))),
        _published(factors, settings, operating),
        operating / factors.central,
        operating / float(factors.quantile(1 - terms.confidence)),
    )
    return AccelerationResult(
        terms=terms,
        settings=settings,
        unit=unit,
        operating_hours=operating,
        factors=factors,
        acceleration=acceleration,
        hours=hours,
        swings=_swings(factors, operating),
    )


def _at_middles(mission: Mission) -> Mission:
    return replace(mission, low=mission.middle, high=mission.middle)


def _published(factors: Factors, settings: ProbabilisticAfSettings, operating: float) -> float | None:
    """The method is for Arrhenius' law alone."""
    energy, mission, bench = factors.law.energy, factors.use, settings.bench
    if energy is None or factors.law.stresses:
        return None
    with np.errstate(all="ignore"):
        by_band = published.combined(energy.mean, energy.sd, mission, bench.kelvin, bench.fluctuation)
    return operating * float(mission.share @ (1 / by_band)) if np.all((by_band > 0) & np.isfinite(by_band)) else None


def _swings(factors: Factors, operating: float) -> list[Sensitivity]:
    law, use, bench = factors.law, factors.use, factors.bench
    ranges: dict[str, Any] = {}
    for group in law.errors:
        name = constant_name(law.terms[group[0]]) if len(group) == 1 else "fitted law"
        ranges[f"{name}, 5% to 95%"] = Factors(law.uncertain_only_in(group), use, bench).quantile(
            np.array([0.05, 0.95])
        )
    ranges |= {
        "bench offset": [law.factor(use, bench.shifted(side * factors.offset)) for side in (-1, 1)],
        "bench fluctuation": [law.factor(use, each) for each in (bench, _at_middles(bench))],
        "width of the mission's bands": [law.factor(each, bench) for each in (use, _at_middles(use))],
    }
    swings = [
        Sensitivity(source, operating / float(max(ends)), operating / float(min(ends)))
        for source, ends in ranges.items()
    ]
    return sorted((s for s in swings if s.high > s.low * (1 + 1e-9)), key=lambda swing: swing.low - swing.high)
