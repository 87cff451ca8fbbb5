"""The thermal endurance report. Figures take `ax`, with `material` when there are several."""

import numpy as np
from matplotlib.axes import Axes

from thermlib.analyses.endurance import EnduranceResult, Material
from thermlib.present.blocks import Block, Table, Text, table
from thermlib.present.cells import BOUNDS, bounded, key_number, tenths, two_sided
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
    padded,
    per_material,
    shade,
    stroke,
    thinned,
)
from thermlib.present.indices import index_tables
from thermlib.stats.bounds import band
from thermlib.stats.mission import Mission
from thermlib.units import ZERO_CELSIUS
from thermlib.wording import about, capital, celsius, degrees, fixed, given, number, p_is, plain, plural, stated_percent

__all__ = [
    "ageing_plot",
    "end_points",
    "endurance_plot",
    "indices",
    "master_curve_plot",
    "model",
    "readings",
    "shifts",
    "summary",
]


def summary(result: EnduranceResult) -> list[list[str]]:
    """The rows for the first page."""
    rows = []
    for each in result.materials:
        if each.ti_c:
            rows.append(
                key_number(
                    about(each.name, f"Thermal index for {given(result.settings.index_time, 'h')}"),
                    each.ti_c,
                    "°C",
                    tenths,
                )
            )
        if each.relative_index_c:
            rows.append(key_number(about(each.name, "Relative thermal index"), each.relative_index_c, "°C", tenths))
        if each.life:
            rows.append(key_number(about(each.name, f"Time to the end point {result.use}"), each.life, "h"))
        rows.append(key_number(about(each.name, "Activation energy"), each.energy, "eV"))
    return rows


def readings(result: EnduranceResult) -> list[Text]:
    """What was measured, and the end point."""
    texts, end_point = [], result.settings.end_point
    for each in result.materials:
        batches, unit = each.batches, f"\u00a0{result.data.unit}".rstrip("\u00a0").replace("\u00a0%", "%")
        text = (
            f"{capital(result.data.name)} was measured on {plural(batches.size.sum(), 'specimen')}, aged at"
            f" {plural(len(batches.temperatures), 'temperature')} for up to {given(batches.hours.max(), 'h')}."
        )
        text += f" The unaged mean is {number(batches.unaged)}{unit}." if batches.unaged is not None else ""
        share = (
            f"{stated_percent(end_point.amount)} of that, {number(each.threshold)}"
            if end_point.relative
            else plain(each.threshold)
        )
        texts.append(Text(about(each.name, f"{text} The end point is {share}{unit}.")))
    return texts


def _value_axis(ax: Axes, result: EnduranceResult, material: Material) -> None:
    ax.axhline(material.threshold, color=INK, linestyle=":", linewidth=1, label="End point")
    linear_axis(ax, "y", capital(result.data.name))


@per_material("materials")
def ageing_plot(result: EnduranceResult, material: Material, ax: Axes | None) -> Figure:
    """The readings against time, with each temperature's polynomial."""
    data, batches = result.data, material.batches
    with drawing(ax, 3.1) as ax:
        for index, time in enumerate(material.times):
            own, means = (
                np.flatnonzero((data.material == material.name) & (data.kelvin == time.kelvin)),
                batches.kelvin == time.kelvin,
            )
            own = own[thinned(len(own), 300)]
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
    caption = "Readings (small marks), batch means, and the polynomial at each temperature."
    return Figure(ax, about(material.name, caption), "The measured property against ageing time at each temperature")


def end_points(result: EnduranceResult) -> Table | None:
    """Each temperature's time to the end point, by both routes."""
    rows = (
        [
            each.name,
            degrees(time.kelvin),
            plain(time.last_reading),
            number(time.hours) if time.hours else "–",
            time.state,
            number(np.exp(each.fit.log_life(Mission.at(time.kelvin)))),
        ]
        for each in result.materials
        for time in each.times
    )
    header = [
        "<Material",
        "Temperature (°C)",
        "Last reading (h)",
        "Polynomial (h)",
        "<End point",
        "Likelihood model (h)",
    ]
    return table("Time to the end point at each temperature.", header, rows)


