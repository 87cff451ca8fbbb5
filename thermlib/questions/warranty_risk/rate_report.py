"""The warranty report that starts from a finished qualification or a data sheet."""

from dataclasses import replace
from typing import Any

import ipywidgets as widgets
import numpy as np
from matplotlib.axes import Axes

from thermlib.present import controls
from thermlib.present.blocks import Block, Text, table
from thermlib.present.figures import BLUE, INK, Figure, drawing, linear_axis
from thermlib.present.laws import laws_table
from thermlib.questions.warranty_risk.claims_report import length_of
from thermlib.questions.warranty_risk.from_rate import RateResult
from thermlib.questions.warranty_risk.rate_judgement import judge
from thermlib.units import HOURS_PER_YEAR
from thermlib.wording import (
    DOWN,
    UP,
    amount,
    conditions,
    expected_count,
    given,
    percent,
    plain,
    share_bound,
    stated_percent,
)


def summary(result: RateResult) -> list[list[str]]:
    """The rows for the first page."""
    settings, sure = result.settings, f"with {result.sure}"
    fleet, cost, within = settings.fleet_size, settings.cost_per_claim, length_of(settings.warranty)
    rows = [[f"Share that fails within {within}, at most", percent(result.failed_by(result.warranted), 3, UP), sure]]
    if fleet:
        reserve, sheet = result.claims_at(result.confidence), settings.failure_rate
        basis = f"at {given(sheet.value, 'FIT')}" if sheet else "mean over the rates that the test allows"
        label = f"Failures expected among {fleet:,} units in {within}"
        rows.insert(0, [label, expected_count(result.expected_claims), basis, "money"])
        rows.append(["Warranty claims, at most", f"{reserve:,}", sure, "money"])
        if cost:
            rows.append(["Warranty cost, at most", amount(reserve * cost.amount, cost.currency, UP), sure, "money"])
    return rows


def claims(result: RateResult) -> list[Block | None]:
    """What the claims start from, and what they come to."""
    settings, sheet = result.settings, result.settings.failure_rate
    assumed = "a constant failure rate" if result.shape == 1 else f"a Weibull shape of {plain(result.shape)}"
    text = f"The claims follow from the qualification test, for {assumed}."
    if sheet:
        where = conditions(sheet.kelvin, {name: level.amount for name, level in sheet.levels.items()})
        text = (
            "The claims follow from a constant failure rate of"
            f" {given(sheet.value, 'FIT')}{f' at {where}' if where else ''}"
        )
        text += f", a bound with {stated_percent(sheet.confidence)} confidence" if sheet.confidence else ""
        text += f" ({sheet.source})." if sheet.source else "."
    least = share_bound(1 - result.failed_by(result.operating), DOWN)
    text += f" With {result.sure}, at least {least} survive the service life."
    laws, plan = laws_table([("", result.acceleration.law)]), settings.shipments
    note = "The claims allow for chance in which units fail, and for what is uncertain of the rate."
    periods = ([number + 1, expected_count(each)] for number, each in enumerate(result.periods()))
    return [
        Text(text, essential=True),
        laws and replace(laws, essential=True),
        table("The warranty.", ["<Quantity", "Value", "Basis"], (row[:3] for row in summary(result)), note),
        table(f"Claims in each period of {length_of(plan.period)}.", ["Period", "Expected claims"], periods)
        if plan
        else None,
    ]


def failed_plot(result: RateResult, ax: Axes | None = None) -> Figure:
    """The bound on the share that has failed, against age."""
    warranty, unit = result.settings.warranty
    ages, scale = np.linspace(0, max(result.life, warranty), 60), HOURS_PER_YEAR if unit == "h" else 1
    hazard = float(result.hazard(result.operating, np.array(result.confidence))) * (ages / result.life) ** result.shape
    with drawing(ax, 2.3) as ax:
        ax.plot(ages / scale, -100 * np.expm1(-hazard), color=BLUE)
        ax.axvline(warranty / scale, color=INK, linestyle=":", label="End of the warranty")
        linear_axis(ax, "x", "Age (years)" if unit == "h" else "Cycles")
        linear_axis(ax, "y", "Failed, at most (%)")
    caption = f"The most that can have failed, with {result.sure}."
    return Figure(ax, caption, "Upper bound on the share failed against age")


def panel(result: RateResult) -> widgets.VBox:
    stated = result.settings

    def answer(share: float, fleet: float, confidence: float) -> list[Any]:
        changes = {"warranty": stated.warranty._replace(amount=share / 100 * result.life), "fleet": int(fleet) or None}
        settings = stated.model_copy(update=changes | {"shipments": None, "budget": stated.budget if fleet else None})
        new = judge(replace(result, settings=settings, terms=replace(result.terms, confidence=confidence)))
        rows = (row[:3] for row in summary(new))
        return [
            table("The warranty.", ["<Quantity", "Value", "Basis"], rows),
            failed_plot(new),
            controls.judgement(new, ""),
        ]

    share = controls.slider("Warranty (% of the life)", 100 * stated.warranty.amount / result.life, 1, 100, 1)
    return controls.what_if(
        answer, share, controls.entry("Fleet", stated.fleet_size, 1000, 1e9), controls.confidence_choice(result)
    )
