"""The limit that the signed root of the likelihood ratio must reach for a bound to hold as often as it says.

Large-sample theory takes a normal quantile. Here the limit is exact where theory gives it. With few failures it comes
from repeats of the test, simulated as if the bound were the truth; and otherwise from a higher-order correction.
"""

import math
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from thermlib.stats.effort import effort
from thermlib.stats.lives import Lives
from thermlib.stats.profile_likelihood import Fitted, constrain, estimate_of, is_sigma, value_at_root
from thermlib.stats.regression import Regression
from thermlib.stats.schedule import Batch
from thermlib.stats.simulation import Refits, Truth, affordable_schedule, refit, upper_quantile
from thermlib.stats.smooth import Part, Smooth
from thermlib.stats.targets import Target, linear

EXACT = "calibrated (exact)"
NORMAL_THEORY = "calibrated (normal theory)"  # exact for the tangent of a curved quantity
SIMULATED = "calibrated (simulated)"
HIGHER_ORDER = "calibrated (higher order)"
WIDENED = "calibrated (widened likelihood ratio)"

SETTLED = -1
"""In place of a seed, for a verdict that is close: a longer simulation that owes nothing to the user's seed."""
LONGER = 5
MANY_SPARE_FAILURES = 20
"""From so many on, the higher-order correction is nearer the truth than a simulation of practical length."""
FEW_ESSENTIAL = 5
"""With fewer failures at a level that the fit cannot do without, many repeats of the test would give no fit. Only a
simulation allows for that."""
FEW_SPARE_FAILURES = 6
"""With fewer, limits are erratic: they jump between one percentile or seed and the next."""
_LEAST_USABLE_SHARE = 0.2


class Limit(NamedTuple):
    root: float
    method: str
    simulated: int = 0
    unusable: int = 0


def widened_root(df: int, level: float) -> float:
    """A cautious limit that needs no simulation: Student's t, and an allowance for the bias of sigma."""
    return float(special.stdtrit(df, level)) + 1 / math.sqrt(df)


def generator(seed: int, stream: int) -> np.random.Generator:
    return np.random.default_rng([2**40 if seed == SETTLED else seed, stream])


def surely(level: float, size: int) -> float:
    """The level at which a quantile of `size` draws is two simulation errors on the safe side."""
    return level + 2 * math.sqrt(level * (1 - level) / size)


