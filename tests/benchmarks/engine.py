"""The speed of one fit and of 10,000 refits of the Class B data, beside R and the Python packages.

    python tests/benchmarks/engine.py

A peer that is not installed is left out.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import contextlib
import io
import shutil
import statistics
import subprocess
import time
import warnings

import numpy as np
import pandas as pd
import psutil

import thermlib
from thermlib.stats.schedule import infer_schedule
from thermlib.stats.simulation import Truth, refit

FILE = thermlib.example("motorettes").parent / "data" / "class_b_motorettes.csv"
LOG_LIKELIHOOD = -146.254296
R_SCRIPT = """
library(survival)
d <- read.csv(commandArgs(TRUE)[1])
d$x <- 1 / (8.617333262e-5 * (d$temp_c + 273.15))
d$failed <- d$status == "failed"
fit <- function(rows) survreg(Surv(hours, failed) ~ x, rows)
f <- fit(d)
cat(median(replicate(9, system.time(for (i in 1:100) fit(d))[["elapsed"]] / 100)), "")
end <- ave(d$hours, d$temp_c, FUN = max)
scale <- predict(f)
cat(system.time(for (i in 1:10000) {
  life <- rweibull(40, 1 / f$scale, scale)
  suppressWarnings(fit(list(hours = pmin(life, end), failed = life <= end, x = d$x)))
})[["elapsed"]])
"""


def timed(function, repeats):
    """The median time after a first call to warm up, and the result."""
    result, times = function(), []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return statistics.median(times), result


def lifelines(hours, kelvin, failed):
    from lifelines import WeibullAFTFitter

    frame = pd.DataFrame({"hours": hours, "x": 1000 / kelvin, "failed": failed})
    return WeibullAFTFitter().fit(frame, "hours", "failed").log_likelihood_


def surpyval(hours, kelvin, failed):
    from surpyval import WeibullAFT

    return -WeibullAFT.fit(x=hours, Z=(1000 / kelvin)[:, None], c=(~failed).astype(int)).neg_ll()


def reliability(hours, kelvin, failed):
    from reliability.ALT_fitters import Fit_Weibull_Exponential

    quiet = {"print_results": False, "show_probability_plot": False, "show_life_stress_plot": False}
    return Fit_Weibull_Exponential(hours[failed], kelvin[failed], hours[~failed], kelvin[~failed], **quiet).loglik


def main():
    data = thermlib.read_life_data(FILE)
    one, fit = timed(lambda: thermlib.fit_life(data, "weibull"), 500)
    truth, schedule = Truth.of(fit.regression), infer_schedule(fit.regression)
    many, _ = timed(lambda: refit(truth, schedule, 10_000, np.random.default_rng(1)), 5)
    if psutil.WINDOWS:
        peak = psutil.Process().memory_info().peak_wset
    else:
        import resource

        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if psutil.MACOS else 1024)
    print(f"thermlib: one fit {1e3 * one:.2f} ms; 10,000 refits {many:.3f} s; peak memory {peak / 1e6:.0f} MB")
    if shutil.which("Rscript"):
        output = subprocess.run(["Rscript", "-", FILE], input=R_SCRIPT, capture_output=True, text=True, check=True)
        r_one, r_many = map(float, output.stdout.split())
        print(
            f"survreg: one fit {1e3 * r_one:.2f} ms ({r_one / one:.1f} times); 10,000 refits {r_many:.1f} s"
            f" ({r_many / many:.0f} times)"
        )
    for peer in (lifelines, surpyval, reliability):
        try:
            with warnings.catch_warnings(action="ignore"), contextlib.redirect_stdout(io.StringIO()):
                seconds, found = timed(lambda: peer(data.lower, data.kelvin, data.failed), 7)  # noqa: B023
        except ImportError:
            continue
        one = timed(lambda: thermlib.fit_life(data, "weibull"), 500)[0]  # again, since a machine's speed drifts
        right = "right" if abs(found - LOG_LIKELIHOOD) < 1e-3 else f"WRONG: log-likelihood {found:.4f}"
        print(f"{peer.__name__}: one fit {1e3 * seconds:.0f} ms ({seconds / one:.0f} times; {right})")


if __name__ == "__main__":
    main()
