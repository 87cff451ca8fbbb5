"""How a result is shown."""

from thermlib.present.views import Views
from thermlib.questions.profile import panel, plots, report

VIEWS = Views(
    report.summary,
    {
        "log_life": plots.mean_log_life_plot,
        "life": plots.mean_life_plot,
        "spread": plots.spread_plot,
        "power": plots.power_plot,
    },
    panel.panel,
    plots.mean_log_life_plot,
)
