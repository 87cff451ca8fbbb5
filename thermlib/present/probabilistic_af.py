"""The report on how long to test."""

import math
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes

from thermlib.analyses.probabilistic_af import QUANTILES, AccelerationResult
from thermlib.present.blocks import Block, Table, Text, table
from thermlib.present.figures import BLUE, GREY, INK, RED, Figure, dots, drawing, linear_axis, log_axis, stroke
from thermlib.stats.acceleration import factor
from thermlib.units import KJ_PER_MOL_PER_EV, ZERO_CELSIUS
from thermlib.wording import (
    amount,
    band_name,
    celsius,
    chance,
    duration,
    fixed,
    given,
    number,
    percent,
    plain,
    stated_percent,
)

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
METHODS = {
    "constant": "Constant Arrhenius",
    "published": "Published probabilistic",
    "damage_mean": "Damage averaging",
    "at_confidence": "Recommended",
}


def summary(result: AccelerationResult) -> list[list[str]]:
    """The row for the first page."""
    label = f"Recommended test at {celsius(result.settings.bench.temperature)}, to cover one life"
    sure = "" if result.factors.certain else f"with {stated_percent(result.campaign.settings.confidence)} probability"
    return [[label, duration(result.hours.at_confidence), sure]]


def inputs(result: AccelerationResult) -> Text:
    """What was assumed."""
    energies, bench, belief, use = (
        result.factors.energies,
        result.settings.bench,
        result.settings.activation_energy,
        result.campaign.settings.use,
    )
    assert use
    energy = f"{amount(energies.mean, 'eV')} ({amount(energies.mean * KJ_PER_MOL_PER_EV, 'kJ/mol')})"
    spread = (
        f"; 90% of its probability lies from {number(energies.quantile(0.05), 2)} to"
        f" {number(energies.quantile(0.95), 2)}\u00a0eV"
        if energies.sd
        else ""
    )
    if result.fit:
        energy = f"comes from the life fit{f' of {result.fit.name}' if result.fit.name else ''}, at {energy}"
    elif energies.sd:
        energy = (
            f"is {'lognormal' if belief.median else 'normal'}, with a mean of {energy} and a standard deviation of"
            f" {amount(energies.sd, 'eV')}"
        )
    else:
        energy = f"is {energy}"
    text = f"One life is {given(result.operating_hours, 'h')} of operation"
    text += "; ageing outside those hours is not counted. " if use.life and use.life > result.operating_hours else ". "
    text += f"Temperatures include {given(use.self_heating, 'K')} of self-heating. " * bool(use.self_heating)
    text += f"The activation energy {energy}{spread}. The bench runs at {celsius(bench.temperature)}"
    text += f", fluctuating by ±{given(bench.fluctuation, 'K')}" * bool(bench.fluctuation)
    text += f", with an unknown offset of up to ±{given(bench.offset, 'K')}" * bool(bench.offset)
    return Text(f"{text}.")


def damage(result: AccelerationResult) -> list[Block | None]:
    """Each band's share of the time beside its share of the damage."""
    mission, energy = result.factors.use, result.factors.energies.mean
    if mission.constant:
        return [Text(f"The product operates at a constant {celsius(mission.low[0])}.")]
    rows = (
        [
            band_name(low, high),
            f"{fixed(100 * time, 1)}%",
            plain(float(f"{time * result.operating_hours:.4g}")),
            f"{fixed(100 * share, 1)}%",
        ]
        for low, high, time, share in mission.summary(energy)
    )
    text = (
        f"The mission does the same damage as a constant {celsius(mission.equivalent_temperature(energy), 1)}."
        f" Averaging life instead of damage would give {celsius(mission.equivalent_temperature(-energy), 1)}, which"
        " suits only a fleet in which each part stays at one temperature."
    )
    return [
        table(
            "The mission profile, and where its damage is done.",
            ["Temperature (°C)", "Share of time", "Time (h)", "Share of damage"],
            rows,
        ),
        Text(text),
    ]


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
            rotation=45 * (len(bands) > 6),
            ha="right" if len(bands) > 6 else "center",
        )
        ax.grid(axis="x", visible=False)
        ax.set(xlabel="Temperature (°C)", ylabel="Share (%)")
    return Figure(
        ax,
        "Share of time and share of damage in each band.",
        "Bars of time share and damage share for each temperature band",
    )


def methods(result: AccelerationResult) -> Table | None:
    """The four durations side by side."""
    meanings = {
        "constant": "One activation energy, and each band at its midpoint.",
        "published": (
            "The method of Delaux, Illing and El Hami, which some specifications cite. It averages life, not damage."
        ),
        "damage_mean": (
            "Damage added up exactly over the bands and the bench's fluctuation, at the mean activation energy."
        ),
        "at_confidence": (
            "Damage averaging, lengthened until it covers one life with"
            f" {stated_percent(result.campaign.settings.confidence)} probability."
        ),
    }
    named = [(METHODS[key], hours, meanings[key]) for key, hours in result.hours._asdict().items()]
    if planned := result.settings.planned_test:
        named.append(
            ("Planned", planned, f"{number(planned / result.hours.at_confidence)} times the recommended duration.")
        )

    def covers(hours: float) -> str:
        return ("yes" if result.coverage(hours) else "no") if result.factors.certain else chance(result.coverage(hours))

    rows = (
        [
            name,
            *(
                [number(hours, 4), number(result.operating_hours / hours), covers(hours)]
                if hours
                else ["refused", "–", "–"]
            ),
            meaning,
        ]
        for name, hours, meaning in named
    )
    header = ["<Method", "Duration (h)", "Factor", "Covers one life", "~What it does"]
    return table(
        f"Time at {celsius(result.settings.bench.temperature)} that stands for one life.",
        header,
        rows,
        "Computed by quadrature; no simulation is involved.",
    )


def factors(result: AccelerationResult) -> Table | None:
    """The mode, median, mean and quantiles of the acceleration factor."""
    found = result.factors
    if found.certain:
        return None
    cells = [
        number(found.mode) if found.mode else "none",
        number(found.mean) if math.isfinite(found.mean) else "infinite",
        *(number(float(found.quantile(p))) for p in QUANTILES),
    ]
    header = ["Mode", "Mean", *("Median" if p == 0.5 else f"{stated_percent(p)} point" for p in QUANTILES)]
    return table("The distribution of the acceleration factor.", header, [cells])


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


def sensitivity(result: AccelerationResult) -> list[Block | None]:
    """Which uncertainty matters most."""
    rows = (
        [
            swing.source.capitalize(),
            number(swing.low, 4),
            number(swing.high, 4),
            (
                percent(swing.high / swing.low - 1, 2)
                if swing.high < 1.9 * swing.low
                else f"× {number(swing.high / swing.low, 2)}"
            ),
        ]
        for swing in result.swings
    )
    found = table(
        "The effect of each input on the duration, with the others at their middle.",
        ["<Input", "Shortest (h)", "Longest (h)", "Span"],
        rows,
        "Fluctuation and band width are known, and are shown with and without.",
    )
    return [found, Text(f"The {result.swings[0].source.partition(',')[0]} matters most.")] if result.swings else []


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
        ax.plot(
            x,
            [hours / each.quantile(1 - result.campaign.settings.confidence) for each in shifted],
            color=BLUE,
            label="Recommended",
        )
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
