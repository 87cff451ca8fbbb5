"""How often the comparison and profile tests reject a true hypothesis, and how often other intervals hold.

python tests/benchmarks/levels.py [--tests 1000]
"""

import argparse
import math
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).parents[1]))

import numpy as np
from helpers import K, lives, materials, read
from scipy import special, stats

from thermlib import FitError, fit_life
from thermlib.questions.compare.comparison import LikelihoodComparison, LineComparison
from thermlib.questions.profile.significance import Designs, anova, hotelling, likelihood_steps
from thermlib.questions.warranty_risk.futures import Futures, locations, parameter_draws
from thermlib.stats.calibration import widened_root
from thermlib.stats.distributions import DISTRIBUTIONS
from thermlib.stats.least_squares import fit_line
from thermlib.stats.mission import Mission
from thermlib.stats.profile_likelihood import constrain
from thermlib.stats.regression import Observations

USE = Mission.at(453.15)
TRUTH = stats.weibull_min(1 / 0.35, scale=2000 * math.exp(0.8 / K * (1 / 453.15 - 1 / 473.15)))
DESIGNS = Designs.of(np.repeat([0, 1], 15), np.tile(np.repeat([0, 1, 2], 5), 2))
ENDS = np.repeat(2000 * np.exp(0.8 / K * (1 / np.array([473.15, 498.15, 523.15]) - 1 / 473.15)), 5)


def censored(rng):
    """15 Weibull specimens, each oven stopped when 63% are expected to have failed."""
    frame = lives(rng)
    return frame.assign(status=np.where(frame.hours > ENDS, "suspended", "failed"), hours=np.minimum(frame.hours, ENDS))


def compared(comparison):
    ratio, (energy, line) = comparison.bounded(USE, USE, 0.95, "two"), comparison.tests(0.05)
    wrong = not (ratio.lower or -math.inf) < 0 < (ratio.upper or math.inf)
    return {
        "ratio": wrong,
        "energy": energy.rejected,
        "line": line.rejected,
        "scatter": comparison.same_scatter.rejected,
    }


def compare_complete(rng):
    frames = (lives(rng, law="lognormal") for _ in range(2))
    return compared(
        LineComparison(*(fit_line(f.temp_c.to_numpy() + 273.15, f.hours.to_numpy(), np.ones(15, int)) for f in frames))
    )


def compare_censored(rng):
    one, other = (fit_life(read(censored(rng)), "weibull") for _ in range(2))
    return compared(LikelihoodComparison([one.bounds], [other.bounds], one.condition, 0.1, "calibrated", True))


def profile_complete(rng):
    y = rng.normal(size=(2, 3, 5))
    found = {"F": anova(DESIGNS, y.ravel(), np.ones(30), 0.05), "T²": hotelling(list(y.transpose(0, 2, 1)), 0.05)}
    return {f"{name} {kind}": step.rejected for kind, steps in found.items() for name, step in steps._asdict().items()}


def profile_censored(rng):
    data = read(materials(censored(rng), censored(rng)))
    rows = Observations(data.lower, data.upper, data.count, DESIGNS.cells, np.zeros(30))
    steps = likelihood_steps(DESIGNS, rows, DISTRIBUTIONS["weibull"], 0.05, 1)
    return {"parallel": steps.parallel.rejected, "coincident": steps.coincident.rejected}


def claims(make, rng):
    """A fleet of 5,000, of which about 1.4% fail in the warranty."""
    fit = fit_life(read(make(rng)), "weibull")
    drawn = parameter_draws(fit.bounds, 2000, rng)
    futures = Futures(fit.regression.distribution, locations(fit.condition(USE), drawn[:, :-1]), drawn[:, -1])
    predicted, real = rng.binomial(5000, futures.failed_by(1070)), rng.binomial(5000, TRUTH.cdf(1070))
    low, reserve, high = np.quantile(predicted, [0.025, 0.95, 0.975])
    return {"outside the interval": not low <= real <= high, "above the reserve": real > reserve}


def fallback(rng):
    fit = fit_life(read(censored(rng)), "weibull")
    root = constrain(fit.regression, fit.target(0.1, USE), math.log(TRUTH.ppf(0.1))).root
    return {
        "widened B10 bound": root > widened_root(max(fit.data.failures - 2, 1), 0.95),
        "plain": root > special.ndtri(0.95),
    }


STUDIES = {
    "compare, complete": compare_complete,
    "compare, censored": compare_censored,
    "profile, complete": profile_complete,
    "profile, censored": profile_censored,
    "claims, complete": partial(claims, lives),
    "claims, censored": partial(claims, censored),
    "fallback, censored": fallback,
}


def study(name, tests):
    rng, outcomes = np.random.default_rng(list(STUDIES).index(name)), []
    tests *= 10 if STUDIES[name] in (compare_complete, profile_complete) else 1  # these cost little
    while len(outcomes) < tests:
        try:
            outcomes.append(STUDIES[name](rng))
        except FitError:
            continue
    return (
        f"| {name} | {tests:,} | "
        + ", ".join(f"{key} {100 * np.mean([each[key] for each in outcomes]):.1f}" for key in outcomes[0])
        + " |"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tests", type=int, default=1000)
    parser.add_argument("--only", default="")
    arguments = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        for line in pool.map(
            partial(study, tests=arguments.tests), [name for name in STUDIES if arguments.only in name]
        ):
            print(line, flush=True)
