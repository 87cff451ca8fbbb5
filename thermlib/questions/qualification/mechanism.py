"""The lots that one law carries to use, pooled. It is their hours and failures that are pooled, never their rates."""

import math
import re
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile

import numpy as np

from thermlib.life.acceleration import Acceleration
from thermlib.questions.qualification.lots import Lot
from thermlib.stats.acceleration import Factors
from thermlib.stats.mission import Mission, log_sum
from thermlib.stats.rates import Count, least_surviving, quantiles


@dataclass(frozen=True, eq=False)
class Mechanism:
    lots: list[Lot]
    acceleration: Acceleration
    use: Mission
    per_service: float
    """Its own hours or cycles in each hour (or cycle) by which results are counted."""

    @property
    def name(self) -> str:
        """What the names of its lots have in common."""
        words = zip(*(re.split(r"[\s_/#-]+", lot.name) for lot in self.lots), strict=False)
        common = " ".join(each[0] for each in takewhile(lambda each: len(set(each)) == 1, words))
        return self.lots[0].name if len(self.lots) == 1 else common or f"At {self.lots[0].conditions}"

    @property
    def unit(self) -> str:
        return self.lots[0].unit

    @property
    def failures(self) -> int:
        return sum(lot.failures for lot in self.lots)

    @cached_property
    def factors(self) -> Factors:
        """Of all lots together."""
        weights = np.exp([lot.log_exposure() for lot in self.lots])
        return Factors(
            self.acceleration.law, self.use, Mission.joined([lot.test.mission for lot in self.lots], weights)
        )

    def factor(self, lot: Lot) -> float:
        return float(self.acceleration.law.factor(self.use, lot.test.mission))

    def equivalent(self, lot: Lot) -> float:
        """The lot's time in use, over all its specimens, at the mean constants."""
        return math.exp(lot.log_exposure()) * self.factor(lot)

    @cached_property
    def _reach(self) -> np.ndarray:
        """The service that one hour or cycle on test stands for: a row for each draw, and a column for each lot."""
        law = self.acceleration.law
        return (
            np.column_stack([law.factor(self.use, lot.test.mission, law.draws[0]) for lot in self.lots])
            / self.per_service
        )

    @property
    def _weights(self) -> np.ndarray:
        return self.acceleration.law.draws[1]

    def count(self, service: float = 1.0, shape: float = 1.0, in_full: bool = False) -> Count:
        """Its bounds are on the cumulative hazard after so much service. A lower bound counts failures `in_full`."""
        logs = shape * np.log(self._reach / service) + [lot.log_exposure(shape, in_full) for lot in self.lots]
        return Count(self.failures, log_sum(logs), self._weights)

    def hazard(self, service: float = 1.0, shape: float = 1.0) -> float:
        """The estimate of that."""
        logs = [
            shape * math.log(self.factor(lot) / self.per_service / service) + lot.log_exposure(shape)
            for lot in self.lots
        ]
        return self.failures * math.exp(min(-float(log_sum(np.array(logs))), 700))

    def covered(self, confidence: float | None = None) -> float:
        """The most service that any one specimen has seen: at the mean constants, or with this confidence."""
        if confidence is None:
            return max(lot.duration * self.factor(lot) for lot in self.lots) / self.per_service
        longest = (self._reach * [lot.duration for lot in self.lots]).max(axis=1)
        return float(quantiles(longest, self._weights, 1 - confidence))

    def covered_by_all(self, confidence: float) -> float:
        """The service that even the shortest lot has seen."""
        shortest = (self._reach * [lot.duration for lot in self.lots]).min(axis=1)
        return float(quantiles(shortest, self._weights, 1 - confidence))

    def surviving(self, service: float, confidence: float) -> tuple[float, float]:
        """One-sided bounds on the reliability, whatever the distribution.

        Only specimens that covered the service count as survivors. For the lower bound, every failure that may have
        come within it counts; for the upper, only those that must have, among all specimens.
        """
        survived, failed_later, certain = np.zeros((3, len(self._weights)))
        for lot, reach in zip(self.lots, self._reach.T, strict=True):
            needed, failures = service / reach, lot.count * lot.failed
            survived += _at_or_above(lot.lower, lot.count, needed * (1 - 1e-9))
            failed_later += _at_or_above(lot.lower, failures, needed * (1 - 1e-9))
            certain += lot.failures - _at_or_above(lot.ends, failures, needed * (1 + 1e-9))
        everyone = sum(lot.specimens for lot in self.lots)
        lower = least_surviving(survived, self.failures - failed_later, self._weights, confidence)
        return lower, 1 - least_surviving(certain, everyone - certain, self._weights, confidence)


def _at_or_above(values: np.ndarray, counts: np.ndarray, limits: np.ndarray) -> np.ndarray:
    order = np.argsort(values)
    above = np.append(np.cumsum(counts[order][::-1])[::-1], 0)
    return above[np.searchsorted(values[order], limits)]
