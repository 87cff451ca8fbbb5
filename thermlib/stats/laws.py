"""Acceleration laws. In each, the log of the rate of damage is a constant times a function of one stress."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from thermlib.stats.mission import Mission, coldness, log_sum
from thermlib.units import BOLTZMANN_EV

WIDE = 0.3  # sd / mean
SCORES = np.linspace(-6, 6, 4801)
"""Normal scores at which every belief is tabulated; quadrature runs over them."""
_WEIGHTS = np.exp(-(SCORES**2) / 2) / np.exp(-(SCORES**2) / 2).sum()
_LATTICE = 2**15

FORMS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "arrhenius": lambda kelvin: -coldness(kelvin),
    "q10": lambda kelvin: kelvin / 10,
    "power": lambda level: np.log(np.maximum(level, 1e-30)),
    "exponential": np.asarray,
    "lawson": np.square,
    "reciprocal": lambda level: -1 / level,
}
THERMAL = ("arrhenius", "q10")


@dataclass(frozen=True, eq=False)
class Belief:
    """What is believed of a constant."""

    mean: float
    sd: float
    values: np.ndarray
    """The quantile at each of SCORES."""
    heavy_tailed: bool = False

    @classmethod
    def normal(cls, mean: float, sd: float = 0.0) -> "Belief":
        """A wide one is cut off at zero; `mean` and `sd` are those before the cut."""
        if mean < 0:
            return cls(mean, sd, -cls.normal(-mean, sd).values[::-1])
        kept = special.ndtr(mean / sd) if sd > WIDE * mean else 1.0
        return cls(mean, sd, mean - sd * special.ndtri(kept * special.ndtr(-SCORES)))

    @classmethod
    def lognormal(cls, median: float, cv: float) -> "Belief":
        mean, spread = median * math.sqrt(1 + cv**2), math.copysign(math.sqrt(math.log1p(cv**2)), median)
        return cls(mean, abs(mean) * cv, median * np.exp(spread * SCORES), heavy_tailed=cv > 0)

    def quantile(self, p: float) -> float:
        return float(np.interp(special.ndtri(p), SCORES, self.values))


class Term(NamedTuple):
    stress: str
    """Its name in a mission, or 'temperature'."""
    form: str
    belief: Belief
    source: str = ""
    fitted: bool = False
    """Fitted constants err together: their beliefs are tabulated at the scores of one error."""

    def scale(self, mission: Mission) -> np.ndarray:
        kelvin, _, band = mission.points
        return FORMS[self.form](kelvin if self.form in THERMAL else mission.levels[self.stress][band])


def even_points(count: int, size: int) -> np.ndarray:
    """Points that fill a unit cube more evenly than random ones: multiples of powers of a generalised golden ratio."""
    ratio = 2.0
    for _ in range(60):
        ratio = (1 + ratio) ** (1 / max(size, 2))
    others = (0.5 + np.arange(count)[:, None] * ratio ** -np.arange(1, size)) % 1
    return np.column_stack([(np.arange(count) + 0.5) / count, others])


@dataclass(frozen=True, eq=False)
class Law:
    terms: tuple[Term, ...]

    @property
    def thermal(self) -> Term | None:
        return next((term for term in self.terms if term.form in THERMAL), None)

    @property
    def energy(self) -> Belief | None:
        return next((term.belief for term in self.terms if term.form == "arrhenius"), None)

    @property
    def stresses(self) -> list[str]:
        return [term.stress for term in self.terms if term.form not in THERMAL]

    @property
    def means(self) -> np.ndarray:
        return np.array([term.belief.mean for term in self.terms])

    @property
    def errors(self) -> list[list[int]]:
        """The uncertain terms, in groups that err independently of each other."""
        uncertain = [index for index, term in enumerate(self.terms) if term.belief.sd]
        fitted = [index for index in uncertain if self.terms[index].fitted]
        return [[index] for index in uncertain if index not in fitted] + ([fitted] if fitted else [])

    def uncertain_only_in(self, group: list[int]) -> "Law":
        return Law(
            tuple(
                term if index in group else term._replace(belief=Belief.normal(term.belief.mean))
                for index, term in enumerate(self.terms)
            )
        )

    @cached_property
    def draws(self) -> tuple[np.ndarray, np.ndarray]:
        """Rows of possible constants, and the probability of each. Nothing is random."""
        if not self.errors:
            return self.means[None], np.ones(1)
        if len(self.errors) == 1:
            scores, weights = SCORES[:, None], _WEIGHTS
        else:
            scores, weights = special.ndtri(even_points(_LATTICE, len(self.errors))), np.full(_LATTICE, 1 / _LATTICE)
        constants = np.tile(self.means, (len(weights), 1))
        for score, group in zip(scores.T, self.errors, strict=True):
            for index in group:
                constants[:, index] = np.interp(score, SCORES, self.terms[index].belief.values)
        return constants, weights

    def _logs(self, mission: Mission, constants: np.ndarray) -> np.ndarray:
        is_q10 = np.array([term.form == "q10" for term in self.terms], bool)
        coefficients = np.where(is_q10, np.log(np.maximum(constants, 1e-9)), constants)
        scales = np.array([term.scale(mission) for term in self.terms]).reshape(-1, len(mission.points[0]))
        return coefficients @ scales

    def log_rate(self, mission: Mission, constants: np.ndarray | None = None) -> np.ndarray:
        """ln of the mean rate of damage: at the mean constants, or for each row of `constants`."""
        constants, share = self.means if constants is None else constants, mission.points[1]
        if constants.ndim == 1:
            return log_sum(self._logs(mission, constants), share)
        parts = np.array_split(constants, len(constants) * len(share) // 500_000 + 1)
        return np.concatenate([log_sum(self._logs(mission, part), share) for part in parts])

    def factor(self, use: Mission, test: Mission, constants: np.ndarray | None = None) -> np.ndarray:
        """The rate of damage on test over that in use."""
        return np.exp(np.clip(self.log_rate(test, constants) - self.log_rate(use, constants), -300, 300))

    def damage(self, mission: Mission) -> np.ndarray:
        """The share of the damage that is done at each of the mission's points."""
        return mission.points[1] * np.exp(self._logs(mission, self.means) - self.log_rate(mission))

    def equivalent_temperature(self, mission: Mission) -> float:
        """The constant temperature that would do the same damage, other stresses aside."""
        term = self.thermal
        if term is None or term.form == "arrhenius":
            return mission.equivalent_temperature(term.belief.mean if term else 0)
        evenly = replace(mission, share=mission.share / mission.share.sum())
        return 10 * float(Law((term,)).log_rate(evenly)) / math.log(term.belief.mean)

    def apparent_energy(self, use: Mission, test: Mission, constants: np.ndarray | None = None) -> float:
        """The activation energy; for Q10, the one that gives the same factor between these temperatures."""
        if (term := self.thermal) is None:
            return 0.0
        constant = float((self.means if constants is None else constants)[self.terms.index(term)])
        if term.form == "arrhenius":
            return constant
        both = self.equivalent_temperature(use) * self.equivalent_temperature(test)
        return math.log(max(constant, 1e-9)) / 10 * BOLTZMANN_EV * both
