from thermlib.questions.endurance.plots import ageing_plot, endurance_plot, master_curve_plot
from thermlib.questions.endurance.report import end_points, indices, model, readings, shifts, summary

__all__ = [
    "ageing_plot",
    "end_points",
    "endurance_plot",
    "indices",
    "master_curve_plot",
    "model",
    "readings",
    "shifts",
    "summary",
]
