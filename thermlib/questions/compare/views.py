"""How a result is shown."""

from thermlib.present.views import Views
from thermlib.questions.compare import panel, plots, report

VIEWS = Views(
    report.summary,
    {"ratio": plots.ratio_plot, "arrhenius": plots.lines_plot},
    panel.panel,
    plots.lines_plot,
    report.facts,
)
