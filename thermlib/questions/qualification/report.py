"""The report on a finished qualification test."""

import math
from dataclasses import replace

from thermlib.present.blocks import Block, Table, Text, for_customers, table
from thermlib.present.laws import laws_table, mission_table
from thermlib.questions.qualification.analysis import CUSTOMARY_LEVELS, QualificationResult
from thermlib.questions.qualification.judgement import length_of_service
from thermlib.questions.qualification.settings import MOST_LOTS
from thermlib.units import HOURS_PER_YEAR
from thermlib.wording import DOWN, UP, amount, expected_count, given, number, percent, plain, plural, stated_percent

SHAPES = (1.0, 2.0, 3.0)


def rate_unit(result: QualificationResult) -> str:
    return "FIT" if result.unit == "h" else "in 10⁹ cycles"


def _levels(result: QualificationResult) -> list[float]:
    return list(dict.fromkeys([result.confidence, *CUSTOMARY_LEVELS]))


def _rate(result: QualificationResult, confidence: float) -> str:
    return amount(result.failure_rate_fit(confidence).upper or math.inf, rate_unit(result), UP)


def _of_the_life(part: float) -> str:
    share = f"{percent(part, 2, DOWN)} of" if part < 0.99 else f"{number(round(part, 9), 2, DOWN)} times"
    return f"{share} the service life"


def summary(result: QualificationResult) -> list[list[str]]:
    """The rows for the first page."""
    sure, life, shape = f"with {result.sure}", result.one_life, result.settings.weibull_shape
    rows = [
        ["Failure rate in use, at most", _rate(result, level), f"with {stated_percent(level)} confidence"]
        for level in _levels(result)
    ]
    rows.append(["MTTF, at least (it is not a life)", amount(result.mttf().lower or 0, result.unit, DOWN), sure])
    if life and (lower := result.reliability(life, shape).lower):
        assumed = f", for a Weibull shape of {plain(shape)}" if shape else ""
        rows.append(
            [f"Reliability after {length_of_service(result, life)}{assumed}, at least", percent(lower, 3, DOWN), sure]
        )
    if fleet := result.fleet_failures(shape or 1):
        assumed = f"for a Weibull shape of {plain(shape)}" if shape else "at a constant rate"
        label = f"Failures expected among {result.settings.fleet:,} units in their service life, {assumed}, at most"
        rows.append([label, expected_count(fleet.upper or 0, UP), sure])
    part = _of_the_life(result.covered() / life) if life else ""
    means = ", at the mean constants" if result.covered(result.confidence) < 0.999 * result.covered() else ""
    return [
        *rows,
        [f"Use that the longest test stands for{means}", length_of_service(result, result.covered(), DOWN), part],
    ]


def facts(result: QualificationResult) -> list[list[str]]:
    tests = dict.fromkeys(
        given(lot.duration, lot.unit) + (f" at {lot.conditions}" if lot.conditions else "") for lot in result.lots
    )
    specimens = plural(sum(lot.specimens for lot in result.lots), "specimen")
    failed = plural(result.failures, "failure") if result.failures else "no failure"
    listed = "; ".join(tests) if len(tests) <= 3 else f"{len(tests)} different tests"
    return [["Test", f"{specimens} in {plural(len(result.lots), 'lot')}, with {failed}: {listed}"]]


def lead(result: QualificationResult) -> str:
    """With no requirement, the one number that the reader came for."""
    if result.verdicts:
        return ""
    confidence = result.confidence
    return (
        f"With {stated_percent(confidence)} confidence, the failure rate in use is at most {_rate(result, confidence)}."
    )


@for_customers
def lots(result: QualificationResult) -> Table | None:
    """The customary table of lots."""
    rows = []
    for lot in result.lots:
        mechanism = result.mechanism_of(lot)
        counts = [f"{lot.specimens:,}", f"{lot.failures:,}"]
        factor, equivalent = number(mechanism.factor(lot)), amount(mechanism.equivalent(lot), lot.unit)
        rows.append([lot.name, lot.conditions, given(lot.duration, lot.unit), *counts, factor, equivalent])
    if len(result.mechanisms) == 1 and len(result.lots) > 1:
        [only], specimens = result.mechanisms, sum(lot.specimens for lot in result.lots)
        total = amount(sum(map(only.equivalent, only.lots)), only.unit)
        rows.append(["All", "", "", f"{specimens:,}", f"{result.failures:,}", "", total])
    header = ["<Lot", "~Conditions", "Duration", "Specimens", "Failures", "Acceleration", "Equivalent in use"]
    note = "The equivalent is that of all of a lot's specimens together."
    if any(each.acceleration.law.errors for each in result.mechanisms):
        note += " These figures are at the mean constants; the bounds allow for their uncertainty."
    return table("The lots.", header, rows, note, most=MOST_LOTS + 1)


