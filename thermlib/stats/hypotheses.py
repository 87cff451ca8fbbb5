"""Likelihood-ratio tests between nested models, calibrated like the bounds."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from thermlib.stats import memory
from thermlib.stats.effort import effort
from thermlib.stats.regression import Regression, regress
from thermlib.stats.results import Significance
from thermlib.stats.simulation import Truth, affordable_schedule, fit_all, simulate, upper_quantile

Part = tuple[np.ndarray, np.ndarray]
"""A mask of rows that share a sigma, and their design (with a row for every observation)."""

NOT_YET = "left to a simulation"
_REPEATS = 1999
_MANY_SPARE_FAILURES, _MANY_IN_EACH = 30, 10
"""With so many, in all and for each sigma, the F distribution is as near the truth as a simulation."""
_BEYOND_DOUBT = 1e-4


def likelihood_ratio(null: Regression, parts: Sequence[Part], alpha: float, seed: int | None) -> Significance:
    """Test `null` against the model in which each part has its own coefficients and sigma.

    The p-value comes from repeats of the test simulated under `null`. Without a seed, or with many
    failures, the statistic is referred to the F distribution that is exact for complete lognormal data.
    """
    key = memory.digest(null.digest, *(array for part in parts for array in part), alpha, seed, effort.get())
    return memory.remembered(key, lambda: _likelihood_ratio(null, parts, alpha, seed))


def _likelihood_ratio(null: Regression, parts: Sequence[Part], alpha: float, seed: int | None) -> Significance:
    rows, distribution = null.observations, null.distribution
    fits = [regress(rows.with_design(x).where(mask), distribution) for mask, x in parts]
    statistic = max(2 * (sum(fit.log_likelihood for fit in fits) - null.log_likelihood), 0.0)
    df = sum(fit.parameter_count for fit in fits) - null.parameter_count
    exact = distribution.name == "lognormal" and rows.complete and len(parts) == 1
    n, spare = rows.failures, max(rows.failures - sum(len(fit.coefficients) for fit in fits), 1)
    many = spare >= _MANY_SPARE_FAILURES and min(fit.spare_failures for fit in fits) >= _MANY_IN_EACH
    needed = not exact and (not many or effort.get() == "wherever affordable")
    if seed is not None and needed and len(simulated := _simulated(null, parts, seed)) > _REPEATS / 5:
        p_value = (1 + (simulated >= statistic).sum()) / (1 + len(simulated))
        critical = upper_quantile(simulated, 1 - alpha)
        return Significance(
            statistic, float(p_value), (df,), critical, statistic > critical, "likelihood ratio, simulated"
        )
    p_value = special.fdtrc(df, spare, math.expm1(min(statistic / n, 700)) * spare / df)
    if seed is not None and needed and effort.get() == "never" and p_value > _BEYOND_DOUBT:
        return Significance(statistic, 1.0, (df,), math.inf, False, NOT_YET)
    critical = n * math.log1p(special.fdtri(df, spare, 1 - alpha) * df / spare)
    return Significance(statistic, float(p_value), (df,), critical, statistic > critical, "likelihood ratio")


def _simulated(null: Regression, parts: Sequence[Part], seed: int) -> np.ndarray:
    rows = null.observations
    labelled, row_of = with_row_labels(null, np.hstack([np.column_stack(part) for part in parts]))
    schedule = affordable_schedule(labelled)
    if schedule is None:
        return np.empty(0)
    first = row_of[[int(batch.x[-1]) for batch in schedule]]
    repeats = simulate(
        Truth.of(labelled), schedule, _REPEATS, np.random.default_rng([seed, round(abs(null.peak) * 100)])
    )
    maximum, usable = fit_all(repeats.samples(rows.x[first])[0], null.distribution)
    statistics = -2 * maximum.value
    for mask, x in parts:
        maximum, fitted = fit_all(repeats.samples(x[first], mask[first])[0], null.distribution)
        statistics, usable = statistics + 2 * maximum.value, usable & fitted
    return statistics[usable]


def with_row_labels(fit: Regression, features: np.ndarray) -> tuple[Regression, np.ndarray]:
    """The fit with a last column, of no effect, that tells apart rows with different features.

    A schedule inferred from it keeps those rows in separate batches. The array gives a row for each label.
    """
    rows = fit.observations
    _, row_of, label = np.unique(np.hstack([rows.x, features]), axis=0, return_index=True, return_inverse=True)
    labelled = rows.with_design(np.column_stack([rows.x, label]))
    return replace(fit, observations=labelled, coefficients=np.append(fit.coefficients, 0.0)), row_of


def indicators(codes: np.ndarray) -> np.ndarray:
    """A column of zeros and ones for each distinct code."""
    return (codes[:, None] == np.unique(codes)).astype(float)
