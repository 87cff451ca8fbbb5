"""The censored log-likelihood and its maximum, for many samples at once.

The parameters are theta = (gamma, tau) = (b / sigma, 1 / sigma), so that z = tau * y - x . gamma.
In them the log-likelihood is concave, and Newton's method with step halving finds the one maximum.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import lapack

from thermlib.stats.distributions import Distribution

_CHUNK_ELEMENTS = 45_000  # keeps the working arrays in the processor's cache
_ROUNDING = 1e-12
_LONGEST_STEP = 10  # times the size of theta; on a plateau, a Newton step is huge and mostly rounding error
_FLAT_VARIANCE = 1e6  # a standard error of 1000 sigmas: the surface has no peak, only a plateau

EXACT, SURVIVED, LEFT, INTERVAL = range(4)
"""The kinds of row, in the order in which they are kept."""


def kinds_of(lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    return np.select([np.isinf(upper), lower == upper, lower > 0], [SURVIVED, EXACT, INTERVAL], LEFT)


@dataclass(frozen=True)
class Samples:
    """Samples along the first axis, sharing one design. Zero weights pad the shorter ones.

    The columns hold exact failures, survivors, left-censored failures and intervals, in that order.
    """

    x: np.ndarray
    y: np.ndarray
    """Log time; for an interval, its start."""
    weight: np.ndarray
    width: np.ndarray
    """For the interval columns alone."""
    starts: tuple[int, int, int]
    """The first column of the survivors, of the left-censored and of the intervals."""

    def take(self, index: np.ndarray | slice) -> "Samples":
        return replace(self, y=self.y[index], weight=self.weight[index], width=self.width[index])

    @cached_property
    def exact_failures(self) -> np.ndarray:
        return self.weight[:, : self.starts[0]].sum(axis=1)

    def failures_span_design(self) -> np.ndarray:
        """Whether each sample has failures at enough levels to fix every coefficient."""
        seen = (self.weight > 0).astype(float)
        seen[:, self.starts[0] : self.starts[1]] = 0
        size = self.x.shape[1]
        moments = (seen @ _products(self.x)).reshape(-1, size, size)
        with np.errstate(all="ignore"):  # the variance inflation of each coefficient
            inflation = _solve(moments, np.broadcast_to(np.eye(size), moments.shape)) * moments
        inflation = np.diagonal(inflation, axis1=1, axis2=2)
        return np.asarray(((inflation > 0.5) & (inflation < 1e10)).all(axis=1))


class Maximum(NamedTuple):
    theta: np.ndarray
    value: np.ndarray
    information: np.ndarray
    converged: np.ndarray


def _products(x: np.ndarray) -> np.ndarray:
    return (x[:, :, None] * x[:, None, :]).reshape(len(x), -1)


def log_interval(distribution: Distribution, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """ln P(start < z <= end), taken from whichever tail keeps its digits."""
    if distribution.symmetric:
        flip = start + end < 0
        start, end = np.where(flip, -end, start), np.where(flip, -start, end)
    log_start = distribution.log_sf(start)
    return log_start + np.log(-np.expm1(distribution.log_sf(np.minimum(end, 700)) - log_start))


def _terms(samples: Samples, distribution: Distribution, z: np.ndarray, tau: np.ndarray) -> tuple[Any, ...]:
    """Each row's log-likelihood, slope and curvature in z; then what intervals add, because tau also widens them."""
    terms = np.empty((3, *z.shape))
    first = 0
    for function, last in zip(
        (distribution.density, distribution.survival, distribution.failure), samples.starts, strict=True
    ):
        if last > first:
            terms[0, :, first:last], terms[1, :, first:last], terms[2, :, first:last] = function(z[:, first:last])
        first = last
    widening = None
    if samples.width.size:
        start = z[:, first:]
        end = np.minimum(start + tau[:, None] * samples.width, 700)
        log = log_interval(distribution, start, end)
        (log_start, score_start, _), (log_end, score_end, _) = map(distribution.density, (start, end))
        at_start, at_end = np.exp(log_start - log), np.exp(log_end - log)
        shift = at_end - at_start
        terms[:, :, first:] = log, shift, shift * shift + at_start * score_start - at_end * score_end
        stretch = samples.weight[:, first:] * samples.width * at_end
        widening = (
            stretch.sum(axis=1),
            np.vecdot(stretch * samples.width, at_end - score_end),
            stretch * (shift - score_end),
        )
    terms *= samples.weight
    return terms[0], terms[1], terms[2], widening


