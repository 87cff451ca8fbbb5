"""The profile's Monte Carlo study: repeats of the test, drawn from the fitted lines."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from thermlib.errors import FitError
from thermlib.inputs import limits
from thermlib.inputs.life_data import LifeData
from thermlib.life.model import LifeModel
from thermlib.questions.profile.power import Design, Rates, rejection_rates
from thermlib.questions.profile.significance import Steps
from thermlib.stats.least_squares import LN10
from thermlib.stats.regression import Regression, regress
from thermlib.stats.simulation import Truth, affordable_schedule, refit
from thermlib.units import BOLTZMANN_EV, in_celsius

ARRHENIUS = LifeModel(False, {}, None)


@dataclass(frozen=True, eq=False)
class Spread:
    """One material's line, log10 life = intercept + slope / T, refitted to each repeat."""

    material: str
    intercept: np.ndarray
    slope: np.ndarray

    def at(self, kelvin: float) -> np.ndarray:
        return self.intercept + self.slope / kelvin


@dataclass(frozen=True, eq=False)
class Study:
    size: int
    kelvin: np.ndarray
    spreads: list[Spread]
    as_fitted: Rates
    """How often the parallel and the coincident step reject, if the fitted lines are the truth."""
    power: dict[float, float]
    """How often the coincident step rejects, by the ratio of the last material's life to the others'."""

    def numbers(self) -> dict[str, Any]:
        def summary(values: np.ndarray) -> dict[str, float]:
            return {"mean": float(values.mean()), "sd": float(values.std(ddof=1))}

        return {
            "repeats": self.size,
            "materials": [
                {
                    "name": spread.material,
                    "not_fitted": self.size - len(spread.slope),
                    "intercept": summary(spread.intercept),
                    "slope": summary(spread.slope),
                    "mean_log10_life": [{"temperature_c": in_celsius(k)} | summary(spread.at(k)) for k in self.kelvin],
                }
                for spread in self.spreads
            ],
            "power_as_fitted": self.as_fitted._asdict(),
            "power": [{"life_ratio": ratio, "power": power} for ratio, power in self.power.items()],
        }


def study(data: LifeData, cell_fit: Regression, steps: Steps, size: int, seed: int) -> Study | None:
    """`cell_fit` has a coefficient for each material and temperature, in that order."""
    schedule, kelvin, distribution = (affordable_schedule(cell_fit), np.unique(data.kelvin), cell_fit.distribution)
    if schedule is None:
        return None
    numbers = size * Truth.of(cell_fit).columns(schedule)
    limits.enforce(numbers, limits.SIMULATED_NUMBERS, "The profile's simulation", "numbers", "Lower 'simulations'.")
    material, temperature = np.divmod([int(batch.x.argmax()) for batch in schedule], len(kelvin))
    design, x = Design(schedule, material, temperature), ARRHENIUS.design(kelvin, {})[0]
    spreads, lines = [], []
    for number, name in enumerate(data.materials):
        own = cell_fit.observations.with_design(ARRHENIUS.design(data.kelvin, {})[0]).where(data.material == name)
        try:
            line = regress(own, distribution)
        except FitError:
            return None
        sigma = line.sigma * np.sqrt(own.failures / (own.failures - 2)) if data.complete else line.sigma
        batches = [replace(b, x=x[t]) for b, m, t in zip(schedule, material, temperature, strict=True) if m == number]
        drawn = refit(
            Truth(distribution, line.coefficients, sigma), batches, size, np.random.default_rng([seed, number])
        ).parameters
        intercept = drawn[:, 0] + distribution.mean_z * drawn[:, 2]
        spreads.append(Spread(name, intercept / LN10, drawn[:, 1] / (LN10 * BOLTZMANN_EV)))
        lines.append(x @ line.coefficients)

    sigma = cell_fit.sigma * (np.sqrt(data.units / steps.parallel.df[1]) if data.complete else 1)

    def rates(mu: np.ndarray, parallel_too: bool = False) -> Rates:
        return rejection_rates(
            design, Truth(distribution, mu.ravel(), sigma), steps, size, np.random.default_rng(seed), parallel_too
        )

    common, last = np.tile(np.mean(lines, axis=0), (len(lines), 1)), np.eye(len(lines))[:, -1:]
    error = sigma * np.sqrt(1 / data.of(data.materials[-1]).failures + 1 / data.of(data.materials[0]).failures)
    ratios = np.exp(error * np.arange(7) * 0.8)
    truths = [common + np.log(ratio) * (last - 1 / len(lines)) for ratio in ratios]
    # Each study has a generator of its own, so no result depends on the number of cores.
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        as_fitted, shifted = pool.submit(rates, np.array(lines), parallel_too=True), pool.map(rates, truths)
        power = {float(ratio): found.coincident for ratio, found in zip(ratios, shifted, strict=True)}
    return Study(size, kelvin, spreads, as_fitted.result(), power)
