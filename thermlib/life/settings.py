"""The keywords that several questions take."""

from typing import Annotated, Literal

from pydantic import Field

from thermlib.inputs.settings.fields import (
    ANY_CASE,
    Confidence,
    Energy,
    Hours,
    KelvinDifference,
    Life,
    Probability,
    Settings,
    Text,
)

DistributionName = Annotated[Literal["weibull", "lognormal", "loglogistic", "exponential", "auto"], ANY_CASE]
BoundsMethod = Annotated[Literal["calibrated", "likelihood", "wald"], ANY_CASE]


class Requirement(Settings):
    life: Life
    """Operating time, or cycles, at use conditions."""
    reliability: Probability
    """The share that must survive it."""

    @property
    def fraction_failed(self) -> float:
        return round(1 - self.reliability, 12)


class IndexChecks(Settings):
    temperatures: Annotated[int, Field(ge=2)] = 3
    """The fewest temperatures."""
    coolest_life: Hours = 5000.0
    """The least life at the coolest temperature."""
    hottest_life: Hours = 100.0
    """Life at the hottest temperature must exceed this."""
    extrapolation: KelvinDifference = 25.0
    """The most that TI may lie below the coolest temperature."""
    spread: Annotated[float, Field(gt=0)] = 0.6
    """The most that TI − TC may be, as a multiple of HIC."""


class ModelSettings(Settings):
    distribution: DistributionName = "auto"
    """`auto` takes the best fit among Weibull, lognormal and loglogistic."""
    model: Annotated[Literal["arrhenius", "eyring"], ANY_CASE] = "arrhenius"
    stresses: dict[Text, Annotated[Literal["power", "exponential", "reciprocal"], ANY_CASE]] = {}
    """Further stresses: each column's name, and how life depends on it."""
    activation_energy: Energy | None = None
    """Fixes it instead of estimating it; one temperature is then enough."""
    bounds: BoundsMethod = "calibrated"


class StatisticalSettings(Settings):
    confidence: Confidence = 0.95
    """Tables and bands show two-sided bounds at this level; verdicts use one-sided ones."""
    seed: Annotated[int, Field(ge=0)] = 1
    """For every simulation."""