def evaluate(
    samples: Samples, distribution: Distribution, theta: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The log-likelihood of y, its gradient and the observed information."""
    x, y, exact, tau = samples.x, samples.y, samples.exact_failures, theta[:, -1]
    log, slope, curvature, widening = _terms(samples, distribution, tau[:, None] * y - theta[:, :-1] @ x.T, tau)
    tau_slope, tau_curvature, mixed = exact / tau, exact / tau**2, curvature * y
    if widening:
        more_slope, more_curvature, cross = widening
        tau_slope += more_slope
        tau_curvature += more_curvature + np.vecdot(cross, y[:, samples.starts[-1] :])
        mixed[:, samples.starts[-1] :] += cross
    gradient, size = np.empty_like(theta), x.shape[1]
    gradient[:, :-1] = slope @ -x
    gradient[:, -1] = np.vecdot(slope, y) + tau_slope
    information = np.empty((len(theta), size + 1, size + 1))
    information[:, :-1, :-1] = (curvature @ _products(x)).reshape(-1, size, size)
    information[:, -1, :-1] = information[:, :-1, -1] = mixed @ -x
    information[:, -1, -1] = np.vecdot(mixed, y) + tau_curvature
    value = log @ np.ones(len(x)) + exact * np.log(tau)
    return np.where(tau > 0, value, np.nan), gradient, information


def _solve(matrices: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Gauss-Jordan elimination across the batch. A singular matrix gives huge numbers, not an error."""
    size = matrices.shape[-1]
    if len(matrices) == 1 and size:
        _, solution, singular = lapack.dposv(matrices[0], right[0])
        if not singular:
            return solution[None]
    work = np.concatenate([matrices, right], axis=2).transpose(1, 2, 0).copy()
    floors = 1e-14 * np.abs(np.diagonal(matrices, axis1=1, axis2=2).T) + 1e-150
    for i in range(size):
        row = work[i] / np.maximum(work[i, i], floors[i])
        work -= work[:, i, None] * row
        work[i] = row
    return work[:, size:].transpose(2, 0, 1)


def _climb_one(
    samples: Samples, distribution: Distribution, start: np.ndarray, basis: np.ndarray, tolerance: float
) -> Maximum:
    """The same search as `_climb`, without the batch's bookkeeping, which would be most of the cost for one sample."""
    rows, exact = np.column_stack([-samples.x, samples.y[0]]), float(samples.exact_failures[0])
    theta, best, step, information = start, -math.inf, 0 * start, np.zeros((len(start), len(start)))
    for _ in range(200):
        trial = theta + step
        if not (tau := float(trial[-1])) > 0:
            step = step / 2
            continue
        log, slope, curvature, widening = _terms(samples, distribution, (rows @ trial)[None], trial[-1:])
        value, gradient, information = (
            float(log.sum()) + exact * math.log(tau),
            slope[0] @ rows,
            rows.T * curvature @ rows,
        )
        gradient[-1] += exact / tau
        information[-1, -1] += exact / tau / tau
        if widening:
            cross = widening[2][0] @ rows[samples.starts[-1] :]
            gradient[-1] += widening[0][0]
            information[-1, -1] += widening[1][0]
            information[-1] += cross
            information[:, -1] += cross
        newton = basis @ _solve((basis.T @ information @ basis)[None], (gradient @ basis)[None, :, None])[0, :, 0]
        gain = float(gradient @ newton) / 2
        if not (value >= best - _ROUNDING * abs(best) and math.isfinite(value + gain)):
            step = step / 2
            continue
        if (length := math.sqrt(newton @ newton)) > _LONGEST_STEP:
            newton *= min(1, _LONGEST_STEP * math.sqrt(1 + trial @ trial) / length)
        if gain < tolerance:
            return Maximum((trial + newton)[None], np.array([value + gain]), information[None], np.ones(1, bool))
        theta, best, step = trial, value, newton
    return Maximum(theta[None], np.array([best]), information[None], np.zeros(1, bool))


def _climb(
    samples: Samples, distribution: Distribution, start: np.ndarray, basis: np.ndarray, tolerance: float
) -> Maximum:
    count, size = len(samples.y), len(start)
    best = Maximum(
        np.tile(start, (count, 1)), np.full(count, -np.inf), np.zeros((count, size, size)), np.zeros(count, bool)
    )
    projection = np.kron(basis, basis) if size < 12 else None
    free = basis.shape[1]
    active, step = np.arange(count), np.zeros((count, size))
    for _ in range(60):
        trial, before = best.theta[active] + step, best.value[active]
        value, gradient, information = evaluate(samples, distribution, trial)
        if projection is None:
            reduced = basis.T @ information @ basis
        else:  # one flat product is much faster than many small ones
            reduced = (information.reshape(len(active), size * size) @ projection).reshape(len(active), free, free)
        newton = _solve(reduced, (gradient @ basis)[:, :, None])[:, :, 0] @ basis.T
        gain = np.vecdot(gradient, newton) / 2
        better = (value >= before - _ROUNDING * np.abs(before)) & np.isfinite(value + gain)
        done = better & (gain < tolerance)
        room = np.sqrt((1 + np.vecdot(trial, trial)) / np.vecdot(newton, newton))
        newton *= np.minimum(1, _LONGEST_STEP * room)[:, None]
        step = np.where(better[:, None], newton, step / 2)
        moved, kept = (np.s_[:],) * 2 if len(active) == count and better.all() else (active[better], better)
        best.theta[moved], best.value[moved], best.information[moved] = trial[kept], value[kept], information[kept]
        if done.any() or not count:
            finished = active[done]
            best.theta[finished] += newton[done]
            best.value[finished] += gain[done]
            best.converged[finished] = True
            if done.all():
                break
            active, step, samples = active[~done], step[~done], samples.take(~done)
    return best


def free_directions(size: int, distribution: Distribution, normal: np.ndarray | None = None) -> np.ndarray:
    """Columns that span the moves of theta which keep `normal . theta`, and a fixed sigma, unchanged."""
    basis = np.eye(size)[:, : distribution.free_parameters(size)]
    if normal is None:
        return basis
    return basis @ np.linalg.svd((normal @ basis)[None, :])[2][1:].T


def maximize(
    samples: Samples,
    distribution: Distribution,
    start: np.ndarray,
    normal: np.ndarray | None = None,
    tolerance: float = 1e-13,
) -> Maximum:
    """Each sample's maximum. With `normal`, the maximum on the plane through `start` that it defines."""
    basis = free_directions(len(start), distribution, normal)
    count, columns = samples.y.shape
    chunk = max(200, _CHUNK_ELEMENTS // max(columns, 1))
    with np.errstate(all="ignore"):
        if count <= chunk:
            return (_climb_one if count == 1 else _climb)(samples, distribution, start, basis, tolerance)
        parts = [
            _climb(samples.take(np.s_[first : first + chunk]), distribution, start, basis, tolerance)
            for first in range(0, count, chunk)
        ]
    return Maximum(*map(np.concatenate, zip(*parts, strict=True)))


def covariance(maximum: Maximum, distribution: Distribution) -> tuple[np.ndarray, np.ndarray]:
    """The covariance of (b, sigma) in units of sigma squared, and whether each maximum is a true peak."""
    count, size = maximum.theta.shape
    free = distribution.free_parameters(size)
    with np.errstate(all="ignore"):
        jacobian = np.eye(size)[None].repeat(count, axis=0)
        jacobian[:, :-1, -1] = -maximum.theta[:, :-1] / maximum.theta[:, -1:]
        jacobian[:, -1, -1] = -1 / maximum.theta[:, -1]
        jacobian = jacobian[:, :, :free]
        result = jacobian @ _solve(maximum.information[:, :free, :free], jacobian.transpose(0, 2, 1))
        variances = np.diagonal(result, axis1=1, axis2=2)[:, :free]
        peaked = ((variances > 0) & (variances < _FLAT_VARIANCE)).all(axis=1)
    return result, peaked & maximum.converged
