"""The thermal endurance report. Figures take `ax`, with `material` when there are several."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from thermlib.present.blocks import Block, Table, Text, for_customers, table
from thermlib.present.cells import BOUNDS, Format, bounded, coefficient, key_number, oven_allowance, tenths, two_sided
from thermlib.present.indices import index_tables
from thermlib.questions.endurance.analysis import EnduranceResult
from thermlib.questions.endurance.curves import DegradationFit
from thermlib.questions.endurance.followed import Followed
from thermlib.questions.endurance.material import Material, law_name
from thermlib.stats.mission import Mission
from thermlib.stats.results import Estimate
from thermlib.wording import (
    DOWN,
    about,
    capital,
    celsius,
    degrees,
    fixed,
    given,
    life_name,
    number,
    p_is,
    percent,
    plain,
    plural,
    series,
    stated_percent,
)


def summary(result: EnduranceResult) -> list[list[str]]:
    """The rows for the first page."""
    rows = []
    for each in result.materials:
        if result.shows_index and each.ti_c:
            label = about(each.name, capital(each.index_name))
            rows.append(key_number(label, each.ti_c, "°C", tenths))
        if each.relative_index_c:
            rows.append(key_number(about(each.name, "Relative thermal index"), each.relative_index_c, "°C", tenths))
        share = each.key_fraction or (0.1 if result.followed else None)
        if share and each.lives:
            label = about(each.name, f"{capital(life_name(share))} {result.use}")
            rows.append(key_number(label, each.lives[share], each.unit))
        if each.life and share != 0.5:
            label = "Median life" if result.followed else "Time to the end point"
            rows.append(key_number(about(each.name, f"{label} {result.use}"), each.life, each.unit))
        if each.energy:
            rows.append(key_number(about(each.name, "Activation energy"), each.energy, "eV"))
    return rows


@for_customers
def readings(result: EnduranceResult) -> list[Text]:
    """What was measured, and the end point."""
    texts = []
    for each in result.materials:
        batches, unit = each.batches, f"\u00a0{result.data.unit}".rstrip("\u00a0").replace("\u00a0%", "%")
        value, share, unaged = each.threshold.value, each.threshold.share, each.threshold.unaged
        where = plural(
            len(batches.conditions), "condition" if batches.stresses or not each.fit.model.thermal else "temperature"
        )
        count = plural(batches.size.sum(), "specimen")
        if isinstance(each, Followed):
            count = (
                f"each of {plural(len(each.fit.paths.level), 'specimen')} again and again,"
                f" {plural(batches.size.sum(), 'time')} in all"
            )
        text = (
            f"{capital(result.data.name)} was measured on {count}. They were aged at {where} for up to"
            f" {given(batches.hours.max(), each.unit)}."
        )
        if unaged is not None:
            text += f" The unaged {'mean' if batches.unaged == unaged else 'value'} is {number(unaged)}{unit}."
        point = f"{stated_percent(share)} of that, {number(value)}" if share else plain(float(f"{value:.6g}"))
        texts.append(Text(about(each.name, f"{text} The end point is {point}{unit}.")))
    return texts


def condition_cells(condition: Mission) -> list[str]:
    return [degrees(condition.low[0]), *map(plain, condition.steady_levels.values())]


def condition_header(result: EnduranceResult) -> list[str]:
    return ["<Material", "Temperature (°C)", *map(result.data.heading_of, result.settings.stresses)]


def end_points(result: EnduranceResult) -> Table | None:
    """Each temperature's time to the end point, by both routes."""
    rows = (
        [
            each.name,
            *condition_cells(time.condition),
            plain(time.last_reading),
            number(time.hours) if time.hours else "–",
            time.state,
            number(np.exp(each.fit.log_life(time.condition))),
        ]
        for each in result.destructive
        for time in each.times
    )
    unit = result.data.time_unit
    header = [
        *condition_header(result),
        f"Last reading ({unit})",
        f"Polynomial ({unit})",
        "<End point",
        f"Likelihood model ({unit})",
    ]
    return table("Time to the end point at each temperature.", header, rows)


def model(result: EnduranceResult) -> list[Block | None]:
    """The likelihood model's parameters and predictions, for specimens that were each measured once."""
    return [
        *(block for each in result.destructive for block in _curve(result, each)),
        *estimates(result, result.destructive),
    ]


def _curve(result: EnduranceResult, each: Material) -> list[Text | None]:
    fit, aside = each.fit, None
    assert isinstance(fit, DegradationFit)
    text = (
        f"The {fit.name} curve is used, with an unaged value of {number(fit.unaged)} and a power of"
        f" {number(fit.power)}. Readings scatter about it by {number(fit.sigma, 2)}, with a correlation of"
        f" {fixed(fit.correlation, 2)} within a batch."
    )
    if each.others and each.has_index and (other := each.others[0].kelvin_for(result.settings.index_time)):
        aside = Text(
            f"The {each.others[0].name} curve is lower in log-likelihood by"
            f" {fixed(fit.log_likelihood - each.others[0].log_likelihood, 1)} and would give an index of"
            f" {celsius(other, 1)}."
        )
    return [Text(about(each.name, text + also_allowed(each)), essential=True), aside]


