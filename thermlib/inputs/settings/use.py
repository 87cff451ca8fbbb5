"""The `use` section: what the product meets in service."""

import re
from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from thermlib import units
from thermlib.errors import InputError
from thermlib.inputs.settings.fields import Fraction, Hours, Kelvin, KelvinDifference, Life, list_or_file, parsed
from thermlib.inputs.settings.files import Logger
from thermlib.inputs.settings.stresses import FREQUENCY, SWING, Stressed, StressLevel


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


class Cycles(NamedTuple):
    number: float
    hourly: bool
    """Whether it is a rate by the calendar, and not the number in one life."""


def _cycles(value: object) -> Cycles:
    number, word = units.split_quantity(value, "3650, or 2/day")
    if word and units.time_unit(word) != "cycles":
        return Cycles(units.per_hour(value), True)
    units.refuse_point_of_thousands(value)
    if not 0 < number < 1e15:
        raise InputError(f"'{value}' must be above zero and below 1e15.")
    return Cycles(number, False)


class Band(Stressed):
    low: Kelvin | None = Field(None, alias="from")
    """The band's cooler end. Time is spread evenly between the ends; cycles swing between them."""
    high: Kelvin | None = Field(None, alias="to")
    temperature: Kelvin | None = None
    """One temperature, in place of `from` and `to`."""
    share: Annotated[Fraction, Field(ge=0)] | None = None
    """Of the operating time. The shares must sum to 100%."""
    time: Time | None = None
    """In place of `share`: the hours in one life or in one `profile_period`, or a time like `8 h/day`."""
    cycles: Annotated[Cycles, parsed(_cycles, 3650, "2/day")] | None = None
    """In place of `share`, for a band of thermal cycles: their number in one life, or a rate like `2/day`."""

    @property
    def levels(self) -> dict[str, StressLevel]:
        ends = (
            {SWING: StressLevel(round(self.high - self.low, 9), "K")} if self.cycles and self.low and self.high else {}
        )
        return ends | super().levels

    @model_validator(mode="after")
    def _whole(self) -> Self:
        ends = [self.low is not None, self.high is not None]
        if ends[0] != ends[1] or (ends[0] and self.temperature) or not (ends[0] or self.temperature or self.levels):
            raise InputError("Give either 'temperature', or both 'from' and 'to'.")
        if [self.share, self.time, self.cycles].count(None) != 2:
            raise InputError("Give either 'share' or 'time'; or, for thermal cycles, 'cycles'.")
        if self.cycles and ends[0] and (self.swing or self.low == self.high):
            raise InputError("Give either 'swing', or 'from' and 'to' as the two ends of the cycle.")
        if self.low and self.high and self.low > self.high:
            raise InputError("The band is reversed: 'from' is hotter than 'to'. Swap them.")
        return self


