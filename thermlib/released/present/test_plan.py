from thermlib.questions.test_plan.plots import plans_plot, size_plot
from thermlib.questions.test_plan.report import allocation, data_sheet, energy_sensitivity, inputs, precision, summary

__all__ = [
    "allocation",
    "data_sheet",
    "energy_sensitivity",
    "inputs",
    "plans_plot",
    "precision",
    "size_plot",
    "summary",
]
