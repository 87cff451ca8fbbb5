"""The report on how long to test."""

import math
from dataclasses import replace

from thermlib.present.blocks import Block, Table, Text, for_customers, table
from thermlib.present.laws import laws_table, mission_table
from thermlib.questions.probabilistic_af.analysis import QUANTILES, AccelerationResult
from thermlib.questions.probabilistic_af.judgement import needed_length
from thermlib.wording import (
    NEAREST,
    UP,
    bench_length,
    capital,
    celsius,
    chance,
    conditions,
    given,
    number,
    percent,
    stated_percent,
)

METHODS = {
    "constant": "Constant",
    "published": "Published probabilistic",
    "damage_mean": "Damage averaging",
    "at_confidence": "Recommended",
}


def summary(result: AccelerationResult) -> list[list[str]]:
    """The row for the first page."""
    label = f"Recommended test at {result.on_the_bench}, to cover one life"
    sure = "" if result.factors.certain else f"with {stated_percent(result.confidence)} probability"
    return [[label, needed_length(result), sure]]


@for_customers
def inputs(result: AccelerationResult) -> list[Block | None]:
    """What was assumed."""
    bench, use = result.settings.bench, result.terms.service.settings
    text = f"One life is {given(result.operating_hours, result.unit)}"
    if result.unit == "cycles":
        text += ". "
    elif use.idle_hours and use.idle_temperature:
        text += f" of operation, and {given(use.idle_hours, 'h')} at rest at {celsius(use.idle_temperature)}. "
    else:
        text += " of operation; ageing outside those hours is not counted. " if use.idle_hours else ". "
    if use.self_heating:
        text += f"Temperatures include {given(use.self_heating, 'K')} of self-heating. "
    if result.fit and result.fit.name:
        text += f"The life fit is that of {result.fit.name}. "
    text += f"The bench runs at {result.on_the_bench}"
    if bench.fluctuation:
        text += f", fluctuating by ±{given(bench.fluctuation, 'K')}"
    if bench.offset:
        text += f", with an unknown offset of up to ±{given(bench.offset, 'K')}"
    text += f". The acceleration factor is {number(result.factors.central)}"
    return [
        Text(text + (" at the mean constants." if result.factors.law.errors else ".")),
        laws_table([("", result.factors.law)]),
    ]


def damage(result: AccelerationResult) -> list[Block | None]:
    """Each band's share of the time beside its share of the damage."""
    mission, law = result.factors.use, result.factors.law
    if not (bands := mission_table(mission, law, result.operating_hours, result.unit)):
        where = conditions(mission.low[0], mission.steady_levels)
        return [Text(f"Service is at {where} throughout.", essential=True) if where else None]
    blocks: list[Block | None] = [replace(bands, essential=True)]
    if law.thermal and len(mission.steady_levels) == len(mission.levels):
        same = f"The mission does the same damage as a constant {celsius(law.equivalent_temperature(mission), 1)}."
        blocks.append(Text(same, essential=True))
    if result.hours.published:
        other_way = (
            f"Averaging life instead of damage would give {celsius(mission.equivalent_temperature(-result.energy), 1)},"
            " which suits only a fleet in which each part stays at one temperature."
        )
        blocks.append(Text(other_way))
    return blocks


def methods(result: AccelerationResult) -> Table | None:
    """The four durations side by side."""
    meanings = {
        "constant": "The mean constants, and each band at its midpoint.",
        "published": (
            "The method of Delaux, Illing and El Hami, which some specifications cite. It averages life, not damage."
        ),
        "damage_mean": ("Damage added up exactly over the bands and the bench's fluctuation, at the mean constants."),
        "at_confidence": (
            "Damage averaging, lengthened until it covers one life with"
            f" {stated_percent(result.confidence)} probability."
        ),
    }
    shown = list(meanings)
    if result.factors.law.energy is None or result.factors.law.stresses:  # the others are for Arrhenius' law
        shown = ["at_confidence"] if result.factors.certain else ["damage_mean", "at_confidence"]

    def row(name: str, hours: float | None, meaning: str, rounding: str = NEAREST) -> list[str]:
        if not hours:
            return [name, "refused", "–", "–", meaning]
        covers = chance(result.coverage(hours))
        if result.factors.certain:
            covers = "yes" if result.coverage(hours) else "no"
        return [
            name,
            bench_length(hours, result.unit, rounding),
            number(result.operating_hours / hours),
            covers,
            meaning,
        ]

    exact = ("damage_mean", "at_confidence")
    rows = [row(METHODS[k], getattr(result.hours, k), meanings[k], UP if k in exact else NEAREST) for k in shown]
    if planned := result.planned:
        rows.append(
            row("Planned", planned, f"{number(planned / result.hours.at_confidence)} times the recommended duration.")
        )
    header = ["<Method", f"Duration ({result.unit})", "Factor", "Covers one life", "~What it does"]
    return table(
        f"The test at {result.on_the_bench} that stands for one life.",
        header,
        rows,
        "From the life fit's one-sided bounds." if result.fit else "No simulation is involved.",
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


def sensitivity(result: AccelerationResult) -> list[Block | None]:
    """Which uncertainty matters most."""
    rows = (
        [
            capital(swing.source),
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
        ["<Input", f"Shortest ({result.unit})", f"Longest ({result.unit})", "Span"],
        rows,
        "Fluctuation and band width are known, and are shown with and without.",
    )
    return [found, Text(f"The {result.swings[0].source.partition(',')[0]} matters most.")] if result.swings else []
