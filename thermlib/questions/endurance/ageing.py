"""What any fitted ageing answers: one curve for all conditions, stretched in time by Arrhenius' law and the others.

Bounds on a share of the specimens come from a margin that is normal among them. They are the bounds of the
noncentral t, extended to a scatter that is seen through noise.
"""

import copy
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property, partial
from typing import NamedTuple, Self

import numpy as np
from scipy import optimize, special

from thermlib.life.model import LifeModel
from thermlib.questions.endurance.batches import Batches
from thermlib.questions.endurance.shapes import Curve
from thermlib.stats.bounds import SIDES, Sided, assemble, level_of
from thermlib.stats.mission import Mission, coldness
from thermlib.stats.ovens import misfit, oven_error, parameter_shifts
from thermlib.stats.profile_likelihood import first_zero
from thermlib.stats.results import Estimate, Significance
from thermlib.units import BOLTZMANN_EV

METHOD = "noncentral t"
_FURTHEST = math.log(1000)
"""Beyond so many times the greatest age of the test, the end point counts as not reached."""
_SCORES = np.linspace(-5, 5, 161)
_WEIGHTS = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()


class Margin(NamedTuple):
    """How far past the end point the specimens are."""

    mean: float
    error: float
    variance: float
    """Among the specimens."""
    seen: float
    """That variance as it is seen, with noise."""
    df_of_mean: float
    df: float
    bias: float = 0.0
    """By how much the estimate of the variance falls short."""

    def at(self, z: float, level: float | None = None, ovens: float = 0.0) -> float:
        """For the specimen that is z standard deviations ahead; with `level`, the bound on that."""
        if level is None:
            return self.mean + z * math.sqrt(self.variance)
        variances = np.maximum(self.variance + self.bias + self.seen * (_inflation(self.df) - 1), 0)
        centres, errors = (
            z * np.sqrt(variances),
            np.sqrt(self.error**2 * _inflation(self.df_of_mean) + ovens**2 + 1e-24),
        )
        low, high = (centres - 8 * errors).min(), (centres + 8 * errors).max()
        return self.mean + float(
            optimize.brentq(
                lambda x: special.ndtr((x - centres) / errors) @ _WEIGHTS - level, low, high, xtol=1e-10 * (high - low)
            )
        )


@cache
def _inflation(df: float) -> np.ndarray:
    """The ratio of a true variance to its estimate, at each of the scores."""
    return df / special.chdtri(df, special.ndtr(_SCORES))


