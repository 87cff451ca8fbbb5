"""The figures. Each takes `ax`."""

import numpy as np
from matplotlib.axes import Axes

from thermlib.life.verdicts import deciding
from thermlib.present.audience import audience
from thermlib.present.blocks import for_customers
from thermlib.present.figures import (
    BLUE,
    GREY,
    INK,
    RED,
    Figure,
    arrhenius_axis,
    dots,
    drawing,
    linear_axis,
    log_axis,
    mark_shown,
    named,
    padded,
    per_material,
    shade,
    stroke,
    thinned,
)
from thermlib.questions.endurance.analysis import EnduranceResult
from thermlib.questions.endurance.material import Material
from thermlib.stats.bounds import band
from thermlib.stats.mission import Mission
from thermlib.units import ZERO_CELSIUS
from thermlib.wording import about, capital, celsius, stated_percent


def _value_axis(ax: Axes, result: EnduranceResult, material: Material) -> None:
    ax.axhline(material.threshold, color=INK, linestyle=":", linewidth=1, label="End point")
    linear_axis(ax, "y", capital(result.data.name))


@per_material("materials")
@for_customers
def ageing_plot(result: EnduranceResult, material: Material, ax: Axes | None) -> Figure:
    """The readings against time, with each temperature's polynomial."""
    data, batches = result.data, material.batches
    with drawing(ax, 3.1) as ax:
        for index, time in enumerate(material.times):
            own, means = (
                np.flatnonzero((data.material == material.name) & (data.kelvin == time.kelvin)),
                (batches.kelvin == time.kelvin) & audience.sees_specimens,
            )
            own = own[thinned(len(own), 300 if audience.sees_specimens else 0)]
            ax.plot(data.hours[own], data.value[own], **dots(index), markersize=2, alpha=0.5)
            ax.plot(
                batches.hours[means],
                batches.mean[means],
                **dots(index),
                markersize=5.5,
                markeredgecolor="white",
                markeredgewidth=0.5,
                label=celsius(time.kelvin),
            )
            ax.plot(*time.polynomial.linspace(60), **stroke(index), linewidth=1)
        if batches.unaged is not None:
            ax.plot(0, batches.unaged, "*", color=INK, markersize=9, label="Unaged")
        _value_axis(ax, result, material)
        linear_axis(ax, "x", "Ageing time (h)")
    caption = "Readings (small marks), batch means, and the" if audience.sees_specimens else "The"
    caption += " polynomial at each temperature."
    return Figure(ax, about(material.name, caption), "The measured property against ageing time at each temperature")


@per_material("materials")
def endurance_plot(result: EnduranceResult, material: Material, ax: Axes | None) -> Figure:
    """Time to the end point against temperature, by both routes."""
    fit, confidence, settings = material.fit, result.confidence, result.settings
    in_use = [result.use.mission.equivalent_temperature(fit.energy)] if result.use else []
    indices = [index.ti_c + ZERO_CELSIUS for index in (material.index, material.line_index) if index]
    nodes = np.array([*in_use, *indices[:1], *fit.batches.temperatures[[0, -1]]])
    grid = padded([*nodes, *indices])
    rows = band(
        lambda k: fit.standard(Mission.at(k)), lambda k: material.life_at(Mission.at(k), "two").map(np.log), grid, nodes
    )
    life, lower, upper = np.exp(np.clip(rows, -100, 100))
    with drawing(ax, 3.1) as ax:
        ax.plot(grid - ZERO_CELSIUS, life, color=BLUE, label="Likelihood model")
        shade(ax, grid - ZERO_CELSIUS, lower, upper, label=f"Its {stated_percent(confidence)} bounds")
        if line := material.line:
            ax.plot(
                grid - ZERO_CELSIUS,
                10 ** (line.intercept + line.slope / grid),
                color=INK,
                linestyle="--",
                linewidth=0.9,
                label="Traditional line",
            )
        for reached, marker, label in ((True, "o", "End point reached"), (False, "^", "Not reached by")):
            points = [
                (t.kelvin - ZERO_CELSIUS, t.hours or t.last_reading)
                for t in material.times
                if (t.hours if reached else t.state == "not reached")
            ]
            if points:
                ax.plot(
                    *np.array(points).T, marker, color=INK, markerfacecolor=INK if reached else "white", label=label
                )
        ax.axhline(settings.index_time, color=GREY, linestyle=":", label="Index time")
        judged = material in result.candidates
        if judged and in_use and settings.requirement and settings.requirement.life:
            ax.plot(
                in_use[0] - ZERO_CELSIUS,
                settings.requirement.life,
                "X",
                color=RED,
                markersize=7,
                label="Required in use",
            )
        arrhenius_axis(ax, grid)
        log_axis(ax, "y", "Time to the end point (h)")
    return Figure(
        ax,
        about(material.name, "The thermal endurance graph. The index is where a line meets the index time."),
        "Time to the end point against reciprocal temperature",
    )


