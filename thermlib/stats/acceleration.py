"""Acceleration factors when the activation energy and the temperatures are not single numbers."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special
from scipy.interpolate import CubicSpline

from thermlib.stats.mission import Mission

WIDE = 0.3  # sd / mean
SCORES = np.linspace(-6, 6, 4801)
"""Normal scores at which every distribution here is tabulated; quadrature runs over them."""
_WEIGHTS = np.exp(-(SCORES**2) / 2) / np.exp(-(SCORES**2) / 2).sum()


@dataclass(frozen=True, eq=False)
class Energies:
    """What is believed of the activation energy, in eV."""

    mean: float
    sd: float
    values: np.ndarray
    """The quantile at each of SCORES."""
    heavy_tailed: bool = False

    @classmethod
    def normal(cls, mean: float, sd: float) -> "Energies":
        """A wide one is cut off at zero; `mean` and `sd` are those before the cut."""
        kept = special.ndtr(mean / sd) if sd > WIDE * mean else 1.0
        return cls(mean, sd, mean - sd * special.ndtri(kept * special.ndtr(-SCORES)))

    @classmethod
    def lognormal(cls, median: float, cv: float) -> "Energies":
        mean = median * math.sqrt(1 + cv**2)
        return cls(mean, mean * cv, median * np.exp(math.sqrt(math.log1p(cv**2)) * SCORES), heavy_tailed=cv > 0)

    def quantile(self, p: float) -> float:
        return float(np.interp(special.ndtri(p), SCORES, self.values))


def factor(energy: np.ndarray | float, use: Mission, bench: Mission) -> np.ndarray:
    """Damage rate on the bench over damage rate in use."""
    return np.exp(np.clip(bench.log_rate(energy) - use.log_rate(energy), -300, 300))


@dataclass(frozen=True, eq=False)
class Factors:
    """The distribution of the acceleration factor, over one activation energy and one bench offset."""

    energies: Energies
    use: Mission
    bench: Mission
    offset: float

    @cached_property
    def _table(self) -> tuple[np.ndarray, np.ndarray]:
        """Sorted ln factors, and their probabilities."""
        count = 1 if not self.offset else 41 if self.energies.sd else 401
        offsets = self.offset * ((2 * np.arange(count) + 1) / count - 1)
        if self.energies.sd:  # A rate is so smooth in the energy that a spline through a few scores is exact enough.
            few, weight = np.unique(self.energies.values[::24]), _WEIGHTS
            use = self.use.log_rate(few)
            logs = CubicSpline(few, [self.bench.shifted(each).log_rate(few) - use for each in offsets], axis=1)(
                self.energies.values
            ).ravel()
        else:
            use, weight = self.use.log_rate(self.energies.mean), np.ones(1)
            logs = np.array([self.bench.shifted(each).log_rate(self.energies.mean) - use for each in offsets])
        order = np.argsort(logs)
        return np.clip(logs[order], -300, 300), np.tile(weight / count, count)[order]

    @property
    def certain(self) -> bool:
        return bool(np.ptp(self._table[0]) < 1e-12)

    def quantile(self, p: np.ndarray | float) -> np.ndarray:
        logs, weight = self._table
        return np.exp(np.interp(p, np.cumsum(weight) - weight / 2, logs))

    def chance_of_at_least(self, value: float) -> float:
        logs, weight = self._table
        if self.certain:
            return float(logs[0] >= math.log(value) - 1e-12)
        return 1 - float(np.interp(math.log(value), logs, np.cumsum(weight) - weight / 2, left=0, right=1))

    @property
    def mean(self) -> float:
        """Infinite for a lognormal activation energy, when the bench is hotter than all of the mission."""
        if self.energies.heavy_tailed and self.bench.high.max() + self.offset > self.use.high.max():
            return math.inf
        logs, weight = self._table
        return float(weight @ np.exp(logs))

    def density(self) -> tuple[np.ndarray, np.ndarray]:
        """Factors, and the probability density at each on a linear scale."""
        edges = special.ndtr(np.linspace(-4.5, 4.5, 181))
        values = self.quantile(edges)
        return np.sqrt(values[1:] * values[:-1]), np.diff(edges) / np.maximum(np.diff(values), 1e-12 * values[1:])

    @property
    def mode(self) -> float | None:
        """None when there is no peak: an offset alone spreads the factor almost evenly."""
        if self.certain:
            return float(self.quantile(0.5))
        values, density = self.density()
        top = int(density.argmax())
        if not self.energies.sd or top == 0:
            return None
        if top == len(values) - 1:
            return float(values[top])
        before, peak, after = np.log(density[top - 1 : top + 2])
        position = top + (before - after) / (2 * (before - 2 * peak + after))
        return float(np.exp(np.interp(position, np.arange(len(values)), np.log(values))))
