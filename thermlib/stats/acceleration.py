"""The acceleration factor when a law's constants and the temperatures are not single numbers."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from thermlib.stats.laws import Law, even_points
from thermlib.stats.mission import Mission


@dataclass(frozen=True, eq=False)
class Factors:
    """The distribution of the acceleration factor, over one set of constants and one offset of the bench."""

    law: Law
    use: Mission
    bench: Mission
    offset: float = 0.0

    @cached_property
    def _table(self) -> tuple[np.ndarray, np.ndarray]:
        """Sorted ln factors, and their probabilities."""
        constants, weight = self.law.draws
        points = 41 if self.law.errors else 401
        count = points if self.offset else 1
        offsets = self.offset * (2 * even_points(count, 1)[:, 0] - 1)
        logs = -np.tile(self.law.log_rate(self.use, constants), (count, 1))
        if self.offset:  # A rate is so smooth in the offset that a few of them fix it.
            few = self.offset * np.linspace(-1, 1, 7)
            rates = [self.law.log_rate(self.bench.shifted(each), constants) for each in few]
            logs += np.vander(offsets / self.offset, 7) @ np.linalg.solve(np.vander(few / self.offset), rates)
        else:
            logs += self.law.log_rate(self.bench, constants)
        order = np.argsort(logs.ravel())
        return np.clip(logs.ravel()[order], -300, 300), np.tile(weight / count, count)[order]

    @property
    def central(self) -> float:
        """At the mean constants."""
        return float(self.law.factor(self.use, self.bench))

    def constants_at(self, p: float) -> np.ndarray:
        """Those that give this quantile of the factor, the offset aside."""
        constants, weight = self.law.draws
        order = np.argsort(self.law.factor(self.use, self.bench, constants))
        return constants[order[min(int(np.searchsorted(np.cumsum(weight[order]), p)), len(order) - 1)]]

    @property
    def certain(self) -> bool:
        return bool(np.ptp(self._table[0]) < 1e-12)

    def quantile(self, p: np.ndarray | float) -> np.ndarray:
        logs, weight = self._table
        return np.exp(np.interp(p, np.cumsum(weight) - weight / 2, logs))

    def chance_of_at_least(self, value: float) -> float:
        logs, weight = self._table
        if self.certain:
            return float(logs[0] >= math.log(value) - 1e-9)
        return 1 - float(np.interp(math.log(value), logs, np.cumsum(weight) - weight / 2, left=0, right=1))

    @property
    def mean(self) -> float:
        """Infinite for a lognormal constant, when the bench is harsher than all of the mission."""
        hottest = self.bench.shifted(self.offset)
        for term in self.law.terms:
            if (
                term.belief.heavy_tailed
                and term.form != "q10"
                and term.scale(hottest).max() > term.scale(self.use).max()
            ):
                return math.inf
        logs, weight = self._table
        return float(weight @ np.exp(logs))

    def density(self) -> tuple[np.ndarray, np.ndarray]:
        """Factors, and the probability density at each on a linear scale."""
        edges = special.ndtr(np.linspace(-4.5, 4.5, 181) if len(self.law.errors) < 2 else np.linspace(-3.3, 3.3, 34))
        values = self.quantile(edges)
        return np.sqrt(values[1:] * values[:-1]), np.diff(edges) / np.maximum(np.diff(values), 1e-12 * values[1:])

    @property
    def mode(self) -> float | None:
        """None when there is no peak: an offset alone spreads the factor almost evenly."""
        if self.certain:
            return float(self.quantile(0.5))
        values, density = self.density()
        top = int(density.argmax())
        if not self.law.errors or top == 0:
            return None
        if top == len(values) - 1:
            return float(values[top])
        before, peak, after = np.log(density[top - 1 : top + 2])
        position = top + (before - after) / (2 * (before - 2 * peak + after))
        return float(np.exp(np.interp(position, np.arange(len(values)), np.log(values))))
