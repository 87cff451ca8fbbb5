"""The figures. Each takes `ax`."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes

from thermlib.present.figures import BLUE, INK, RED, Figure, drawing, linear_axis, log_axis, stroke
from thermlib.questions.warranty_risk.analysis import WarrantyResult
from thermlib.wording import percent, plural, stated_percent


def trade_off_plot(result: WarrantyResult, ax: Axes | None = None) -> Figure:
    """Specimens against hours, for tests that demonstrate the target."""
    test = result.test
    with drawing(ax, 2.7) as ax:
        for index, failures in enumerate(range(test.failures, test.failures + 3)):
            counts = np.unique(
                np.geomspace(failures + 1, max(100, 3 * test.specimens, 10 * failures), 50).round().astype(int)
            )
            hours = [replace(test, specimens=count, failures=failures).hours_needed for count in counts]
            ax.plot(hours, counts, **stroke(index), label=f"{plural(failures, 'failure')} allowed")
        ax.plot(test.hours, test.specimens, "X", color=INK, markersize=7, label="This test")
        log_axis(ax, "x", f"Test duration ({result.unit})")
        log_axis(ax, "y", "Specimens")
    caption = (
        f"Tests that demonstrate a reliability of {percent(test.reliability)} with {stated_percent(test.confidence)}"
        " confidence lie on or above their line."
    )
    return Figure(ax, caption, "Number of specimens needed, falling with test duration")


def claims_plot(result: WarrantyResult, ax: Axes | None = None) -> Figure | None:
    """The chance that the claims, or their cost, exceed a given amount."""
    predicted, cost, budget = result.forecast, result.settings.cost_per_claim, result.settings.budget
    if predicted is None or np.quantile(predicted.drawn, 0.998) < 2:
        return None
    scale, counts = cost.amount if cost else 1, np.unique(np.geomspace(1, predicted.drawn.max(), 200).round())
    counts = counts[counts >= 0.8 * predicted.drawn.min()]
    with drawing(ax, 2.4) as ax:
        ax.plot(scale * counts, [100 * np.mean(predicted.drawn >= count) for count in counts], color=BLUE)
        if predicted.reserve_claims:
            ax.axvline(scale * predicted.reserve_claims, color=INK, linestyle=":", label="Reserve")
        if budget:
            ax.axvline(budget.amount, color=RED, linestyle="--", label="Budget")
        ax.set_ylim(0, None)
        linear_axis(ax, "y", "Chance of reaching it (%)")
        log_axis(ax, "x", f"Warranty cost ({cost.currency})" if cost else "Claims")
    return Figure(
        ax,
        "The chance that the warranty reaches a given amount.",
        "Chance of reaching a warranty cost, falling with the cost",
    )
