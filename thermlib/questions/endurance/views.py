"""How a result is shown."""

from thermlib.present.views import Views
from thermlib.questions.endurance import panel, plots, report

VIEWS = Views(
    report.summary,
    {"ageing": plots.ageing_plot, "arrhenius": plots.endurance_plot, "master_curve": plots.master_curve_plot},
    panel.panel,
    plots.key_plot,
    report.facts,
)
