"""How often whole campaigns, with default settings, pass a product that just misses; and how often a good one.

python tests/benchmarks/verdicts.py [--tests 200] [--most 2000] [--only life] [--log FILE]

A cell whose rate is above 5.5% gets further tests, up to --most, unless it clearly misses the target.
With --log, the outcomes are kept, and a later run adds to them.

Most simulated campaigns are far from passing. Those that do not pass even by uncalibrated 93% bounds are counted as not
passed without being run, since the calibrated 95% bounds lie further out. One in twenty is run all the same, and the
script stops if any of those passes.
"""

import argparse
import json
import math
import os
import re
import warnings
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path
from typing import NamedTuple

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import pandas as pd
from scipy import optimize, stats

import thermlib
from thermlib.life.bend import other_routes
from thermlib.questions.compare import estimate_ratios

K = 8.617333262e-5
USE = {"temperature": "180 C"}
LAWS = {"Weibull": (stats.gumbel_l, 0.35), "lognormal": (stats.norm, 0.45), "loglogistic": (stats.logistic, 0.25)}
"""Each with the sigma that gives ln life the same standard deviation."""
CURVES = {"sigmoid": lambda age: 1 / (1 + age), "exponential": lambda age: 0.5**age, "power": lambda age: 1 - age / 2}
JUST = 1.001
SCREEN = 0.93
BATCH = 25


class Cell(NamedTuple):
    kind: str
    truth: str
    units: int
    data: str
    fraction: float
    better: float = 1.0
    """The true life over the least that would do."""


def location(celsius):
    return math.log(2000) + 0.8 / K * (1 / (np.asarray(celsius) + 273.15) - 1 / 473.15)


def true_life(cell, fraction, stretch=1.0, celsius=180):
    law, sigma = LAWS[cell.truth]
    return np.exp(location(celsius) + stretch * sigma * law.ppf(fraction))


