"""Simulated repeats of a test, and the refits of all of them at once."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from thermlib.stats.distributions import Distribution
from thermlib.stats.likelihood import Samples, covariance, maximize
from thermlib.stats.regression import Scaling
from thermlib.stats.schedule import Batch

_EXACT, _SURVIVED, _LEFT, _INTERVAL = range(4)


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

    def z(self, batch: Batch, times: np.ndarray | float) -> np.ndarray:
        return (np.log(times) - batch.offset - batch.x @ self.coefficients) / self.sigma

    def most_failures(self, batch: Batch) -> int:
        """A number of failures that the batch will as good as never exceed."""
        expected = batch.units * float(self.distribution.cdf(self.z(batch, batch.end)))
        return batch.stop_after or min(batch.units, math.ceil(expected + 5 * math.sqrt(expected) + 5))

    def columns(self, schedule: Sequence[Batch]) -> int:
        """About how many numbers one simulated test takes."""
        return sum(
            1
            + min(
                self.most_failures(batch),
                batch.units if batch.inspections is None else len(batch.inspections),
            )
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

    def at_most(self, normal: np.ndarray) -> np.ndarray:
        """Each test's greatest log-likelihood on the plane through the truth that `normal` defines."""
        return maximize(self.samples, self.distribution, _origin(self.samples), normal, tolerance=1e-3).value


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
    columns = [_Columns(_EXACT, np.where(failed, z, 0)[:, :used], failed[:, :used])]
    survivors = batch.units - failed.sum(axis=1, keepdims=True)
    return [*columns, _Columns(_SURVIVED, end, survivors)] if survivors.any() else columns


def _inspected(truth: Truth, batch: Batch, size: int, rng: np.random.Generator) -> list[_Columns]:
    assert batch.inspections is not None
    edges = truth.z(batch, batch.inspections)
    counts = rng.multinomial(batch.units, np.diff(truth.distribution.cdf(edges), prepend=0, append=1), size)
    between = counts[:, 1:-1]
    order = np.argsort(between == 0, axis=1, kind="stable")[:, : (between > 0).sum(axis=1).max(initial=0)]
    weight = np.take_along_axis(between, order, axis=1)
    starts, widths = np.where(weight > 0, edges[order], 0), np.where(weight > 0, np.diff(edges)[order], 1)
    columns = [
        _Columns(_LEFT, np.full((size, 1), edges[0]), counts[:, :1]),
        _Columns(_INTERVAL, starts, weight, widths),
        _Columns(_SURVIVED, np.full((size, 1), edges[-1]), counts[:, -1:]),
    ]
    return [column for column in columns if column.weight.any()]


def simulate(
    truth: Truth, schedule: Sequence[Batch], size: int, rng: np.random.Generator
) -> tuple[Samples, Scaling]:
    """Repeats of a test, with the scaling that turns their fits back into coefficients and sigma."""
    design = np.array([batch.x for batch in schedule])
    rotation = np.linalg.inv(np.linalg.qr(design / math.sqrt(len(design)), mode="r"))
    blocks = [
        (x, columns)
        for batch, x, stream in zip(schedule, design @ rotation, rng.spawn(len(schedule)), strict=True)
        for columns in (_watched if batch.inspections is None else _inspected)(truth, batch, size, stream)
    ]
    blocks.sort(key=lambda block: block[1].kind)
    counts = [columns.z.shape[1] for _, columns in blocks]
    kinds = np.repeat([columns.kind for _, columns in blocks], counts)
    survived, left, interval = np.searchsorted(kinds, [_SURVIVED, _LEFT, _INTERVAL]).tolist()
    samples = Samples(
        np.repeat([x for x, _ in blocks], counts, axis=0),
        np.hstack([columns.z for _, columns in blocks]),
        np.hstack([columns.weight for _, columns in blocks], dtype=float),
        np.hstack(
            [np.empty((size, 0)), *(columns.width for _, columns in blocks if columns.width is not None)]
        ),
        (survived, left, interval),
    )
    return samples, Scaling(truth.coefficients, rotation, truth.sigma)


def refit(truth: Truth, schedule: Sequence[Batch], size: int, rng: np.random.Generator) -> Refits:
    """Simulate a test `size` times and fit each repeat."""
    samples, scaling = simulate(truth, schedule, size, rng)
    samples = samples.take(samples.failures_span_design())
    maximum = maximize(samples, truth.distribution, _origin(samples), tolerance=1e-9)
    _, peaked = covariance(maximum, truth.distribution)
    return Refits(
        truth.distribution, scaling, samples.take(peaked), maximum.theta[peaked], maximum.value[peaked], size
    )
