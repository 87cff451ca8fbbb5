"""What the product meets in service: the `use` block, with its temperatures as a mission."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from thermlib.inputs.logger import read_logger
from thermlib.inputs.reading import Reading
from thermlib.inputs.settings.use import UseSettings
from thermlib.inputs.settings.validation import validate
from thermlib.inputs.tables.sources import Source
from thermlib.stats.mission import Mission
from thermlib.wording import celsius


@dataclass(frozen=True, eq=False, repr=False)
class Service:
    settings: UseSettings
    mission: Mission | None
    """The temperatures, self-heating and idle hours included."""
    reading: Reading | None = None
    """How a logger's file was understood."""
    logged: Mission | None = None
    """That file's own temperatures."""

    def shifted(self, kelvin: float) -> "Service":
        return replace(self, mission=self.mission.shifted(kelvin) if self.mission else None)

    def is_like(self, other: "Service") -> bool:
        """Whether both age a part alike."""
        return self._essence() == other._essence()

    def _essence(self) -> tuple[object, ...]:
        bands = (
            [row.tolist() for row in (self.mission.low, self.mission.high, self.mission.share)] if self.mission else []
        )
        return bands, self.settings.stresses, self.settings.operating_hours

    def __str__(self) -> str:
        if self.mission is None:
            return "no stated temperature"
        coolest, hottest = celsius(self.mission.low.min()), celsius(self.mission.high.max())
        return coolest if self.mission.constant else f"{coolest} to {hottest}"

    def __repr__(self) -> str:
        return f"Service({self})"


UseLike: TypeAlias = str | Mapping[str, Any] | Service | None
"""A temperature, or a campaign's `use` block."""


def service_of(use: UseLike, key: str = "use") -> Service:
    if isinstance(use, Service):
        return use
    block = {} if use is None else dict(use) if isinstance(use, Mapping) else {"temperature": use}
    settings = validate(UseSettings, block, under=key)
    return read_service(settings, settings.logger.file if settings.logger else None)


def read_service(settings: UseSettings, log: Source | None) -> Service:
    reading = None
    if settings.logger and log is not None:
        mission, reading = read_logger(log, settings.logger)
    elif settings.temperature:
        mission = Mission.at(settings.temperature)
    elif settings.profile:
        bands = [(b.low or b.temperature, b.high or b.temperature, settings.weight(b)) for b in settings.profile]
        low, high, share = np.array([band for band in bands if band[2]], float).T
        mission = Mission(low, high, share / share.sum())
    else:
        return Service(settings, None)
    return service_with(settings, mission, reading)


def service_with(settings: UseSettings, stated: Mission, reading: Reading | None) -> Service:
    mission = stated.shifted(settings.self_heating)
    if settings.idle_temperature and settings.idle_hours:
        mission = mission.with_idle(settings.idle_temperature, settings.idle_hours / (settings.operating_hours or 1))
    return Service(settings, mission, reading, stated if reading else None)
