"""One maximum-likelihood fit of ln t = offset + x . b + sigma * z to censored lives."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from thermlib.errors import FitError
from thermlib.stats import memory
from thermlib.stats.distributions import Distribution
from thermlib.stats.likelihood import INTERVAL, LEFT, SURVIVED, Samples, covariance, kinds_of, maximize


@dataclass(frozen=True, eq=False)
class Observations:
    """Lives known to lie in (lower, upper]; equal ends are an exact failure."""

    lower: np.ndarray
    upper: np.ndarray
    count: np.ndarray
    x: np.ndarray
    offset: np.ndarray

    @cached_property
    def failed(self) -> np.ndarray:
        return np.isfinite(self.upper)

    @cached_property
    def failures(self) -> int:
        return int(self.count[self.failed].sum())

    @cached_property
    def essential_failures(self) -> int:
        """The fewest at any level without which the coefficients would not be fixed; else all."""
        levels, index = np.unique(self.x[self.failed], axis=0, return_inverse=True)
        leverage = (np.linalg.qr(levels)[0] ** 2).sum(axis=1)
        counts = np.bincount(index.ravel(), self.count[self.failed])
        return int(counts[leverage > 1 - 1e-9].min(initial=self.failures))

    @property
    def complete(self) -> bool:
        return bool(np.all(self.lower == self.upper))

    @property
    def typical_log_time(self) -> np.ndarray:
        """A log time that stands for each row: the middle of an interval, else the one finite end."""
        start = np.where(self.lower > 0, self.lower, self.upper)
        return (np.log(start) + np.log(np.where(self.failed, self.upper, start))) / 2

    def where(self, keep: np.ndarray) -> "Observations":
        return Observations(self.lower[keep], self.upper[keep], self.count[keep], self.x[keep], self.offset[keep])

    def with_design(self, x: np.ndarray) -> "Observations":
        return replace(self, x=x)


@dataclass(frozen=True, eq=False)
class Scaling:
    """Coordinates in which the numbers are near 1, whatever the units and the scatter."""

    centre: np.ndarray
    rotation: np.ndarray
    spread: float

    def theta(self, coefficients: np.ndarray, sigma: float) -> np.ndarray:
        return np.append(np.linalg.solve(self.rotation, coefficients - self.centre), self.spread) / sigma

    def parameters(self, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The coefficients and sigma, for one theta or a batch."""
        sigma = self.spread / theta[..., -1]
        return self.centre + (theta[..., :-1] @ self.rotation.T) * sigma[..., None], sigma


@dataclass(frozen=True, eq=False)
class Estimated:
    """A life model at its best fit."""

    observations: Observations
    distribution: Distribution
    coefficients: np.ndarray
    sigma: float
    covariance: np.ndarray
    """Of the coefficients and sigma."""
    log_likelihood: float
    """On the scale of time, as R's survreg prints it."""

    @property
    def parameters(self) -> np.ndarray:
        return np.append(self.coefficients, self.sigma)

    @property
    def parameter_count(self) -> int:
        return self.distribution.free_parameters(len(self.coefficients) + 1)

    @property
    def spare_failures(self) -> int:
        """Those beyond one for each coefficient: the degrees of freedom for sigma."""
        return self.observations.failures - len(self.coefficients)

    @property
    def aicc(self) -> float:
        """Akaike's criterion, with its small-sample correction counted in failures."""
        k = self.parameter_count
        return 2 * k - 2 * self.log_likelihood + 2 * k * (k + 1) / max(self.observations.failures - k - 1, 1)

    def standardized(self, times: np.ndarray) -> np.ndarray:
        """z for a time in each row."""
        rows = self.observations
        with np.errstate(divide="ignore"):
            return (np.log(times) - rows.offset - rows.x @ self.coefficients) / self.sigma


@dataclass(frozen=True, eq=False)
class Regression(Estimated):
    scaling: Scaling
    samples: Samples
    theta: np.ndarray
    peak: float
    """The log-likelihood of the scaled sample."""

    @cached_property
    def digest(self) -> bytes:
        """The same for the same data, design and distribution."""
        rows = self.observations
        return memory.digest(rows.lower, rows.upper, rows.count, rows.x, rows.offset, self.distribution.name)


