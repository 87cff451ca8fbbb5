"""The signed root of the likelihood ratio for a quantity, and the values at which it reaches a limit."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import optimize

from thermlib.stats.likelihood import maximize
from thermlib.stats.regression import Estimated, Regression
from thermlib.stats.smooth import Smooth
from thermlib.stats.targets import Target

Fitted = Regression | Smooth


class Constrained(NamedTuple):
    """The best fit in which a quantity has a given value."""

    root: float
    """Positive when the value lies below the estimate; NaN when no such fit was found."""
    parameters: np.ndarray


def is_sigma(fit: Fitted, target: Target) -> bool:
    return not target(fit.parameters)[1][:-1].any()


def estimate_of(fit: Estimated | Smooth, target: Target) -> tuple[float, float]:
    """The estimate and its standard error."""
    value, gradient = target(fit.parameters)
    if not math.isfinite(value):
        return float(value), math.nan
    return float(value), math.sqrt(max(gradient @ fit.covariance @ gradient, 0.0))


def _on_plane(fit: Regression, gradient: np.ndarray, level: float) -> tuple[float, np.ndarray]:
    """The greatest log-likelihood with gradient . parameters = level, and where it lies."""
    scaling, weights = fit.scaling, gradient[:-1]
    if not weights.any():
        coefficients, sigma = fit.coefficients, level / gradient[-1]
    else:  # A wider sigma keeps the starting point out of the far tails.
        distance = (level - gradient @ fit.parameters) ** 2 / (gradient @ fit.covariance @ gradient)
        widening = 1 if fit.distribution.fixed_sigma else math.sqrt(1 + distance / fit.observations.failures)
        sigma = fit.sigma * widening
        direction = fit.covariance[:-1, :-1] @ weights
        shortfall = level - weights @ fit.coefficients - gradient[-1] * sigma
        coefficients = fit.coefficients + direction * shortfall / (weights @ direction)
    normal = np.append(weights @ scaling.rotation, (weights @ scaling.centre - level) / scaling.spread)
    best = maximize(fit.samples, fit.distribution, scaling.theta(coefficients, sigma), normal, tolerance=1e-7)
    return best.value[0] if best.converged[0] else math.nan, np.append(*scaling.parameters(best.theta[0]))


def constrain(fit: Fitted, target: Target, value: float) -> Constrained:
    """A curved quantity is replaced by its tangent, again and again until the tangent stays put."""
    point, pace, last_miss = fit.parameters, 1.0, math.inf
    estimate, error = estimate_of(fit, target)
    if isinstance(fit, Smooth):
        peak, parameters = fit.constrained(target, value)
        return Constrained(math.copysign(math.sqrt(2 * max(fit.peak - peak, 0)), estimate - value), parameters)
    at_point, gradient = target(point)
    for _ in range(60):
        peak, parameters = _on_plane(fit, gradient, value - at_point + gradient @ point)
        if math.isnan(peak):
            break
        miss = abs(target(parameters)[0] - value)
        if miss < 1e-7 * error + 1e-12 * abs(value):
            return Constrained(math.copysign(math.sqrt(2 * max(fit.peak - peak, 0)), estimate - value), parameters)
        if not miss < 0.8 * last_miss:
            pace = max(pace / 2, 0.05)
        point, last_miss = point + pace * (parameters - point), miss
        at_point, gradient = target(point)
        if not math.isfinite(at_point):
            break
    return Constrained(math.nan, point)


def first_zero(function: Callable[[float], float], start: float, step: float, limit: float) -> float | None:
    """Walk from `start` towards `limit` in growing steps until the function changes sign."""
    known: dict[float, float] = {}

    def remembered(point: float) -> float:
        if point not in known:
            known[point] = function(point)
        return known[point]

    near, tolerance = start, 1e-7 * step
    for _ in range(40):
        if math.isnan(remembered(near)) or near == limit:
            break
        far = min(near + step, limit) if limit > start else max(near - step, limit)
        if math.isnan(remembered(far)):
            step /= 3
        elif known[near] * known[far] <= 0:
            try:
                return float(optimize.brentq(remembered, near, far, xtol=tolerance))
            except ValueError:  # the function is undefined somewhere between
                break
        else:
            near, step = far, 2 * step
    return None


def value_at_root(fit: Fitted, target: Target, root: float) -> float | None:
    """The quantity's value at which the signed root is `root`, or None if it never gets there."""
    estimate, error = estimate_of(fit, target)
    of_sigma = is_sigma(fit, target)

    def value(distance: float) -> float:
        shift = -math.copysign(distance, root) * error
        return estimate * math.exp(shift / estimate) if of_sigma else estimate + shift

    def gap(distance: float) -> float:
        return (abs(constrain(fit, target, value(distance)).root) if distance else 0.0) - abs(root)

    # The root is nearly in proportion to the distance, so secants find it in a few steps.
    near, near_gap, far = 0.0, -abs(root), abs(root)
    for _ in range(7 if root else 0):
        far_gap = gap(far)
        step = far_gap * (near - far) / (far_gap - near_gap) if far_gap != near_gap else math.nan
        if not 0.3 * far < far + step < 3 * far:
            break
        if abs(far_gap) < 1e-4:
            return value(far + step)
        near, near_gap, far = far, far_gap, far + step
    distance = first_zero(gap, 0.0, 1.3 * abs(root) + 1e-9, 12 * estimate / error if of_sigma else 1e4)
    return None if distance is None else value(distance)
