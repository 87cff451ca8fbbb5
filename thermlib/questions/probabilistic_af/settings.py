"""The `probabilistic_af` section."""

from typing import Annotated

from pydantic import Field

from thermlib.inputs.settings.fields import KelvinDifference, Life, Text, shorthand
from thermlib.inputs.settings.stresses import Conditions
from thermlib.life.law_settings import LawSettings


class Bench(Conditions):
    fluctuation: Annotated[KelvinDifference, Field(le=50)] = 0.0
    """The bench moves evenly within plus or minus this. It averages out over the test."""
    offset: Annotated[KelvinDifference, Field(le=50)] = 0.0
    """An unknown, constant error, anywhere within plus or minus this. It does not average out."""


class ProbabilisticAfSettings(LawSettings):
    bench: Annotated[Bench, shorthand(Bench, "temperature")]
    planned_test: Life | None = None
    """A duration, or a number of cycles, to judge."""
    material: Text | None = None
    """Whose fit to use. Without it, that of the material which needs the longest test."""
