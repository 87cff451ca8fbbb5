"""Is the candidate material as good as the reference, at my temperature?"""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from thermlib.analyses.fit_checks import checks_of
from thermlib.analyses.fits import life_fits, material_named, several_materials
from thermlib.analyses.life_fit import LifeFit, common_distribution
from thermlib.analyses.outcome import Result, Verdict, judge
from thermlib.analyses.use import Use, needed_use, use_of
from thermlib.errors import Finding
from thermlib.inputs.campaign import Campaign
from thermlib.inputs.settings.compare import CompareSettings
from thermlib.stats.bounds import band, each_side
from thermlib.stats.calibration import WIDENED
from thermlib.stats.comparison import LikelihoodComparison, LineComparison, positive_ranges, sign_changes
from thermlib.stats.least_squares import fit_line
from thermlib.stats.mission import Mission
from thermlib.stats.results import Estimate, Significance
from thermlib.stats.targets import Condition
from thermlib.units import ZERO_CELSIUS, in_celsius
from thermlib.wording import (
    DOWN,
    UP,
    celsius,
    distribution_name,
    life_name,
    number,
    p_is,
    plain,
    series,
    stated_percent,
)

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


@dataclass(frozen=True, eq=False, repr=False)
class CompareResult(Result):
    settings: CompareSettings
    pairs: list[Pair]
    use: Use | None
    obstacles: list[str]
    """Why least squares could not be used; empty if it was."""
    confidence: float
    """For each pair, raised so that the campaign's confidence holds for all pairs together."""

    def numbers(self) -> dict[str, Any]:
        return {
            "route": "likelihood" if self.obstacles else "least_squares",
            "distribution": self.pairs[0].reference.distribution,
            "fraction_failed": self.settings.fraction_failed,
            "confidence_per_pair": self.confidence,
            "pairs": [pair.numbers() for pair in self.pairs],
        }


def analyze(campaign: Campaign) -> CompareResult:
    """Compare each material with the reference, and judge it against the margin."""
    return campaign.remembered("compare", lambda: _analyze(campaign))


def _obstacles(campaign: Campaign, settings: CompareSettings) -> list[str]:
    model = campaign.fit_settings
    reasons = {
        "the data is censored": not campaign.life_data.complete,
        f"the {distribution_name(model.distribution)} distribution was asked for": (
            model.distribution not in ("auto", "lognormal")
        ),
        "there are further stresses": bool(model.stresses),
        "the model is Eyring's": model.model == "eyring",
        "the activation energy is fixed": model.activation_energy is not None,
        f"the {life_name(settings.fraction_failed)} is compared": settings.fraction_failed != 0.5,
    }
    return [reason for reason, holds in reasons.items() if holds]


def _analyze(campaign: Campaign) -> CompareResult:
    settings, materials = (campaign.settings.compare or CompareSettings(), several_materials(campaign, "compare"))
    name = material_named(campaign, settings.reference, "compare.reference") if settings.reference else materials[0]
    needs_use = settings.margin or campaign.fit_settings.stresses
    use = needed_use(campaign, "to compare at use conditions") if needs_use else use_of(campaign)
    obstacles, own_fits = _obstacles(campaign, settings), life_fits(campaign)
    fits = common_distribution(own_fits, campaign.fit_settings.distribution if obstacles else "lognormal")
    reference = fits[materials.index(name)]
    confidence = 1 - (1 - campaign.settings.confidence) / (len(materials) - 1)
    pairs = [
        _pair(campaign, settings, reference, fit, use, bool(obstacles), confidence)
        for fit in fits
        if fit is not reference
    ]

    checks = {fit.name: checks_of(campaign, fit).concerns for fit in own_fits}
    findings, verdicts = [finding for found in checks.values() for finding in found], []
    for pair in pairs:
        findings += _findings(settings, pair)
        if use and settings.margin:
            verdict = _verdict(campaign, settings, pair, use)
            verdicts.append(verdict.despite(checks[name] + checks[pair.candidate.name]))
    return CompareResult(campaign, tuple(findings), tuple(verdicts), settings, pairs, use, obstacles, confidence)


def _condition(fit: LifeFit, use: Use | None, mission: Mission) -> Condition:
    return fit.condition(mission, use.stresses if use else None)


def _pair(
    campaign: Campaign,
    settings: CompareSettings,
    reference: LifeFit,
    candidate: LifeFit,
    use: Use | None,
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
            campaign.fit_settings.bounds,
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
    own = {material_named(campaign, n, "compare.own_temperatures"): k for n, k in settings.own_temperatures.items()}
    if own and own.keys() != set(campaign.life_data.materials):
        raise campaign.error("compare.own_temperatures", "Give a temperature for every material.")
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
        and judge(pair.at_use.lower, pair.at_use.upper, settings.margin) == "inconclusive"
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


def _findings(settings: CompareSettings, pair: Pair) -> list[Finding]:
    both, findings = series([pair.reference.name, pair.candidate.name]), []
    if (scatter := pair.comparison.same_scatter) and scatter.rejected:
        message = (
            f"{both} differ in scatter ({p_is(scatter.p_value)}), so it was not pooled, "
            f"and the ratio holds for the {life_name(settings.fraction_failed)} only."
        )
        findings.append(Finding("warning", "scatter_differs", message))
    if pair.crossover and pair.same_energy and pair.same_energy.rejected:
        message = (
            f"The lines of {both} cross near {celsius(pair.crossover, 0)}: which lasts longer depends on temperature."
        )
        findings.append(Finding("warning", "crossover", message))
    if pair.at_use and pair.at_use.method == WIDENED:
        message = (
            f"The test of {both} was not simulated, being too small or too large, so the bounds on their ratio were"
            " widened to be conservative."
        )
        findings.append(Finding("note", "bounds_fallback", message))
    if settings.rated_temperature and pair.relative_index_c is None:
        message = (
            f"No relative thermal index was found for {pair.candidate.name}: its line never reaches the reference's"
            " life."
        )
        findings.append(Finding("warning", "no_relative_index", message))
    return findings


def _verdict(campaign: Campaign, settings: CompareSettings, pair: Pair, use: Use) -> Verdict:
    ratio, margin = pair.at_use, settings.margin
    assert ratio and margin
    outcome = judge(ratio.lower, ratio.upper, margin)
    name, reference = pair.candidate.name, pair.reference.name
    life = f"its {life_name(settings.fraction_failed)} {use}"
    sure, wanted = (f"with {stated_percent(campaign.settings.confidence)} confidence", f"the margin is {plain(margin)}")
    if outcome == "pass":
        least = number(ratio.lower or 0, 3, DOWN)
        return Verdict(
            outcome,
            f"{name} is shown not inferior to {reference}: {sure}, {life} is at least {least} times as long; {wanted}.",
        )
    if outcome == "fail":
        most = number(ratio.upper or math.inf, 3, UP)
        return Verdict(
            outcome,
            f"{name} is shown inferior to {reference}: {sure}, {life} is at most {most} times as long; {wanted}.",
        )
    needed = pair.specimens_needed or 0
    cure = (
        f"roughly {number(needed, 2, UP)} specimens of each would settle it"
        if needed < 10_000
        else "it is too near the margin for any practical test to settle"
    )
    return Verdict(
        outcome,
        f"It is unsettled whether {name} is inferior to {reference}: {life} is estimated at "
        f"{number(ratio.estimate)} times as long, and {wanted}. If that estimate is right, {cure}.",
    )
