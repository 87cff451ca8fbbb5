"""The thermal endurance report. Figures take `ax`, with `material` when there are several."""

from dataclasses import replace

import numpy as np

from thermlib.present.blocks import Block, Table, Text, for_customers, table
from thermlib.present.cells import BOUNDS, bounded, key_number, oven_allowance, tenths, two_sided
from thermlib.present.indices import index_tables
from thermlib.questions.endurance.analysis import EnduranceResult
from thermlib.stats.mission import Mission
from thermlib.wording import (
    about,
    capital,
    celsius,
    degrees,
    fixed,
    given,
    number,
    p_is,
    plain,
    plural,
    series,
    stated_percent,
)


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


@for_customers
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
            if end_point.relative and batches.unaged is not None
            else plain(each.threshold)
        )
        texts.append(Text(about(each.name, f"{text} The end point is {share}{unit}.")))
    return texts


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
        aside = None
        if each.rival and (other := each.rival.kelvin_for(result.settings.index_time)):
            aside = Text(
                f"The {each.rival.curve.shape} curve is lower in log-likelihood by"
                f" {fixed(fit.log_likelihood - each.rival.log_likelihood, 1)} and would give an index of"
                f" {celsius(other, 1)}."
            )
        if others := series((curve.curve.shape for curve in each.curves[1:]), word="or"):
            text += f" The data does not rule out the {others} curve, so each bound is the most cautious of theirs."
        texts += [Text(about(each.name, text), essential=True), aside]
    if sd := result.settings.temperature_uncertainty:
        texts.append(Text(oven_allowance(sd), essential=True))
    rated = result.settings.rated_temperature
    note = (
        f"The relative index is the temperature at which a material lasts as long as {result.materials[-1].name} does"
        f" at its rated {celsius(rated)}."
        if rated
        else ""
    )
    found = table(f"The likelihood model, with {two_sided(result)}.", ["<Material", "<Quantity", *BOUNDS], rows, note)
    return [*texts, found and replace(found, essential=True)]


def indices(result: EnduranceResult) -> list[Table | None]:
    """The thermal index by both routes, with its checks and the class supported."""
    return index_tables(
        [(each.name, index) for each in result.materials for index in (each.index, each.line_index) if index],
        result.use,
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
                f"The shift factors depart from Arrhenius' law ({p_is(test.p_value, test.method)})."
                if test.rejected
                else f"No departure from Arrhenius' law was found ({p_is(test.p_value, test.method)})."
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


def facts(result: EnduranceResult) -> list[list[str]]:
    point, reference = result.settings.end_point, result.materials[0].reference
    value = (
        f"{stated_percent(point.amount)} of the unaged value"
        if point.relative
        else f"{plain(point.amount)} {point.unit or result.data.unit}"
    )
    rows = [["End point", f"{capital(result.data.name)} at {value.strip()}"]]
    return rows + ([["Reference material", result.materials[-1].name]] if reference else [])
