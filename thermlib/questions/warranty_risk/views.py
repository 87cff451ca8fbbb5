"""How a result is shown."""

from thermlib.present.views import Views
from thermlib.questions.warranty_risk import panel, plots, rate_report, report

VIEWS = Views(
    report.summary, {"trade_off": plots.trade_off_plot, "claims": plots.claims_plot}, panel.panel, plots.trade_off_plot
)
FROM_RATE = Views(rate_report.summary, {"claims": rate_report.failed_plot}, rate_report.panel, rate_report.failed_plot)
