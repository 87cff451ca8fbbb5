"""The figures by which a fit is checked. Each takes `ax`, with `material` when there are several."""

import numpy as np
from matplotlib.axes import Axes

from thermlib.present.audience import audience
from thermlib.present.figures import (
    INK,
    MOST_SERIES,
    Figure,
    arrhenius_axis,
    dots,
    drawing,
    linear_axis,
    log_axis,
    padded,
    per_material,
    probability_axis,
    thinned,
)
from thermlib.present.specimens import carried_to, lives, specimens
from thermlib.questions.fit.analysis import FitResult
from thermlib.questions.fit.group import Group
from thermlib.stats.mission import Mission
from thermlib.stats.positions import plotting_positions
from thermlib.units import ZERO_CELSIUS
from thermlib.wording import about, capital, conditions, distribution_name


@per_material("groups")
def probability_plot(result: FitResult, group: Group, ax: Axes | None) -> Figure:
    """Each level on the distribution's own paper, where the model is a set of parallel straight lines."""
    fit, data, distribution = group.fit, group.fit.equivalent, group.fit.regression.distribution
    paper, extent, pooled = distribution.quantile, [0.01, 0.99], len(group.conditions) > MOST_SERIES
    with drawing(ax, 3.3) as ax:
        lines = []
        for index, level in enumerate(group.conditions[:1] if pooled else group.conditions):
            where = np.full(len(data.kelvin), level.kelvin)
            own = level.rows_of(data) | pooled
            scale = carried_to(fit, where, level.stresses)[own] if pooled else 1
            times, fractions = plotting_positions(data.lower[own] * scale, data.upper[own] * scale, data.count[own])
            shown = thinned(len(times), 80 if audience.sees_specimens else 0)
            label = conditions(level.kelvin, level.stresses) or "Specimens"
            marks = dots(index) if len(shown) else {"color": dots(index)["color"], "linewidth": 0.9}
            ax.plot(
                times[shown], paper(fractions[shown]), **marks, label=label + ("" if len(times) else ", no failures")
            )
            lines.append(
                (
                    fit.condition(Mission.at(level.kelvin), level.stresses),
                    {"color": dots(index)["color"], "linewidth": 0.9},
                )
            )
            extent += fractions.tolist()
        if result.use and fit.model.slopes:
            lines.append(
                (
                    fit.condition(result.use.mission, result.use.stresses),
                    {"color": INK, "linestyle": "--", "label": "Use"},
                )
            )
        z = paper(np.array([0.7 * min(extent), 1 - 0.7 * (1 - max(extent))]))
        for condition, style in lines:
            ax.plot(
                np.exp(np.clip(condition.location(fit.regression.coefficients)[0] + fit.sigma * z, -300, 300)),
                z,
                **style,
            )
        probability_axis(ax, paper, z)
        log_axis(ax, "x", f"{'Equivalent time' if fit.data.profiles else 'Life'} ({data.unit})")
    method = "Kaplan–Meier" if np.all((data.lower == data.upper) | ~data.failed) else "Turnbull"
    caption = (
        f"{capital(distribution_name(fit.distribution))} probability plot, with {method} positions. If the model holds,"
        " the points follow their lines."
    )
    if not audience.sees_specimens:
        caption = f"The fitted {distribution_name(fit.distribution)} distribution at each level."
    elif pooled:
        caption += " All specimens are carried to one level."
    if fit.data.profiles:
        caption += " Each time is the one that would have aged the specimen as much at the level in the legend."
    return Figure(
        ax, about(group.name, caption), "Probability plot of the fraction failed against life at each test level"
    )


@per_material("groups")
def residual_plot(result: FitResult, group: Group, ax: Axes | None) -> Figure | None:
    """Each life's distance from the fitted median, in units of the fitted scatter."""
    fit, data = group.fit, group.fit.equivalent
    if not (audience.sees_specimens and fit.model.slopes) or len(group.conditions) < 2:
        return None
    stress = None if fit.model.thermal else fit.model.slopes[0]
    middle = fit.regression.distribution.quantile(0.5)
    with drawing(ax, 2.2) as ax:
        median = lives(fit, 0.5, data.kelvin, dict(data.stresses))
        specimens(
            ax,
            data.stresses[stress] if stress else data.kelvin - ZERO_CELSIUS,
            data,
            1 / median,
            transform=lambda ratio: np.log(ratio) / fit.sigma,
        )
        ax.axhline(0, color=INK, linewidth=0.9, label="Fitted median")
        for fraction in (0.025, 0.975):
            ax.axhline(
                fit.regression.distribution.quantile(fraction) - middle,
                color=INK,
                linewidth=0.8,
                linestyle=":",
                label="95% of lives" if fraction < 0.5 else None,
            )
        if stress:
            linear_axis(ax, "x", data.heading_of(stress))
        else:
            arrhenius_axis(ax, padded(data.kelvin))
        linear_axis(ax, "y", "Residual (in σ)")
    caption = "Residuals of ln life. A curve or a funnel would speak against the model."
    if not data.failed.all():
        caption += " A survivor's true residual lies above its mark."
    return Figure(ax, about(group.name, caption), "Standardized residuals against the stress")


@per_material("groups")
def residual_probability_plot(result: FitResult, group: Group, ax: Axes | None) -> Figure | None:
    """All the residuals on one sheet of the distribution's paper."""
    if not audience.sees_specimens or len(group.conditions) < 2:
        return None
    fit, data, paper = group.fit, group.fit.equivalent, group.fit.regression.distribution.quantile
    median = lives(fit, 0.5, data.kelvin, dict(data.stresses))
    ratios, fractions = plotting_positions(data.lower / median, data.upper / median, data.count)
    shown, extent = thinned(len(ratios), 150), [0.01, 0.99, *fractions]
    z = paper(np.array([0.7 * min(extent), 1 - 0.7 * (1 - max(extent))]))
    with drawing(ax, 2.4) as ax:
        ax.plot(np.log(ratios[shown]) / fit.sigma, paper(fractions[shown]), **dots(0), label="Failed")
        ax.plot(z - paper(0.5), z, color=INK, linewidth=0.9, label=capital(distribution_name(fit.distribution)))
        probability_axis(ax, paper, z)
        linear_axis(ax, "x", "Residual (in σ)")
    caption = "Probability plot of the residuals of all levels. A bend would speak against the distribution."
    return Figure(ax, about(group.name, caption), "Probability plot of the standardized residuals")
