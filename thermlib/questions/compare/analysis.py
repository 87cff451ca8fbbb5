"""The ratio of each candidate's life to the reference's."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from thermlib.errors import SettingError
from thermlib.inputs.service import UseLike
from thermlib.inputs.settings.validation import validate
from thermlib.life.fitted import LifeFit
from thermlib.life.fitting import common_distribution
from thermlib.life.materials import Lives, MaterialFits, fits_of, material_named, several_materials
from thermlib.life.outcome import Result, Terms
from thermlib.life.use import Use, needed_use
from thermlib.life.verdicts import outcome_of
from thermlib.questions.compare.comparison import LikelihoodComparison, LineComparison, positive_ranges, sign_changes
from thermlib.questions.compare.settings import CompareSettings
from thermlib.stats.bounds import band, each_side
from thermlib.stats.least_squares import fit_line
from thermlib.stats.mission import Mission
from thermlib.stats.results import Estimate, Significance
from thermlib.stats.targets import Condition
from thermlib.units import ZERO_CELSIUS, in_celsius
from thermlib.wording import distribution_name, life_name

Comparison = LineComparison | LikelihoodComparison
POWER = 0.8


class Ratio(NamedTuple):
    reference_kelvin: float
    candidate_kelvin: float
    t: float
    life_ratio: Estimate


@dataclass(frozen=True, eq=False)
class Pair:
    reference: LifeFit
    candidate: LifeFit
    comparison: Comparison
    ratios: list[Ratio]
    own: Ratio | None
    """Each material at a temperature of its own."""
    same_energy: Significance | None
    same_line: Significance
    curve: np.ndarray
    """Rows of kelvin, and ln of the ratio with its lower and upper bound."""
    two_sided_at_use: Estimate | None
    at_use: Estimate | None
    """With one-sided bounds."""
    specimens_needed: int | None
    relative_index_c: Estimate | None

    @property
    def name(self) -> str:
        return self.candidate.name

    @property
    def crossover(self) -> float | None:
        return next(iter(sign_changes(self.curve[0], self.curve[1])), None)

    def better(self, candidate: bool) -> list[tuple[float, float]]:
        """Ranges of kelvin in which one material lives significantly longer."""
        return positive_ranges(self.curve[0], np.nan_to_num(self.curve[2] if candidate else -self.curve[3], nan=-1))

    def numbers(self) -> dict[str, Any]:
        def row(ratio: Ratio) -> dict[str, Any]:
            return {"temperature_c": in_celsius(ratio.candidate_kelvin), "t": ratio.t, "life_ratio": ratio.life_ratio}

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
            "specimens_needed": self.specimens_needed,
            "relative_thermal_index_c": self.relative_index_c,
        }


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CompareResult(Result):
    section = "compare"
    settings: CompareSettings
    fits: MaterialFits
    pairs: list[Pair]
    use: Use | None
    obstacles: list[str]
    """Why least squares could not be used; empty if it was."""
    pair_confidence: float
    """Raised so that `confidence` holds for all pairs together."""

    def inputs(self) -> list[Any]:
        return [self.fits.data, self.fits.settings]

    def views(self) -> Any:
        from thermlib.questions.compare.views import VIEWS

        return VIEWS

    def numbers(self) -> dict[str, Any]:
        return {
            "route": "likelihood" if self.obstacles else "least_squares",
            "distribution": self.pairs[0].reference.distribution,
            "fraction_failed": self.settings.fraction_failed,
            "confidence_per_pair": self.pair_confidence,
            "pairs": [pair.numbers() for pair in self.pairs],
        }


def _obstacles(fits: MaterialFits, settings: CompareSettings) -> list[str]:
    model = fits.settings
    reasons = {
        "the data is censored": not fits.data.complete,
        f"the {distribution_name(model.distribution)} distribution was asked for": (
            model.distribution not in ("auto", "lognormal")
        ),
        "there are further stresses": bool(model.stresses),
        "the model is Eyring's": model.model == "eyring",
        "the activation energy is fixed": model.activation_energy is not None,
        f"the {life_name(settings.fraction_failed)} is compared": settings.fraction_failed != 0.5,
    }
    return [reason for reason, holds in reasons.items() if holds]


def estimate_ratios(fits: Lives, *, use: UseLike = None, confidence: float = 0.95, **keys: Any) -> CompareResult:
    """Set each material's life against the reference's. The keywords are the keys of the `compare` section."""
    fitted = fits_of(fits, {}, None)
    return ratios_of(fitted, Terms.of(use, confidence, fitted.seed), validate(CompareSettings, keys))


def ratios_of(fits: MaterialFits, terms: Terms, settings: CompareSettings) -> CompareResult:
    materials, use = several_materials(fits.data), fits.use(terms.service)
    name = material_named(fits.data, settings.reference, "reference") if settings.reference else materials[0]
    if settings.margin or fits.settings.stresses:
        needed_use(use, "to compare at use conditions")
    own = {material_named(fits.data, each, "own_temperatures"): k for each, k in settings.own_temperatures.items()}
    if own and own.keys() != set(materials):
        raise SettingError("own_temperatures", "Give a temperature for every material.")
    obstacles = _obstacles(fits, settings)
    alike = common_distribution(fits.each, fits.settings.distribution if obstacles else "lognormal")
    reference = alike[materials.index(name)]
    confidence = 1 - (1 - terms.confidence) / (len(materials) - 1)
    pairs = [
        _pair(settings, reference, fit, use, own, bool(obstacles), confidence) for fit in alike if fit is not reference
    ]
    return CompareResult(
        terms=terms, settings=settings, fits=fits, pairs=pairs, use=use, obstacles=obstacles, pair_confidence=confidence
    )


def _condition(fit: LifeFit, use: Use | None, mission: Mission) -> Condition:
    return fit.condition(mission, use.stresses if use else None)


def _pair(
    settings: CompareSettings,
    reference: LifeFit,
    candidate: LifeFit,
    use: Use | None,
    own: dict[str, float],
    by_likelihood: bool,
    confidence: float,
) -> Pair:
    comparison: Comparison
    if by_likelihood:
        comparison = LikelihoodComparison(
            reference.bounds,
            candidate.bounds,
            partial(_condition, reference, use),
            float(reference.regression.distribution.quantile(settings.fraction_failed)),
            reference.settings.bounds,
            reference.model.fixed_energy is None,
            reference.seed,
        )
    else:
        comparison = LineComparison(
            *(fit_line(f.data.kelvin, f.data.lower, f.data.count) for f in (reference, candidate))
        )

    def ratio(reference_kelvin: float, candidate_kelvin: float) -> Ratio:
        where = Mission.at(reference_kelvin), Mission.at(candidate_kelvin)
        estimate, error = comparison.standard(*where)
        return Ratio(
            reference_kelvin, candidate_kelvin, estimate / error, comparison.bounded(*where, confidence, "two").exp()
        )

    tested = np.union1d(reference.data.kelvin, candidate.data.kelvin)
    in_use = [use.mission.equivalent_temperature(reference.activation_energy_ev)] if use else []
    shown = tested if len(tested) <= 8 else tested[[0, len(tested) // 2, -1]]
    wanted = settings.temperatures or sorted({*shown.tolist(), *(in_use if use and use.mission.constant else [])})
    nodes = np.array([*wanted, *in_use, tested[0], tested[-1]])
    if np.ptp(nodes) == 0:
        nodes = nodes[0] + np.array([-10.0, 0, 10])
    pair = Pair(
        reference,
        candidate,
        comparison,
        [ratio(kelvin, kelvin) for kelvin in wanted],
        ratio(own[reference.name], own[candidate.name]) if own else None,
        *comparison.tests(1 - confidence),
        _curve(comparison, None, nodes, confidence),
        comparison.bounded(use.mission, use.mission, confidence, "two").exp() if use else None,
        each_side(partial(comparison.bounded, use.mission, use.mission, confidence)).exp() if use else None,
        None,
        _relative_index(comparison, settings.rated_temperature, confidence) if settings.rated_temperature else None,
    )
    if (
        use
        and settings.margin
        and pair.at_use
        and outcome_of(pair.at_use.lower, pair.at_use.upper, settings.margin) == "inconclusive"
    ):
        estimate, error = comparison.standard(use.mission, use.mission)
        growth = (
            (special.ndtri(confidence) + special.ndtri(POWER))
            * error
            / max(abs(estimate - math.log(settings.margin)), 1e-9)
        ) ** 2
        each = (reference.data.units + candidate.data.units) / 2
        pair = replace(pair, specimens_needed=math.ceil(each * max(growth, 1.5)))
    return pair


def _curve(comparison: Comparison, reference_kelvin: float | None, nodes: np.ndarray, confidence: float) -> np.ndarray:
    """The ratio against the candidate's temperature; the reference is at the same one unless it is given."""

    def where(kelvin: float) -> tuple[Mission, Mission]:
        return Mission.at(reference_kelvin or kelvin), Mission.at(kelvin)

    grid = np.union1d(np.linspace(nodes.min(), nodes.max(), 241), nodes)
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