def also_allowed(each: Material) -> str:
    others = series((curve.name for curve in each.curves[1:]), word="or")
    return (
        f" The data does not rule out the {others} curve, so each bound is the most cautious of theirs."
        if others
        else ""
    )


def estimates(result: EnduranceResult, materials: Sequence[Material]) -> list[Block | None]:
    rows, texts = [], []
    for each in materials:
        lives = (
            {}
            if result.followed
            else {life_name(share): life for share, life in each.lives.items()} | {"time to the end point": each.life}
        )
        named: list[tuple[str, Estimate | None, Format | None]] = [
            ("Activation energy (eV)", each.energy, None),
            *((*coefficient(each.fit.model, name, each.slopes[name]), None) for name in result.settings.stresses),
            (
                f"Thermal index for {given(result.settings.index_time, 'h')} (°C)",
                each.ti_c if result.shows_index else None,
                tenths,
            ),
            ("Relative thermal index (°C)", each.relative_index_c, tenths),
            *((f"{capital(name)} {result.use} ({each.unit})", life, None) for name, life in lives.items()),
        ]
        rows += [[each.name, label, *bounded(estimate, say)] for label, estimate, say in named if estimate]
        if each.at_service_life and (each.key_fraction or result.followed):
            life, share = each.at_service_life
            text = (
                f"At {given(life, each.unit)}, the reliability is estimated at {percent(share.estimate)}. With"
                f" {result.sure}, it is at least {percent(min(share.lower or 0, 0.9999), 3, DOWN)}."
            )
            texts.append(Text(about(each.name, text), essential=True))
    if materials and materials[0].fit.model.thermal and (sd := result.settings.temperature_uncertainty):
        texts.append(Text(oven_allowance(sd), essential=True))
    rated = result.settings.rated_temperature
    note = (
        f"The relative index is the temperature at which a material lasts as long as {result.materials[-1].name} does"
        f" at its rated {celsius(rated)}."
        if rated
        else ""
    )
    found = table(
        f"The {'mixed' if result.followed else 'likelihood'} model, with {two_sided(result)}.",
        ["<Material", "<Quantity", *BOUNDS],
        rows,
        note,
    )
    return [*texts, found and replace(found, essential=True)]


def indices(result: EnduranceResult) -> list[Table | None]:
    """The thermal index by both routes, with its checks and the class supported."""
    wanted = result.materials if result.shows_index else []
    return index_tables(
        [(each.name, index) for each in wanted for index in (each.index, each.line_index) if index], result.use
    )


def shifts(result: EnduranceResult) -> list[Block | None]:
    """The shift factors beside those of the model."""
    rows, texts, law = [], [], law_name(result.materials[0].fit.model)
    if all(len(each.batches.conditions) < 2 for each in result.materials):
        return []
    for each in result.materials:
        hottest = each.fit.log_scale(each.batches.conditions[-1])
        for condition, shift in zip(each.batches.conditions, each.log_shifts, strict=False):
            rows.append(
                [
                    each.name,
                    *condition_cells(condition),
                    *bounded(shift.exp())[:3],
                    number(np.exp(each.fit.log_scale(condition) - hottest)),
                ]
            )
        if test := each.arrhenius:
            text = (
                f"The shift factors depart from {law} ({p_is(test.p_value, test.method)})."
                if test.rejected
                else f"No departure from {law} was found ({p_is(test.p_value, test.method)})."
            )
        else:
            text = f"There are too few conditions or readings to test {law}."
        texts.append(Text(about(each.name, text)))
    caption = (
        f"Shift factors: how many times slower ageing is than at the last condition, with {two_sided(result)} (t)."
    )
    return [table(caption, [*condition_header(result), "Shift factor", "Lower", "Upper", "By the model"], rows), *texts]


def facts(result: EnduranceResult) -> list[list[str]]:
    (amount, unit, kind), first = result.settings.end_point, result.materials[0]
    value, reference = f"{plain(amount)} {unit or result.data.unit}".strip().replace(" %", "%"), first.reference
    if kind == "either":
        value = f"a change of ±{value}"
    elif first.threshold.meaning == "share":
        value = f"{value} of the unaged value"
    elif first.threshold.meaning == "change":
        value = f"a change of {'+' if amount > 0 else ''}{value}"
    rows = [["End point", f"{capital(result.data.name)} at {value}"]]
    return rows + ([["Reference material", result.materials[-1].name]] if reference else [])
