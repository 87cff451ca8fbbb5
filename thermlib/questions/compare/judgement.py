"""The findings on each pair, and the verdict on the margin."""

import math

from thermlib.errors import Finding
from thermlib.life.checks import checks_of
from thermlib.life.verdicts import Verdict, outcome_of
from thermlib.questions.compare.analysis import CompareResult, Pair
from thermlib.questions.compare.settings import CompareSettings
from thermlib.stats.calibration import WIDENED
from thermlib.wording import DOWN, UP, celsius, life_name, number, p_is, plain, series, stated_percent


def judge(compared: CompareResult) -> CompareResult:
    """A candidate passes if even the lower bound of its ratio reaches the margin, and no finding is critical."""
    checks = {fit.name: checks_of(fit, compared.use).concerns for fit in compared.fits}
    findings, verdicts = [finding for found in checks.values() for finding in found], []
    for pair in compared.pairs:
        findings += _findings(compared.settings, pair)
        if compared.settings.margin:
            verdicts.append(_verdict(compared, pair).despite(checks[pair.reference.name] + checks[pair.name]))
    return compared.concluded(findings, verdicts)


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


def _verdict(result: CompareResult, pair: Pair) -> Verdict:
    ratio, margin, settings, use = pair.at_use, result.settings.margin, result.settings, result.use
    assert ratio and margin
    outcome = outcome_of(ratio.lower, ratio.upper, margin)
    name, reference = pair.candidate.name, pair.reference.name
    life = f"its {life_name(settings.fraction_failed)} {use}"
    sure, wanted = (f"with {stated_percent(result.confidence)} confidence", f"the margin is {plain(margin)}")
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
