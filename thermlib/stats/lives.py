"""The likelihood of censored lives under any exposure, for many sets of parameters at once."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from thermlib.stats import memory
from thermlib.stats.distributions import Distribution
from thermlib.stats.exposures import Exposure, Logs, Steady
from thermlib.stats.likelihood import INTERVAL, LEFT, SURVIVED, kinds_of, log_interval
from thermlib.stats.regression import Estimated, Observations
from thermlib.stats.schedule import Batch, infer_schedule, level_index

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(40)
_TAIL = 1e-6
_MOST_HISTORIES = 300


@dataclass(frozen=True, eq=False)
class Lives:
    """Rows that are exact failures, survivors, left-censored failures and intervals, in that order."""

    distribution: Distribution
    exposure: Exposure
    which: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    count: np.ndarray
    starts: tuple[int, int, int]
    prior: tuple[float, float] | None = None
    """The mean and standard deviation of a normal prior on the second coefficient."""

    @classmethod
    def of(
        cls,
        distribution: Distribution,
        exposure: Exposure,
        which: np.ndarray,
        lower: np.ndarray,
        upper: np.ndarray,
        count: np.ndarray,
    ) -> "Lives":
        """Equal rows are gathered."""
        kind = kinds_of(lower, upper)
        rows, index = np.unique(np.column_stack([kind, which, lower, upper]), axis=0, return_inverse=True)
        survived, left, interval = np.searchsorted(rows[:, 0], [SURVIVED, LEFT, INTERVAL]).tolist()
        counts = np.bincount(index.ravel(), count)
        return cls(
            distribution, exposure, rows[:, 1].astype(int), rows[:, 2], rows[:, 3], counts, (survived, left, interval)
        )

    @classmethod
    def steady(cls, rows: Observations, distribution: Distribution) -> "Lives":
        level = level_index(rows)
        first = np.unique(level, return_index=True)[1]
        return cls.of(
            distribution, Steady(rows.x[first, None], rows.offset[first]), level, rows.lower, rows.upper, rows.count
        )

    @property
    def failures(self) -> float:
        return float(self.count[np.isfinite(self.upper)].sum())

    @property
    def digest(self) -> bytes:
        return memory.digest(self.which, self.lower, self.upper, self.count, self.distribution.name, self.prior)

    @cached_property
    def _logs(self) -> tuple[Logs, Logs, Logs]:
        """Of the age at each row's first known time, the rate at each exact failure, and the age at each later end."""
        exact, intervals = np.s_[: self.starts[0]], np.s_[self.starts[2] :]
        return (
            self.exposure.ages(self.which, np.where(self.lower > 0, self.lower, self.upper)),
            self.exposure.rates(self.which[exact], self.lower[exact]),
            self.exposure.ages(self.which[intervals], self.upper[intervals]),
        )

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_logs"}

    def terms(self, parameters: np.ndarray) -> np.ndarray:
        """A row for each set of parameters, and a column for each row of lives."""
        (ages, rates, ends), (survived, left, interval) = self._logs, self.starts
        coefficients, sigma, law = parameters[:, :-1], parameters[:, -1:], self.distribution
        age = ages(coefficients)
        z, found = age / sigma, np.empty_like(age)
        if survived:
            found[:, :survived] = (
                law.density(z[:, :survived])[0] - np.log(sigma) + rates(coefficients) - age[:, :survived]
            )
        found[:, survived:left] = law.log_sf(z[:, survived:left])
        if interval > left:
            found[:, left:interval] = law.failure(z[:, left:interval])[0]
        if interval < len(self.count):
            found[:, interval:] = log_interval(law, z[:, interval:], ends(coefficients) / sigma)
        return found

    def total(self, parameters: np.ndarray) -> np.ndarray:
        """The log-likelihood for each set of parameters; minus infinity where they are impossible."""
        with np.errstate(all="ignore"):
            parts = np.array_split(parameters, len(parameters) * len(self.count) // 200_000 + 1)
            found = np.concatenate([self.terms(part) @ self.count for part in parts if len(part)])
        if self.prior:
            found -= ((parameters[:, 1] - self.prior[0]) / self.prior[1]) ** 2 / 2
        return np.where(np.isfinite(found) & (parameters[:, -1] > 0), found, -np.inf)

    def expected(self, parameters: np.ndarray) -> "Lives":
        """Every outcome that the test could have had, each as often as the parameters expect it."""
        histories = np.unique(self.which)
        if len(histories) > _MOST_HISTORIES:  # the test is then so large that it stands for its own repeats
            return self
        medians = np.zeros(histories.max() + 1)
        medians[histories] = [self.exposure.times(each, np.zeros(1), parameters[:-1])[0] for each in histories]
        labelled = Observations(
            self.lower, self.upper, self.count, self.which[:, None] * 1.0, np.log(medians[self.which])
        )
        stand_in = Estimated(labelled, self.distribution, np.zeros(1), float(parameters[-1]), np.empty(0), math.nan)
        which, lower, upper, count = np.hstack(
            [self._outcomes(batch, parameters) for batch in infer_schedule(stand_in)]
        )
        kept = (count > 1e-9) & (np.minimum(np.where(lower > 0, lower, np.inf), upper) < np.inf)
        return Lives.of(self.distribution, self.exposure, which[kept], lower[kept], upper[kept], count[kept])

    def _outcomes(self, batch: Batch, parameters: np.ndarray) -> np.ndarray:
        which, law, coefficients, sigma = int(batch.x[0]), self.distribution, parameters[:-1], parameters[-1]

        def z_at(times: np.ndarray) -> np.ndarray:
            return self.exposure.ages(np.full(len(times), which), times)(coefficients[None])[0] / sigma

        if batch.inspections is not None:
            lower, upper = np.append(0, batch.inspections), np.append(batch.inspections, np.inf)
            chance = np.diff(law.cdf(z_at(batch.inspections)), prepend=0, append=1)
        else:
            last = law.quantile(1 - _TAIL)
            if batch.stop_after or math.isfinite(batch.end):
                stop = (
                    law.quantile(batch.stop_after / (batch.units + 1))
                    if batch.stop_after
                    else z_at(np.array([batch.end]))[0]
                )
                last = min(last, stop)
            first = law.quantile(max(_TAIL * float(law.cdf(last)), 1e-300))
            z = first + (last - first) * (_NODES + 1) / 2
            lower = self.exposure.times(which, sigma * np.append(z, last), coefficients)
            upper = np.append(lower[:-1], np.inf)
            chance = np.append((last - first) / 2 * _WEIGHTS * np.exp(law.density(z)[0]), np.exp(law.log_sf(last)))
        return np.array([np.full(len(lower), which), lower, upper, batch.units * chance])

    def with_prior(self, mean: float, sd: float) -> "Lives":
        return replace(self, prior=(mean, sd))
