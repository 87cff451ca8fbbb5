"""The `use` section: what the product meets in service."""

import os
import re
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


class Duty(NamedTuple):
    hours: float
    period: float | None
    """For a time like 8 h/day, the hours of the day."""


def _duty(value: object) -> Duty:
    rate = re.fullmatch(r"(.+?)(?:\s*/\s*|\s+(?:per|a|each)\s+)([A-Za-z]+)", str(value).strip())
    if not rate:
        return Duty(units.hours(value), None)
    duty = Duty(units.hours(rate[1]), units.hours(f"1 {rate[2]}"))
    if duty.hours > (duty.period or 0) * 1.001:
        raise InputError(f"'{value}' is more than all of the time. Correct it.")
    return duty


Time = Annotated[Duty, parsed(_duty, "2000 h", "8 h/day")]
_CALENDAR = {"day": (24, 24), "week": (168, 168), "month": (720, 744), "year": (8736, 8784)}


class Band(Settings):
    low: Kelvin | None = Field(None, alias="from")
    """The band's cooler end. Time is spread evenly between the ends."""
    high: Kelvin | None = Field(None, alias="to")
    temperature: Kelvin | None = None
    """One temperature, in place of `from` and `to`."""
    share: Annotated[Fraction, Field(ge=0)] | None = None
    """Of the operating time. The shares must sum to 100%."""
    time: Time | None = None
    """In place of `share`: the hours in one life or in one `profile_period`, or a time like `8 h/day`."""

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if [self.low is None, self.high is None] != [self.temperature is not None] * 2:
            raise InputError("Give either 'temperature', or both 'from' and 'to'.")
        if (self.share is None) == (self.time is None):
            raise InputError("Give either 'share' or 'time'.")
        if self.low and self.high and self.low > self.high:
            raise InputError("The band is reversed: 'from' is hotter than 'to'. Swap them.")
        return self


class PerhapsThousands(float):
    """A level typed like 1.500. Only the tested levels can say whether that is in doubt."""


def _stress_level(value: object) -> StressLevel:
    amount, unit = units.split_quantity(value, "35")
    try:
        units.refuse_point_of_thousands(value)
    except InputError:
        amount = PerhapsThousands(amount)
    return StressLevel(amount, unit)


class Logger(FileSettings):
    columns: Columns = Columns.model_construct()
    sensor: Text | None = None
    """Whose readings to take, when one column holds those of several sensors."""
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
    stresses: dict[Text, Annotated[StressLevel, parsed(_stress_level, 35, "35 V")]] = {}
    """The level in service of each further stress, in the unit of its column."""
    life: Hours | None = None
    """The service life by the calendar."""
    operating_time: Time | None = None
    """The hours of operation within `life`, or a time like `8 h/day`. Without it, the profile's times, or else all."""
    profile_period: Hours | None = None
    """The bands' times are those of one such period, which repeats throughout `life`."""
    idle_temperature: Kelvin | None = None
    """For the hours of `life` outside the operating time. Without it, they do no ageing."""

    _sort_out = model_validator(mode="before")(_sorted_out)

    def _in_one_life(self, time: Duty, period: float | None = None) -> float:
        """Without a `life`, times that repeat serve only to share out the time."""
        period = time.period or period
        return time.hours * (self.life or 1) / period if period else time.hours

    def weight(self, band: Band) -> float:
        return self._in_one_life(band.time, self.profile_period) if band.time else band.share or 0

    @property
    def _repeats(self) -> bool:
        return bool(self.profile_period or any(band.time and band.time.period for band in self.profile or ()))

    @property
    def profile_hours(self) -> float | None:
        """The bands' times in one life."""
        if self._repeats and not self.life:
            return None
        return sum(self.weight(band) for band in self.profile or () if band.time) or None

    @property
    def operating_hours(self) -> float | None:
        stated = self._in_one_life(self.operating_time) if self.operating_time else None
        return stated or self.profile_hours or self.life

    @property
    def idle_hours(self) -> float:
        idle = (self.life or 0) - (self.operating_hours or 0)
        return idle if self.life and idle > 0.001 * self.life else 0.0

    @property
    def apparent_period(self) -> str | None:
        """'day', 'week', 'month' or 'year', if the bands' times look like those of one such period of a longer life."""
        total = self.profile_hours
        if total is None or self._repeats:
            return None
        longer = self.life or (self.operating_time.hours if self.operating_time else None)
        for name, (least, most) in _CALENDAR.items():
            short, whole = name in ("day", "week"), 0.995 * least <= total <= 1.005 * most
            if longer is None and short and whole:
                return name
            if longer and longer > 1.1 * most and (whole or (short and total < least)):  # or a shift of 8 h
                return name
        return None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.temperature and (self.profile or self.logger):
            raise InputError("Give either 'temperature' or 'profile', not both.")
        if self.profile and len({band.time is None for band in self.profile}) > 1:
            raise InputError("The profile mixes 'share' and 'time'. Use one of them for every band.")
        total = sum(band.share or 0 for band in self.profile or ())
        timed = bool(self.profile and self.profile[0].time)
        if self.profile and not timed and abs(total - 1) > 0.00101:
            raise InputError(f"The profile's shares sum to {100 * total:g}%, not 100%. Correct them.")
        rates = {bool(band.time.period) for band in self.profile or () if band.time}
        if len(rates) > 1 or (True in rates and self.profile_period):
            raise InputError("Write every band's time like 8 h/day, or none of them and give 'profile_period'.")
        if self.profile_period and not timed:
            raise InputError(
                "'profile_period' is the period of the bands' times. Give each band a 'time', or remove it."
            )
        if self._repeats and (duty := sum(map(self.weight, self.profile or ())) / (self.life or 1)) > 1.001:
            raise InputError(f"The bands' times fill {100 * duty:.4g}% of their period. Correct them.")
        if self.operating_time and self.operating_time.period and not self.life:
            raise InputError("An operating time like 8 h/day needs 'life', the service life by the calendar. Add it.")
        stated, summed = self.operating_hours, self.profile_hours
        if stated and summed and abs(stated / summed - 1) > 0.005 and not self.apparent_period:
            raise InputError(
                f"The profile's times sum to {summed:g} h, but 'operating_time'"
                f" is {stated:g} h. Make them agree, or give shares."
            )
        if self.idle_temperature and not (self.life and (self.temperature or self.profile or self.logger)):
            raise InputError(
                "'idle_temperature' needs 'life', and a 'temperature' or 'profile' for the operating time."
            )
        if self.life and self.operating_hours and self.operating_hours > self.life * 1.001:
            raise InputError("The operating time is longer than 'life', which is calendar time. Correct one of them.")
        return self
