"""How much a pass can bear: the errors that no check can see, each at the size that would overturn it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special

from thermlib.errors import FitError
from thermlib.life.answers import Answers
from thermlib.life.use import Use
from thermlib.stats.mission import Mission
from thermlib.stats.ovens import ovens, parameter_shifts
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
    oven_reach: float = 0.0
    """In kelvin: the error of each oven that the bound allows for."""


def margins(path: Extrapolation | None, bound: float, required: float) -> Margins | None:
    """For a lower `bound` that meets what is `required`. Its part that is due to chance follows the standard error."""
    if path is None:
        return None
    slack, (start, error) = math.log(bound / required), path.in_use(path.mission)

    def allowance(kelvin: np.ndarray) -> float:
        if not path.oven_reach:
            return 0.0
        shifts = parameter_shifts(lambda moved: np.array(path.had_it_been(moved)[:1]), kelvin, path.oven_reach)
        return float(np.linalg.norm(shifts))

    for_ovens = allowance(path.kelvin)
    reach = math.sqrt(max((start - math.log(bound)) ** 2 - for_ovens**2, 0)) / error if error else 0.0

    def left(changed: Standard, for_ovens_then: float = for_ovens) -> float:
        widening = math.hypot(reach * changed[1], for_ovens_then) - math.hypot(reach * error, for_ovens)
        return slack + changed[0] - start - widening

    def with_error(oven: np.ndarray, kelvin: float) -> float:
        moved = path.kelvin + kelvin * oven
        try:
            return left(path.had_it_been(moved), allowance(moved))
        except FitError:
            return math.nan

    trials = [(oven, way) for oven in ovens(path.kelvin) for way in (-1.0, 1.0)]
    first_steps = np.nan_to_num([with_error(oven, way) for oven, way in trials], nan=math.inf)
    likeliest = [trials[index] for index in np.argsort(first_steps)[:2]]
    errors = [first_zero(partial(with_error, oven), 0.0, 2.0, way * FURTHEST) for oven, way in likeliest]
    least = int(np.argmin([math.inf if each is None else abs(each) for each in errors]))
    oven = likeliest[least][0]
    return Margins(
        errors[least],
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


def of_life(fit: Answers, use: Use, fraction_failed: float, confidence: float) -> Extrapolation | None:
    """None if temperature plays no part."""
    if not fit.model.thermal:
        return None
    failed, target = fit.data.met(failed_only=True)[0], fit.target(fraction_failed, use.mission, use.stresses)
    return Extrapolation(
        use.mission,
        fit.activation_energy_ev,
        fit.data.kelvin,
        float(failed.min() if fit.model.fixed_energy is None else failed.mean()),
        lambda mission: estimate_of(fit.bounds.fit, fit.target(fraction_failed, mission, use.stresses)),
        lambda kelvin: estimate_of(fit.refitted(kelvin), target),
        fit.data.temperature_uncertainty * float(special.ndtri(confidence)),
    )
