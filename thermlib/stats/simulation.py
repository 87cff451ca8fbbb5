"""Simulated repeats of a test, and the refits of all of them at once."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from thermlib import progress
from thermlib.stats.distributions import Distribution
from thermlib.stats.effort import effort
from thermlib.stats.likelihood import EXACT, INTERVAL, LEFT, SURVIVED, Maximum, Samples, covariance, maximize
from thermlib.stats.regression import Estimated, Regression, Scaling
from thermlib.stats.schedule import Batch, infer_schedule, level_index

MOST_COLUMNS = 600  # beyond this a simulation is slow, and the correction that it would give is small


class _Columns(NamedTuple):
    kind: int
    z: np.ndarray
    weight: np.ndarray
    width: np.ndarray | None = None


@dataclass(frozen=True, eq=False)
class Truth:
    """The model that a simulation draws from."""

    distribution: Distribution
    coefficients: np.ndarray
    sigma: float

    @classmethod
    def of(cls, fit: Estimated) -> "Truth":
        return cls(fit.distribution, fit.coefficients, fit.sigma)

    def z(self, batch: Batch, times: np.ndarray | float) -> np.ndarray:
        return (np.log(times) - batch.offset - batch.x @ self.coefficients) / self.sigma

    def most_failures(self, batch: Batch) -> int:
        """A number of failures that the batch will as good as never exceed."""
        expected = batch.units * float(self.distribution.cdf(self.z(batch, batch.end)))
        return batch.stop_after or min(batch.units, math.ceil(expected + 5 * math.sqrt(expected) + 5))

    def columns(self, schedule: Sequence[Batch]) -> int:
        """About how many numbers one simulated test takes."""
        return sum(
            1 + min(self.most_failures(batch), batch.units if batch.inspections is None else len(batch.inspections))
            for batch in schedule
        )


@dataclass(frozen=True, eq=False)
class Refits:
    """The simulated tests that could be fitted, in coordinates in which the truth is gamma = 0, tau = 1."""

    distribution: Distribution
    scaling: Scaling
    samples: Samples
    theta: np.ndarray
    peak: np.ndarray
    attempted: int

    @property
    def unusable(self) -> int:
        """Simulated tests that `regress` would have refused, had they been real."""
        return self.attempted - len(self.peak)

    @property
    def parameters(self) -> np.ndarray:
        """A row of coefficients and sigma for each test."""
        return np.column_stack(self.scaling.parameters(self.theta))

    def roots(self, gradient: np.ndarray, excess: float = 0.0) -> np.ndarray:
        """Each test's signed root for the claim that gradient . parameters is its true value plus `excess`."""
        weights, z, excess = gradient[:-1] @ self.scaling.rotation, gradient[-1], excess / self.scaling.spread
        normal = np.append(weights, -z - excess)
        start = np.append(weights * excess / (weights @ weights), 1.0) if excess else _origin(self.samples)
        at_most = maximize(self.samples, self.distribution, start, normal, tolerance=1e-3).value
        return np.sign(self.theta @ normal + z) * np.sqrt(2 * np.maximum(self.peak - at_most, 0))


def _origin(samples: Samples) -> np.ndarray:
    return np.append(np.zeros(samples.x.shape[1]), 1.0)


def _watched(truth: Truth, batch: Batch, size: int, rng: np.random.Generator) -> list[_Columns]:
    """Only the failures are drawn, in order, so a thousand survivors cost no more than one."""
    most = truth.most_failures(batch)
    hazard = np.cumsum(rng.standard_exponential((most, size)).T / (batch.units - np.arange(most)), axis=1)
    z = truth.distribution.quantile(np.minimum(-np.expm1(-hazard), 1 - 1e-15))
    end = z[:, -1:] if batch.stop_after else np.full((size, 1), truth.z(batch, batch.end))
    failed = z <= end
    used = int(failed.any(axis=0).sum())
    columns = [_Columns(EXACT, np.where(failed, z, 0)[:, :used], failed[:, :used])]
    survivors = batch.units - failed.sum(axis=1, keepdims=True)
    return [*columns, _Columns(SURVIVED, end, survivors)] if survivors.any() else columns


