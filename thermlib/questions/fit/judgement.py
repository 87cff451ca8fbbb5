"""The findings on each material, and the verdict on the requirement."""

from dataclasses import replace
from typing import Any

from thermlib.errors import Finding
from thermlib.life import margins
from thermlib.life.checks import uncalibrated
from thermlib.life.further_effects import further_findings
from thermlib.life.law_checks import untested_part
from thermlib.life.settings import Requirement
from thermlib.life.use_checks import service_findings, short_requirement, unused_keys
from thermlib.life.verdicts import Verdict, outcome_of
from thermlib.questions.fit.analysis import FitResult
from thermlib.questions.fit.group import Candidate, Group
from thermlib.questions.fit.prediction import Prediction, why_no_index
from thermlib.questions.fit.product import Product
from thermlib.stats.calibration import WIDENED
from thermlib.wording import about, amount, distribution_name, given, life_name, percent, series

_POOR_AICC = 6


def judge(predicted: FitResult) -> FitResult:
    """Pass if even the lower bound meets the requirement, and no finding is critical."""
    findings, verdicts = [], []
    for product in predicted.products:
        groups = product.modes.values() if isinstance(product, Product) else [product]
        own = [
            each for group in groups if isinstance(group, Group) for each in (*group.checks.findings, *_findings(group))
        ]
        own += product.index.findings(product.name, "note") if product.index else []
        own += _on_modes(product) if isinstance(product, Product) else []
        findings += own
        if predicted.requirement:
            verdicts.append(_verdict(product, predicted.requirement).subject_to(own))
    shared = _on_the_keys(predicted)
    return predicted.concluded([*findings, *shared], [verdict.subject_to(shared) for verdict in verdicts])


def _on_the_keys(result: FitResult) -> list[Finding]:
    service, required, model = result.terms.service, result.requirement, result.fits.model
    findings = service_findings(service, min(fit.activation_energy_ev for fit in result.fits), counts_hours=False)
    findings += untested_part(service, [result.fits.data.unit])
    if required:
        findings += short_requirement(service, required.life)
    if not result.fits.model.thermal and result.fits.data.temperature_uncertainty:
        message = "“temperature_uncertainty” had no effect, since life has no term for temperature."
        findings.append(Finding("warning", "unused_key", message))
    no_index = why_no_index(model, result.fits.data)
    if model.prior and result.fits.settings.bounds != "calibrated":
        findings.append(
            Finding("warning", "unused_key", "“bounds” had no effect, since with a prior they are credible bounds.")
        )
    return findings + unused_keys(result.settings, dict.fromkeys(["index_time", "index_checks"], no_index))


def _shows(candidate: Candidate, required: Requirement) -> bool:
    return outcome_of(candidate.life.lower if candidate.life else None, None, required.life.amount) == "pass"


def _findings(group: Group) -> list[Finding]:
    settings, name = group.fit.settings, group.name
    findings = further_findings(group.fit)
    own = group.chosen
    if own.delta_aicc > _POOR_AICC:
        best = distribution_name(next(iter(group.ranking)))
        message = f"The {best} distribution fits clearly better than the chosen {distribution_name(own.distribution)}."
        findings.append(Finding("warning", "distribution_poor", about(name, message)))
    required = group.settings.requirement
    if required and not (group.is_mode or group.routes) and _shows(own, required):
        automatic = settings.distribution == "auto"
        others = [group.candidate(each.distribution) for each in group.fit.members[1:]] if automatic else group.rivals
        if dissent := series(
            (distribution_name(each.distribution) for each in others if not _shows(each, required)), word="or"
        ):
            message = (
                f"The verdict depends on the distribution. The data does not rule out the {dissent}, and then the"
                " requirement is not shown. Choose one on physical grounds, or test more specimens."
            )
            findings.append(Finding("warning", "distribution_matters", about(name, message)))
    findings += uncalibrated(group.fit)
    if not group.is_mode and (group.decisive or group.parameters["intercept"]).method == WIDENED:
        message = (
            "The failures are too few to calibrate the bounds, so some are likelihood-ratio bounds, widened to be"
            " conservative."
        )
        findings.append(Finding("warning", "bounds_fallback", about(name, message)))
    return findings


def _on_modes(product: Product) -> list[Finding]:
    message = "The modes are taken to be independent. That was not tested."
    findings = [Finding("note", "modes_independent", message)]
    if gone := series(f"“{name}”" for name in product.tested.modes if name not in product.fit.modes):
        message = (
            f"The result is for a product from which {gone} has been designed out. That product was not tested, and"
            " the change is taken to leave the other modes as they are."
        )
        findings.append(Finding("warning", "designed_out", about(product.name, message)))
    (most, harshest), governing = product.leading_on_test, product.governing
    if governing and (governing != most or harshest):
        on_test = (
            f"“{most}” caused the most failures on test"
            if governing != most
            else f"“{harshest}” leads at the harshest level of the test"
        )
        message = (
            f"{on_test}, but “{governing}” governs in use, with {percent(product.early_shares[governing], 2)} of the"
            f" failures up to the {life_name(product.key_fraction)}."
        )
        findings.append(Finding("warning", "mode_changes", about(product.name, message)))
    return findings


def _verdict(group: Prediction[Any], requirement: Requirement) -> Verdict:
    found, (required, unit) = group.decisive, requirement.life
    assert found and group.use
    subject = f"the {life_name(group.key_fraction)} {group.use}"
    if route := group.cautious:
        subject += f", by {route.name},"
    verdict = Verdict.on(
        found,
        required,
        unit,
        subject,
        given(required, unit),
        lambda life, way: amount(life, unit, way),
        group.confidence,
    )
    if verdict.merit == "pass" and found.lower:
        path = margins.of_life(route.fit if route else group.fit, group.use, group.key_fraction, group.confidence)
        verdict = verdict.bearing_up_to(margins.margins(path, found.lower, required))
    return replace(verdict, name=verdict.name.rstrip(",")).about(group.name)
