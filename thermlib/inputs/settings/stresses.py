"""The keys that say what a part is exposed to, in service or on test."""

from collections.abc import Mapping
from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from thermlib import units
from thermlib.errors import InputError
from thermlib.inputs.settings.fields import Kelvin, KelvinDifference, Settings, Text, parsed
from thermlib.wording import celsius, conditions

SWING, FREQUENCY = "swing", "frequency"
OF_CYCLES = (SWING, FREQUENCY)
PER_DAY = "/day"


class StressLevel(NamedTuple):
    amount: float
    unit: str


class PerhapsThousands(float):
    """A level typed like 1.500. Only the other levels can say whether that is in doubt."""


def stress_level(value: object) -> StressLevel:
    amount, unit = units.split_quantity(value, "35")
    try:
        units.refuse_point_of_thousands(value)
    except InputError:
        amount = PerhapsThousands(amount)
    return StressLevel(amount, unit)


def with_units(levels: Mapping[str, StressLevel]) -> dict[str, float]:
    """Under names like those of columns, for putting into words."""
    return {f"{name} ({unit})" if unit and "(" not in name else name: amount for name, (amount, unit) in levels.items()}


Level = Annotated[StressLevel, parsed(stress_level, 35, "35 V")]


class Stressed(Settings):
    stresses: dict[Text, Level] = {}
    """The level of each further stress, in the unit of its column or its law."""
    swing: Annotated[KelvinDifference, Field(gt=0)] | None = None
    """From the coolest to the hottest of a thermal cycle."""
    frequency: Annotated[float, parsed(units.per_hour, "2/day")] | None = None
    """How often those cycles come."""

    @property
    def levels(self) -> dict[str, StressLevel]:
        """The further stresses, with the swing and the frequency among them."""
        cycles = {SWING: StressLevel(self.swing or 0, "K"), FREQUENCY: StressLevel(24 * (self.frequency or 0), PER_DAY)}
        return self.stresses | {name: level for name, level in cycles.items() if level.amount}

    @model_validator(mode="after")
    def _once(self) -> Self:
        for name in OF_CYCLES:
            if getattr(self, name) and name in self.stresses:
                raise InputError(f"The {name} is given twice. Remove it from 'stresses'.")
        return self


class Conditions(Stressed):
    """Of a test."""

    temperature: Kelvin | None = None
    """For cycles, their peak."""
    low: Kelvin | None = Field(None, alias="from")
    """With `to`, the ends of a thermal cycle, in place of `swing` and `temperature`."""
    high: Kelvin | None = Field(None, alias="to")

    @property
    def kelvin(self) -> float:
        return self.temperature or max(self.low or 0, self.high or units.NO_TEMPERATURE)

    @property
    def levels(self) -> dict[str, StressLevel]:
        ends = {SWING: StressLevel(round(abs(self.high - self.low), 9), "K")} if self.low and self.high else {}
        return ends | super().levels

    @property
    def described(self) -> str:
        """'85 °C and relative humidity 85%', or '−40 °C to 125 °C, frequency 24/day'."""
        if not (self.low and self.high):
            return conditions(self.kelvin, with_units(self.levels))
        others = conditions(0, with_units({name: level for name, level in self.levels.items() if name != SWING}))
        return f"{celsius(min(self.low, self.high))} to {celsius(self.kelvin)}" + (f", {others}" if others else "")

    @model_validator(mode="after")
    def _ends(self) -> Self:
        if (self.low is None) != (self.high is None) or (self.low and self.low == self.high):
            raise InputError("Give both 'from' and 'to', the two ends of a cycle.")
        if self.low and (self.temperature or self.swing or SWING in self.stresses):
            raise InputError("'from' and 'to' already give the swing and the temperature. Remove those.")
        return self
