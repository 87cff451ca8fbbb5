"""Profile analysis of materials across temperatures: parallel, coincident, level."""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from thermlib.errors import FitError
from thermlib.stats.distributions import Distribution
from thermlib.stats.hypotheses import indicators, likelihood_ratio
from thermlib.stats.least_squares import residual_sum
from thermlib.stats.regression import Observations, regress
from thermlib.stats.results import Significance


class Steps(NamedTuple):
    parallel: Significance
    coincident: Significance
    level: Significance


class Designs(NamedTuple):
    cells: np.ndarray
    additive: np.ndarray
    temperature: np.ndarray
    material: np.ndarray

    @classmethod
    def of(cls, material: np.ndarray, temperature: np.ndarray) -> "Designs":
        """From each row's number of material and of temperature."""
        by_material, by_temperature = indicators(material), indicators(temperature)
        cells = indicators(material * by_temperature.shape[1] + temperature)
        return cls(cells, np.hstack([by_temperature, by_material[:, 1:]]), by_temperature, by_material)

    @property
    def steps(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """The simpler and the richer model of each step. Each main effect allows for the other (type II)."""
        return [(self.additive, self.cells), (self.temperature, self.additive), (self.material, self.additive)]


def anova(designs: Designs, y: np.ndarray, count: np.ndarray, alpha: float) -> Steps:
    df = int(count.sum()) - designs.cells.shape[1]
    within = residual_sum(designs.cells, y, count)
    if df < 1 or within < 1e-18:
        raise FitError("No material and temperature has two different lives, so scatter is unknown. Add specimens.")
    tests = []
    for simple, rich in designs.steps:
        terms = rich.shape[1] - simple.shape[1]
        gain = residual_sum(simple, y, count) - residual_sum(rich, y, count)
        tests.append(Significance.f(gain / terms / (within / df), (terms, df), alpha, "F"))
    return Steps(*tests)


def likelihood_steps(
    designs: Designs, rows: Observations, distribution: Distribution, alpha: float, seed: int
) -> Steps:
    everything = np.ones(len(rows.lower), bool)
    return Steps(
        *(
            likelihood_ratio(regress(rows.with_design(simple), distribution), [(everything, rich)], alpha, seed)
            for simple, rich in designs.steps
        )
    )


def hotelling(groups: list[np.ndarray], alpha: float) -> Steps:
    """Each group has a row for each matched set and a column for each temperature.

    With more than two groups, T² is Lawley and Hotelling's generalisation, and its F is approximate.
    """
    sizes, means = (np.array([len(group) for group in groups]), np.array([group.mean(axis=0) for group in groups]))
    total, columns, df = int(sizes.sum()), means.shape[1], int(sizes.sum()) - len(groups)
    centred = np.vstack([group - mean for group, mean in zip(groups, means, strict=True)])
    grand = sizes @ means / total
    between = (means - grand).T * sizes @ (means - grand)
    differences, sums = np.diff(np.eye(columns), axis=0), np.ones((1, columns))

    def test(contrast: np.ndarray, effect: np.ndarray, terms: int) -> Significance:
        error, size = contrast @ centred.T @ centred @ contrast.T, len(contrast)
        if df < size + 2 * (min(size, terms) > 1) or np.linalg.eigvalsh(error)[0] <= 1e-10 * (centred**2).sum() + 1e-20:
            raise FitError(
                "The covariance of the paired lives is singular: there are too few rows, or the columns move in "
                "lockstep. Set 'pairing: none' to rely on the analysis of variance, or add specimens."
            )
        statistic = df * np.trace(linalg.solve(error, contrast @ effect @ contrast.T, assume_a="pos"))
        if min(size, terms) == 1:
            most = max(size, terms)
            dfs, scale = (most, df - size + 1), df * most / (df - size + 1)
        else:  # F is proportional to the trace, so a trace of 1 gives the scale.
            from statsmodels.multivariate.multivariate_ols import multivariate_stats

            row = multivariate_stats(np.array([0.5]), size, terms, df).loc["Hotelling-Lawley trace"]
            dfs, scale = (row["Num DF"], row["Den DF"]), df / row["F Value"]
        return Significance.f(statistic, dfs, alpha, "T²", scale)

    terms = len(groups) - 1
    return Steps(
        test(differences, between, terms),
        test(sums, between, terms),
        test(differences, total * np.outer(grand, grand), 1),
    )
