"""How a result is shown."""

from thermlib.present.views import Views
from thermlib.questions.probabilistic_af import panel, plots, report

VIEWS = Views(
    report.summary,
    {
        "bench": plots.bench_plot,
        "coverage": plots.coverage_plot,
        "damage": plots.damage_plot,
        "density": plots.density_plot,
        "energy": plots.energy_plot,
    },
    panel.panel,
    plots.key_plot,
)
