"""What if the demonstration test, its target or the budget were different?"""

from dataclasses import replace
from typing import Any

import ipywidgets as widgets

from thermlib.present import controls
from thermlib.present.blocks import table
from thermlib.questions.warranty_risk.analysis import WarrantyResult
from thermlib.questions.warranty_risk.demonstration import demonstration_of
from thermlib.questions.warranty_risk.judgement import judge
from thermlib.questions.warranty_risk.plots import trade_off_plot
from thermlib.wording import DOWN, UP, number, percent, stated_percent


def panel(result: WarrantyResult) -> widgets.VBox:
    test, stated, cost = result.test, result.settings, result.settings.cost_per_claim

    def answer(specimens: float, hours: float, shape: float, target: float, budget: float = 0) -> list[Any]:
        changes = {"specimens": int(specimens), "reliability": target / 100 or None}
        if shape != test.shape:
            changes["weibull_shape"] = shape
        settings = stated.model_copy(update=changes)
        if cost and stated.fleet_size:
            settings = settings.model_copy(update={"budget": cost._replace(amount=budget) if budget else None})
        durations = result.durations if hours == test.hours else result.durations | {"planned": hours}
        changed = demonstration_of(settings, durations, shape, test.confidence, result.fits)
        new = judge(replace(result, settings=settings, durations=durations, test=changed))
        row = [percent(changed.reliability_shown, 3, DOWN), "", ""]
        if settings.reliability:
            row[1:] = stated_percent(settings.reliability), number(changed.hours_needed, 4, UP)
        header = ["Would be shown (one-sided)", "Required", f"Test that this takes ({result.unit})"]
        return [
            table("Reliability at the end of life, if the test ends as planned.", header, [row]),
            trade_off_plot(new),
            controls.judgement(new, "Enter a required reliability to get a verdict."),
        ]

    inputs = [
        controls.slider("Specimens", test.specimens, test.failures + 1, max(60, 3 * test.specimens), 1),
        controls.slider(f"Test duration ({result.unit})", test.hours, max(test.hours / 5, 1), 4 * test.hours, 1),
        controls.slider("Weibull shape", test.shape, 0.55, 8, 0.1),
        controls.entry("Required reliability (%)", round(100 * (stated.reliability or 0), 10), 0.5, 99.9999999),
    ]
    if cost and stated.fleet_size:
        inputs.append(
            controls.entry(f"Budget ({cost.currency})", stated.budget.amount if stated.budget else None, 1000, 1e15)
        )
    return controls.what_if(answer, *inputs)
