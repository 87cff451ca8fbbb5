"""How often the bounds on specimens that are measured repeatedly hold, with default settings.

python tests/benchmarks/paths.py [--tests 400] [--only NAME]

Each test has 8 specimens at each of 55, 85 and 105 °C, read ten times over 10,000 h. Use is at 45 °C, the activation
energy 0.4 eV, and the end point 70%. A false pass is that of a B10 life that just misses its requirement.
"""

import argparse
import os
import warnings
from concurrent.futures import ProcessPoolExecutor
from itertools import product

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import pandas as pd
from scipy import stats

import thermlib

K = 8.617333262e-5
CURVES = {
    "exponential": lambda age: 0.7**age,
    "square root": lambda age: 1 - 0.3 * np.sqrt(age),
    "sigmoid": lambda age: 1 / (1 + age**1.3 * 3 / 7),
    "levelling": lambda age: 0.5 + 0.5 * 0.4**age,
}
CASES = {
    # The curve; the median life at 105 °C; the law and the scatter of ln life; the noise; and how paths start.
    "exponential": ("exponential", 4000, stats.norm, 0.25, 0.003, "defined"),
    "square root": ("square root", 4000, stats.norm, 0.4, 0.005, "defined"),
    "sigmoid, in lumens": ("sigmoid", 4000, stats.norm, 0.3, 0.005, "measured"),
    "levelling": ("levelling", 4000, stats.norm, 0.3, 0.005, "defined"),
    "over a noisy first reading": ("exponential", 6000, stats.norm, 0.3, 0.01, "divided"),
    "short of the end point": ("exponential", 25000, stats.norm, 0.3, 0.003, "defined"),
    "Weibull lives": ("exponential", 4000, stats.gumbel_l, 0.25, 0.003, "defined"),
}


def life(case, celsius, fraction):
    _, median, law, sigma, *_ = CASES[case]
    return median * np.exp(0.4 / K * (1 / (celsius + 273.15) - 1 / 378.15) + sigma * (law.ppf(fraction) - law.ppf(0.5)))


def readings(case, rng):
    curve, *_, noise, start = CASES[case]
    celsius, hours = np.repeat([55, 85, 105], 8), np.arange(11) * 1000.0
    values = CURVES[curve](hours / life(case, celsius, rng.uniform(size=24))[:, None]) + rng.normal(0, noise, (24, 11))
    if start == "defined":
        values[:, 0] = 1
    values *= rng.normal(10, 0.5, (24, 1)) if start == "measured" else 1 / values[:, :1]
    columns = {"Unit": np.repeat(np.arange(24), 11), "Temp (C)": np.repeat(celsius, 11), "Hours": np.tile(hours, 24)}
    return pd.DataFrame(columns | {"Output": 100 * values.ravel()})


def test(case, number):
    warnings.simplefilter("ignore")
    required = {"life": f"{1.001 * life(case, 45, 0.1):.3e} h", "reliability": 0.9}
    frame = readings(case, np.random.default_rng([number, *case.encode()]))
    result = thermlib.assess_endurance(frame, property="Output", end_point="70%", use="45 C", requirement=required)
    [material] = result.materials
    found = {share: material.life_at(result.use.mission, "two", share) for share in (0.5, 0.1)}
    held = [(each.lower or 0) <= life(case, 45, share) <= (each.upper or np.inf) for share, each in found.items()]
    return [*held, any(each.level == "critical" for each in result.findings), result.verdict == "pass"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--tests", type=int, default=400)
    parser.add_argument("--only", default="")
    arguments = parser.parse_args()
    print("| Paths | Median held | B10 held | Critical | False passes |")
    with ProcessPoolExecutor() as pool:
        for case in (name for name in CASES if arguments.only in name):
            rates = 100 * np.mean(
                list(pool.map(test, *zip(*product([case], range(arguments.tests)), strict=True))), axis=0
            )
            print(f"| {case} | " + " | ".join(f"{rate:.1f}" for rate in rates) + " |", flush=True)
