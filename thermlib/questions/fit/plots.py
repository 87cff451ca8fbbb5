"""The figures of life against stress and time. Each takes `ax`, with `material` when there are several."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from thermlib.life.answers import Answers, reference_stresses
from thermlib.life.fitted import LifeFit
from thermlib.life.verdicts import deciding
from thermlib.present.blocks import for_customers
from thermlib.present.cells import two_sided
from thermlib.present.figures import (
    BLUE,
    GREY,
    INK,
    MOST_SERIES,
    RED,
    Figure,
    arrhenius_axis,
    drawing,
    linear_axis,
    log_axis,
    mark_shown,
    named,
    padded,
    per_material,
    shade,
    stroke,
)
from thermlib.present.specimens import carried_to, lives, specimens
from thermlib.questions.fit.analysis import FitResult
from thermlib.questions.fit.group import Group
from thermlib.questions.fit.prediction import STRAIGHT, Prediction
from thermlib.stats.mission import Mission
from thermlib.units import ZERO_CELSIUS
from thermlib.wording import (
    about,
    capital,
    celsius,
    conditions,
    life_name,
    series,
    stated_percent,
    stress_levels,
    stress_parts,
)


def use_kelvin(result: FitResult, fit: Answers) -> list[float]:
    return [result.use.mission.equivalent_temperature(fit.activation_energy_ev)] if result.use else []


def _percentile_lines(
    ax: Axes, result: FitResult, x: np.ndarray, life: Callable[[float], np.ndarray], band: np.ndarray
) -> None:
    key = result.key_fraction
    ax.plot(x, band[0], color=BLUE, label=capital(life_name(key)))
    shade(ax, x, band[1], band[2], label=f"Its {stated_percent(result.confidence)} bounds")
    for fraction, dashes in ((0.5, "--"), (0.9, ":")):
        if fraction != key:
            ax.plot(x, life(fraction), color=INK, linestyle=dashes, linewidth=0.9, label=capital(life_name(fraction)))


def _use_point(ax: Axes, result: FitResult, group: Group, x: float) -> None:
    ax.axvline(x, color=GREY, linewidth=0.7)
    ax.plot(x, group.lives[result.key_fraction].estimate, "*", color=INK, markersize=10, label="Use")
    if result.requirement:
        ax.plot(x, result.requirement.life.amount, "X", color=RED, markersize=7, label="Required")


def _life_axis(ax: Axes, fit: LifeFit, centre: np.ndarray) -> None:
    ax.set_yscale("log")
    low, high = ax.get_ylim()
    log_axis(ax, "y", f"Life ({fit.data.unit})", (max(low, centre.min() / 1e3), min(high, centre.max() * 1e4)))


@per_material("groups")
@for_customers
def arrhenius_plot(result: FitResult, group: Group, ax: Axes | None) -> Figure | None:
    """Life against temperature: the specimens, the percentile lines and the band."""
    if not group.fit.model.thermal:
        return None
    fit, in_use = group.fit, use_kelvin(result, group.fit)
    stresses = reference_stresses(fit, result.use)
    grid, tested = padded([*fit.data.met(failed_only=True)[0], *fit.data.kelvin, *in_use]), np.unique(fit.data.kelvin)
    nodes = [*(in_use or [grid[0]]), *np.linspace(tested[0], tested[-1], 3), *([grid[-1]] if len(tested) < 2 else [])]
    band = fit.band(
        lambda each, k: each.target(result.key_fraction, Mission.at(k), stresses),
        grid,
        nodes,
        result.confidence,
        group.method,
    )
    with drawing(ax, 3.5) as ax:
        specimens(ax, fit.data.kelvin - ZERO_CELSIUS, fit.equivalent, carried_to(fit, fit.data.kelvin, stresses))
        z = np.linspace(fit.regression.distribution.quantile(0.005), fit.regression.distribution.quantile(0.995), 40)
        density = np.exp(fit.regression.distribution.density(z)[0])
        for number, kelvin in enumerate(tested if len(tested) <= MOST_SERIES else ()):
            y = lives(fit, 0.5, np.array([kelvin]), stresses) * np.exp(
                fit.sigma * (z - fit.regression.distribution.quantile(0.5))
            )
            x = kelvin - ZERO_CELSIUS
            ax.fill_betweenx(
                y,
                x,
                x + 0.045 * np.ptp(grid) * density / density.max(),
                color=GREY,
                alpha=0.3,
                linewidth=0,
                label=None if number else "Fitted scatter",
            )
        _percentile_lines(ax, result, grid - ZERO_CELSIUS, lambda fraction: lives(fit, fraction, grid, stresses), band)
        for kelvin in in_use:
            _use_point(ax, result, group, kelvin - ZERO_CELSIUS)
        arrhenius_axis(ax, grid)
        _life_axis(ax, fit, band[0])
    caption = f"Life against temperature. The band gives {two_sided(result)} on the {life_name(result.key_fraction)}."
    if stresses:
        caption += f" The specimens are carried to {series(stress_levels(stresses))}."
    if fit.data.profiles:
        caption += " Specimens stand at their equivalent times."
    if result.use and not result.use.mission.constant:
        caption += f" The mission stands at its equivalent temperature, {celsius(in_use[0], 0)}."
    return Figure(
        ax,
        about(group.name, caption),
        "Arrhenius plot of log life against reciprocal temperature, with the specimens and the fitted lines",
    )


def failure_rate_plot(result: FitResult, ax: Axes | None = None) -> Figure | None:
    """The failure rate in use against age."""
    if (use := result.use) is None:
        return None
    unit = result.fits.data.unit
    with drawing(ax, 2.5) as ax:
        for index, fit in enumerate(result.fits):
            condition = fit.condition(use.mission, use.stresses)
            first, last = (fit.estimated(fit.target_at(condition, share)) for share in (0.001, 0.9))
            ages = np.geomspace(first, last, 60)
            rates = np.array([fit.estimated(fit.rate_target(condition, age)) for age in ages])
            ax.plot(ages, 1e6 * rates, **stroke(index), label=named(fit.name) if fit.name else None)
        log_axis(ax, "x", f"Age in use ({unit})")
        log_axis(ax, "y", f"Failures in 10⁶ {unit}")
    caption = f"The estimated failure rate {use}, from 0.1% to 90% failed."
    return Figure(
        ax, caption + (" One failure in 10⁶ h is 1,000 FIT." if unit == "h" else ""), "Failure rate against age"
    )


@per_material("products")
def reliability_plot(result: FitResult, group: Prediction[Any], ax: Axes | None) -> Figure | None:
    """The share that survives, against time at use conditions."""
    fit, use = group.fit, result.use
    if use is None:
        return None
    distribution, condition = fit.paper, fit.condition(use.mission, use.stresses)
    nodes = distribution.quantile(np.array([*group.lives, 0.95]))
    z = np.linspace(distribution.quantile(min(0.001, result.key_fraction)), distribution.quantile(0.995), 80)
    band = fit.band(
        lambda each, at: each.target_at(condition, float(distribution.cdf(at))),
        z,
        nodes,
        result.confidence,
        group.method,
    )
    surviving = 100 * (1 - distribution.cdf(z))
    with drawing(ax, 2.7) as ax:
        ax.plot(band[0], surviving, color=BLUE, label="Estimate")
        if np.isfinite(band).all():
            ax.fill_betweenx(
                surviving,
                band[1],
                band[2],
                color=BLUE,
                alpha=0.17,
                linewidth=0,
                label=f"{stated_percent(result.confidence)} bounds",
            )
        if (required := result.requirement) and group.decisive:
            ax.plot(required.life.amount, 100 * required.reliability, "X", color=RED, markersize=7, label="Required")
            if bound := deciding(group.decisive, required.life.amount):
                mark_shown(ax, bound, 100 * required.reliability)
        ax.set_ylim(0, 102)
        linear_axis(ax, "y", "Reliability (%)")
        log_axis(ax, "x", f"Time in use ({fit.data.unit})")
    caption = f"Reliability {use}{f', by {STRAIGHT}' if group.routes else ''}, with {two_sided(result)}."
    if result.requirement:
        caption += " The requirement is met if the cross lies left of the diamond."
    return Figure(ax, about(group.name, caption), "Reliability falling with time in use, with a confidence band")


@per_material("groups")
@for_customers
def stress_plots(result: FitResult, group: Group, ax: Axes | None) -> list[Figure]:
    """Life against each further stress; with `ax`, against the first only."""
    return [_stress_plot(result, group, name, ax) for name in list(group.fit.model.relations)[: 1 if ax else None]]


def _stress_plot(result: FitResult, group: Group, name: str, ax: Axes | None) -> Figure:
    fit, values = group.fit, group.fit.data.stresses[name]
    held = reference_stresses(fit, result.use)
    kelvin = (use_kelvin(result, fit) or [fit.data.kelvin.min()])[0]
    low, high = (
        min(fit.data.met(failed_only=True)[1][name].min(), values.min(), held[name]),
        max(values.max(), held[name]),
    )
    relation, margin = fit.model.relations[name], 0.04 * (high - low)
    grid = (
        np.linspace(low - margin, high + margin, 60)
        if relation == "exponential"
        else np.geomspace(low * (low / high) ** 0.04, high * (high / low) ** 0.04, 60)
    )
    band = fit.band(
        lambda each, level: each.target(result.key_fraction, Mission.at(kelvin), held | {name: level}),
        grid,
        [held[name], values.min(), np.median(values), values.max(), *([grid[0]] if np.ptp(values) == 0 else [])],
        result.confidence,
        group.method,
    )
    with drawing(ax, 2.9) as ax:
        specimens(ax, values, fit.equivalent, carried_to(fit, np.full(len(values), kelvin), held | {name: values}))
        _percentile_lines(
            ax,
            result,
            grid,
            lambda fraction: lives(fit, fraction, np.full(len(grid), kelvin), held | {name: grid}),
            band,
        )
        if result.use:
            _use_point(ax, result, group, held[name])
        (log_axis if relation == "power" else linear_axis)(ax, "x", fit.data.heading_of(name))
        ax.set_xlim(grid[0], grid[-1])
        _life_axis(ax, fit, band[0])
    others = conditions(round(kelvin, 2), {other: level for other, level in held.items() if other != name})
    caption = f"Life against {stress_parts(name)[0]}, by the {relation} relation."
    caption += f" The specimens are carried to {others}." if len(fit.model.slopes) > 1 else ""
    return Figure(ax, about(group.name, caption), f"Life against {name}, with the specimens and the fitted lines")