def _whitening(x: np.ndarray) -> np.ndarray | None:
    """The matrix that makes a design's columns orthonormal, or None if they do not fix every coefficient."""
    if len(x) < x.shape[1]:
        return None
    size = np.maximum(np.abs(x).max(axis=0), 1e-300)
    _, values, directions, _ = lapack.dgesdd(x / size, full_matrices=False)
    return directions.T / values / size[:, None] if values[-1] > 1e-9 * values[0] else None


def spans(x: np.ndarray) -> bool:
    return _whitening(x) is not None


def _scaling(rows: Observations, y: np.ndarray, widths: np.ndarray, distribution: Distribution) -> Scaling:
    """Least squares through the failures, with a spread that leaves no row far out in a tail."""
    failed = rows.failed
    root = np.sqrt(rows.count[failed] / rows.failures)
    weighted = rows.x[failed] * root[:, None]
    if (rotation := _whitening(weighted)) is None:
        raise FitError(
            "The failures do not cover enough different test conditions to estimate every effect. "
            "Test longer or at more conditions, or fit fewer stresses."
        )
    centre = rotation @ (y[failed] * root @ (weighted @ rotation))
    if distribution.fixed_sigma:
        return Scaling(centre, rotation, 1.0)
    residuals = y - rows.x @ centre
    spread = max(np.linalg.norm(residuals[failed] * root), residuals.max() / 4, widths.max(initial=0) / 8)
    if spread < 1e-10 and not rows.lower.all():  # a left-censored time is only a limit, so it shows no scatter
        spread = 1.0
    if spread < 1e-10:
        raise FitError(
            "The failure times lie exactly on the fitted line, so their scatter cannot be estimated. "
            "Add specimens. If the times are those of inspections, give the start and end of each interval."
        )
    return Scaling(centre, rotation, float(spread))


def regress(rows: Observations, distribution: Distribution) -> Regression:
    """The maximum-likelihood fit, or a FitError that says why there is none."""
    kind = kinds_of(rows.lower, rows.upper)
    order = np.argsort(kind, kind="stable")
    first_right, first_left, first_interval = np.searchsorted(kind[order], [SURVIVED, LEFT, INTERVAL]).tolist()
    intervals = order[first_interval:]
    widths = np.log(rows.upper[intervals] / rows.lower[intervals])
    log_time = rows.typical_log_time
    scaling = _scaling(rows, log_time - rows.offset, widths, distribution)
    y = (log_time - rows.offset - rows.x @ scaling.centre)[order]
    y[first_interval:] -= widths / 2
    samples = Samples(
        rows.x[order] @ scaling.rotation,
        y[None] / scaling.spread,
        rows.count[order][None].astype(float),
        widths[None] / scaling.spread,
        (first_right, first_left, first_interval),
    )
    maximum = maximize(samples, distribution, np.append(np.zeros(rows.x.shape[1]), 1.0))
    scaled_covariance, peaked = covariance(maximum, distribution)
    if not peaked[0]:
        raise FitError(
            f"The {distribution.name} likelihood has no finite maximum for this data, so any number would be "
            "arbitrary. This happens when failures are too few, or the inspections too coarse to show their "
            "scatter. Test longer, inspect more often, or add specimens."
        )
    coefficients, sigma = scaling.parameters(maximum.theta[0])
    back = np.eye(len(coefficients) + 1)
    back[:-1, :-1] = scaling.rotation
    exact = order[:first_right]
    jacobian = rows.count[exact] @ (log_time[exact] + np.log(scaling.spread))
    return Regression(
        rows,
        distribution,
        coefficients,
        float(sigma),
        sigma**2 * back @ scaled_covariance[0] @ back.T,
        float(maximum.value[0] - jacobian),
        scaling,
        samples,
        maximum.theta[0],
        float(maximum.value[0]),
    )
