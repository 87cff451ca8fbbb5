from thermlib.present.blocks import Block
from thermlib.questions.fit import FitResult, report
from thermlib.questions.fit.diagnostics import probability_plot, residual_plot
from thermlib.questions.fit.model_report import candidates, checks, least_squares, model, parameters, stresses
from thermlib.questions.fit.plots import arrhenius_plot, reliability_plot, stress_plots
from thermlib.questions.fit.report import acceleration, calibration, lives, requirement, summary, thermal_index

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
