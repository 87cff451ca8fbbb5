from thermlib.questions.compare.plots import lines_plot, ratio_plot
from thermlib.questions.compare.report import ranges, ratios, relative_index, route, summary, tests

__all__ = ["lines_plot", "ranges", "ratio_plot", "ratios", "relative_index", "route", "summary", "tests"]
