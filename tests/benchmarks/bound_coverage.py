"""How often the one-sided 95% lower bound on B10 at use temperature holds, by method.

    python tests/benchmarks/bound_coverage.py [--tests 2000] [--jobs 2]

The lives are drawn with scipy, not with thermlib's own simulator.
"""

import argparse
import os
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from scipy import optimize, stats

from thermlib.errors import FitError
from thermlib.stats.bounds import Bounds
from thermlib.stats.calibration import WIDENED
from thermlib.stats.distributions import DISTRIBUTIONS
from thermlib.stats.regression import Observations, regress
from thermlib.stats.targets import linear

LAWS = {"weibull": stats.gumbel_l, "lognormal": stats.norm}
SCHEDULES = ["complete", "censored, each oven", "censored, one end", "inspected"]
COEFFICIENTS, SIGMA = np.array([-12.0, 0.8]), 0.35
METHODS = ["wald", "likelihood", "calibrated"]


def design(celsius):
    return np.column_stack([np.ones(len(celsius)), 1 / (8.617333262e-5 * (np.array(celsius) + 273.15))])


def observe(lives, mu, law, schedule):
    median = np.exp(mu + SIGMA * law.median())
    if schedule == "complete":
        return lives, lives
    if schedule == "inspected":
        checks = np.floor(lives / (median / 4))
        return checks * (median / 4), (checks + 1) * (median / 4)
    end = median
    if schedule == "censored, one end":
        end = np.exp(optimize.brentq(lambda time: law.cdf((time - mu) / SIGMA).mean() - 0.5, 0, 15))
    return np.minimum(lives, end), np.where(lives > end, np.inf, lives)


def study(cell, tests):
    name, units, schedule = cell
    law, rng = LAWS[name], np.random.default_rng([list(LAWS).index(name), units, SCHEDULES.index(schedule)])
    x = design(np.resize([200, 225, 250], units))
    weights = np.append(design([180]), law.ppf(0.1))
    truth, mu = weights @ [*COEFFICIENTS, SIGMA], x @ COEFFICIENTS
    outcomes, fell_back, refused = [], [], 0
    while len(outcomes) < tests:
        lower, upper = observe(np.exp(mu + SIGMA * law.rvs(size=units, random_state=rng)), mu, law, schedule)
        try:
            fit = regress(Observations(lower, upper, np.ones(units, int), x, np.zeros(units)), DISTRIBUTIONS[name])
        except FitError:
            refused += 1
            continue
        if weights @ fit.parameters <= truth:  # a lower bound lies below its estimate, so it holds
            outcomes.append([True] * len(METHODS))
            continue
        found = [Bounds(fit, seed=1).on(linear(weights), 0.95, "lower", method) for method in METHODS]
        outcomes.append([bound.lower is None or bound.lower <= truth for bound in found])
        fell_back.append(found[-1].method == WIDENED)
    wald, likelihood, calibrated, widened = *(100 * np.mean(outcomes, axis=0)), 100 * np.mean(fell_back)
    mark = "" if 93.5 <= calibrated <= 96.5 else " (miss)"
    return (
        f"| {name} | {units} | {schedule} | {wald:.1f} | {likelihood:.1f} | **{calibrated:.1f}**{mark} "
        f"| {widened:.1f} | {100 * refused / (refused + tests):.1f} |"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tests", type=int, default=2000)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--units", type=int, nargs="+", default=[9, 15, 40, 150])
    arguments = parser.parse_args()
    print("| life | units | data | Wald | likelihood ratio | calibrated | fell back | refused |\n" + "|---" * 8 + "|")
    with ProcessPoolExecutor(arguments.jobs) as pool:
        for line in pool.map(partial(study, tests=arguments.tests), product(LAWS, arguments.units, SCHEDULES)):
            print(line, flush=True)
