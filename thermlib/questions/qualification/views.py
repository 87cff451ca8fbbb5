"""How a result is shown."""

from thermlib.present.views import Views
from thermlib.questions.qualification import panel, plots, report

VIEWS = Views(
    report.summary,
    {"coverage": plots.coverage_plot, "failure_rate": plots.rate_plot, "reliability": plots.reliability_plot},
    panel.panel,
    plots.coverage_plot,
    report.facts,
    report.lead,
)
