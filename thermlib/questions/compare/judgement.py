"""The findings on each pair, and the verdict on the margin."""

import math

from thermlib.errors import Finding
from thermlib.life import margins
from thermlib.life.borrowing import concerns_of
from thermlib.life.checks import uncalibrated
from thermlib.life.law_checks import untested_part
from thermlib.life.thermal_index import conflict_of_indices
from thermlib.life.use import Use
from thermlib.life.use_checks import service_findings, unused_keys
from thermlib.life.verdicts import Outcome, Verdict, outcome_of
from thermlib.questions.compare.analysis import CompareResult
from thermlib.questions.compare.pair import Pair
from thermlib.questions.compare.settings import CompareSettings
from thermlib.stats.calibration import WIDENED
from thermlib.stats.mission import Mission
from thermlib.wording import DOWN, UP, capital, celsius, life_name, number, p_is, plain, series, stated_percent

_INDEX_HOURS = 20_000


def judge(compared: CompareResult) -> CompareResult:
    """A candidate passes if even the lower bound of its ratio reaches the margin, and no finding is critical."""
    service, reference = compared.terms.service, compared.pairs[0].reference.name
    checks = {fit.name: concerns_of([fit], service, is_reference=fit.name == reference) for fit in compared.fits}
    findings, verdicts = [finding for found in checks.values() for finding in found], []
    for pair in compared.pairs:
        findings += _findings(compared.settings, pair)
        if compared.settings.margin:
            verdicts.append(_verdict(compared, pair).subject_to(checks[pair.reference.name] + checks[pair.name]))
    shared = service_findings(service, None, counts_hours=False) + untested_part(service, [compared.fits.data.unit])
    if compared.obstacles:
        shared += [finding for fit in compared.fits for finding in uncalibrated(fit)]
    elif compared.fits.settings.bounds != "calibrated":
        shared += unused_keys(compared.fits.settings, {"bounds": "the t comparison has bounds of its own"})
    return compared.concluded([*findings, *shared], [verdict.subject_to(shared) for verdict in verdicts])


def _findings(settings: CompareSettings, pair: Pair) -> list[Finding]:
    both, findings = series([pair.reference.name, pair.candidate.name]), []
    if (scatter := pair.comparison.same_scatter) and scatter.rejected:
        message = (
            f"{both} differ in scatter ({p_is(scatter.p_value, scatter.method)}), "
            f"so the ratio holds for the {life_name(settings.fraction_failed)} only."
        )
        findings.append(Finding("warning", "scatter_differs", message))
    if pair.crossover and pair.same_energy and pair.same_energy.rejected:
        message = (
            f"The lines of {both} cross near {celsius(pair.crossover, 0)}: which lasts longer depends on temperature."
        )
        findings.append(Finding("warning", "crossover", message))
    if pair.decisive and pair.decisive.method == WIDENED:
        message = (
            f"The failures of {both} are too few to calibrate the bounds on their ratio, so those were widened to be"
            " conservative."
        )
        findings.append(Finding("note", "bounds_fallback", message))
    if pair.relative_index_c and pair.candidate.data.unit == "h" and not pair.candidate.model.relations:
        own = pair.candidate.temperature_for(f"{_INDEX_HOURS} h", settings.fraction_failed, method="wald")
        findings += (
            conflict_of_indices(pair.name, pair.relative_index_c.estimate, own.estimate, _INDEX_HOURS) if own else []
        )
    if settings.rated_temperature and pair.relative_index_c is None:
        message = (
            f"No relative thermal index was found for {pair.candidate.name}: its line never reaches the reference's"
            " life."
        )
        findings.append(Finding("warning", "no_relative_index", message))
    return findings


def _verdict(result: CompareResult, pair: Pair) -> Verdict:
    ratio, margin, fraction = pair.decisive, result.settings.margin, result.settings.fraction_failed
    assert ratio and margin and result.use
    name = f"{capital(life_name(fraction))} over that of {pair.reference.name}, {result.use}"
    outcome = outcome_of(ratio.lower, ratio.upper, margin)
    verdict = Verdict(
        outcome, _argument(result, pair, outcome), name, margin, ratio.lower, material=pair.name, refuting=ratio.upper
    )
    if outcome != "pass" or ratio.lower is None:
        return verdict
    found = margins.margins(_path(pair, result.use, fraction, result.confidence), ratio.lower, margin)
    return verdict.bearing_up_to(found, aside=f"The oven and the energy are those of {pair.name}.")


def _path(pair: Pair, use: Use, fraction: float, confidence: float) -> margins.Extrapolation | None:
    """The errors are laid on the candidate alone. Where both materials share one, it matters less."""
    candidate, reference = (margins.of_life(fit, use, fraction, confidence) for fit in (pair.candidate, pair.reference))
    if not (candidate and reference):
        return None

    def ratio(above: margins.Standard, mission: Mission) -> margins.Standard:
        below = reference.in_use(mission)
        return above[0] - below[0], math.hypot(above[1], below[1])

    return candidate._replace(
        in_use=lambda mission: ratio(candidate.in_use(mission), mission),
        had_it_been=lambda kelvin: ratio(candidate.had_it_been(kelvin), use.mission),
    )


def _argument(result: CompareResult, pair: Pair, outcome: Outcome) -> str:
    ratio, margin, settings, use = pair.decisive, result.settings.margin, result.settings, result.use
    assert ratio and margin
    name, reference = pair.candidate.name, pair.reference.name
    life = f"its {life_name(settings.fraction_failed)} {use}"
    sure, wanted = (f"with {stated_percent(result.confidence)} confidence", f"the margin is {plain(margin)}")
    if outcome == "pass":
        least = number(ratio.lower or 0, 3, DOWN)
        return (
            f"{name} is shown not inferior to {reference}: {sure}, {life} is at least {least} times as long; {wanted}."
        )
    if outcome == "fail":
        most = number(ratio.upper or math.inf, 3, UP)
        return f"{name} is shown inferior to {reference}: {sure}, {life} is at most {most} times as long; {wanted}."
    needed = pair.specimens_needed or 0
    cure = (
        f"roughly {number(needed, 2, UP)} specimens of each would settle it"
        if needed < 10_000
        else "it is too near the margin for any practical test to settle"
    )
    return (
        f"It is unsettled whether {name} is inferior to {reference}: {life} is estimated at "
        f"{number(ratio.estimate)} times as long, and {wanted}. If that estimate is right, {cure}."
    )
