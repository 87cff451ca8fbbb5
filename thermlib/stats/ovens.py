"""What errors in the ovens' temperatures do to an estimate."""

import math
from collections.abc import Callable

import numpy as np

from thermlib.errors import FitError
from thermlib.units import BOLTZMANN_EV

_ONE_OVEN = 3.0
"""Temperatures within this many kelvin of each other are taken for one oven's, and share its error."""
_NUDGE = 0.25


def ovens(kelvin: np.ndarray) -> list[np.ndarray]:
    """A mask of rows for each oven, coolest first."""
    masks, left = [], ~np.isnan(kelvin)
    while left.any():
        masks.append(left & (kelvin < kelvin[left].min() + _ONE_OVEN))
        left = left & ~masks[-1]
    return masks


def parameter_shifts(refit: Callable[[np.ndarray], np.ndarray], kelvin: np.ndarray, sd: float) -> np.ndarray:
    """A row for each oven: how the parameters that `refit` finds from temperatures move if it is off by `sd`."""
    try:
        rows = [refit(kelvin + _NUDGE * oven) - refit(kelvin - _NUDGE * oven) for oven in ovens(kelvin)]
    except FitError:
        raise FitError("The fit is too frail to allow for 'temperature_uncertainty'. Test more specimens.") from None
    return np.array(rows) * sd / (2 * _NUDGE)


def oven_error(shifts: np.ndarray | None, gradient: np.ndarray) -> float:
    """The standard deviation that the ovens add to a quantity with this gradient."""
    return 0.0 if shifts is None else float(np.linalg.norm(shifts @ gradient))


def widened(estimate: float, bound: float | None, reach: float) -> float | None:
    """A bound moved outwards by an independent error, whose own bound lies `reach` away."""
    if bound is None or not reach:
        return bound
    return estimate + math.copysign(math.hypot(bound - estimate, reach), bound - estimate)


def misfit(
    log_lives: np.ndarray, covariance: np.ndarray, design: np.ndarray, kelvin: np.ndarray, energy: float, sd: float
) -> float:
    """Chi-square for whether each level's own ln life lies on a model, when each oven may be off by `sd`."""
    effects = np.array(ovens(kelvin)) * energy * sd / (BOLTZMANN_EV * kelvin**2)
    weights = np.linalg.inv(covariance + effects.T @ effects)
    residuals = log_lives - design @ np.linalg.lstsq(design.T @ weights @ design, design.T @ weights @ log_lives)[0]
    return float(residuals @ weights @ residuals)
