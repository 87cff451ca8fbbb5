from thermlib.questions.warranty_risk.claims_report import claims, periods
from thermlib.questions.warranty_risk.plots import claims_plot, trade_off_plot
from thermlib.questions.warranty_risk.report import absolute, demonstration, relative, shape_sensitivity, summary

__all__ = [
    "absolute",
    "claims",
    "claims_plot",
    "demonstration",
    "periods",
    "relative",
    "shape_sensitivity",
    "summary",
    "trade_off_plot",
]
