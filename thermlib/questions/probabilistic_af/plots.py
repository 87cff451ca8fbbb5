"""The figures. Each takes `ax`."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes

from thermlib.life.law_checks import constant_name
from thermlib.present.figures import BLUE, GREY, INK, RED, Figure, dots, drawing, linear_axis, log_axis, stroke
from thermlib.present.laws import band_labels
from thermlib.questions.probabilistic_af.analysis import AccelerationResult
from thermlib.questions.probabilistic_af.report import METHODS
from thermlib.units import ZERO_CELSIUS
from thermlib.wording import capital, stress_heading


def damage_plot(result: AccelerationResult, ax: Axes | None = None) -> Figure | None:
    """Time share against damage share, for each band."""
    if result.factors.use.constant:
        return None
    mission, law = result.factors.use, result.factors.law
    bands, counted = mission.summary(law.damage(mission)), "time" if result.unit == "h" else "cycles"
    varying = [stress_heading(name) for name in mission.levels if name not in mission.steady_levels]
    with drawing(ax, 2.4) as ax:
        position = np.arange(len(bands))
        ax.bar(position - 0.2, 100 * bands[:, 2], 0.4, color="#c4c4c4", label=capital(counted))
        ax.bar(position + 0.2, 100 * bands[:, 3], 0.4, color=BLUE, label="Damage")
        ax.set_xticks(
            position,
            ["; ".join(filter(None, labels)) for labels in band_labels(mission, law)],
            rotation=45 if len(bands) > 6 else 0,
            ha="right" if len(bands) > 6 else "center",
        )
        ax.grid(axis="x", visible=False)
        ax.set(xlabel="; ".join(["Temperature (°C)", *varying] if mission.thermal else varying), ylabel="Share (%)")
    return Figure(
        ax,
        f"Share of {counted} and share of damage in each band.",
        "Bars of time share and damage share for each temperature band",
    )


def coverage_plot(result: AccelerationResult, ax: Axes | None = None) -> Figure | None:
    """The probability that a test covers one life, against its length."""
    if result.factors.certain:
        return None
    p = np.linspace(0.002, 0.998, 250)
    with drawing(ax, 2.5) as ax:
        ax.plot(result.operating_hours / result.factors.quantile(1 - p), 100 * p, color=BLUE)
        marks = [(METHODS[key], hours) for key, hours in result.hours._asdict().items()] + [("Planned", result.planned)]
        for index, (name, hours) in enumerate(marks):
            if hours:
                ax.plot(
                    hours,
                    100 * result.coverage(hours),
                    **dots(index + 1),
                    markersize=6.5,
                    markeredgecolor=INK,
                    markeredgewidth=0.6,
                    label=name,
                )
        ax.set_ylim(0, 103)
        linear_axis(ax, "y", "Covers one life (%)")
        log_axis(ax, "x", f"Test duration ({result.unit})")
    return Figure(
        ax,
        "The probability that a test of a given length covers one life.",
        "Probability of covering one life, rising with test duration",
    )


def density_plot(result: AccelerationResult, ax: Axes | None = None) -> Figure | None:
    """The probability density of the acceleration factor."""
    found = result.factors
    if found.certain or not found.law.errors:
        return None
    values, density = found.density()
    shown = (values >= found.quantile(0.0005)) & (
        values <= found.quantile(0.97 if any(term.belief.heavy_tailed for term in found.law.terms) else 0.995)
    )
    with drawing(ax, 2.2) as ax:
        ax.fill_between(values[shown], density[shown], color=BLUE, alpha=0.25, linewidth=0)
        marks = [
            ("Used for the test", result.operating_hours / result.hours.at_confidence),
            ("Mode", found.mode),
            ("Median", float(found.quantile(0.5))),
            ("Mean", found.mean),
        ]
        for index, (name, value) in enumerate(marks):
            if value and value <= values[shown].max():
                ax.axvline(value, **stroke(index), label=name)
        ax.set(ylim=(0, None), yticks=[], ylabel="Probability density")
        linear_axis(ax, "x", "Acceleration factor")
    return Figure(
        ax, "The acceleration factor, given what is uncertain.", "Probability density of the acceleration factor"
    )


def energy_plot(result: AccelerationResult, ax: Axes | None = None) -> list[Figure]:
    """The acceleration factor against each constant of the law; with `ax`, against the first only."""
    count = len(result.factors.law.terms)
    return [_constant_plot(result, index, ax) for index in range(min(count, 1) if ax else count)]


def _constant_plot(result: AccelerationResult, index: int, ax: Axes | None) -> Figure:
    found, law = result.factors, result.factors.law
    term, belief = law.terms[index], law.terms[index].belief
    ends = [belief.quantile(0.005), belief.quantile(0.995), 0.7 * belief.mean, 1.3 * belief.mean]
    constants = np.tile(law.means, (60, 1))
    constants[:, index] = grid = np.linspace(min(ends), max(ends), 60)
    with drawing(ax, 2.3) as ax:
        ax.plot(grid, law.factor(found.use, found.bench, constants), color=BLUE)
        ax.plot(belief.mean, found.central, "o", color=INK, label="Mean" if belief.sd else "As taken")
        if belief.sd:
            ends = [belief.quantile(0.05), belief.quantile(0.95)]
            ax.axvspan(ends[0], ends[1], color=GREY, alpha=0.15, linewidth=0, label="90% of the probability")
        linear_axis(ax, "x", capital(constant_name(term)) + (" (eV)" if term.form == "arrhenius" else ""))
        log_axis(ax, "y", "Acceleration factor")
    caption = f"The acceleration factor against the {constant_name(term)}."
    return Figure(ax, caption, caption.rstrip("."))


def bench_plot(result: AccelerationResult, ax: Axes | None = None) -> Figure | None:
    """The duration against the bench's temperature."""
    if result.factors.law.thermal is None:
        return None
    found, bench, hours = result.factors, result.settings.bench, result.operating_hours
    steps = np.linspace(-min(30, bench.kelvin / 10), min(30, bench.kelvin / 10), 13)
    shifted = [replace(found, bench=found.bench.shifted(step)) for step in steps]
    x = bench.kelvin - ZERO_CELSIUS + steps
    with drawing(ax, 2.5) as ax:
        ax.plot(x, [hours / each.quantile(1 - result.confidence) for each in shifted], color=BLUE, label="Recommended")
        ax.plot(
            x,
            [hours / each.central for each in shifted],
            color=INK,
            linestyle="--",
            linewidth=0.9,
            label="Damage averaging",
        )
        ax.axvline(bench.kelvin - ZERO_CELSIUS, color=GREY, linewidth=0.7)
        if planned := result.planned:
            ax.plot(bench.kelvin - ZERO_CELSIUS, planned, "X", color=RED, markersize=7, label="Planned")
        linear_axis(ax, "x", "Bench temperature (°C)")
        log_axis(ax, "y", f"Test duration ({result.unit})")
    return Figure(
        ax,
        "Test duration against bench temperature. A hotter bench is valid only while the failure mechanism stays the"
        " same.",
        "Test duration falling with bench temperature",
    )


def key_plot(result: AccelerationResult) -> Figure | list[Figure] | None:
    return damage_plot(result) or bench_plot(result) or coverage_plot(result) or energy_plot(result)[:1]
