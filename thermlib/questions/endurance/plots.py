"""The figures. Each takes `ax`."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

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
from thermlib.questions.endurance.batches import condition_name
from thermlib.questions.endurance.followed import Followed
from thermlib.questions.endurance.material import Material
from thermlib.stats.bounds import band
from thermlib.stats.mission import Mission
from thermlib.units import ZERO_CELSIUS
from thermlib.wording import about, capital, life_name, series, stated_percent, stress_levels


def _value_axis(ax: Axes, result: EnduranceResult, material: Material) -> None:
    ax.axhline(material.threshold.value, color=INK, linestyle=":", linewidth=1, label="End point")
    linear_axis(ax, "y", capital(result.data.name))


@per_material("materials")
@for_customers
def ageing_plot(result: EnduranceResult, material: Material, ax: Axes | None) -> Figure:
    """The readings against time, with each condition's polynomial; or every path, with the fitted curves."""
    if isinstance(material, Followed):
        return _paths_plot(result, material, ax)
    data, batches = result.data.where(result.data.material == material.name), material.batches
    with drawing(ax, 3.1) as ax:
        for index, time in enumerate(material.times):
            own, means = (
                np.flatnonzero(batches.level[batches.of_reading] == index),
                (batches.level == index) & audience.sees_specimens,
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
                label=condition_name(time.condition),
            )
            ax.plot(*time.polynomial.linspace(60), **stroke(index), linewidth=1)
        if batches.unaged is not None:
            ax.plot(0, batches.unaged, "*", color=INK, markersize=9, label="Unaged")
        _value_axis(ax, result, material)
        linear_axis(ax, "x", f"Ageing time ({material.unit})")
    caption = "Readings (small marks), batch means, and the" if audience.sees_specimens else "The"
    caption += " polynomial at each temperature."
    return Figure(ax, about(material.name, caption), "The measured property against ageing time at each temperature")


def _paths_plot(result: EnduranceResult, material: Followed, ax: Axes | None) -> Figure:
    paths, batches = material.fit.paths, material.batches
    with drawing(ax, 3.4) as ax:
        for level, condition in enumerate(batches.conditions):
            own, colour = np.flatnonzero(paths.level == level), dots(level)["color"]
            lines = [
                np.column_stack(paths.of_one(number))
                for number in own[thinned(len(own), 200 if audience.sees_specimens else 0)]
            ]
            ax.add_collection(
                LineCollection(
                    [line[thinned(len(line), 100)] for line in lines], colors=colour, linewidths=0.5, alpha=0.55
                )
            )
            hours = batches.last[level] * np.linspace(0.02, 1, 60) ** 2
            ax.plot(
                hours,
                material.fit.mean(condition, hours),
                **stroke(level),
                linewidth=2,
                label=condition_name(condition),
            )
        _value_axis(ax, result, material)
        linear_axis(ax, "x", f"Ageing time ({material.unit})")
    caption = "Each specimen’s readings (thin lines), and the" if audience.sees_specimens else "The"
    caption += " fitted curve of the median specimen at each condition."
    return Figure(ax, about(material.name, caption), "The measured property against ageing time for each specimen")


def _has_line(material: Material) -> bool:
    return material.fit.model.thermal and bool(
        np.isfinite(material.fit.drawn(material.batches.temperatures, 0.5)).any()
    )


def _crossings(ax: Axes, material: Material, index: int = 0, label: str | None = None) -> None:
    """Each carried to the levels of the further stresses in use."""
    fit, conditions = material.fit, material.batches.conditions
    carried = np.exp([fit.log_scale(Mission.at(each.low[0])) - fit.log_scale(each) for each in conditions])
    level, hours = np.arange(len(conditions)), np.array([time.hours or np.nan for time in material.times])
    if isinstance(material, Followed):
        level, hours = material.fit.paths.level, np.where(audience.sees_specimens, material.crossing_times, np.nan)
    if (known := np.isfinite(hours)).any():
        ax.plot(
            material.batches.table[0][level[known]] - ZERO_CELSIUS,
            (hours * carried[level])[known],
            **dots(index),
            label=label,
        )


