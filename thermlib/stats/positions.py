"""Plotting positions: the fraction failed, estimated with no distribution assumed."""

import numpy as np


def plotting_positions(lower: np.ndarray, upper: np.ndarray, count: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Times and fractions failed.

    Exact failures stand at the middle of their Kaplan-Meier step. With intervals, Turnbull's
    estimate stands at each inspection.
    """
    failed = np.isfinite(upper)
    if not failed.any():
        return np.empty(0), np.empty(0)
    if np.any(failed & (lower < upper)):
        return _turnbull(lower, upper, count)
    times, which = np.unique(lower, return_inverse=True)
    failing, at_risk = np.bincount(which, count * failed), np.cumsum(np.bincount(which, count)[::-1])[::-1]
    after = 1 - np.cumprod(1 - failing / at_risk)[failing > 0]
    return times[failing > 0], (after + np.append(0, after[:-1])) / 2


def _turnbull(lower: np.ndarray, upper: np.ndarray, count: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    ends = np.unique(np.append(upper, np.inf))
    last = np.searchsorted(ends, upper) + 1
    first = np.where(lower == upper, last - 1, np.searchsorted(ends, lower, side="right"))
    mass = np.full(len(ends), 1 / len(ends))
    for _ in range(2000):
        below = np.append(0, np.cumsum(mass))
        claim = count / (below[last] - below[first])
        spread = np.bincount(first, claim, len(ends) + 1) - np.bincount(last, claim, len(ends) + 1)
        previous, mass = mass, mass * np.maximum(np.cumsum(spread)[:-1], 0) / count.sum()
        if np.abs(mass - previous).max() < 1e-7:
            break
    fraction = np.cumsum(mass)[:-1]
    fraction = np.where(fraction > 1 - 1e-4 / count.sum(), fraction - mass[:-1] / 2, fraction)
    shown = mass[:-1] > 1e-3 / count.sum()
    return ends[:-1][shown], fraction[shown]
