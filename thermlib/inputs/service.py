"""What the product meets in service: the `use` block as missions, one in time and one in cycles."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from thermlib.errors import SettingError
from thermlib.inputs.logger import read_logger
from thermlib.inputs.reading import Reading
from thermlib.inputs.settings.stresses import FREQUENCY, OF_CYCLES, PER_DAY, SWING, StressLevel
from thermlib.inputs.settings.use import Band, UseSettings
from thermlib.inputs.settings.validation import validate
from thermlib.inputs.tables.sources import Source
from thermlib.stats.mission import Mission
from thermlib.units import NO_TEMPERATURE, temperature_unit
from thermlib.wording import celsius


@dataclass(frozen=True, eq=False, repr=False)
class Service:
    settings: UseSettings
    timed: Mission
    """Self-heating and idle hours included."""
    cycled: Mission | None = None
    """The bands of cycles, each at its peak temperature."""
    reading: Reading | None = None
    """How a logger's file was understood."""
    logged: Mission | None = None
    """That file's own temperatures."""

    @property
    def mission(self) -> Mission | None:
        """That in time, if it has temperatures."""
        return self.timed if self.timed.thermal else None

    def mission_in(self, unit: str) -> Mission:
        """What ages a life in hours, or in cycles."""
        return self.cycled if unit == "cycles" and self.cycled else self.timed

    def one_life(self, unit: str) -> float | None:
        return self.settings.cycles if unit == "cycles" else self.settings.operating_hours

    @property
    def stated_levels(self) -> list[tuple[str, StressLevel]]:
        bands = self.settings.profile or []
        rates = [(FREQUENCY, StressLevel(24 * b.cycles.number, PER_DAY)) for b in bands if b.cycles and b.cycles.hourly]
        return [each for block in (self.settings, *bands) for each in block.levels.items()] + rates

    def shifted(self, kelvin: float) -> "Service":
        return replace(self, timed=self.timed.shifted(kelvin), cycled=self.cycled and self.cycled.shifted(kelvin))

    def is_like(self, other: "Service") -> bool:
        """Whether both age a part alike."""
        return self._essence() == other._essence()

    def _essence(self) -> tuple[object, ...]:
        bands = [
            ([row.tolist() for row in (each.low, each.high, each.share, *each.levels.values())], list(each.levels))
            for each in filter(None, (self.timed, self.cycled))
        ]
        return bands, self.settings.operating_hours, self.settings.cycles

    def __str__(self) -> str:
        if self.mission is None:
            return "no stated temperature"
        coolest, hottest = celsius(self.mission.low.min()), celsius(self.mission.high.max())
        return coolest if coolest == hottest else f"{coolest} to {hottest}"

    def __repr__(self) -> str:
        return f"Service({self})"


UseLike: TypeAlias = str | Mapping[str, Any] | Service | None
"""A temperature, or a campaign's `use` block."""


def service_of(use: UseLike, key: str = "use") -> Service:
    if isinstance(use, Service):
        return use
    if use is None:
        use = {}
    block = dict(use) if isinstance(use, Mapping) else {"temperature": use}
    settings = validate(UseSettings, block, under=key)
    return read_service(settings, settings.logger.file if settings.logger else None)


def read_service(settings: UseSettings, log: Source | None) -> Service:
    if settings.logger and log is not None:
        return service_with(settings, *read_logger(log, settings.logger))
    if bands := [(band, weight) for band in settings.timed_bands if (weight := settings.weight(band))]:
        return service_with(settings, _mission(settings, bands))
    return service_with(settings, Mission.at(settings.temperature or NO_TEMPERATURE))


def service_with(settings: UseSettings, stated: Mission, reading: Reading | None = None) -> Service:
    shared = {name: level.amount for name, level in settings.levels.items() if name not in stated.levels}
    timed, cycled = stated.under(shared).shifted(settings.self_heating), None
    if settings.idle_temperature and settings.idle_hours:
        timed = timed.with_idle(settings.idle_temperature, settings.idle_hours / (settings.operating_hours or 1))
    if settings.cycle_bands:
        cycled = _mission(settings, settings.cycle_bands).shifted(settings.self_heating)
        timed = replace(timed, levels={name: row for name, row in timed.levels.items() if name not in OF_CYCLES})
    service = Service(settings, timed, cycled, reading, stated if reading else None)
    refuse_mixed_units(service.stated_levels, "use")
    return service


def _mission(settings: UseSettings, bands: Sequence[tuple[Band, float]]) -> Mission:
    parts = []
    for band, _ in bands:
        levels = {name: level.amount for name, level in (settings.levels | band.levels).items()}
        if band.cycles:
            rate = {FREQUENCY: 24 * band.cycles.number} if band.cycles.hourly else {}
            parts.append(Mission.at(band.high or band.temperature or NO_TEMPERATURE).under(rate | levels))
        else:
            kelvin = band.temperature or settings.temperature or NO_TEMPERATURE
            ends = np.array([[band.low or kelvin], [band.high or kelvin]])
            parts.append(Mission(ends[0], ends[1], np.ones(1)).under(levels))
    mission = Mission.joined(parts, np.array([weight for _, weight in bands]))
    return mission if mission.thermal else replace(mission, low=0 * mission.low, high=0 * mission.high)


def refuse_mixed_units(levels: Iterable[tuple[str, StressLevel]], key: str) -> None:
    """Levels are not converted, so those of one stress must be in one unit."""
    units: dict[str, set[str]] = {}
    for name, (_, unit) in levels:
        unit = "%" if unit.startswith("%") else unit
        units.setdefault(name, set()).add("K" if name == SWING and temperature_unit(unit) == "C" else unit)
    for name, found in units.items():
        if len(found - {""}) > 1 or (PER_DAY in found and "" in found):
            listed = " and ".join(sorted(f"'{unit}'" if unit else "no unit" for unit in found))
            cure = "Write each like frequency: 2/day, outside 'stresses'." if PER_DAY in found else "Use one for all."
            raise SettingError(key, f"The levels of '{name}' are given in {listed}. {cure}")