class Calibration:
    def __init__(self, fit: Fitted, seed: int) -> None:
        self.fit, self.seed = fit, seed

    @cached_property
    def schedule(self) -> list[Batch] | None:
        """None if the test cannot be simulated, or is too large to be worth it."""
        return affordable_schedule(self.fit) if isinstance(self.fit, Regression) else None

    @property
    def simulates(self) -> bool:
        if not isinstance(self.fit, Regression):
            return False
        few = self.fit.spare_failures < MANY_SPARE_FAILURES or self.fit.observations.essential_failures < FEW_ESSENTIAL
        return (few or effort.get() == "wherever affordable") and self.schedule is not None

    @cached_property
    def _smooth(self) -> Smooth:
        fit = self.fit
        return (
            fit if isinstance(fit, Smooth) else Smooth([Part.of(Lives.steady(fit.observations, fit.distribution), fit)])
        )

    def repeats(self, parameters: np.ndarray, size: int) -> Refits:
        assert self.schedule is not None and isinstance(self.fit, Regression)
        truth = Truth(self.fit.distribution, parameters[:-1], float(parameters[-1]))
        # The data joins the seed, so that analyses which share a seed do not share one simulation error.
        return refit(truth, self.schedule, size, generator(self.seed, round(abs(self.fit.peak) * 100)))

    def limit(self, target: Target, level: float, side: int) -> Limit:
        """For a one-sided bound at confidence `level`: side 1 is the lower bound, side -1 the upper."""
        if isinstance(self.fit, Smooth):
            return self._corrected(target, level, side)
        if self.fit.distribution.name == "lognormal" and self.fit.observations.complete:
            root = _exact(self.fit, target, level, side)
            if math.isfinite(root):
                straight = np.allclose(target(self.fit.parameters)[1], target(1.1 * self.fit.parameters)[1])
                return Limit(root, EXACT if straight else NORMAL_THEORY)
        if self.simulates:
            return self._simulated(self.fit, target, level, side)
        if effort.get() == "wherever affordable":
            return Limit(side * widened_root(max(self.fit.spare_failures, 1), level), WIDENED)
        return self._corrected(target, level, side)

    def _corrected(self, target: Target, level: float, side: int) -> Limit:
        """The correction changes slowly, so it is taken near the bound, and never where the root is near zero."""
        fit, df, normal = self.fit, max(self.fit.spare_failures, 1), float(special.ndtri(level))
        (estimate, error), root, correction = estimate_of(fit, target), side * normal, math.nan
        distance = side * max(normal, 1) * error
        of_sigma = is_sigma(fit, target)
        for _ in range(6):
            found = constrain(
                fit, target, estimate * math.exp(-distance / estimate) if of_sigma else estimate - distance
            )
            if not abs(found.root) > 0.1:
                break
            correction = self._smooth.correction(target, found.parameters, found.root)
            root = side * normal - correction
            wanted = side * max(abs(root), 1)
            if not abs(found.root - wanted) > 0.1:
                break
            distance *= min(wanted / found.root, 3)
        widened = widened_root(df, level)
        if not abs(correction) < 1.5 or (df < FEW_SPARE_FAILURES and side * root < widened):
            return Limit(side * widened, WIDENED)
        return Limit(root, HIGHER_ORDER)

    def _simulated(self, fit: Regression, target: Target, level: float, side: int) -> Limit:
        assert self.schedule is not None
        df = max(fit.spare_failures, 1)
        widened = widened_root(df, level)
        size = max(999 if Truth.of(fit).columns(self.schedule) > 100 else 1999, round(25 / (1 - level)) - 1)
        if self.seed == SETTLED:
            size *= LONGER
            level = surely(level, size)
        if all(math.isinf(batch.end) and batch.inspections is None for batch in self.schedule):
            # Without time limits or inspections, one simulation serves whatever the truth is.
            repeats = _pivotal_repeats(fit, self.seed, size if self.seed == SETTLED else 2 * size + 1)
            root = upper_quantile(side * repeats.roots(target(fit.parameters)[1]), level)
            return Limit(side * root, SIMULATED, repeats.attempted, repeats.unusable)
        if fit.spare_failures < 1:
            return Limit(side * widened, WIDENED)

        root, counts = float(special.ndtri(level)) + 1 / math.sqrt(df), (0, 0)
        for _ in range(4):
            bound = value_at_root(fit, target, side * root)
            if bound is None:
                break
            parameters = constrain(fit, target, bound).parameters
            repeats = self.repeats(parameters, size)
            counts = repeats.attempted, repeats.unusable
            if len(repeats.peak) < _LEAST_USABLE_SHARE * repeats.attempted:
                break
            previous, root = root, upper_quantile(side * repeats.roots(target(parameters)[1]), level)
            if abs(root - previous) < 0.2:
                return Limit(side * root, SIMULATED, *counts)
        else:  # The limit swings with the bound, so keep the wider of the last two.
            return Limit(side * max(root, previous), SIMULATED, *counts)
        return Limit(side * max(root, widened), WIDENED, *counts)


def _exact(fit: Regression, target: Target, level: float, side: int) -> float:
    """Normal theory: chi-square for sigma, and the noncentral t for all else."""
    df = fit.spare_failures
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
    return constrain(fit, linear(gradient), bound).root


@lru_cache(maxsize=8)
def _pivotal_repeats(fit: Regression, seed: int, size: int) -> Refits:
    return Calibration(fit, seed).repeats(fit.parameters, size)