class UseSettings(Stressed):
    temperature: Kelvin | None = None
    """A constant temperature in service."""
    profile: Annotated[list[Band], Field(max_length=500)] | None = None
    """A mission profile in place of `temperature`: a list of bands, or `{file: logger.csv}`."""
    logger: Logger | None = Field(None, alias="profile ")
    self_heating: KelvinDifference = 0.0
    """Added to every temperature in service."""
    life: Life | None = None
    """The service life by the calendar, or in cycles."""
    operating_time: Time | None = None
    """The hours of operation within `life`, or a time like `8 h/day`. Without it, the profile's times, or else all."""
    profile_period: Hours | None = None
    """The bands' times are those of one such period, which repeats throughout `life`."""
    idle_temperature: Kelvin | None = None
    """For the hours of `life` outside the operating time. Without it, they do no ageing."""

    _sort_out = list_or_file("profile", file_keys=True)

    @property
    def calendar(self) -> float | None:
        """The hours of `life`."""
        return self.life.amount if self.life and self.life.unit == "h" else None

    @property
    def timed_bands(self) -> list[Band]:
        return [band for band in self.profile or () if not band.cycles]

    @property
    def cycle_bands(self) -> list[tuple[Band, float]]:
        """Each with its cycles in one life."""
        return [
            (band, band.cycles.number * ((self.calendar or 1) if band.cycles.hourly else 1))
            for band in self.profile or ()
            if band.cycles
        ]

    @property
    def cycles(self) -> float | None:
        """In one life."""
        stated = self.life.amount if self.life and self.life.unit == "cycles" else None
        return stated or sum(count for _, count in self.cycle_bands) or None

    def _in_one_life(self, time: Duty, period: float | None = None) -> float:
        """Without a `life`, times that repeat serve only to share out the time."""
        period = time.period or period
        return time.hours * (self.calendar or 1) / period if period else time.hours

    def weight(self, band: Band) -> float:
        return self._in_one_life(band.time, self.profile_period) if band.time else band.share or 0

    @property
    def _repeats(self) -> bool:
        return bool(self.profile_period or any(band.time and band.time.period for band in self.timed_bands))

    @property
    def profile_hours(self) -> float | None:
        """The bands' times in one life."""
        if self._repeats and not self.calendar:
            return None
        return sum(self.weight(band) for band in self.timed_bands if band.time) or None

    @property
    def operating_hours(self) -> float | None:
        stated = self._in_one_life(self.operating_time) if self.operating_time else None
        return stated or self.profile_hours or self.calendar

    @property
    def idle_hours(self) -> float:
        idle = (self.calendar or 0) - (self.operating_hours or 0)
        return idle if self.calendar and idle > 0.001 * self.calendar else 0.0

    @property
    def apparent_period(self) -> str | None:
        """'day', 'week', 'month' or 'year', if the bands' times look like those of one such period of a longer life."""
        total = self.profile_hours
        if total is None or self._repeats:
            return None
        longer = self.calendar or (self.operating_time.hours if self.operating_time else None)
        for name, (least, most) in _CALENDAR.items():
            short, whole = name in ("day", "week"), 0.995 * least <= total <= 1.005 * most
            if longer is None and short and whole:
                return name
            if longer and longer > 1.1 * most and (whole or (short and total < least)):  # or a shift of 8 h
                return name
        return None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        heated = [bool(band.temperature or band.low) for band in self.timed_bands]
        if any(heated) and not all(heated):
            raise InputError("Give every band a temperature; or none of them, and one 'temperature' for all.")
        if self.temperature and (any(heated) or self.logger):
            raise InputError("Give either 'temperature' or 'profile', not both.")
        if len({band.time is None for band in self.timed_bands}) > 1:
            raise InputError("The profile mixes 'share' and 'time'. Use one of them for every band.")
        total = sum(band.share or 0 for band in self.timed_bands)
        timed = any(band.time for band in self.timed_bands)
        if self.timed_bands and not timed and abs(total - 1) > 0.00101:
            raise InputError(f"The profile's shares sum to {100 * total:g}%, not 100%. Correct them.")
        rates = {bool(band.time.period) for band in self.timed_bands if band.time}
        if len(rates) > 1 or (True in rates and self.profile_period):
            raise InputError("Write every band's time like 8 h/day, or none of them and give 'profile_period'.")
        if self.profile_period and not timed:
            raise InputError(
                "'profile_period' is the period of the bands' times. Give each band a 'time', or remove it."
            )
        if self._repeats and (duty := sum(map(self.weight, self.timed_bands)) / (self.calendar or 1)) > 1.001:
            raise InputError(f"The bands' times fill {100 * duty:.4g}% of their period. Correct them.")
        if self.operating_time and self.operating_time.period and not self.calendar:
            raise InputError("An operating time like 8 h/day needs 'life', the service life by the calendar. Add it.")
        stated, summed = self.operating_hours, self.profile_hours
        if stated and summed and abs(stated / summed - 1) > 0.005 and not self.apparent_period:
            raise InputError(
                f"The profile's times sum to {summed:g} h, but 'operating_time'"
                f" is {stated:g} h. Make them agree, or give shares."
            )
        if self.idle_temperature and not (self.calendar and (self.temperature or any(heated) or self.logger)):
            raise InputError(
                "'idle_temperature' needs 'life', and a 'temperature' or 'profile' for the operating time."
            )
        if self.calendar and self.operating_hours and self.operating_hours > self.calendar * 1.001:
            raise InputError("The operating time is longer than 'life', which is calendar time. Correct one of them.")
        return self

    @model_validator(mode="after")
    def _counted(self) -> Self:
        bands = [band for band, _ in self.cycle_bands]
        if any(band.cycles and band.cycles.hourly for band in bands) and not self.calendar:
            raise InputError("Cycles like 2/day need 'life', the service life by the calendar. Add it.")
        summed = sum(count for _, count in self.cycle_bands)
        if bands and abs(summed / (self.cycles or 1) - 1) > 0.005:
            raise InputError(f"The bands' cycles sum to {summed:g}, but 'life' is {self.cycles:g}. Make them agree.")
        for kind in (bands, self.timed_bands):
            names = (
                {name for band in kind for name in band.levels}
                - set(self.levels)
                - ({FREQUENCY} if kind is bands else set())
            )
            for name in (name for name in sorted(names) if not all(name in band.levels for band in kind)):
                raise InputError(
                    f"Only some bands have a level of '{name}'. Give it in each, or once under 'stresses'."
                )
        return self
