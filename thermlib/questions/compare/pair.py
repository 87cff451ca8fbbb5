"""One candidate beside the reference."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from thermlib.life.fitted import LifeFit
from thermlib.life.use import Use
from thermlib.life.verdicts import outcome_of
from thermlib.questions.compare.comparison import LikelihoodComparison, LineComparison, positive_ranges, sign_changes
from thermlib.questions.compare.settings import CompareSettings
from thermlib.stats.bounds import Sided, band, each_side
from thermlib.stats.calibration import FEW_SPARE_FAILURES
from thermlib.stats.least_squares import fit_line
from thermlib.stats.mission import Mission
from thermlib.stats.ovens import oven_error
from thermlib.stats.results import Estimate, Significance
from thermlib.units import ZERO_CELSIUS, in_celsius, stated_celsius

Comparison = LineComparison | LikelihoodComparison
POWER = 0.8
_CLOSE = 0.2  # of the distance from an estimate to its bound: about six times the simulation error


class Ratio(NamedTuple):
    reference_kelvin: float
    candidate_kelvin: float
    t: float
    life_ratio: Estimate


@dataclass(frozen=True, eq=False)
class Pair:
    """What the report says of one candidate. Each part is worked out when it is first wanted."""

    reference: LifeFit
    candidate: LifeFit
    settings: CompareSettings
    use: Use | None
    own_kelvin: dict[str, float]
    by_likelihood: bool
    confidence: float

    @cached_property
    def comparison(self) -> Comparison:
        reference, candidate = self.reference, self.candidate
        if not self.by_likelihood:
            one, other = (fit_line(fit.data.kelvin, fit.data.lower, fit.data.count) for fit in (reference, candidate))
            return LineComparison(one, other, self._oven_error if reference.data.temperature_uncertainty else None)
        return LikelihoodComparison(
            reference.members,
            candidate.members,
            partial(reference.condition, stresses=self.use.stresses if self.use else None),
            self.settings.fraction_failed,
            reference.settings.bounds,
            reference.model.fixed_energy is None,
        )

    def _oven_error(self, reference_at: Mission, candidate_at: Mission) -> float:
        """The materials may not have shared their ovens, so their errors are not taken to cancel."""
        parts = ((self.reference, reference_at), (self.candidate, candidate_at))
        return math.hypot(
            *(
                oven_error(fit.bounds.oven_shifts, fit.target(0.5, at)(fit.regression.parameters)[1])
                for fit, at in parts
            )
        )

    def _ratio(self, reference_kelvin: float, candidate_kelvin: float) -> Ratio:
        where = Mission.at(reference_kelvin), Mission.at(candidate_kelvin)
        estimate, error = self.comparison.standard(*where)
        found = self.comparison.bounded(*where, self.confidence, "two").exp()
        return Ratio(reference_kelvin, candidate_kelvin, estimate / error, found)

    @property
    def _tested(self) -> np.ndarray:
        return np.union1d(self.reference.data.kelvin, self.candidate.data.kelvin)

    @property
    def _in_use(self) -> list[float]:
        return [self.use.mission.equivalent_temperature(self.reference.activation_energy_ev)] if self.use else []

    @property
    def _wanted(self) -> list[float]:
        tested, constant = self._tested, self.use and self.use.mission.constant
        shown = tested if len(tested) <= 8 else tested[[0, len(tested) // 2, -1]]
        return self.settings.temperatures or sorted({*shown.tolist(), *(self._in_use if constant else [])})

    @property
    def _nodes(self) -> np.ndarray:
        nodes = np.array([*self._wanted, *self._in_use, *self._tested[[0, -1]]])
        return nodes if np.ptp(nodes) else nodes[0] + np.array([-10.0, 0, 10])

    @cached_property
    def ratios(self) -> list[Ratio]:
        return [self._ratio(kelvin, kelvin) for kelvin in self._wanted]

    @cached_property
    def own(self) -> Ratio | None:
        """Each material at a temperature of its own."""
        return (
            self._ratio(self.own_kelvin[self.reference.name], self.own_kelvin[self.name]) if self.own_kelvin else None
        )

    @cached_property
    def _tests(self) -> tuple[Significance | None, Significance]:
        return self.comparison.tests(1 - self.confidence)

    @property
    def same_energy(self) -> Significance | None:
        return self._tests[0]

    @property
    def same_line(self) -> Significance:
        return self._tests[1]

    @cached_property
    def estimates(self) -> np.ndarray:
        """Rows of kelvin, and of ln of the ratio."""
        grid = _grid(self._nodes)
        return np.array([grid, [self.comparison.standard(at, at)[0] for at in map(Mission.at, grid)]])

    @cached_property
    def curve(self) -> np.ndarray:
        """The same, with rows of the lower and the upper bound."""
        return _curve(self.comparison, None, self._nodes, self.confidence)

    @cached_property
    def two_sided_at_use(self) -> Estimate | None:
        return (
            self.comparison.bounded(self.use.mission, self.use.mission, self.confidence, "two").exp()
            if self.use
            else None
        )

    @property
    def if_same_scatter(self) -> float | None:
        """The ratio in use, at every percentile, as packages that fit one shape to both give it."""
        if not (self.use and isinstance(self.comparison, LikelihoodComparison) and self.reference.plain):
            return None
        condition = self.comparison.condition(self.use.mission)
        below, above = (condition.location(each)[0] for each in np.split(self.comparison.joint.coefficients, 2))
        return math.exp(min(above - below, 700))

    def _one_sided(self, sided: Sided) -> Estimate:
        """ln of the ratio in use. Where the seed could sway the verdict, it comes from the longer simulation."""
        assert self.use
        mission, margin = self.use.mission, self.settings.margin
        found = self.comparison.bounded(mission, mission, self.confidence, sided)
        bound = found.lower if sided == "lower" else found.upper
        if margin and self.by_likelihood and self.reference.settings.bounds == "calibrated":
            erratic = (
                min(fit.regression.spare_failures for fit in (self.reference, self.candidate)) < FEW_SPARE_FAILURES
            )
            error = self.comparison.standard(mission, mission)[1]
            if (
                erratic
                or bound is None
                or abs(bound - math.log(margin)) < _CLOSE * max(abs(bound - found.estimate), error)
            ):
                settled = replace(
                    self, reference=self.reference.settled_throughout(), candidate=self.candidate.settled_throughout()
                )
                return settled.comparison.bounded(mission, mission, self.confidence, sided)
        return found

    @cached_property
    def at_use(self) -> Estimate | None:
        """With one-sided bounds."""
        return each_side(self._one_sided).exp() if self.use else None

    @cached_property
    def decisive(self) -> Estimate | None:
        """The same, with only the bounds that a verdict needs."""
        if self.use is None:
            return None
        found = self._one_sided("lower").exp()
        return found if found.estimate >= (self.settings.margin or 0) else self.at_use

    @cached_property
    def specimens_needed(self) -> int | None:
        """Of each material, to settle an inconclusive verdict."""
        found, margin = self.decisive, self.settings.margin
        if not (self.use and found and margin) or outcome_of(found.lower, found.upper, margin) != "inconclusive":
            return None
        estimate, error = self.comparison.standard(self.use.mission, self.use.mission)
        reach = (special.ndtri(self.confidence) + special.ndtri(POWER)) * error
        growth = (reach / max(abs(estimate - math.log(margin)), 1e-9)) ** 2
        return math.ceil((self.reference.data.units + self.candidate.data.units) / 2 * max(growth, 1.5))

    @cached_property
    def relative_index_c(self) -> Estimate | None:
        rated = self.settings.rated_temperature
        return _relative_index(self.comparison, rated, self.confidence) if rated else None

    @property
    def name(self) -> str:
        return self.candidate.name

    @property
    def crossover(self) -> float | None:
        return next(iter(sign_changes(*self.estimates)), None) if self.reference.model.thermal else None

    def better(self, candidate: bool) -> list[tuple[float, float]]:
        """Ranges of kelvin in which one material lives significantly longer."""
        if not self.reference.model.thermal:
            return []
        return positive_ranges(self.curve[0], np.nan_to_num(self.curve[2] if candidate else -self.curve[3], nan=-1))

    def numbers(self) -> dict[str, Any]:
        def row(ratio: Ratio) -> dict[str, Any]:
            return {
                "temperature_c": stated_celsius(ratio.candidate_kelvin),
                "t": ratio.t,
                "life_ratio": ratio.life_ratio,
            }

        pooled_line = isinstance(self.comparison, LineComparison) and self.comparison
        return {
            "reference": self.reference.name,
            "candidate": self.candidate.name,
            "temperatures": [row(ratio) for ratio in self.ratios],
            "own_temperatures": self.own and row(self.own) | {"reference_c": in_celsius(self.own.reference_kelvin)},
            "pooled": self.comparison.pooled,
            "pooled_s": pooled_line.pooled_s if pooled_line else None,
            "same_activation_energy": self.same_energy,
            "same_scatter": self.comparison.same_scatter,
            "same_line": self.same_line,
            "candidate_better_c": [list(map(in_celsius, ends)) for ends in self.better(True)],
            "reference_better_c": [list(map(in_celsius, ends)) for ends in self.better(False)],
            "crossover_c": self.crossover and in_celsius(self.crossover),
            "life_ratio_at_use": self.at_use,
            "life_ratio_if_same_scatter": self.if_same_scatter,
            "specimens_needed": self.specimens_needed,
            "relative_thermal_index_c": self.relative_index_c,
        }


def _grid(nodes: np.ndarray) -> np.ndarray:
    return np.union1d(np.linspace(nodes.min(), nodes.max(), 241), nodes)


def _curve(comparison: Comparison, reference_kelvin: float | None, nodes: np.ndarray, confidence: float) -> np.ndarray:
    """The ratio against the candidate's temperature; the reference is at the same one unless it is given."""

    def where(kelvin: float) -> tuple[Mission, Mission]:
        return Mission.at(reference_kelvin or kelvin), Mission.at(kelvin)

    grid = _grid(nodes)
    exact = grid if isinstance(comparison, LineComparison) else nodes
    rows = band(
        lambda k: comparison.standard(*where(k)),
        lambda k: comparison.bounded(*where(k), confidence, "two"),
        grid,
        exact,
    )
    return np.vstack([grid, rows])


def _relative_index(comparison: Comparison, rated: float, confidence: float) -> Estimate | None:
    """The temperature at which the candidate lives as long as the reference does at its rating."""
    grid, *rows = _curve(comparison, rated, rated * np.array([0.7, 0.93, 1, 1.07, 1.3]), confidence)
    if rows[0][0] < rows[0][-1]:
        return None
    crossings = [sign_changes(grid - ZERO_CELSIUS, np.nan_to_num(row, nan=-1)) for row in rows]
    if not crossings[0]:
        return None
    index = crossings[0][0]
    lower = max((each for each in crossings[1] if each < index), default=None)
    upper = min((each for each in crossings[2] if each > index), default=None)
    return Estimate(
        index, lower, upper, comparison.bounded(Mission.at(rated), Mission.at(rated), confidence, "two").method
    )