@per_material("materials")
def endurance_plot(result: EnduranceResult, material: Material, ax: Axes | None) -> Figure | None:
    """Time to the end point against temperature, by both routes."""
    if not _has_line(material):
        return None
    followed = isinstance(material, Followed)
    fit, confidence, settings = material.fit, result.confidence, result.settings
    in_use = [result.use.mission.equivalent_temperature(fit.energy)] if result.use else []
    indices = [index.ti_c + ZERO_CELSIUS for index in (material.index, material.line_index) if index and not followed]
    nodes = np.array([*in_use, *indices[:1], *fit.batches.temperatures[[0, -1]]])
    grid = padded([*nodes, *indices], 31)
    rows = band(
        lambda k: fit.standard(Mission.at(k)), lambda k: material.life_at(Mission.at(k), "two").map(np.log), grid, nodes
    )
    life, lower, upper = np.exp(np.clip(rows, -100, 100))
    with drawing(ax, 3.1) as ax:
        ax.plot(grid - ZERO_CELSIUS, life, color=BLUE, label="Median life" if followed else "Likelihood model")
        shade(ax, grid - ZERO_CELSIUS, lower, upper, label=f"Its {stated_percent(confidence)} bounds")
        if not followed and (line := material.line):
            ax.plot(
                grid - ZERO_CELSIUS,
                10 ** (line.intercept + line.slope / grid),
                color=INK,
                linestyle="--",
                linewidth=0.9,
                label="Traditional line",
            )
        _crossings(ax, material, label="Crossing times" if followed else "End point reached")
        if not (followed or fit.model.relations) and (
            short := [time for time in material.times if time.state == "not reached"]
        ):
            x, y = [time.kelvin - ZERO_CELSIUS for time in short], [time.last_reading for time in short]
            ax.plot(x, y, "^", color=INK, markerfacecolor="white", label="Not reached by")
        if material.has_index and not followed:
            ax.axhline(settings.index_time, color=GREY, linestyle=":", label="Index time")
        if fraction := material.key_fraction or (0.1 if followed else None):
            early = fit.drawn(grid[::6], fraction)
            ax.plot(
                grid[::6] - ZERO_CELSIUS,
                early,
                color=INK,
                linestyle="-.",
                linewidth=0.9,
                label=capital(life_name(fraction)),
            )
        judged = material in result.candidates
        if judged and in_use and settings.requirement and settings.requirement.life:
            ax.plot(
                in_use[0] - ZERO_CELSIUS,
                settings.requirement.life.amount,
                "X",
                color=RED,
                markersize=7,
                label="Required in use",
            )
        arrhenius_axis(ax, grid)
        log_axis(ax, "y", f"Time to the end point ({material.unit})")
    caption = (
        "Life against temperature."
        if followed
        else "The thermal endurance graph. The index is where a line meets the index time."
    )
    caption += f" All is carried to {series(stress_levels(fit.held))}." if fit.held else ""
    return Figure(ax, about(material.name, caption), "Time to the end point against reciprocal temperature")


@per_material("materials")
def master_curve_plot(result: EnduranceResult, material: Material, ax: Axes | None) -> Figure | None:
    """All batch means, each temperature shifted along the time axis until they form one curve."""
    if not (material.log_shifts and audience.sees_specimens):
        return None
    batches, fit = material.batches, material.fit
    with drawing(ax, 2.7) as ax:
        shifted = []
        for index, (condition, shift) in enumerate(zip(batches.conditions, material.log_shifts, strict=True)):
            own = np.flatnonzero(batches.level == index)
            own = own[thinned(len(own), 100)]
            shifted.append(batches.hours[own] / np.exp(np.clip(shift.estimate, -12, 12)))
            ax.plot(shifted[-1], batches.mean[own], **dots(index), label=condition_name(condition))
        grid = np.geomspace(min(map(min, shifted)) / 1.5, max(map(max, shifted)) * 1.2, 80)
        ax.plot(grid, fit.mean(batches.conditions[-1], grid), color=GREY, linewidth=1, zorder=1.5, label="Fitted curve")
        _value_axis(ax, result, material)
        log_axis(ax, "x", f"Equivalent time at {condition_name(batches.conditions[-1])} ({material.unit})")
    return Figure(
        ax, about(material.name, "The master curve of the batch means."), "Batch means shifted in time onto one curve"
    )


def judged_name(result: EnduranceResult) -> str:
    fraction = result.materials[0].key_fraction
    return capital(life_name(fraction)) if fraction else "Time to the end point"


def shown_plot(result: EnduranceResult, ax: Axes | None = None) -> Figure | list[Figure]:
    """Each candidate's judged life against temperature, with what is shown in use. It is quick to draw."""
    assert result.use
    if not _has_line(result.materials[0]):
        return ageing_plot(result, result.materials[0].name, ax)
    in_use = [result.use.mission.equivalent_temperature(each.fit.energy) for each in result.candidates]
    grid, stated = padded([*in_use, *result.data.kelvin[result.data.hours > 0]], 12), result.settings.requirement
    required = stated.life.amount if stated and stated.life else None
    with drawing(ax, 2.7) as ax:
        for index, (each, kelvin) in enumerate(zip(result.candidates, in_use, strict=True)):
            hours = each.fit.drawn(grid, each.key_fraction or 0.5)
            ax.plot(grid - ZERO_CELSIUS, hours, **stroke(index), label=named(each.name) if each.name else "Estimate")
            _crossings(ax, each, index)
            if each.life_shown and (bound := deciding(each.life_shown, required or 0)):
                mark_shown(ax, kelvin - ZERO_CELSIUS, bound, index == 0, index)
        if required:
            ax.axhline(required, color=INK, linestyle=":", label="Required")
        arrhenius_axis(ax, grid)
        log_axis(ax, "y", f"{judged_name(result)} ({result.data.time_unit})")
    return Figure(ax, "", "Time to the end point against temperature, with the time that is shown in use")


def key_plot(result: EnduranceResult) -> Figure | list[Figure]:
    first = result.materials[0].name
    return shown_plot(result) if result.use else endurance_plot(result, first) or ageing_plot(result, first)