def model(result: EnduranceResult) -> list[Block | None]:
    """The likelihood model's parameters and predictions."""
    rows, texts = [], []
    for each in result.materials:
        named = [
            ("Activation energy (eV)", each.energy, None),
            (f"Thermal index for {given(result.settings.index_time, 'h')} (°C)", each.ti_c, tenths),
            ("Relative thermal index (°C)", each.relative_index_c, tenths),
            (f"Time to the end point {result.use} (h)", each.life, None),
        ]
        rows += [[each.name, label, *bounded(estimate, say)] for label, estimate, say in named if estimate]
        fit = each.fit
        text = (
            f"The {fit.curve.shape} curve is used, with an unaged value of {number(fit.unaged)} and a power of"
            f" {number(fit.power)}. Readings scatter about it by {number(fit.sigma, 2)}, with a correlation of"
            f" {fixed(fit.correlation, 2)} within a batch."
        )
        if each.rival and (other := each.rival.kelvin_for(result.settings.index_time)):
            text += (
                f" The {each.rival.curve.shape} curve is lower in log-likelihood by"
                f" {fixed(fit.log_likelihood - each.rival.log_likelihood, 1)} and would give an index of"
                f" {celsius(other, 1)}."
            )
        texts.append(Text(about(each.name, text)))
    rated = result.settings.rated_temperature
    note = (
        f"The relative index is the temperature at which a material lasts as long as {result.materials[-1].name} does"
        f" at its rated {celsius(rated)}."
        if rated
        else ""
    )
    return [
        *texts,
        table(f"The likelihood model, with {two_sided(result)}.", ["<Material", "<Quantity", *BOUNDS], rows, note),
    ]


@per_material("materials")
def endurance_plot(result: EnduranceResult, material: Material, ax: Axes | None) -> Figure:
    """Time to the end point against temperature, by both routes."""
    fit, confidence, settings = material.fit, result.campaign.settings.confidence, result.settings
    in_use = [result.use.mission.equivalent_temperature(fit.energy)] if result.use else []
    indices = [index.ti_c + ZERO_CELSIUS for index in (material.index, material.line_index) if index]
    nodes = np.array([*in_use, *indices[:1], *fit.batches.temperatures[[0, -1]]])
    grid = padded([*nodes, *indices])
    rows = band(
        lambda k: fit.standard(Mission.at(k)),
        lambda k: fit.life(Mission.at(k), confidence, "two").map(np.log),
        grid,
        nodes,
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
        judged = not (settings.reference and material is result.materials[-1])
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


def indices(result: EnduranceResult) -> list[Table | None]:
    """The thermal index by both routes, with its checks and the class supported."""
    return index_tables(
        [(each.name, index) for each in result.materials for index in (each.index, each.line_index) if index],
        result.use,
    )


@per_material("materials")
def master_curve_plot(result: EnduranceResult, material: Material, ax: Axes | None) -> Figure | None:
    """All batch means, each temperature shifted along the time axis until they form one curve."""
    if not material.log_shifts:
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


def shifts(result: EnduranceResult) -> list[Block | None]:
    """The shift factors beside those of Arrhenius' law."""
    rows, texts = [], []
    for each in result.materials:
        hottest = each.fit.log_life(Mission.at(each.batches.temperatures[-1]))
        for kelvin, shift in zip(each.batches.temperatures, each.log_shifts, strict=False):
            rows.append(
                [
                    each.name,
                    degrees(kelvin),
                    *bounded(shift.exp())[:3],
                    number(np.exp(each.fit.log_life(Mission.at(kelvin)) - hottest)),
                ]
            )
        if test := each.arrhenius:
            text = (
                f"The shift factors depart from Arrhenius' law ({p_is(test.p_value)})."
                if test.rejected
                else f"No departure from Arrhenius' law was found ({p_is(test.p_value)})."
            )
        else:
            text = "There are too few temperatures or batches to test Arrhenius' law."
        texts.append(Text(about(each.name, text)))
    caption = (
        f"Shift factors: how many times slower ageing is than at the hottest temperature, with {two_sided(result)} (t)."
    )
    return [
        table(caption, ["<Material", "Temperature (°C)", "Shift factor", "Lower", "Upper", "By Arrhenius' law"], rows),
        *texts,
    ]
