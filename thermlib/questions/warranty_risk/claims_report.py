"""The part of the warranty report that predicts claims from the life fit."""

from thermlib.inputs.settings.fields import Span
from thermlib.present.blocks import Block, Table, Text, table
from thermlib.questions.warranty_risk.analysis import WarrantyResult
from thermlib.wording import (
    DOWN,
    NEAREST,
    UP,
    amount,
    calendar_time,
    capital,
    distribution_name,
    expected_count,
    fixed,
    given,
    number,
    stated_percent,
)


def length_of(span: Span) -> str:
    return calendar_time(span.amount) if span.unit == "h" else given(*span)


def claims(result: WarrantyResult) -> list[Block | None]:
    """The fleet's claims and cost, predicted from the life fit."""
    predicted, settings, confidence = result.forecast, result.settings, stated_percent(result.test.confidence)
    if predicted is None:
        return []
    cost = settings.cost_per_claim
    text = (
        f"The fleet is {settings.fleet_size:,} units{f' of {predicted.material}' if predicted.material else ''}. In a"
        f" warranty of {length_of(settings.warranty)}, each operates for"
        f" {amount(predicted.operating_hours, result.unit)}."
    )
    if any(fit.others for fit in result.fits):
        name = distribution_name(predicted.fit.distribution)
        text += f" Of the distributions that the data allows, the {name} needs the largest reserve, and is used."
    doubts = []
    if settings.temperature_uncertainty:
        doubts.append(f"{given(settings.temperature_uncertainty, 'K')} in temperature")
    if settings.usage_uncertainty:
        doubts.append(f"{stated_percent(settings.usage_uncertainty)} in operating time")
    text += (
        f" The mission is uncertain by {' and '.join(doubts)} (standard deviations)."
        if doubts
        else " The mission is taken as exact."
    )
    figures = [
        ("If the fit and the mission were exact", predicted.best_estimate, NEAREST),
        ("Expected, over all that is uncertain", predicted.claims.estimate, NEAREST),
        (f"{confidence} prediction interval, lower end", predicted.claims.lower or 0, DOWN),
        (f"{confidence} prediction interval, upper end", predicted.claims.upper or 0, UP),
        (f"Reserve, enough with {confidence} confidence", predicted.reserve_claims, UP),
    ]
    rows = ([label, expected_count(value, rounding)] for label, value, rounding in figures)
    note = (
        f"From {len(predicted.drawn):,} simulated futures; the simulation error of the expected claims is"
        f" {number(predicted.mean_error, 1)}."
    )
    after = []
    if cost:
        reserve = amount(predicted.reserve_claims * cost.amount, cost.currency, UP)
        after.append(f"The warranty cost is that of the reserve: at most {reserve}.")
    if predicted.claims.estimate > 3 * max(predicted.best_estimate, 0.1):
        after.append(
            "The expected claims far exceed the best estimate because they average in the unlikely futures in which"
            " many units fail."
        )
    if settings.budget and cost:
        over, error = predicted.exceeds(settings.budget.amount / cost.amount)
        after.append(
            f"The chance of exceeding the budget is {fixed(100 * over, 1)}%, with a simulation error of"
            f" {number(100 * error, 1)} percentage points."
        )
    widths = (
        [capital(source), expected_count(low, DOWN), expected_count(high, UP)]
        for source, (low, high) in predicted.widths.items()
    )
    return [
        Text(text),
        table("Warranty claims predicted from the life fit.", ["<Quantity", "Claims"], rows, note),
        Text(" ".join(after)) if after else None,
        table(
            f"The {confidence} prediction interval for claims, as each uncertainty is added.",
            ["<Allowing for", "Lower", "Upper"],
            widths,
        ),
    ]


def periods(result: WarrantyResult) -> Table | None:
    """Claims in each period of the shipment schedule."""
    plan = result.settings.shipments
    if not (plan and result.forecast):
        return None
    rows = (
        [
            index + 1,
            f"{plan.units[index]:,}" if index < len(plan.units) else "–",
            expected_count(each.estimate),
            expected_count(each.lower or 0, DOWN),
            expected_count(each.upper or 0, UP),
        ]
        for index, each in enumerate(result.forecast.periods)
    )
    caption = (
        f"Claims in each period of {length_of(plan.period)}, with {stated_percent(result.test.confidence)} prediction"
        " intervals."
    )
    return table(caption, ["Period", "Shipped", "Expected claims", "Lower", "Upper"], rows)
