"""The `compare` section."""

from typing import Annotated

from pydantic import Field

from thermlib.inputs.settings.fields import Fraction, Kelvin, Probability, Settings, Text, one_or_more


class CompareSettings(Settings):
    reference: Text | None = None
    """The material that the others are measured against. Without it, the first in the data."""
    temperatures: Annotated[list[Kelvin], Field(max_length=50), one_or_more(Kelvin)] = []
    """Where to compare. Without it, at the use temperature and the tested ones."""
    own_temperatures: dict[Text, Kelvin] = {}
    """A further comparison, with each material at a temperature of its own."""
    margin: Annotated[Fraction, Field(gt=0, le=10)] | None = None
    """The share of the reference's life that a candidate must reach at use conditions."""
    fraction_failed: Probability = 0.5
    """The life that is compared: 0.5 is the median, 0.1 is B10."""
    rated_temperature: Kelvin | None = None
    """The reference's rating, from which each candidate's relative thermal index follows."""
