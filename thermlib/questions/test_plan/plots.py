"""The figures. Each takes `ax`."""

import numpy as np
from matplotlib.axes import Axes

from thermlib.present.figures import GREY, INK, Figure, arrhenius_axis, dots, drawing, log_axis, padded, stroke
from thermlib.questions.test_plan.analysis import PlanResult
from thermlib.questions.test_plan.planner import design_rows
from thermlib.questions.test_plan.report import plan_name
from thermlib.units import ZERO_CELSIUS
from thermlib.wording import capital, life_name


def plans_plot(result: PlanResult, ax: Axes | None = None) -> Figure:
    """The planning line, the end of the test, and where each plan puts its specimens."""
    planner, truth = result.planner, result.planner.truth
    grid = padded([planner.use, *np.concatenate([plan.kelvin for plan in result.plans])])
    with drawing(ax, 3.2) as ax:
        for fraction, dashes in ((0.9, ":"), (0.5, "--"), (0.1, "-")):
            life = np.exp(design_rows(grid) @ truth.coefficients + truth.sigma * truth.distribution.quantile(fraction))
            ax.plot(
                grid - ZERO_CELSIUS,
                life,
                color=INK,
                linestyle=dashes,
                linewidth=0.9,
                label=capital(life_name(fraction)),
            )
        ax.axhline(planner.duration, color=GREY, linewidth=2, alpha=0.6, label="End of test")
        ax.axvline(planner.use - ZERO_CELSIUS, color=GREY, linewidth=0.7)
        ax.set_yscale("log")
        low, high = ax.get_ylim()
        for index, plan in enumerate(result.plans):
            height = np.full(len(plan.kelvin), 0.19 - 0.07 * index)
            ax.plot(
                plan.kelvin - ZERO_CELSIUS,
                height,
                **dots(index),
                transform=ax.get_xaxis_transform(),
                label=f"{plan_name(plan)} plan",
            )
            for kelvin, units in zip(plan.kelvin, plan.units, strict=True):
                ax.annotate(
                    f"{units:,}",
                    (kelvin - ZERO_CELSIUS, height[0]),
                    xycoords=ax.get_xaxis_transform(),
                    xytext=(5, 0),
                    textcoords="offset points",
                    va="center",
                )
        arrhenius_axis(ax, grid)
        log_axis(ax, "y", f"Life ({result.settings.duration.unit})", (low * (low / high) ** 0.25, high))
    return Figure(
        ax,
        "The expected lives, and each plan's specimens at each temperature. The thin vertical line is use.",
        "Expected life against temperature, with the levels of each plan",
    )


def size_plot(result: PlanResult, ax: Axes | None = None) -> Figure:
    """The precision against the number of specimens."""
    specimens, wanted = result.settings.specimens, result.settings.precision
    counts = np.geomspace(max(6, specimens / 3), 5 * specimens, 50)
    with drawing(ax, 2.5) as ax:
        for index, plan in enumerate(result.plans):
            if plan.factor() < 100:
                ax.plot(
                    counts, plan.factor() ** np.sqrt(plan.units.sum() / counts), **stroke(index), label=plan_name(plan)
                )
        ax.axvline(specimens, color=GREY, linewidth=0.7, label="Available")
        if wanted:
            ax.axhline(wanted, color=INK, linestyle=":", label="Wanted")
        log_axis(ax, "x", "Specimens")
        log_axis(ax, "y", "Precision factor")
    return Figure(
        ax,
        "Precision against the number of specimens, by theory. Nearer to 1 is better.",
        "Precision factor falling with the number of specimens",
    )
