"""Bounds from a count of failures, when the exposure that the specimens had is itself uncertain."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

_SCORES = np.linspace(-5, 5, 401)
_WEIGHTS = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()


def quantiles(values: np.ndarray, weights: np.ndarray, p: np.ndarray | float) -> np.ndarray:
    order = np.argsort(values)
    return np.interp(p, np.cumsum(weights[order]) - weights[order] / 2, values[order])


@dataclass(frozen=True, eq=False)
class Count:
    """Failures that came at a constant rate."""

    failures: int
    log_exposure: np.ndarray
    """Its possible values."""
    weights: np.ndarray

    def upper(self, confidence: np.ndarray | float) -> np.ndarray:
        return self._quantile(self.failures + 1, np.asarray(confidence), 1)

    def lower(self, confidence: float) -> float:
        return float(self._quantile(self.failures, np.asarray(1 - confidence), -1)) if self.failures else 0.0

    def _quantile(self, shape: int, p: np.ndarray, side: int) -> np.ndarray:
        """Of a gamma variable over the exposure; with one exposure, the customary chi-square bound.

        Near 60%, mixing the two would narrow the bound a little. So it lies at least as far out as adding their
        distances from the median in quadrature puts it.
        """
        exact = np.log(special.gammaincinv(shape, p))
        if np.ptp(self.log_exposure) < 1e-12:
            return np.exp(exact - self.log_exposure[0])
        logs = -quantiles(self.log_exposure, self.weights, special.ndtr(-_SCORES))
        ends = np.log(special.gammaincinv(shape, [1e-6, 1 - 1e-9])) + logs[[0, -1]]
        grid = np.linspace(ends[0], ends[1], 400)
        chance = special.gammainc(shape, np.exp(np.minimum(grid[:, None] - logs, 100))) @ _WEIGHTS
        mixed = np.interp(special.ndtri(p), special.ndtri(np.clip(chance, 1e-14, 1 - 1e-14)), grid)
        middle, typical = np.log(special.gammaincinv(shape, 0.5)), np.median(logs)
        reach = np.hypot(exact - middle, np.interp(special.ndtri(p), _SCORES, logs) - typical)
        added = middle + typical + np.sign(p - 0.5) * reach
        return np.exp(np.minimum(side * np.maximum(side * mixed, side * added), 700))


def least_surviving(survived: np.ndarray, failed: np.ndarray, weights: np.ndarray, confidence: float) -> float:
    """The exact binomial lower bound on the share that survives, over counts that have these probabilities."""
    counts, index = np.unique(np.column_stack([survived, failed]), axis=0, return_inverse=True)
    chances, some = np.bincount(index.ravel(), weights), counts[:, 0] > 0

    def excess(share: float) -> float:
        doubt = chances[some] @ special.betainc(counts[some, 0], counts[some, 1] + 1, share) + chances[~some].sum()
        return float(doubt) - (1 - confidence)

    return 0.0 if excess(0.0) >= 0 else float(optimize.brentq(excess, 0.0, 1.0, xtol=1e-14))
