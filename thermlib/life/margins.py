"""How much a pass can bear: the errors that no check can see, each at the size that would overturn it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from thermlib.errors import FitError
from thermlib.life.fitted import LifeFit
from thermlib.life.use import Use
from thermlib.stats.mission import Mission
from thermlib.stats.ovens import ovens
from thermlib.stats.profile_likelihood import estimate_of, first_zero
from thermlib.units import BOLTZMANN_EV, ZERO_CELSIUS, in_celsius
from thermlib.wording import DOWN, celsius, number, series

FURTHEST = 50.0
"""In kelvin. No larger error is looked for."""
Standard = tuple[float, float]
"""The log of what is judged, and its standard error."""


@dataclass(frozen=True)
class Margins:
    """Each is None if no error of that kind, within reason, would do it."""

    oven_error_k: float | None
    """How far the oven that matters most would have to run from its stated temperature; negative is cooler."""
    oven_c: float
    activation_energy_fall_ev: float | None
    """Between `below_c` and use."""
    below_c: float
    use_temperature_rise_k: float | None

    def sentence(self, oven: str = "oven", with_use: bool = True) -> str:
        def size(value: float, unit: str) -> str:
            return f"{number(abs(value), 2, DOWN)}\u00a0{unit}"

        would, would_not = [], []
        if (error := self.oven_error_k) is None:
            would_not.append(f"an error of {FURTHEST:g}\u00a0K in one {oven}")
        else:
            way = "cooler" if error < 0 else "hotter"
            would.append(f"the {celsius(self.oven_c + ZERO_CELSIUS)} {oven} running {size(error, 'K')} {way}")
        below = f"below {celsius(self.below_c + ZERO_CELSIUS, 0)}"
        if (fall := self.activation_energy_fall_ev) is None:
            would_not.append(f"any fall in the activation energy {below}")
        else:
            would.append(f"the activation energy falling by {size(fall, 'eV')} {below}")
        if with_use and self.use_temperature_rise_k is None:
            would_not.append(f"use {FURTHEST:g}\u00a0K hotter")
        elif with_use:
            would.append(f"use being {size(self.use_temperature_rise_k or 0, 'K')} hotter")
        if not would:
            return f"It would not be overturned by {series(would_not, word='or')}."
        rest = f"; but not by {series(would_not, word='or')}" if would_not else ""
        return f"It would be overturned by {series(would, word='or')}{rest}."


class Extrapolation(NamedTuple):
    """The way from a test to a verdict, as something whose inputs can be changed."""

    mission: Mission
    energy: float
    kelvin: np.ndarray
    """Of each row of the test."""
    anchor: float
    """The temperature below which the activation energy is taken on trust."""
    in_use: Callable[[Mission], Standard]
    had_it_been: Callable[[np.ndarray], Standard]
    """With other temperatures for the rows."""


def margins(path: Extrapolation, bound: float, required: float) -> Margins:
    """For a lower `bound` that meets what is `required`, and stays as many standard errors from its estimate."""
    slack, (start, error) = math.log(bound / required), path.in_use(path.mission)
    reach = (start - math.log(bound)) / error if error else 0.0

    def left(changed: Standard) -> float:
        return slack + changed[0] - start - reach * (changed[1] - error)

    def with_error(oven: np.ndarray, kelvin: float) -> float:
        try:
            return left(path.had_it_been(path.kelvin + kelvin * oven))
        except FitError:
            return math.nan

    trials = [(oven, way) for oven in ovens(path.kelvin) for way in (-1.0, 1.0)]
    first_steps = np.nan_to_num([with_error(oven, way) for oven, way in trials], nan=math.inf)
    oven, way = trials[int(first_steps.argmin())]
    return Margins(
        first_zero(lambda kelvin: with_error(oven, kelvin), 0.0, 2.0, way * FURTHEST),
        in_celsius(float(np.median(path.kelvin[oven]))),
        _fall_in_energy(path, slack),
        in_celsius(path.anchor),
        first_zero(lambda rise: left(path.in_use(path.mission.shifted(rise))), 0.0, 2.0, FURTHEST),
    )


def _fall_in_energy(path: Extrapolation, slack: float) -> float | None:
    beyond = np.maximum(1 / path.mission.points[0] - 1 / path.anchor, 0) / BOLTZMANN_EV
    damage = path.mission.damage(path.energy)
    if path.energy <= 0 or not beyond.any():
        return None
    return first_zero(
        lambda fall: slack - math.log(damage @ np.exp(np.minimum(fall * beyond, 600))), 0.0, 0.05, path.energy
    )


def of_life(fit: LifeFit, use: Use, fraction_failed: float) -> Extrapolation:
    failed, target = fit.data.kelvin[fit.data.failed], fit.target(fraction_failed, use.mission, use.stresses)
    return Extrapolation(
        use.mission,
        fit.activation_energy_ev,
        fit.data.kelvin,
        float(failed.min() if fit.model.fixed_energy is None else failed.mean()),
        lambda mission: estimate_of(fit.regression, fit.target(fraction_failed, mission, use.stresses)),
        lambda kelvin: estimate_of(fit.refitted(kelvin), target),
    )
