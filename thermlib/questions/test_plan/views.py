"""How a result is shown."""

from thermlib.present.views import Views
from thermlib.questions.test_plan import panel, plots, report

VIEWS = Views(
    report.summary,
    {"plans": plots.plans_plot, "size": plots.size_plot},
    panel.panel,
    plots.plans_plot,
    lead=report.recommendation,
)
