"""How a result is shown."""

from thermlib.present.views import Views
from thermlib.questions.fit import bend, diagnostics, modes, overview, panel, plots, prior, report, steps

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
        "modes": modes.modes_plot,
        "steps": steps.steps_plot,
        "prior": prior.prior_plot,
        "bend": bend.bend_plot,
    },
    panel.panel,
    overview.shown_plot,
    report.facts,
)
