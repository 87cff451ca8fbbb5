"""The figures. Each takes `ax`."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes

from thermlib.present.figures import BLUE, GREY, INK, RED, Figure, dots, drawing, linear_axis, log_axis, stroke
from thermlib.questions.probabilistic_af.analysis import AccelerationResult
from thermlib.questions.probabilistic_af.report import METHODS
from thermlib.stats.acceleration import factor
from thermlib.units import ZERO_CELSIUS
from thermlib.wording import band_name


def damage_plot(result: AccelerationResult, ax: Axes | None = None) -> Figure | None:
    """Time share against damage share, for each band."""
    if result.factors.use.constant:
        return None
    bands = result.factors.use.summary(result.factors.energies.mean)
    with drawing(ax, 2.4) as ax:
        position = np.arange(len(bands))
        ax.bar(position - 0.2, 100 * bands[:, 2], 0.4, color="#c4c4c4", label="Time")
        ax.bar(position + 0.2, 100 * bands[:, 3], 0.4, color=BLUE, label="Damage")
        ax.set_xticks(
            position,
            [band_name(low, high) for low, high, *_ in bands],
            rotation=45 if len(bands) > 6 else 0,
            ha="right" if len(bands) > 6 else "center",
        )
        ax.grid(axis="x", visible=False)
        ax.set(xlabel="Temperature (°C)", ylabel="Share (%)")
    return Figure(
        ax,
        "Share of time and share of damage in each band.",
        "Bars of time share and damage share for each temperature band",
    )


def coverage_plot(result: AccelerationResult, ax: Axes | None = None) -> Figure | None:
    """The probability that a test covers one life, against its length."""
    if result.factors.certain:
        return None
    p = np.linspace(0.002, 0.998, 250)
    with drawing(ax, 2.5) as ax:
        ax.plot(result.operating_hours / result.factors.quantile(1 - p), 100 * p, color=BLUE)
        marks = [(METHODS[key], hours) for key, hours in result.hours._asdict().items()] + [
            ("Planned", result.settings.planned_test)
        ]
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
        log_axis(ax, "x", "Test duration (h)")
    return Figure(
        ax,
        "The probability that a test of a given length covers one life.",
        "Probability of covering one life, rising with test duration",
    )


def density_plot(result: AccelerationResult, ax: Axes | None = None) -> Figure | None:
    """The probability density of the acceleration factor."""
    found = result.factors
    if found.certain or not found.energies.sd:
        return None
    values, density = found.density()
    shown = (values >= found.quantile(0.0005)) & (
        values <= found.quantile(0.97 if found.energies.heavy_tailed else 0.995)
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


def energy_plot(result: AccelerationResult, ax: Axes | None = None) -> Figure:
    """The acceleration factor against the activation energy."""
    found, energies = result.factors, result.factors.energies
    grid = np.linspace(
        min(energies.quantile(0.005), 0.7 * energies.mean), max(energies.quantile(0.995), 1.3 * energies.mean), 60
    )
    with drawing(ax, 2.3) as ax:
        ax.plot(grid, factor(grid, found.use, found.bench), color=BLUE, label="Damage averaging")
        ax.plot(energies.mean, factor(energies.mean, found.use, found.bench), "o", color=INK, label="Mean energy")
        if energies.sd:
            ax.axvspan(
                energies.quantile(0.05),
                energies.quantile(0.95),
                color=GREY,
                alpha=0.15,
                linewidth=0,
                label="90% of the probability",
            )
        linear_axis(ax, "x", "Activation energy (eV)")
        log_axis(ax, "y", "Acceleration factor")
    return Figure(
        ax, "The acceleration factor against the activation energy.", "Acceleration factor against activation energy"
    )


def bench_plot(result: AccelerationResult, ax: Axes | None = None) -> Figure:
    """The duration against the bench's temperature."""
    found, bench, hours = result.factors, result.settings.bench, result.operating_hours
    steps = np.linspace(-min(30, bench.temperature / 10), min(30, bench.temperature / 10), 13)
    shifted = [replace(found, bench=found.bench.shifted(step)) for step in steps]
    x = bench.temperature - ZERO_CELSIUS + steps
    with drawing(ax, 2.5) as ax:
        ax.plot(x, [hours / each.quantile(1 - result.confidence) for each in shifted], color=BLUE, label="Recommended")
        ax.plot(
            x,
            [hours / factor(found.energies.mean, found.use, each.bench) for each in shifted],
            color=INK,
            linestyle="--",
            linewidth=0.9,
            label="Damage averaging",
        )
        ax.axvline(x[6], color=GREY, linewidth=0.7)
        if planned := result.settings.planned_test:
            ax.plot(x[6], planned, "X", color=RED, markersize=7, label="Planned")
        linear_axis(ax, "x", "Bench temperature (°C)")
        log_axis(ax, "y", "Test duration (h)")
    return Figure(
        ax,
        "Test duration against bench temperature. A hotter bench is valid only while the failure mechanism stays the"
        " same.",
        "Test duration falling with bench temperature",
    )
