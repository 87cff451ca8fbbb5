"""The figures. Each takes `ax`."""

import numpy as np
from matplotlib.axes import Axes

from thermlib.present.cells import two_sided
from thermlib.present.figures import BLUE, INK, Figure, dots, drawing, linear_axis, named, stroke
from thermlib.present.specimens import specimens
from thermlib.questions.profile.analysis import ProfileResult
from thermlib.units import ZERO_CELSIUS
from thermlib.wording import celsius


def _diagram(result: ProfileResult, ax: Axes | None, logs: bool) -> Figure:
    data = result.data
    tested_c = np.unique(data.kelvin) - ZERO_CELSIUS
    with drawing(ax, 2.6) as ax:
        for index, name in enumerate(data.materials):
            nudge = 0.2 * np.diff(tested_c).min() * ((index + 0.5) / len(data.materials) - 0.5)
            found = [cell.mean_log10_life if logs else cell.mean_life for cell in result.cells if cell.material == name]
            middle, lower, upper = np.array([[each.estimate, each.lower, each.upper] for each in found], float).T
            ax.vlines(tested_c + nudge, lower, upper, color=dots(index)["color"], linewidth=1)
            ax.plot(
                tested_c + nudge,
                middle,
                **dots(index) | stroke(index),
                markerfacecolor="white",
                markersize=6,
                label=named(name),
            )
            before, own = len(ax.lines), data.of(name)
            specimens(
                ax,
                own.kelvin - ZERO_CELSIUS + nudge + 0.012 * np.ptp(tested_c),
                own,
                index=index,
                label=None,
                transform=np.log10 if logs else None,
            )
            for line in ax.lines[before:]:
                line.set_markersize(3.2)
        if len(tested_c) <= 10:
            ax.set_xticks(tested_c)
        linear_axis(ax, "x", "Temperature (°C)")
        linear_axis(ax, "y", f"log₁₀ of life in {data.unit}" if logs else f"Life ({data.unit})")
    what = "mean log life" if logs else "mean life"
    return Figure(
        ax,
        f"Profile of {what}: open marks are means with {two_sided(result)}, small marks are specimens.",
        f"Profile diagram of {what} against temperature",
    )


def mean_life_plot(result: ProfileResult, ax: Axes | None = None) -> Figure:
    """The profile diagram of mean life."""
    return _diagram(result, ax, logs=False)


def mean_log_life_plot(result: ProfileResult, ax: Axes | None = None) -> Figure:
    """The profile diagram of mean log life, which is what the steps test."""
    return _diagram(result, ax, logs=True)


def spread_plot(result: ProfileResult, ax: Axes | None = None) -> Figure | None:
    """The simulated mean log life at each temperature."""
    if (study := result.study) is None:
        return None
    with drawing(ax, 2.5) as ax:
        for index, spread in enumerate(study.spreads):
            for level, kelvin in enumerate(study.kelvin):
                values = spread.at(kelvin)
                grid, width = (
                    np.linspace(np.quantile(values, 0.001), np.quantile(values, 0.999), 60),
                    values.std() * len(values) ** -0.2,
                )
                density = np.exp(-(((grid[:, None] - values[:2000]) / width) ** 2) / 2).mean(axis=1) / width
                ax.plot(grid, density, **stroke(index), label=None if level else named(spread.material))
        top = ax.get_ylim()[1]
        for kelvin in study.kelvin:
            ax.text(
                np.mean([np.median(spread.at(kelvin)) for spread in study.spreads]),
                top,
                celsius(kelvin),
                ha="center",
                va="bottom",
            )
        ax.set(ylim=(0, 1.15 * top), yticks=[], ylabel="Relative frequency")
        linear_axis(ax, "x", f"Fitted mean log₁₀ of life in {result.data.unit}")
    return Figure(
        ax,
        "How the fitted mean log life would vary if the test were repeated.",
        "Distributions of simulated mean log life at each temperature",
    )


def power_plot(result: ProfileResult, ax: Axes | None = None) -> Figure | None:
    """The chance of detecting a difference, against its size."""
    if (study := result.study) is None:
        return None
    with drawing(ax, 2.2) as ax:
        ax.plot(
            list(study.power), 100 * np.array(list(study.power.values())), "o-", color=BLUE, label="Coincident step"
        )
        ax.axhline(80, color=INK, linestyle=":", linewidth=0.9, label="80%")
        ax.set_ylim(0, 103)
        linear_axis(ax, "x", "True life ratio")
        linear_axis(ax, "y", "Chance of detection (%)")
    return Figure(
        ax,
        "The power of this design, when one material outlives the rest by the same ratio at every temperature.",
        "Power rising with the true life ratio",
    )
