"""The readings of specimens that were measured again and again."""

from typing import NamedTuple

import numpy as np

from thermlib.questions.endurance.batches import Batches


class Paths(NamedTuple):
    """Readings in the order of their specimens, without those that are 100% or 0 by definition."""

    hours: np.ndarray
    value: np.ndarray
    specimen: np.ndarray
    batch: np.ndarray
    level: np.ndarray
    """The condition of each specimen."""
    names: list[str]
    start: float | None
    """If all start from one value by definition."""

    @classmethod
    def of(
        cls, batches: Batches, value: np.ndarray, specimen: np.ndarray, names: np.ndarray, unaged: float | None
    ) -> "Paths":
        hours, level = batches.hours[batches.of_reading], batches.level[batches.of_reading]
        defined = not (hours == 0).any() or np.ptp(value[hours == 0]) == 0
        start = (unaged if batches.unaged is None else batches.unaged) if defined else None
        aged = np.flatnonzero(hours > 0)
        keys, first, number = np.unique(
            np.column_stack([level, specimen])[aged], axis=0, return_index=True, return_inverse=True
        )
        own = np.full(len(hours), -1)
        if not defined:
            by_specimen = dict(zip(keys[:, 1].tolist(), range(len(keys)), strict=True))
            own = np.array([by_specimen.get(each, -1) for each in specimen.tolist()])
        own[aged] = number.ravel()
        rows = np.lexsort([hours, own])[(own < 0).sum() :]
        return cls(
            hours[rows],
            value[rows],
            own[rows],
            batches.of_reading[rows],
            keys[:, 0],
            names[aged][first].tolist(),
            start,
        )

    def of_one(self, number: int) -> tuple[np.ndarray, np.ndarray]:
        rows = slice(*np.searchsorted(self.specimen, [number, number + 1]))
        return self.hours[rows], self.value[rows]
