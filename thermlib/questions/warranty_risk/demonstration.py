"""A demonstration test, solved for what was not given."""

from dataclasses import dataclass, replace
from functools import partial

from thermlib.errors import needed
from thermlib.life.fitted import LifeFit
from thermlib.questions.warranty_risk.settings import WarrantyRiskSettings
from thermlib.questions.warranty_risk.shapes import shape_bounds
from thermlib.stats import demonstration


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
    shape_bounds: tuple[float, float] | None = None
    """For a fitted shape. Each quantity takes the bound that is the worse for it."""

    @property
    def shapes(self) -> tuple[float, ...]:
        return self.shape_bounds or (self.shape,)

    @property
    def lives(self) -> float:
        return self.hours / self.one_life

    @property
    def hours_needed(self) -> float:
        needed = partial(demonstration.lives_needed, self.reliability, self.specimens, self.confidence)
        return self.one_life * max(needed(shape, self.failures) for shape in self.shapes)

    @property
    def _worst_shape(self) -> float:
        """A long test proves most if wear-out is steep, and a short one if it is shallow."""
        return min(self.shapes) if self.lives >= 1 else max(self.shapes)

    @property
    def specimens_needed(self) -> int | None:
        return demonstration.specimens_needed(
            self.reliability, self.lives, self.confidence, self._worst_shape, self.failures
        )

    @property
    def reliability_shown(self) -> float:
        return demonstration.reliability_shown(
            self.lives, self.specimens, self.confidence, self._worst_shape, self.failures
        )

    @property
    def confidence_reached(self) -> float:
        return demonstration.confidence_reached(
            self.reliability, self.lives, self.specimens, self._worst_shape, self.failures
        )


def demonstration_of(
    settings: WarrantyRiskSettings, durations: dict[str, float], shape: float, confidence: float, fits: list[LifeFit]
) -> Demonstration:
    one_life = durations["at_confidence"]
    hours = durations.get("planned", one_life)
    stated = Demonstration(
        one_life,
        shape,
        settings.failures_allowed,
        hours,
        settings.specimens or 0,
        settings.reliability or 0,
        confidence,
    )
    test = _solved(stated)
    if settings.weibull_shape:
        return test
    on_test = 1 - demonstration.surviving_share(test.specimens, test.failures, confidence)
    return _solved(replace(stated, shape_bounds=shape_bounds(fits, (1 - test.reliability, on_test), confidence)))


def _solved(test: Demonstration) -> Demonstration:
    """With whichever of the specimens and the reliability was not given."""
    if not test.specimens:
        count = needed(test.specimens_needed, "specimens", "because no practical number would do", "specimens: 30")
        test = replace(test, specimens=count)
    return replace(test, reliability=test.reliability or min(max(test.reliability_shown, 1e-12), 1 - 1e-12))
