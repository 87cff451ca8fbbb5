"""A fit carried to use, and set against the requirement. Each part is worked out when it is first wanted."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Generic, TypeVar

import numpy as np

from thermlib.inputs.life_data import LifeData
from thermlib.inputs.modes import first_failures
from thermlib.inputs.settings.fields import Span
from thermlib.life.answers import Answers
from thermlib.life.bend import TwoProcesses, other_routes
from thermlib.life.fitted import LifeFit
from thermlib.life.model import LifeModel
from thermlib.life.ordering import ANCHORS
from thermlib.life.required_life import decisive_life
from thermlib.life.thermal_index import TC_CONFIDENCE, ThermalIndex, thermal_index
from thermlib.life.use import Use
from thermlib.questions.fit.settings import LifeSettings
from thermlib.stats.bounds import Method, Sided, each_side, envelope
from thermlib.stats.mission import Mission
from thermlib.stats.results import Estimate
from thermlib.units import in_celsius

STRAIGHT = "the straight line"
Fit = TypeVar("Fit", bound=Answers)


@dataclass(frozen=True)
class Demonstrated:
    """Statements about a requirement. Each bound is one-sided."""

    life: Estimate
    reliability: Estimate
    highest_temperature_c: Estimate | None


@dataclass(frozen=True, eq=False)
class Route:
    """One way to carry a line that bends to use."""

    name: str
    fit: Answers
    life: Estimate
    """The key life, with one-sided bounds."""
    median: Estimate
    energies: list[Estimate]

    def numbers(self) -> dict[str, Any]:
        return {
            "route": self.name.removeprefix("the "),
            "key_life": self.life,
            "median_life": self.median,
            "activation_energies_ev": self.energies,
            "crossover_c": in_celsius(self.fit.crossover) if isinstance(self.fit, TwoProcesses) else None,
        }


@dataclass(frozen=True, eq=False)
class Prediction(Generic[Fit]):
    fit: Fit
    use: Use | None
    confidence: float
    settings: LifeSettings
    is_mode: bool = False
    """Whether it is one failure mode among several, of which only the whole is judged."""

    @property
    def name(self) -> str:
        return self.fit.name

    @property
    def method(self) -> Method:
        return self.fit.settings.bounds

    @property
    def key_fraction(self) -> float:
        """The fraction failed that the requirement is about, or else 0.1."""
        return self.settings.requirement.fraction_failed if self.settings.requirement else 0.1

    @cached_property
    def _counted(self) -> Fit:
        """The same fit, with a tally of simulations that plots and users' own questions do not add to."""
        return self.fit.copy()

    def _for_a_verdict(self, fit: Any) -> Any:
        required = self.settings.requirement
        if self.is_mode or not (required and self.use):
            return fit
        return fit.settled_for(self.key_fraction, self.use, required.life.amount, self.confidence)

    @cached_property
    def _settled(self) -> Fit:
        return self._for_a_verdict(self._counted)

    def _life(self, fit: Answers, fraction: float, sided: Sided = "two") -> Estimate:
        assert self.use
        where, stresses = self.use.mission, self.use.stresses
        return fit.life(fraction, where, stresses=stresses, confidence=self.confidence, sided=sided, method=self.method)

    @cached_property
    def routes(self) -> list[Route]:
        """The straight line first. Empty unless it bends."""
        others = other_routes(self.fit) if self.use and not self.is_mode else {}
        fits = {STRAIGHT: self._settled} | {name: self._for_a_verdict(fit) for name, fit in others.items()}
        return [self._route(name, fit) for name, fit in fits.items()] if others else []

    def _route(self, name: str, fit: Answers) -> Route:
        energies = []
        if isinstance(fit, TwoProcesses):
            energies = fit.energies(self.confidence, self.method)
        elif isinstance(fit, LifeFit):
            energies = [fit.parameter("activation_energy_ev", confidence=self.confidence, method=self.method)]
        return Route(name, fit, each_side(partial(self._life, fit, self.key_fraction)), self._life(fit, 0.5), energies)

    def by(self, route: Route) -> Estimate:
        """The key life, with two-sided bounds."""
        return self._life(route.fit, self.key_fraction)

    @property
    def cautious(self) -> Route | None:
        """The route that is judged."""
        return min(self.routes, key=lambda route: route.life.lower or 0, default=None)

    @cached_property
    def lives(self) -> dict[float, Estimate]:
        fractions = sorted({*ANCHORS, self.key_fraction}) if self.use else []
        return {fraction: self._life(self._counted, fraction) for fraction in fractions}

    @cached_property
    def mean_life(self) -> Estimate | None:
        if self.use is None:
            return None
        where, stresses = self.use.mission, self.use.stresses
        return self._counted.mean_life(where, stresses=stresses, confidence=self.confidence, method=self.method)

    @cached_property
    def key_life(self) -> Estimate | None:
        """With one-sided bounds. Where the line bends, only what every other route refutes is refuted."""
        if self.cautious:
            return envelope([self.cautious.life, *(route.life for route in self.routes[1:])])
        return each_side(partial(self._life, self._settled, self.key_fraction)) if self.use else None

    @cached_property
    def decisive(self) -> Estimate | None:
        """The same, with only the bounds that a verdict needs."""
        if self.use is None or self.routes:
            return self.key_life
        required = self.settings.requirement.life.amount if self.settings.requirement else 0
        return decisive_life(self._settled, self.use, self.key_fraction, required, self.confidence)

    @cached_property
    def demonstrated(self) -> Demonstrated | None:
        use, required = self.use, self.settings.requirement
        if self.is_mode or not (use and required and self.key_life):
            return None
        fit = self.cautious.fit if self.cautious else self._settled
        shared: dict[str, Any] = {"stresses": use.stresses, "confidence": self.confidence, "method": self.method}
        reliability = partial(fit.reliability, required.life, use.mission, near=required.reliability, **shared)
        highest = fit.temperature_for(required.life, self.key_fraction, sided="lower", near=use.mission, **shared)
        return Demonstrated(self.key_life, each_side(reliability), highest)

    @property
    def _temperature_alone(self) -> bool:
        """Whether life depends on temperature alone, with a fitted energy."""
        return not self.fit.model.relations and self.fit.model.fixed_energy is None

    @cached_property
    def index(self) -> ThermalIndex | None:
        """From the fitted median life."""
        fit, data, hours = self._counted, self.fit.data, self.settings.index_time
        if why_no_index(fit.model, data):
            return None
        ti = fit.temperature_for(Span(hours, "h"), 0.5, confidence=TC_CONFIDENCE, sided="lower", method=self.method)
        halved = fit.temperature_for(Span(hours / 2, "h"), 0.5, method="wald")
        if ti is None:
            return None
        kelvin = np.unique(data.kelvin[data.failed])
        lives = np.array([fit.estimated(fit.target(0.5, Mission.at(level))) for level in kelvin])
        temperatures = ti.estimate, halved.estimate if halved else None, ti.lower
        return thermal_index(temperatures, hours, "likelihood", kelvin, lives, self.settings.index_checks)

    def numbers(self) -> dict[str, Any]:
        fit = self.fit
        data = first_failures(fit.data) if "mode" in fit.data.labels else fit.data
        return {
            "name": self.name,
            "model": fit.model.name.lower() if fit.model.thermal else "none",
            "life_unit": "hours" if data.unit == "h" else "cycles",
            "units": data.units,
            "failures": data.failures,
            "lives": [{"fraction_failed": share, "hours": life} for share, life in self.lives.items()],
            "mean_life": self.mean_life,
            "requirement": self.demonstrated,
            "thermal_index": self.index and self.index.numbers(),
            **({"bend": [route.numbers() for route in self.routes]} if self.routes else {}),
        }


def why_no_index(model: LifeModel, data: LifeData) -> str | None:
    if model.relations or model.fixed_energy is not None or data.unit != "h":
        return "a thermal index needs hours, a fitted activation energy and no further stress"
    return "a thermal index needs constant temperatures, and no prior" if model.prior or data.stepped else None
