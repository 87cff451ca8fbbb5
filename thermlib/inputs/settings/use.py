"""The `use` section: what the product meets in service."""

import os
from typing import Annotated, Any, NamedTuple, Self

import pandas as pd
from pydantic import Field, model_validator

from thermlib import units
from thermlib.errors import InputError
from thermlib.inputs.settings.data import Columns, FileSettings
from thermlib.inputs.settings.fields import Fraction, Hours, Kelvin, KelvinDifference, Settings, Text, parsed


class StressLevel(NamedTuple):
    amount: float
    unit: str


class Band(Settings):
    low: Kelvin | None = Field(None, alias="from")
    """The band's cooler end. Time is spread evenly between the ends."""
    high: Kelvin | None = Field(None, alias="to")
    temperature: Kelvin | None = None
    """One temperature, in place of `from` and `to`."""
    share: Annotated[Fraction, Field(ge=0)] | None = None
    """Of the operating time. The shares must sum to 100%."""
    time: Hours | None = None
    """In place of `share`."""

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if [self.low is None, self.high is None] != [self.temperature is not None] * 2:
            raise InputError("Give either 'temperature', or both 'from' and 'to'.")
        if (self.share is None) == (self.time is None):
            raise InputError("Give either 'share' or 'time'.")
        if self.low and self.high and self.low > self.high:
            raise InputError("The band is reversed: 'from' is hotter than 'to'. Swap them.")
        return self


class Logger(FileSettings):
    columns: Columns = Columns.model_construct()
    max_gap: Hours | None = None
    """A longer step between readings is a gap, reported and left out. Normally judged from the steps around it."""


def _sorted_out(values: Any) -> Any:
    """`profile` holds either bands or a file; giving each its own field keeps the messages plain."""
    if not isinstance(values, dict):
        return values
    profile = values.get("profile")
    if isinstance(profile, pd.DataFrame | os.PathLike):
        profile = {"file": profile}
    if not isinstance(profile, dict):
        return values
    return {key: value for key, value in values.items() if key != "profile"} | {"profile ": profile}


class UseSettings(Settings):
    temperature: Kelvin | None = None
    """A constant temperature in service."""
    profile: Annotated[list[Band], Field(max_length=500)] | None = None
    """A mission profile in place of `temperature`: a list of bands, or `{file: logger.csv}`."""
    logger: Logger | None = Field(None, alias="profile ")
    self_heating: KelvinDifference = 0.0
    """Added to every temperature in service."""
    stresses: dict[
        Text, Annotated[StressLevel, parsed(lambda value: StressLevel(*units.split_quantity(value, "35")), 35, "35 V")]
    ] = {}
    """The level in service of each further stress, in the unit of its column."""
    life: Hours | None = None
    """The service life by the calendar."""
    operating_time: Hours | None = None
    """The hours of operation within `life`. Without it, the profile's times, or else all of `life`."""

    _sort_out = model_validator(mode="before")(_sorted_out)

    @property
    def profile_hours(self) -> float | None:
        return sum(band.time or 0 for band in self.profile or ()) or None

    @property
    def operating_hours(self) -> float | None:
        return self.operating_time or self.profile_hours or self.life

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.temperature and (self.profile or self.logger):
            raise InputError("Give either 'temperature' or 'profile', not both.")
        if self.profile and len({band.time is None for band in self.profile}) > 1:
            raise InputError("The profile mixes 'share' and 'time'. Use one of them for every band.")
        total = sum(band.share or 0 for band in self.profile or ())
        if self.profile and not self.profile_hours and abs(total - 1) > 0.00101:
            raise InputError(f"The profile's shares sum to {100 * total:g}%, not 100%. Correct them.")
        if self.operating_time and self.profile_hours and abs(self.operating_time / self.profile_hours - 1) > 1e-3:
            raise InputError(
                f"The profile's times sum to {self.profile_hours:g} h, but 'operating_time' is "
                f"{self.operating_time:g} h. Make them agree, or give shares."
            )
        if self.life and self.operating_hours and self.operating_hours > self.life * 1.001:
            raise InputError("The operating time is longer than 'life', which is calendar time. Correct one of them.")
        return self
