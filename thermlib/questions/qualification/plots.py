"""The figures. Each takes `ax`."""

import numpy as np
from matplotlib.axes import Axes

from thermlib.present.figures import (
    BLUE,
    GREY,
    INK,
    RED,
    Figure,
    drawing,
    linear_axis,
    log_axis,
    mark_shown,
    named,
    stroke,
)
from thermlib.questions.qualification.analysis import QualificationResult
from thermlib.questions.qualification.report import SHAPES, rate_unit
from thermlib.units import HOURS_PER_YEAR
from thermlib.wording import plain, stated_percent

_MOST_BARS = 15


def _axis(result: QualificationResult) -> tuple[float, str]:
    """What to divide service by, and its name."""
    if (
        result.unit == "h"
        and not result.terms.service.settings.idle_hours
        and (result.one_life or result.covered()) > 8000
    ):
        return HOURS_PER_YEAR, "Time in use (years)"
    return 1.0, "Operating time in use (h)" if result.unit == "h" else "Cycles in use"


def coverage_plot(result: QualificationResult, ax: Axes | None = None) -> Figure:
    """The service that one specimen of each lot has seen, beside the service life."""
    scale, label = _axis(result)
    seen = {
        lot: lot.duration * each.factor(lot) / each.per_service / scale
        for each in result.mechanisms
        for lot in each.lots
    }
    lots = [lot for lot in result.lots if lot in sorted(seen, key=seen.__getitem__)[-_MOST_BARS:]]
    with drawing(ax, 1.1 + 0.2 * len(lots)) as ax:
        ax.barh(range(len(lots)), [seen[lot] for lot in lots], 0.55, color=BLUE, label="Covered by each specimen")
        ax.set_yticks(range(len(lots)), [named(lot.name[:28]) for lot in lots])
        if result.one_life:
            ax.axvline(result.one_life / scale, color=RED, linestyle="--", label="Service life")
        ax.set(ylim=(len(lots) - 0.4, -0.6), ylabel="Lot")
        ax.grid(axis="y", visible=False)
        linear_axis(ax, "x", label)
    caption = "The use that each lot's test stands for" + (", for the longest." if len(lots) < len(seen) else ".")
    return Figure(ax, caption, "Bars of the equivalent time in use of each lot")


def rate_plot(result: QualificationResult, ax: Axes | None = None) -> Figure:
    """The bound on the failure rate against its confidence."""
    levels = np.linspace(0.5, max(0.99, result.confidence), 100)
    with drawing(ax, 2.3) as ax:
        ax.plot(100 * levels, result.hazard_quantiles(1e9, 1, levels), color=BLUE)
        mark_shown(ax, 100 * result.confidence, result.failure_rate_fit().upper or 0)
        if (required := result.settings.requirement) and required.failure_rate:
            ax.axhline(required.failure_rate, color=RED, linestyle="--", label="Allowed")
        ax.set_ylim(0, None)
        linear_axis(ax, "x", "Confidence (%)")
        linear_axis(ax, "y", f"Failure rate ({rate_unit(result)})")
    return Figure(
        ax, "The bound on the failure rate, against the confidence asked of it.", "Failure rate rising with confidence"
    )


def reliability_plot(result: QualificationResult, ax: Axes | None = None) -> Figure:
    """The greatest fraction failed against time in use, for several shapes."""
    (scale, label), covered, life = _axis(result), result.covered(), result.one_life
    times = np.geomspace(min(covered, life or covered) / 10, max(covered, life or covered) * 2, 50)
    with drawing(ax, 2.6) as ax:
        for index, shape in enumerate(sorted({*SHAPES, result.settings.weibull_shape or 1.0})):
            hazard = (result.hazard(covered, shape).upper or 0) * (times / covered) ** shape
            ax.plot(times / scale, -100 * np.expm1(-hazard), **stroke(index), label=f"Shape {plain(shape)}")
        ax.axvline(covered / scale, color=GREY, linewidth=0.8, label="Covered by the test")
        if life:
            ax.axvline(life / scale, color=INK, linestyle=":", label="Service life")
        log_axis(ax, "x", label)
        log_axis(ax, "y", "Failed, at most (%)", (max(ax.dataLim.y0, 1e-4), min(2 * ax.dataLim.y1, 100)))
    caption = (
        f"The most that can have failed, with {stated_percent(result.confidence)} confidence. Beyond what the test"
        " covered, the assumed shape decides."
    )
    return Figure(ax, caption, "Upper bound on the fraction failed against time in use")
