"""How a result is shown."""

from thermlib.present.views import Views
from thermlib.questions.fit import diagnostics, panel, plots, report

VIEWS = Views(
    report.summary,
    {
        "arrhenius": plots.arrhenius_plot,
        "probability": diagnostics.probability_plot,
        "reliability": plots.reliability_plot,
        "residuals": diagnostics.residual_plot,
        "residual_probability": diagnostics.residual_probability_plot,
        "failure_rate": plots.failure_rate_plot,
        "stress": plots.stress_plots,
    },
    panel.panel,
    plots.shown_plot,
)
