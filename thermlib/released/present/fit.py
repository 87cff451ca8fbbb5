from thermlib.present.blocks import Block
from thermlib.questions.fit import FitResult, report
from thermlib.questions.fit.plots import arrhenius_plot, probability_plot, reliability_plot, residual_plot, stress_plots
from thermlib.questions.fit.report import (
    acceleration,
    calibration,
    candidates,
    checks,
    least_squares,
    lives,
    model,
    parameters,
    requirement,
    stresses,
    summary,
    thermal_index,
)

__all__ = [
    "acceleration",
    "arrhenius_plot",
    "calibration",
    "candidates",
    "checks",
    "least_squares",
    "levels",
    "lives",
    "model",
    "parameters",
    "probability_plot",
    "reliability_plot",
    "requirement",
    "residual_plot",
    "stress_plots",
    "stresses",
    "summary",
    "thermal_index",
]


def levels(result: FitResult) -> list[Block | None]:
    return report.levels(result.fits.data)
