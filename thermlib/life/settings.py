"""The keywords that several questions take."""

from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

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
    one_or_more,
)

DistributionName = Annotated[Literal["weibull", "lognormal", "loglogistic", "exponential", "auto"], ANY_CASE]
Relations = dict[Text, Annotated[Literal["power", "exponential", "reciprocal"], ANY_CASE]]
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


class Prior(Settings):
    mean: Annotated[Energy, Field(gt=0)]
    sd: Annotated[Energy, Field(gt=0)]
    source: Text | None = None
    """Where the knowledge comes from. The report prints it."""


def _prior_apart(values: Any) -> Any:
    """`activation_energy` holds a value or a block; giving each its own field keeps the messages plain.

    The block's key gets a trailing space, which a message does not show.
    """
    if not (isinstance(values, dict) and isinstance(values.get("activation_energy"), dict)):
        return values
    return {f"{key} " if key == "activation_energy" else key: value for key, value in values.items()}


class ModelSettings(Settings):
    distribution: DistributionName = "auto"
    """`auto` takes the best fit among Weibull, lognormal and loglogistic."""
    model: Annotated[Literal["arrhenius", "eyring"], ANY_CASE] = "arrhenius"
    stresses: Relations = {}
    """Further stresses: each column's name, and how life depends on it."""
    activation_energy: Energy | None = None
    """A value fixes it, and `{mean, sd}` is prior knowledge of it. One temperature is then enough."""
    prior: Prior | None = Field(None, alias="activation_energy ")
    bounds: BoundsMethod = "calibrated"
    designed_out: Annotated[list[Text], one_or_more(Text)] = []
    """Failure modes that the product will no longer have."""

    @property
    def modes_gone(self) -> set[str]:
        return {name.strip().casefold() for name in self.designed_out}

    _sort_out = model_validator(mode="before")(_prior_apart)


class StatisticalSettings(Settings):
    confidence: Confidence = 0.95
    """Tables and bands show two-sided bounds at this level; verdicts use one-sided ones."""
    seed: Annotated[int, Field(ge=0)] = 1
    """For every simulation."""