@dataclass(frozen=True, eq=False, kw_only=True)
class Ageing:
    batches: Batches
    curve: Curve
    model: LifeModel
    held: Mapping[str, float] = field(default_factory=dict)
    """The level of each further stress, for a mission that has none."""
    oven_sd: float = 0.0
    """Of each oven's error in temperature, which the bounds allow for."""

    @property
    def slopes(self) -> np.ndarray:
        """Of ln life, in the order of the model's design."""
        raise NotImplementedError

    @property
    def log_likelihood(self) -> float:
        raise NotImplementedError

    def log_scale(self, mission: Mission) -> float:
        """ln tau."""
        raise NotImplementedError

    def mean(self, mission: Mission, hours: np.ndarray) -> np.ndarray:
        """The curve of the average specimen."""
        raise NotImplementedError

    def margin(self, mission: Mission, log_time: float, z: float) -> Margin:
        raise NotImplementedError

    def refitted(self, kelvin: np.ndarray) -> Self:
        """The same batches, had they been at other temperatures."""
        raise NotImplementedError

    def slope(self, index: int, confidence: float) -> Estimate:
        raise NotImplementedError

    def shifts(self, confidence: float) -> tuple[list[Estimate], Significance | None]:
        """How much slower than the last each condition ages when each has a time scale of its own, and whether those
        shifts depart from the model."""
        raise NotImplementedError

    def numbers(self) -> dict[str, float | None]:
        raise NotImplementedError

    @property
    def name(self) -> str:
        return self.curve.name

    @property
    def energy(self) -> float:
        return float(self.slopes[0]) if self.model.fixed_energy is None else self.model.fixed_energy

    def placed(self, held: Mapping[str, float], oven_sd: float) -> Self:
        """The same fit, of which nothing is worked out again."""
        other = copy.copy(self)
        vars(other).update(held=held, oven_sd=oven_sd)
        vars(other).pop("_had_ovens_erred", None)
        return other

    @cached_property
    def _design(self) -> tuple[np.ndarray, np.ndarray]:
        return self.model.design(*self.batches.table)

    @cached_property
    def levels(self) -> tuple[np.ndarray, np.ndarray]:
        """For each condition, its row of the slopes' design and its offset, both from those of the last."""
        x, offset = self._design
        return (x - x[-1])[:, 1:], offset - offset[-1]

    def location(self, mission: Mission, slopes: np.ndarray) -> np.ndarray:
        """ln of the life under a mission over that at the last condition, for one row of slopes or several."""
        (x, offset), padded = self._design, np.insert(slopes, 0, 0.0, axis=-1)
        return self.model.condition(mission, self.held).location(padded)[0] - padded @ x[-1] - offset[-1]

    def furthest(self, mission: Mission) -> float:
        """ln of the time under a mission that ages as much as the test did at most."""
        x, offset = self.levels
        return float((np.log(self.batches.last) - x @ self.slopes - offset).max() + self.location(mission, self.slopes))

    def horizon(self, mission: Mission) -> float:
        return self.furthest(mission) + _FURTHEST

    def drawn(self, kelvin: np.ndarray, fraction: float) -> np.ndarray:
        """Lives at constant temperatures; NaN where the end point is not reached."""
        lives = np.array([[self.log_life(at, fraction), self.horizon(at)] for at in map(Mission.at, kelvin)])
        return np.where(lives[:, 0] == lives[:, 1], np.nan, np.exp(np.minimum(lives[:, 0], 700)))

    @cached_property
    def _had_ovens_erred(self) -> dict[bytes, Self]:
        return {}

    def error_from_ovens(self, quantity: Callable[[Self], float]) -> float:
        def refit(kelvin: np.ndarray) -> np.ndarray:
            if (key := kelvin.tobytes()) not in self._had_ovens_erred:
                self._had_ovens_erred[key] = self.refitted(kelvin)
            return np.array([quantity(self._had_ovens_erred[key])])

        if not (self.oven_sd and self.model.thermal):
            return 0.0
        return oven_error(parameter_shifts(refit, self.batches.kelvin, self.oven_sd), np.ones(1))

    def oven_error(self, mission: Mission) -> float:
        """The standard deviation that the ovens add to ln life."""
        return self.error_from_ovens(lambda fit: fit.log_scale(mission))

    def _past(self, mission: Mission, z: float, level: float | None, log_time: float) -> float:
        ovens = self.error_from_ovens(lambda fit: fit.margin(mission, log_time, z).mean) if level else 0.0
        return self.margin(mission, log_time, z).at(z, level, ovens)

    def _log_time(
        self, mission: Mission, z: float, level: float | None = None, start: float | None = None
    ) -> float | None:
        """None if it lies too far off, on either side."""
        horizon, past = self.horizon(mission), partial(self._past, mission, z, level)
        start = min(self.log_scale(mission) if start is None else start, horizon)
        return first_zero(past, start, 0.5, start - 25 if past(start) > 0 else horizon)

    def log_life(self, mission: Mission, fraction: float = 0.5) -> float:
        """At most that of the horizon."""
        z = -float(special.ndtri(fraction))
        if (found := self._log_time(mission, z)) is not None:
            return found
        horizon = self.horizon(mission)
        return horizon if self._past(mission, z, None, horizon) < 0 else -math.inf

    def standard(self, mission: Mission, fraction: float = 0.5) -> tuple[float, float]:
        """ln life, and roughly its standard error."""
        life, z = self.log_life(mission, fraction), -float(special.ndtri(fraction))
        now, later = (self.margin(mission, life + step, z) for step in (0, 0.01))
        return life, min(now.error * 0.01 / max(later.at(z) - now.at(z), 1e-12), 10.0)

    def life_of(self, fraction: float, mission: Mission, confidence: float, sided: Sided) -> Estimate:
        """When that share reaches the end point. Beyond the horizon it is infinite, and a lower bound stops there."""
        life, horizon = self.log_life(mission, fraction), self.horizon(mission)
        z, level, ends = -float(special.ndtri(fraction)), level_of(confidence, sided), {}
        for side in SIDES[sided]:
            own = level if side > 0 else 1 - level
            found = self._log_time(mission, z, own, max(life, horizon - 25))
            if found is None and side > 0 and self._past(mission, z, own, horizon) < 0 and life == horizon:
                found = horizon
            ends[side] = found, METHOD
        return assemble(math.inf if life == horizon else life, ends).exp()

    def life(self, mission: Mission, confidence: float, sided: Sided) -> Estimate:
        """Of the average specimen."""
        return self.life_of(0.5, mission, confidence, sided)

    def reliability(self, mission: Mission, hours: float, confidence: float, sided: Sided) -> Estimate:
        def surviving(level: float | None) -> float:
            def past(z: float) -> float:
                return self._past(mission, z, level, math.log(hours))

            end = -7.0 if past(0.0) > 0 else 7.0
            found = first_zero(past, 0.0, 1.0, end)
            return float(special.ndtr(end if found is None else found))

        level = level_of(confidence, sided)
        return assemble(
            surviving(None), {side: (surviving(level if side > 0 else 1 - level), METHOD) for side in SIDES[sided]}
        )

    def kelvin_for(self, hours: float) -> float | None:
        """The temperature at which the average specimen reaches the end point after `hours`."""
        hottest = Mission.at(self.batches.temperatures[-1])
        if self.energy <= 0 or (life := self.log_life(hottest)) >= self.horizon(hottest):
            return None
        kelvin = 1 / (BOLTZMANN_EV * (float(coldness(hottest.low)[0]) + (math.log(hours) - life) / self.energy))
        return kelvin if 100 < kelvin < 2000 else None

    def temperature_for(self, hours: float, confidence: float, sided: Sided) -> Estimate | None:
        """`kelvin_for`, with bounds."""
        if (kelvin := self.kelvin_for(hours)) is None:
            return None

        def bound(side: int) -> float | None:
            level = level_of(confidence, sided) if side > 0 else 1 - level_of(confidence, sided)
            return first_zero(
                lambda k: self._past(Mission.at(k), 0.0, level, math.log(hours)), kelvin, 5.0, 100 if side > 0 else 2000
            )

        return assemble(kelvin, {side: (bound(side), METHOD) for side in SIDES[sided]})

    def test_of_shifts(
        self, shifts: np.ndarray, covariance: np.ndarray, departure: float, df: int
    ) -> Significance | None:
        """`departure` is the chi-square for all of them but the last, with which the ovens are taken to be exact."""
        x, offset = self.levels
        if (terms := len(x) - 1 - x.shape[1]) < 1:
            return None
        if self.oven_sd and self.model.thermal:
            line, kelvin = np.insert(x, 0, 1.0, axis=1), self.batches.table[0]
            departure = misfit(
                np.append(shifts, 0) - offset, np.pad(covariance, (0, 1)), line, kelvin, self.energy, self.oven_sd
            )
        return Significance.f(departure / terms, (terms, df), 0.05, "F")
