"""Two other ways to carry a life to use, for when the Arrhenius line bends."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy import linalg

from thermlib.errors import Finding, FitError
from thermlib.life.answers import Answers
from thermlib.life.checks import lack_of_fit
from thermlib.life.estimation import AUTOMATIC
from thermlib.life.fitted import LifeFit
from thermlib.life.fitting import fit_with
from thermlib.life.model import LifeModel
from thermlib.life.system import SystemFit
from thermlib.life.use import Use
from thermlib.stats import targets
from thermlib.stats.bounds import Method, Sided
from thermlib.stats.exposures import Steady
from thermlib.stats.lives import Lives
from thermlib.stats.mission import Mission, coldness
from thermlib.stats.ovens import ovens
from thermlib.stats.results import PLAUSIBLE, Estimate
from thermlib.stats.smooth import CurvedFit, Part, climb
from thermlib.units import BOLTZMANN_EV
from thermlib.wording import about, celsius, series

_WIDEST_ERROR = 0.5
"""In eV. A process whose energy has a larger standard error is not fixed by the data."""


def _failed_ovens(fit: LifeFit) -> np.ndarray:
    kelvin = fit.data.kelvin[fit.data.failed]
    return np.array([kelvin[oven].max() for oven in ovens(kelvin)])


def bends(fit: LifeFit) -> bool:
    in_temperature = not fit.data.stepped and fit.model.thermal and not fit.borrows and len(_failed_ovens(fit)) > 2
    return in_temperature and lack_of_fit(fit).state in ("warning", "critical")


def _free(fit: LifeFit) -> LifeModel:
    """What was known of one activation energy says nothing of a line that has two."""
    return replace(fit.model, fixed_energy=None, prior=None)


def coolest_levels(fit: LifeFit) -> LifeFit | None:
    """The line through the coolest third of the temperatures with failures, and at least two."""
    kelvin = _failed_ovens(fit)
    for hottest in kelvin[max(2, round(len(kelvin) / 3)) - 1 : -1]:
        try:
            found = fit_with(fit.data.where(fit.data.kelvin <= hottest), _free(fit), fit.settings, fit.seed)
        except FitError:
            continue
        if found.regression.spare_failures > 0:
            return found
    return None


def _design(kelvin: np.ndarray) -> np.ndarray:
    """For each temperature, a row for each process: ln life and its energy, for the first and then the second."""
    line = np.column_stack([np.ones(len(kelvin)), coldness(kelvin)])
    return np.stack([np.hstack([line, 0 * line]), np.hstack([0 * line, line])], axis=1)


class _TwoRates(LifeModel):
    def condition(self, mission: Mission, stresses: Mapping[str, float]) -> targets.Condition:
        kelvin, share, _ = mission.points
        return targets.Condition(_design(kelvin).reshape(-1, 4), np.zeros(2 * len(kelvin)), np.repeat(share, 2))


class TwoProcesses(LifeFit):
    """1 / life is the sum of two Arrhenius rates. The first has the lower energy, and governs where it is cool."""

    @property
    def crossover(self) -> float:
        """In kelvin."""
        return _crossover(self.regression.parameters)

    def energies(self, confidence: float, method: Method) -> list[Estimate]:
        return [self.bounded(targets.linear(np.eye(5)[column]), confidence, "two", method) for column in (1, 3)]

    def refitted(self, kelvin: np.ndarray) -> CurvedFit:
        part = climb(_lives(self, kelvin), [self.part.parameters], self.part.axes)
        return CurvedFit.of(part, self.regression.observations)


def _crossover(parameters: np.ndarray) -> float:
    first, low, second, high, _ = parameters
    return float((high - low) / (BOLTZMANN_EV * (first - second))) if first != second else math.nan


def two_processes(fit: LifeFit) -> TwoProcesses | None:
    """None unless the data fixes both, which takes two temperatures of its own for each."""
    kelvin = _failed_ovens(fit)
    if len(kelvin) < 4 or fit.model.relations or fit.model.eyring or fit.data.profiles:
        return None
    if fit.model != _free(fit):
        fit = fit_with(fit.data, _free(fit), fit.settings, fit.seed)
    names = [fit.distribution] if fit.settings.distribution != "auto" else list(AUTOMATIC)
    parts = [part for each in fit.ranked(names) if (part := _two_processes(fit.under(each), kelvin))]
    if not parts:
        return None
    best, *others = (CurvedFit.of(part, fit.regression.observations) for part in sorted(parts, key=lambda p: -p.peak))
    allowed = tuple(each for each in others if each.aicc <= best.aicc + PLAUSIBLE)
    return TwoProcesses(fit.data, _TwoRates(False, {}, None), best, fit.settings, fit.seed, allowed)


def _lives(fit: LifeFit, kelvin: np.ndarray) -> Lives:
    (levels, which), data = np.unique(kelvin, return_inverse=True), fit.data
    return Lives.of(
        fit.paper, Steady(_design(levels), np.zeros(len(levels))), which, data.lower, data.upper, data.count
    )


def _two_processes(fit: LifeFit, kelvin: np.ndarray) -> Part | None:
    (intercept, energy), cold = fit.regression.coefficients, coldness(kelvin)
    starts = []
    for knee in np.quantile(cold, [0.35, 0.5, 0.65]):
        life = intercept + energy * knee + 1
        starts.append(
            np.array([life - 0.5 * energy * knee, 0.5 * energy, life - 1.6 * energy * knee, 1.6 * energy, fit.sigma])
        )
    block = np.array([[1, -cold.mean() / np.ptp(cold)], [0, 1 / np.ptp(cold)]])
    axes = linalg.block_diag(block, block, 0.2)[:, : fit.paper.free_parameters(5)]
    try:
        part = climb(_lives(fit, fit.data.kelvin), starts, axes)
    except FitError:
        return None
    if part.parameters[1] > part.parameters[3]:
        part = replace(part, parameters=part.parameters[[2, 3, 0, 1, 4]], axes=part.axes[[2, 3, 0, 1, 4]])
    fixed = np.linalg.norm(part.axes[[1, 3]], axis=1).max() < _WIDEST_ERROR and part.parameters[1] > 0
    return part if fixed and kelvin[0] < _crossover(part.parameters) < kelvin[-1] else None


def other_routes(fit: Answers) -> dict[str, Answers]:
    """By name. Empty unless the line bends; with modes, those that bend go by their coolest levels."""
    if isinstance(fit, SystemFit):
        if fit.model.fixed_energy is not None:  # the modes of a system share one model
            return {}
        cool = {name: found for name, mode in fit.modes.items() if bends(mode) and (found := coolest_levels(mode))}
        return {f"the coolest levels of {series(cool)}": replace(fit, modes={**fit.modes, **cool})} if cool else {}
    if not (isinstance(fit, LifeFit) and bends(fit)):
        return {}
    routes = {"the coolest levels": coolest_levels(fit), "two processes": two_processes(fit)}
    return {name: found for name, found in routes.items() if found}


def not_carried(fit: LifeFit, use: Use | None, is_reference: bool = False) -> list[Finding]:
    """For a question that goes by the straight line. For a reference, it is a short life that flatters."""
    if not (use and bends(fit) and (cool := coolest_levels(fit))):
        return []
    side: Sided = "upper" if is_reference else "lower"
    own, other = (each.life(0.5, use.mission, stresses=use.stresses, sided=side, method="wald") for each in (fit, cool))
    flatters = other.estimate > (own.upper or math.inf) if is_reference else other.estimate < (own.lower or 0)
    message = (
        f"The line bends, and the coolest levels give a life {'above' if is_reference else 'below'} the straight line's"
        " bounds. This section goes by the straight line. To go by those levels, give each one above"
        f" {celsius(cool.data.kelvin.max())} an entry under 'exclude'."
    )
    return [Finding("critical", "bend_not_carried", about(fit.name, message))] if flatters else []