def _inspected(truth: Truth, batch: Batch, size: int, rng: np.random.Generator) -> list[_Columns]:
    assert batch.inspections is not None
    edges = truth.z(batch, batch.inspections)
    counts = rng.multinomial(batch.units, np.diff(truth.distribution.cdf(edges), prepend=0, append=1), size)
    between = counts[:, 1:-1]
    order = np.argsort(between == 0, axis=1, kind="stable")[:, : (between > 0).sum(axis=1).max(initial=0)]
    weight = np.take_along_axis(between, order, axis=1)
    starts, widths = np.where(weight > 0, edges[order], 0), np.where(weight > 0, np.diff(edges)[order], 1)
    columns = [
        _Columns(LEFT, np.full((size, 1), edges[0]), counts[:, :1]),
        _Columns(INTERVAL, starts, weight, widths),
        _Columns(SURVIVED, np.full((size, 1), edges[-1]), counts[:, -1:]),
    ]
    return [column for column in columns if column.weight.any()]


@dataclass(frozen=True, eq=False)
class Repeats:
    """Simulated results of a test, as z. They can be fitted with any design."""

    size: int
    blocks: list[tuple[int, _Columns]]
    """Each with the number of its batch."""

    def samples(
        self, design: np.ndarray, batches: np.ndarray | None = None, shift: np.ndarray | None = None
    ) -> tuple[Samples, np.ndarray]:
        """The samples, and the rotation that was applied to `design`, which has a row for each batch.

        `batches` is a mask of those to keep; `shift` is added to each batch's z.
        """
        batches = np.ones(len(design), bool) if batches is None else batches
        shift = np.zeros(len(design)) if shift is None else shift
        rotation = np.linalg.inv(np.linalg.qr(design[batches] / math.sqrt(batches.sum()), mode="r"))
        blocks = sorted((block for block in self.blocks if batches[block[0]]), key=lambda block: block[1].kind)
        counts = [columns.z.shape[1] for _, columns in blocks]
        batch = np.repeat([number for number, _ in blocks], counts)
        kinds = np.repeat([columns.kind for _, columns in blocks], counts)
        survived, left, interval = np.searchsorted(kinds, [SURVIVED, LEFT, INTERVAL]).tolist()
        widths = [columns.width for _, columns in blocks if columns.width is not None]
        samples = Samples(
            design[batch] @ rotation,
            np.hstack([columns.z for _, columns in blocks]) + shift[batch],
            np.hstack([columns.weight for _, columns in blocks], dtype=float),
            np.hstack([np.empty((self.size, 0)), *widths]),
            (survived, left, interval),
        )
        return samples, rotation


def simulate(truth: Truth, schedule: Sequence[Batch], size: int, rng: np.random.Generator) -> Repeats:
    progress.report("Simulating the test")
    blocks = [
        (number, columns)
        for number, (batch, stream) in enumerate(zip(schedule, rng.spawn(len(schedule)), strict=True))
        for columns in (_watched if batch.inspections is None else _inspected)(truth, batch, size, stream)
    ]
    return Repeats(size, blocks)


def fit_all(samples: Samples, distribution: Distribution, tolerance: float = 1e-9) -> tuple[Maximum, np.ndarray]:
    """Each sample's maximum, and whether `regress` would have accepted the sample, had it been real."""
    maximum = maximize(samples, distribution, _origin(samples), tolerance=tolerance)
    return maximum, covariance(maximum, distribution)[1] & samples.failures_span_design()


def refit(truth: Truth, schedule: Sequence[Batch], size: int, rng: np.random.Generator) -> Refits:
    """Simulate a test `size` times and fit each repeat."""
    samples, rotation = simulate(truth, schedule, size, rng).samples(np.array([batch.x for batch in schedule]))
    samples = samples.take(samples.failures_span_design())
    maximum, usable = fit_all(samples, truth.distribution)
    scaling = Scaling(truth.coefficients, rotation, truth.sigma)
    return Refits(truth.distribution, scaling, samples.take(usable), maximum.theta[usable], maximum.value[usable], size)


def affordable_schedule(fit: Regression) -> list[Batch] | None:
    """The test's own schedule, or None if the test is too large to be worth simulating."""
    if effort.get() == "never" or level_index(fit.observations).max() > MOST_COLUMNS / 2:
        return None
    schedule = infer_schedule(fit)
    return schedule if Truth.of(fit).columns(schedule) <= MOST_COLUMNS else None


def upper_quantile(values: np.ndarray, level: float) -> float:
    """The (n + 1) * level order statistic, with which a simulated test holds its level exactly."""
    return float(np.quantile(values, level, method="weibull"))
