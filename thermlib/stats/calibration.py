"""The limit that the signed root of the likelihood ratio must reach for a bound to hold as often as it says.

Large-sample theory takes a normal quantile. Here the limit is exact where theory gives it, and
otherwise comes from repeats of the test, simulated as if the bound were the truth.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from thermlib.stats.profile_likelihood import constrain, value_at_root
from thermlib.stats.regression import Regression
from thermlib.stats.schedule import Batch, infer_schedule, level_index
from thermlib.stats.simulation import Refits, Truth, refit
from thermlib.stats.targets import Target

EXACT = "calibrated (exact)"
SIMULATED = "calibrated (simulated)"
WIDENED = "calibrated (widened likelihood ratio)"

_MOST_COLUMNS = 600  # beyond this a simulation is slow, and its correction small
_LEAST_USABLE_SHARE = 0.2


class Limit(NamedTuple):
    root: float
    method: str
    simulated: int = 0
    unusable: int = 0


class Calibration:
    def __init__(self, fit: Regression, seed: int) -> None:
        self.fit = fit
        # The data joins the seed, so that analyses which share a seed do not share one simulation error.
        self._seed = [seed, round(abs(fit.peak) * 100)]
        self._spare_failures = fit.observations.failures - len(fit.coefficients)

    @cached_property
    def _schedule(self) -> list[Batch]:
        return infer_schedule(self.fit)

    @cached_property
    def _columns(self) -> int:
        if level_index(self.fit.observations).max() > _MOST_COLUMNS / 2:
            return _MOST_COLUMNS + 1
        return self._truth(self.fit.parameters).columns(self._schedule)

    @property
    def too_large(self) -> bool:
        return self._columns > _MOST_COLUMNS

    @cached_property
    def _pivotal(self) -> bool:
        """Without time limits or inspections, one simulation serves whatever the truth is."""
        return all(math.isinf(batch.end) and batch.inspections is None for batch in self._schedule)

    def _truth(self, parameters: np.ndarray) -> Truth:
        return Truth(self.fit.distribution, parameters[:-1], float(parameters[-1]))

    def _repeats(self, parameters: np.ndarray, tail: float) -> Refits:
        size = 999 if self._columns > 100 else 3999 if self._pivotal else 1999
        size = max(size, round(25 / tail) - 1)
        return refit(self._truth(parameters), self._schedule, size, np.random.default_rng(self._seed))

    def limit(self, target: Target, level: float, side: int) -> Limit:
        """For a one-sided bound at confidence `level`: side 1 is the lower bound, side -1 the upper."""
        if self.fit.distribution.name == "lognormal" and self.fit.observations.complete:
            root = self._exact(target, level, side)
            if math.isfinite(root):
                return Limit(root, EXACT)
        df = max(self._spare_failures, 1)
        student = float(special.stdtrit(df, level))
        widened = student + 1 / math.sqrt(df)
        if self.too_large:
            return Limit(side * widened, WIDENED)
        if self._pivotal:
            repeats = self._repeats(self.fit.parameters, 1 - level)
            root = _quantile(side * _roots(repeats, target(self.fit.parameters)[1]), level)
            return Limit(side * root, SIMULATED, repeats.attempted, repeats.unusable)
        if self._spare_failures < 1:
            return Limit(side * widened, WIDENED)

        root, counts = float(special.ndtri(level)) + 1 / math.sqrt(df), (0, 0)
        for _ in range(4):
            bound = value_at_root(self.fit, target, side * root)
            if bound is None:
                break
            parameters = constrain(self.fit, target, bound).parameters
            if self._truth(parameters).columns(self._schedule) > 4 * _MOST_COLUMNS:
                break
            repeats = self._repeats(parameters, 1 - level)
            counts = repeats.attempted, repeats.unusable
            if len(repeats.peak) < _LEAST_USABLE_SHARE * repeats.attempted:
                break
            previous, root = root, _quantile(side * _roots(repeats, target(parameters)[1]), level)
            if abs(root - previous) < 0.2:
                return Limit(side * root, SIMULATED, *counts)
        else:  # The limit swings with the bound, so keep the wider of the last two.
            return Limit(side * max(root, previous), SIMULATED, *counts)
        return Limit(side * max(root, widened), WIDENED, *counts)

    def _exact(self, target: Target, level: float, side: int) -> float:
        """Normal theory: chi-square for sigma, and the noncentral t for all else."""
        fit, df = self.fit, self._spare_failures
        gradient = target(fit.parameters)[1]
        weights, z = gradient[:-1], gradient[-1]
        s = fit.sigma * math.sqrt(fit.observations.failures / df)
        tail = 1 - level if side > 0 else level
        if weights.any():
            spread = math.sqrt(weights @ fit.covariance[:-1, :-1] @ weights) / fit.sigma
            bound = weights @ fit.coefficients + s * spread * special.nctdtrit(df, z / spread, tail)
        else:
            bound = z * s * math.sqrt(df / special.chdtri(df, tail))
        if not math.isfinite(bound):
            return math.nan
        return constrain(fit, lambda parameters: (gradient @ parameters, gradient), bound).root


def _roots(repeats: Refits, gradient: np.ndarray) -> np.ndarray:
    """Each repeat's signed root at the true value of the quantity."""
    normal = np.append(gradient[:-1] @ repeats.scaling.rotation, -gradient[-1])
    error = repeats.theta @ normal + gradient[-1]
    return np.sign(error) * np.sqrt(2 * np.maximum(repeats.peak - repeats.at_most(normal), 0))


def _quantile(values: np.ndarray, level: float) -> float:
    return float(np.quantile(values, level, method="weibull"))  # the (n + 1) * level order statistic
