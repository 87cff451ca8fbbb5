from thermlib.questions.probabilistic_af.plots import bench_plot, coverage_plot, damage_plot, density_plot, energy_plot
from thermlib.questions.probabilistic_af.report import damage, factors, inputs, methods, sensitivity, summary

__all__ = [
    "bench_plot",
    "coverage_plot",
    "damage",
    "damage_plot",
    "density_plot",
    "energy_plot",
    "factors",
    "inputs",
    "methods",
    "sensitivity",
    "summary",
]