@per_material("materials")
def master_curve_plot(result: EnduranceResult, material: Material, ax: Axes | None) -> Figure | None:
    """All batch means, each temperature shifted along the time axis until they form one curve."""
    if not (material.log_shifts and audience.sees_specimens):
        return None
    batches, fit = material.batches, material.fit
    with drawing(ax, 2.7) as ax:
        shifted = []
        for index, (kelvin, shift) in enumerate(zip(batches.temperatures, material.log_shifts, strict=True)):
            own = batches.kelvin == kelvin
            shifted.append(batches.hours[own] / np.exp(np.clip(shift.estimate, -12, 12)))
            ax.plot(shifted[-1], batches.mean[own], **dots(index), label=celsius(kelvin))
        grid = np.geomspace(min(map(min, shifted)) / 1.5, max(map(max, shifted)) * 1.2, 80)
        log_age = np.log(grid) - fit.log_life(Mission.at(batches.temperatures[-1]))
        ax.plot(
            grid,
            fit.curve.mean(fit.unaged, fit.power, log_age),
            color=GREY,
            linewidth=1,
            zorder=1.5,
            label="Likelihood model",
        )
        _value_axis(ax, result, material)
        log_axis(ax, "x", f"Equivalent time at {celsius(batches.temperatures[-1])} (h)")
    return Figure(
        ax, about(material.name, "The master curve of the batch means."), "Batch means shifted in time onto one curve"
    )


def shown_plot(result: EnduranceResult, ax: Axes | None = None) -> Figure:
    """Each candidate's time to the end point against temperature, with what is shown in use. It is quick to draw."""
    assert result.use
    in_use = [result.use.mission.equivalent_temperature(each.fit.energy) for each in result.candidates]
    grid = padded([*in_use, *result.data.kelvin[result.data.hours > 0]], 20)
    with drawing(ax, 2.7) as ax:
        for index, (each, kelvin) in enumerate(zip(result.candidates, in_use, strict=True)):
            hours = np.exp([each.fit.log_life(Mission.at(level)) for level in grid])
            ax.plot(grid - ZERO_CELSIUS, hours, **stroke(index), label=named(each.name) if each.name else "Estimate")
            reached = [time for time in each.times if time.hours]
            ax.plot([t.kelvin - ZERO_CELSIUS for t in reached], np.array([t.hours for t in reached]), **dots(index))
            required = result.settings.requirement and result.settings.requirement.life
            if each.life_shown and (bound := deciding(each.life_shown, required or 0)):
                mark_shown(ax, kelvin - ZERO_CELSIUS, bound, index == 0, index)
        if result.settings.requirement and result.settings.requirement.life:
            ax.axhline(result.settings.requirement.life, color=INK, linestyle=":", label="Required")
        arrhenius_axis(ax, grid)
        log_axis(ax, "y", "Time to the end point (h)")
    return Figure(ax, "", "Time to the end point against temperature, with the time that is shown in use")


def key_plot(result: EnduranceResult) -> Figure | list[Figure]:
    return shown_plot(result) if result.use else endurance_plot(result, result.materials[0].name)
