"""How often a design's profile tests would find a difference, by simulation."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from thermlib.questions.profile.significance import Designs, Steps
from thermlib.stats.schedule import Batch
from thermlib.stats.simulation import Truth, fit_all, simulate


@dataclass(frozen=True, eq=False)
class Design:
    """A schedule whose batches have an indicator of their cell as x, with each batch's material and temperature."""

    schedule: Sequence[Batch]
    material: np.ndarray
    temperature: np.ndarray


class Rates(NamedTuple):
    parallel: float
    coincident: float


def rejection_rates(
    design: Design, truth: Truth, steps: Steps, size: int, rng: np.random.Generator, parallel_too: bool
) -> Rates:
    """The shares of repeats in which the parallel and the coincident step reject. Unusable repeats do not.

    Under likelihood ratios, the first is zero unless `parallel_too`: the additive fit stands in for the costly one.
    """
    designs = Designs.of(design.material, design.temperature)
    mu = np.array([batch.x for batch in design.schedule]) @ truth.coefficients / truth.sigma
    shift = mu - designs.temperature @ np.linalg.lstsq(designs.temperature, mu)[0]  # keeps z near zero
    repeats = simulate(truth, design.schedule, size, rng)
    samples = [repeats.samples(x, shift=shift)[0] for x in designs[:3]]
    needed = samples if parallel_too or steps.parallel.method == "F" else samples[1:]
    fits = [fit_all(each, truth.distribution, 1e-3) for each in needed]
    usable = np.all([samples[0].failures_span_design(), *(fitted for _, fitted in fits)], axis=0)
    cells, additive, temperature = (maximum.value[usable] for maximum, _ in (fits[0], *fits[-2:]))
    statistics = [2 * (cells - additive), 2 * (additive - temperature)]
    if steps.parallel.method == "F":  # for normal lives, a sum of squares follows from the likelihood
        n = sum(batch.units for batch in design.schedule)
        parallel, both = np.expm1(statistics[0] / n), np.expm1(sum(statistics) / n)
        statistics = [
            gain * step.df[1] / step.df[0] for gain, step in zip((parallel, both - parallel), steps, strict=False)
        ]
    first, second = (
        (values > step.critical_value).sum() / size for values, step in zip(statistics, steps, strict=False)
    )
    return Rates(float(first), float(second))
