"""How a result is shown."""

from thermlib.present.views import Views
from thermlib.questions.warranty_risk import panel, plots, report

VIEWS = Views(
    report.summary, {"trade_off": plots.trade_off_plot, "claims": plots.claims_plot}, panel.panel, plots.trade_off_plot
)
