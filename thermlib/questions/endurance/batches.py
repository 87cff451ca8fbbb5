"""Readings gathered by condition and time."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from thermlib.stats.mission import Mission
from thermlib.wording import conditions


@dataclass(frozen=True, eq=False)
class Batches:
    """Specimens aged for one time at one condition. The unaged come first, with zero hours and NaN kelvin."""

    hours: np.ndarray
    kelvin: np.ndarray
    mean: np.ndarray
    size: np.ndarray
    within: float
    """The sum of squares about the batch means."""
    of_reading: np.ndarray
    level: np.ndarray
    """Each one's place among `conditions`; -1 for the unaged."""
    stresses: Mapping[str, np.ndarray] = field(default_factory=dict)

    @classmethod
    def of(
        cls, hours: np.ndarray, kelvin: np.ndarray, value: np.ndarray, stresses: Mapping[str, np.ndarray] | None = None
    ) -> "Batches":
        stresses = stresses or {}
        keys = np.column_stack(
            [hours > 0, *(np.where(hours > 0, each, 0) for each in (kelvin, *stresses.values())), hours]
        )
        keys, first, batch, size = np.unique(keys, axis=0, return_index=True, return_inverse=True, return_counts=True)
        level = np.unique(keys[:, :-1], axis=0, return_inverse=True)[1].ravel() - (hours == 0).any()
        mean = np.bincount(batch.ravel(), value) / size
        within = float(((value - mean[batch.ravel()]) ** 2).sum())
        return cls(
            hours[first],
            kelvin[first],
            mean,
            size,
            within,
            batch.ravel(),
            level,
            {name: row[first] for name, row in stresses.items()},
        )

    @cached_property
    def scale(self) -> float:
        return float(np.abs(self.mean).max()) or 1.0

    @cached_property
    def temperatures(self) -> np.ndarray:
        return np.unique(self.kelvin[self.hours > 0])

    @cached_property
    def _first(self) -> np.ndarray:
        return np.searchsorted(self.level, np.arange(self.level.max() + 1))

    @cached_property
    def table(self) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        """The temperature and the stresses of each condition, coolest first."""
        return self.kelvin[self._first], {name: row[self._first] for name, row in self.stresses.items()}

    @cached_property
    def conditions(self) -> list[Mission]:
        kelvin, stresses = self.table
        return [
            Mission.at(at).under({name: row[index] for name, row in stresses.items()})
            for index, at in enumerate(kelvin)
        ]

    @cached_property
    def last(self) -> np.ndarray:
        """The time of each condition's last reading."""
        return self.hours[np.append(self._first[1:], len(self.hours)) - 1]

    @property
    def unaged(self) -> float | None:
        return float(self.mean[0]) if self.hours[0] == 0 else None


def condition_name(condition: Mission) -> str:
    return conditions(condition.low[0], condition.steady_levels) or "the test's condition"