def lives(cell, rng, stretch=1.0):
    """Censored ovens stop when 63% are expected to have failed. Inspections come every quarter of a median life."""
    celsius = np.repeat([200, 225, 250], cell.units // 3)
    start = end = true_life(cell, rng.uniform(size=cell.units), stretch, celsius)
    if cell.data == "censored":
        stop = true_life(cell, 0.63, stretch, celsius)
        start, end = np.minimum(start, stop), np.where(start > stop, np.nan, start)
    if cell.data == "inspected":
        step = true_life(cell, 0.5, stretch, celsius) / 4
        start, end = step * np.floor(start / step), step * (np.floor(start / step) + 1)
    return pd.DataFrame({"Temp (C)": celsius, "Start (h)": start, "End (h)": end})


def hours(value):
    return f"{value:.10e} h"


def may_pass(campaign, cell, required):
    fit = campaign.fits[0]
    return (
        fit.life(cell.fraction, "180 C", confidence=SCREEN, sided="lower", method="likelihood").lower or 0
    ) >= required


def life(cell, rng):
    required = JUST * true_life(cell, cell.fraction) / cell.better
    requirement = {"life": hours(required), "reliability": 1 - cell.fraction}
    campaign = thermlib.load_campaign({"data": lives(cell, rng), "use": USE, "fit": {"requirement": requirement}})
    return may_pass(campaign, cell, required), lambda: campaign.result("fit").verdict == "pass"


def comparison(cell, rng):
    """The candidate's scatter is half as wide again as the reference's."""
    frames = [lives(cell, rng, stretch).assign(Material=name) for name, stretch in (("Old", 6 / 7), ("New", 9 / 7))]
    margin = JUST * true_life(cell, cell.fraction, 9 / 7) / true_life(cell, cell.fraction, 6 / 7) / cell.better
    keys = {"margin": float(margin), "fraction_failed": cell.fraction}
    campaign = thermlib.load_campaign({"data": pd.concat(frames), "use": USE, "compare": keys})
    rough = thermlib.fit_materials(campaign.life_data, bounds="wald")
    pair = estimate_ratios(rough, use=USE, confidence=SCREEN, fraction_failed=cell.fraction).pairs[0]
    return pair.decisive.lower >= margin, lambda: campaign.result("compare").verdict == "pass"


def budget(cell, rng):
    """The fleet's expected claims just exceed the budget."""
    warranty, fleet = true_life(cell, cell.fraction) / cell.better, 1_000_000
    keys = {"warranty": hours(warranty), "specimens": 10, "fleet": fleet, "cost_per_claim": "1 EUR"}
    keys["budget"] = f"{round(fleet * cell.fraction / JUST)} EUR"
    use = USE | {"life": hours(warranty)}
    campaign = thermlib.load_campaign({"data": lives(cell, rng), "use": use, "warranty_risk": keys})
    return may_pass(campaign, cell, warranty), lambda: campaign.result("warranty_risk").verdict == "pass"


def reliability(cell, rng):
    """Unless the life data settles it, ten specimens run for the shortest adequate time. This gives their chance."""
    one_life = JUST * true_life(cell, cell.fraction) / cell.better
    keys = {"warranty": hours(one_life), "reliability": 1 - cell.fraction, "specimens": 10}
    values = {"data": lives(cell, rng), "use": USE | {"life": hours(one_life)}, "warranty_risk": keys}

    def chance():
        keys["test_duration"] = hours(JUST * thermlib.load_campaign(values).result("warranty_risk").test.hours_needed)
        result, (law, sigma) = thermlib.load_campaign(values).result("warranty_risk"), LAWS[cell.truth]
        surviving = law.sf((math.log(result.test.hours) - location(180)) / sigma) ** 10
        return (result.verdict == "pass") * (surviving if result.basis == "planned" else 1)

    return True, chance


def bench_test(cell, rng):
    """Sized on the fitted activation energy, and just too short."""
    planned = 10000 * math.exp(location(250) - location(180)) / JUST * cell.better
    keys = {"activation_energy": "fit", "bench": "250 C", "planned_test": hours(planned)}
    use = USE | {"operating_time": "10000 h"}
    campaign = thermlib.load_campaign({"data": lives(cell, rng), "use": use, "probabilistic_af": keys})
    factor = campaign.fits[0].acceleration_factor(
        "250 C", "180 C", confidence=SCREEN, sided="lower", method="likelihood"
    )
    return (factor.lower or 0) * planned >= 10000, lambda: campaign.result("probabilistic_af").verdict == "pass"


def endurance(cell, rng):
    """Five pulls at each of three ovens, to 1.4 times the time to the end point."""
    celsius, age = (
        np.repeat(each.ravel(), cell.units // 15) for each in np.meshgrid([200, 225, 250], np.arange(1, 6) * 0.28)
    )
    celsius, age = np.append([200] * 5, celsius), np.append([0] * 5, age)
    value = 100 * CURVES[cell.truth](age) + rng.normal(0, 4, len(age))
    frame = pd.DataFrame({"Temp (C)": celsius, "Time (h)": age * np.exp(location(celsius)), "Strength": value})
    requirement = {"life": hours(JUST * math.exp(location(180)) / cell.better)}
    if cell.data == "index":
        index = 1 / (1 / 473.15 + K / 0.8 * math.log(20000 * cell.better / 2000))
        requirement = {"thermal_index": f"{index + 0.01:.4f} K"}
    keys = {"file": frame, "property": "Strength", "end_point": "50%", "requirement": requirement}
    campaign = thermlib.load_campaign({"use": USE, "endurance": keys})
    return True, lambda: campaign.result("endurance").verdict == "pass"


def judged(cell, truth, data, use=USE, accept=(), **keys):
    """For a true life in use. The screen goes by the best distribution alone, whose bound is never the lower."""
    required = JUST * truth / cell.better
    keys["requirement"] = {"life": hours(required), "reliability": 1 - cell.fraction}
    accepted = [{"finding": code, "reason": "benchmark"} for code in accept]
    campaign = thermlib.load_campaign({"data": data, "use": use, "fit": keys, "accept": accepted})

    def may_show(fit):
        rough = fit.members[0].life(cell.fraction, use, confidence=0.9, sided="lower", method="likelihood")
        return (rough.lower or 0) >= required

    routes = other_routes(campaign.fits[0]).values() if accept else ()
    return all(map(may_show, [campaign.fits[0], *routes])), lambda: campaign.result("fit").verdict == "pass"


def seen(cell, celsius, times, stop):
    """Censored ovens stop at `stop`. Inspections come at every quarter of it."""
    start = end = times
    if cell.data == "censored":
        start, end = np.minimum(times, stop), np.where(times > stop, np.nan, times)
    if cell.data == "inspected":
        start, end = stop / 4 * np.floor(4 * times / stop), stop / 4 * (np.floor(4 * times / stop) + 1)
    return pd.DataFrame({"Temp (C)": celsius, "Start (h)": start, "End (h)": end})


def tilted(celsius, energy, at):
    """What another activation energy adds to ln life, if the lines cross `at`."""
    return (energy - 0.8) / K * (1 / (np.asarray(celsius) + 273.15) - 1 / (at + 273.15))


def modes(cell, rng):
    """Two modes of 1.05 and 0.55 eV, which are equally fast at 225 °C."""
    (law, sigma), celsius = LAWS[cell.truth], np.repeat([200, 225, 250], cell.units // 3)
    each = [
        true_life(cell, rng.uniform(size=cell.units), 1, celsius) * np.exp(tilted(celsius, e, 225))
        for e in (1.05, 0.55)
    ]
    frame = seen(cell, celsius, np.min(each, axis=0), true_life(cell, 0.5, 1, celsius))
    frame["Mode"] = np.where(frame["End (h)"].isna(), "", np.array(["hot", "cool"])[np.argmin(each, axis=0)])
    centres = location(180) + tilted(180, np.array([1.05, 0.55]), 225)
    truth = optimize.brentq(lambda t: law.sf((t - centres) / sigma).prod() - 1 + cell.fraction, 0, 20)
    return judged(cell, math.exp(truth), {"file": frame, "columns": {"mode": "Mode"}})


def steps(cell, rng):
    """Two profiles through 200, 225 and 250 °C. Each step uses up a stated share of a median life."""
    frames, profiles, celsius = [], {}, np.array([200, 225, 250])
    for name, used in (("A", np.array([0.7, 0.3, 0.3])), ("B", np.array([0.2, 0.5, 0.6]))):
        used[-1] += 0 if cell.data == "censored" else 1000
        edges = np.append(0, np.cumsum(used * true_life(cell, 0.5, 1, celsius)))
        ages = true_life(cell, rng.uniform(size=cell.units // 2)) / true_life(cell, 0.5)
        times = np.interp(ages, np.append(0, np.cumsum(used)), edges)
        frames.append(
            pd.DataFrame({"Profile": name, "Time (h)": times, "Status": np.where(ages < used.sum(), "F", "S")})
        )
        profiles[name] = [
            {"until": hours(end), "temperature": f"{c} C"} for end, c in zip(edges[1:], celsius, strict=True)
        ]
    return judged(cell, true_life(cell, cell.fraction), {"file": pd.concat(frames), "steps": profiles})


def prior(cell, rng):
    """One oven, at 225 °C. The true activation energy is drawn from the prior."""
    celsius = np.full(cell.units, 225)
    frame = seen(cell, celsius, true_life(cell, rng.uniform(size=cell.units), 1, 225), true_life(cell, 0.63, 1, 225))
    truth = true_life(cell, cell.fraction) * math.exp(tilted(180, rng.normal(0.8, 0.1), 225))
    return judged(cell, truth, frame, activation_energy={"mean": "0.8 eV", "sd": "0.1 eV"})


def bent(cell, rng, celsius, use, energies, crossover):
    """Two processes that are equally fast at `crossover`. The finding of a bend is accepted."""

    def both(celsius):
        return 1 / sum(np.exp(-tilted(celsius, energy, crossover)) for energy in energies)

    times = true_life(cell, rng.uniform(size=len(celsius)), 1, celsius) * both(celsius)
    frame = seen(cell, celsius, times, true_life(cell, 0.63, 1, celsius) * both(celsius))
    truth = true_life(cell, cell.fraction, 1, use) * both(use)
    return judged(cell, truth, frame, {"temperature": f"{use} C"}, accept=["lack_of_fit"])


def bend(cell, rng):
    """Eight ovens over 90 K, as in the reference data, with 5 or 10 specimens in each."""
    return bent(cell, rng, np.repeat([50, 60, 70, 80, 95, 110, 125, 140], cell.units // 3), 25, (0.5, 1.2), 88)


def slight_bend(cell, rng):
    """Five ovens, with 6 or 12 specimens in each. The bend is mostly lost in the scatter."""
    return bent(cell, rng, np.repeat([200, 220, 240, 260, 280], 2 * cell.units // 5), 180, (0.5, 1.3), 240)


KINDS = {
    kind.__name__: kind
    for kind in (life, comparison, budget, reliability, bench_test, endurance, modes, steps, prior, bend, slight_bend)
}
SHARE_OF_TESTS = {"reliability": 0.125, "endurance": 0.625}
"""None of these can be passed over, so each costs more."""


def cells():
    tests = list(product(LAWS, (15, 30), ("complete", "censored", "inspected")))
    for kind in ("life", "comparison", "budget", "reliability"):
        yield from (Cell(kind, *test, fraction) for test in tests for fraction in (0.1, 0.01))
    yield from (Cell("comparison", *test, 0.5) for test in tests if test[2] == "complete")
    for kind in ("modes", "steps", "prior", "bend", "slight_bend"):
        chosen = (test for test in tests if test[2] != "inspected" or kind == "prior")
        yield from (Cell(kind, law, 2 * units if kind == "modes" else units, data, 0.1) for law, units, data in chosen)
    yield from (Cell("bench_test", *test, 0) for test in tests)
    yield from (Cell("endurance", *test, 0) for test in product(CURVES, (15, 30), ("life", "index")))


def batch(cell, number):
    """The passes in one batch, scaled to BATCH tests. A test that gives no fit is drawn again."""
    warnings.simplefilter("ignore")
    rng, passes, done = np.random.default_rng([number, *json.dumps(cell).encode()]), 0.0, 0
    size = BATCH if cell.better == 1 or cell.kind == "life" else 8  # a good product's campaign always runs in full
    while done < size:
        try:
            possible, passed = KINDS[cell.kind](cell, rng)
            audited = rng.uniform() < 0.05
            outcome = float(passed()) if possible or audited else 0.0
        except thermlib.InputError:
            continue
        if outcome and not possible:
            raise SystemExit(f"{cell}, batch {number}: a campaign passed that would not have been run")
        passes, done = passes + outcome, done + 1
    return passes * BATCH / size


def fill(found, wanted, log):
    """Bring each cell up to its wanted number of batches, evenly, so that a run that is cut short is still of use."""
    jobs = sorted(
        ((cell, n) for cell, count in wanted.items() for n in range(len(found[cell]), count)), key=lambda job: job[1]
    )
    with ProcessPoolExecutor() as pool:
        for (cell, _), passes in zip(jobs, pool.map(batch, *zip(*jobs, strict=True)) if jobs else (), strict=True):
            found[cell].append(passes)
            if log:
                with log.open("a") as file:
                    print(json.dumps([cell, passes]), file=file)


def rate(batches):
    return 100 * sum(batches) / (BATCH * len(batches))


def unsettled(batches):
    """Above 5.5%, but not three standard errors above the target."""
    return 5.5 < rate(batches) < 6.5 + 300 * math.sqrt(0.065 * 0.935 / (BATCH * len(batches)))


def report(found, base):
    """Pooled rates take the same number of tests from each cell; the worst cell takes all of its own."""
    print("| Verdict | Life | Tests | " + " | ".join(LAWS) + " | Worst cell (tests) | Power, small | Power, large |")
    for kind, fraction in dict.fromkeys((cell.kind, cell.fraction) for cell in base):
        group = [cell for cell in base if (cell.kind, cell.fraction) == (kind, fraction) and found[cell]]
        truths = dict.fromkeys(cell.truth for cell in group)
        rates = [rate([each for c in group if c.truth == truth for each in found[c][: base[c]]]) for truth in truths]
        worst = max(group, key=lambda cell: rate(found[cell]))
        good = [
            [each for c in group if c.units == units for each in found[c._replace(better=2.0)]]
            for units in sorted({c.units for c in group})
        ]
        tests = BATCH * sum(len(found[c][: base[c]]) for c in group)
        print(
            f"| {kind} | {f'B{100 * fraction:g}' if fraction else ''} | {tests:,} | "
            + " | ".join(f"{each:.1f}" for each in rates)
            + f" | {rate(found[worst]):.1f} ({BATCH * len(found[worst]):,}) {worst[1:4]} | "
            + " | ".join(f"{rate(each):.0f}" if each else "" for each in good)
            + " |"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--tests", type=int, default=200)
    parser.add_argument("--most", type=int, default=2000)
    parser.add_argument("--only", default="")
    parser.add_argument("--log", type=Path)
    parser.add_argument("--report", action="store_true", help="print what the log holds, and run nothing")
    arguments = parser.parse_args()
    found = defaultdict(list)
    for line in arguments.log.read_text().splitlines() if arguments.log and arguments.log.exists() else ():
        cell, passes = json.loads(line)
        found[Cell(*cell)].append(passes)
    chosen = [cell for cell in cells() if re.search(arguments.only, cell.kind)]
    base = {cell: math.ceil(arguments.tests * SHARE_OF_TESTS.get(cell.kind, 1) / BATCH) for cell in chosen}
    if not arguments.report:
        fill(found, base, arguments.log)
        fill(found, {cell._replace(better=2.0): 1 for cell in chosen}, arguments.log)
        most = {cell: int(arguments.most * SHARE_OF_TESTS.get(cell.kind, 1)) // BATCH for cell in chosen}
        while high := [cell for cell in chosen if unsettled(found[cell]) and len(found[cell]) < most[cell]]:
            fill(found, {cell: min(2 * len(found[cell]), most[cell]) for cell in high}, arguments.log)
    report(found, base)