@for_customers
def laws(result: QualificationResult) -> list[Block | None]:
    """The laws with their constants and sources, and any mission."""
    several, service = len(result.mechanisms) > 1, result.terms.service
    return [
        laws_table([(each.name if several else "", each.acceleration.law) for each in result.mechanisms]),
        *(
            mission_table(each.use, each.acceleration.law, service.one_life(each.unit), each.unit)
            for each in result.mechanisms
        ),
    ]


@for_customers
def rates(result: QualificationResult) -> list[Block | None]:
    """The failure rate and MTTF at the campaign's confidence, and at 60% and 90%."""
    unit, several, rows = result.unit, result.mechanisms if len(result.mechanisms) > 1 else [], []
    for level in sorted(_levels(result)):
        least = result.mttf(level).lower or 0
        parts = [number(float(each.count(1e9).upper(level)), 3, UP) for each in several]
        years = number(least / HOURS_PER_YEAR, 3, DOWN) if unit == "h" else ""
        rows.append(
            [
                stated_percent(level),
                *parts,
                number(result.failure_rate_fit(level).upper or 0, 3, UP),
                number(least, 3, DOWN),
                years,
            ]
        )
    header = [
        "Confidence",
        *(each.name for each in several),
        f"Failure rate ({rate_unit(result)})",
        f"MTTF ({unit})",
        "MTTF (years)",
    ]
    note = f"Method: {result.method}." + (" One FIT is one failure in 10⁹ operating hours." if unit == "h" else "")
    text = "No specimen failed, so there is only a bound, and no estimate."
    if result.failures:
        text = (
            f"The estimate, from {plural(result.failures, 'failure')}, is"
            f" {amount(result.failure_rate_fit().estimate, rate_unit(result))}."
        )
    text += " An MTTF is the reciprocal of a failure rate, and is not the life of any part."
    caption = "The highest failure rate in use, and the least MTTF, that the test leaves possible."
    return [table(caption, header, rows, note), Text(text)]


@for_customers
def coverage(result: QualificationResult) -> list[Block | None]:
    """How much service any one specimen has seen."""
    texts: list[Block | None] = []
    for each in result.mechanisms:
        covered, cautious, life = each.covered(), each.covered(result.confidence), result.one_life
        text = f"The longest test{f' of “{each.name}”' if len(result.mechanisms) > 1 else ''} stands for"
        text += f" {length_of_service(result, covered, DOWN)} of use"
        if life:
            text += f", or {_of_the_life(covered / life)}"
        if cautious < 0.999 * covered:
            text += f"; with {result.sure}, for"
            text += f" {length_of_service(result, cautious, DOWN)}"
        texts.append(Text(f"{text}."))
    return texts


def _reliability_rows(result: QualificationResult, life: float, shapes: list[float | None]) -> list[list[str]]:
    rows = []
    for shape in shapes:
        lower, fleet = result.reliability(life, shape).lower, result.settings.fleet
        name = (
            "any" if shape is None else plain(shape) + (" (assumed)" if shape == result.settings.weibull_shape else "")
        )
        failures = expected_count(fleet * (1 - (lower or 0)), UP) if fleet and life == result.one_life else ""
        rows += [[name, percent(lower, 3, DOWN), failures]] if lower else []
    return rows


def reliability(result: QualificationResult) -> list[Block | None]:
    """The reliability at the end of service, for the assumed shape and for others."""
    required = result.settings.requirement and result.settings.requirement.life
    lives = [result.one_life, result.service_of(required, "requirement.life") if required else None]
    stated, blocks = result.settings.weibull_shape, list[Block | None]()
    for life in dict.fromkeys(filter(None, lives)):
        rows = _reliability_rows(result, life, [None, *sorted({*SHAPES, stated or 1.0})])
        caption = f"The least reliability after {length_of_service(result, life)} in use, with {result.sure}."
        note = "A shape of 1 is a constant failure rate; above 1, the part wears out."
        note += (
            " The row for any shape counts only the specimens that covered all of that time."
            if rows and rows[0][0] == "any"
            else ""
        )
        header = ["<Weibull shape", "Reliability", f"Failures among {result.settings.fleet or 0:,}, at most"]
        found = table(caption, header, rows, note)
        blocks.append(found and replace(found, essential=True))
    return blocks
