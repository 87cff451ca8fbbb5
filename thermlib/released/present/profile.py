from thermlib.questions.profile.plots import mean_life_plot, mean_log_life_plot, power_plot, spread_plot
from thermlib.questions.profile.report import means, paired_steps, power, simulated_lines, steps, summary

__all__ = [
    "mean_life_plot",
    "mean_log_life_plot",
    "means",
    "paired_steps",
    "power",
    "power_plot",
    "simulated_lines",
    "spread_plot",
    "steps",
    "summary",
]
