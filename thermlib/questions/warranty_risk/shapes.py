"""The Weibull shape of a demonstration test, against what the life data says of it."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from thermlib.errors import Finding
from thermlib.life.checks import SEED
from thermlib.life.fitted import LifeFit
from thermlib.life.fitting import common_distribution
from thermlib.stats.bounds import each_side
from thermlib.stats.distributions import DISTRIBUTIONS
from thermlib.stats.results import Estimate
from thermlib.wording import about, number, plain

_LEAST, _MOST = 0.05, 1000.0
"""For a shape that the data cannot bound."""


def _as_weibull(fit: LifeFit) -> LifeFit:
    return common_distribution([fit], "weibull")[0]


def fitted_shape(fit: LifeFit) -> float:
    return 1 / _as_weibull(fit).sigma


def _steepness(fit: LifeFit, confidence: float) -> Estimate:
    """1 / sigma, with one-sided bounds. Verdicts rest on them, so they owe nothing to the user's seed."""
    fit = replace(fit, seed=SEED)
    sigma = each_side(
        lambda sided: fit.parameter("sigma", confidence=confidence, sided=sided, method=fit.settings.bounds)
    )
    return sigma.map(lambda value: 1 / value, decreasing=True)


def shape_bounds(fits: Sequence[LifeFit], failed: tuple[float, float], confidence: float) -> tuple[float, float]:
    """The least and the greatest shape that any material allows.

    A test is carried between two fractions `failed`. Another distribution counts as the Weibull that meets it at both.
    """
    ends = np.clip(failed, 1e-12, 1 - 1e-12)
    ends = ends if abs(ends[0] - ends[1]) > 1e-3 * ends[0] else ends[0] * np.array([0.99, 1])
    shapes = []
    for fit in fits:
        others = [member for member in fit.members if member.regression.distribution.symmetric]
        for each in (_as_weibull(fit), *others):
            ratio = np.ptp(DISTRIBUTIONS["weibull"].quantile(ends)) / np.ptp(
                each.regression.distribution.quantile(ends)
            )
            found = _steepness(each, confidence)
            shapes += [ratio * (found.lower or 0), ratio * (found.upper or math.inf)]
    return max(float(min(shapes)), _LEAST), min(float(max(shapes)), _MOST)


def contradiction(fit: LifeFit, assumed: float) -> Finding | None:
    """Like the other checks: a warning at the 5% level, and critical at 1%."""

    def outside(found: Estimate) -> bool:
        return not (found.lower or 0) <= assumed <= (found.upper or math.inf)

    weibull = _as_weibull(fit)
    if not outside(found := _steepness(weibull, 0.975)):
        return None
    message = (
        f"The demonstration test assumes a Weibull shape of {plain(assumed)}, but the life data gives"
        f" {number(found.estimate)}, with 95% bounds of {number(found.lower or 0)} and"
        f" {number(found.upper or math.inf)}."
    )
    sure = outside(_steepness(weibull, 0.995))
    return Finding("critical" if sure else "warning", "shape_contradicted", about(fit.name, message))
