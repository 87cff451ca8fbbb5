"""The report on how long to test."""

import math

from thermlib.present.blocks import Block, Table, Text, for_customers, table
from thermlib.questions.probabilistic_af.analysis import QUANTILES, AccelerationResult
from thermlib.units import KJ_PER_MOL_PER_EV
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

METHODS = {
    "constant": "Constant Arrhenius",
    "published": "Published probabilistic",
    "damage_mean": "Damage averaging",
    "at_confidence": "Recommended",
}


def summary(result: AccelerationResult) -> list[list[str]]:
    """The row for the first page."""
    label = f"Recommended test at {celsius(result.settings.bench.temperature)}, to cover one life"
    sure = "" if result.factors.certain else f"with {stated_percent(result.confidence)} probability"
    return [[label, duration(result.hours.at_confidence), sure]]


@for_customers
def inputs(result: AccelerationResult) -> Text:
    """What was assumed."""
    energies, bench, belief, use = (
        result.factors.energies,
        result.settings.bench,
        result.settings.activation_energy,
        result.terms.service.settings,
    )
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
    if use.idle_hours and use.idle_temperature:
        text += f", and {given(use.idle_hours, 'h')} at rest at {celsius(use.idle_temperature)}. "
    else:
        text += "; ageing outside those hours is not counted. " if use.idle_hours else ". "
    if use.self_heating:
        text += f"Temperatures include {given(use.self_heating, 'K')} of self-heating. "
    text += f"The activation energy {energy}{spread}. The bench runs at {celsius(bench.temperature)}"
    if bench.fluctuation:
        text += f", fluctuating by ±{given(bench.fluctuation, 'K')}"
    if bench.offset:
        text += f", with an unknown offset of up to ±{given(bench.offset, 'K')}"
    return Text(f"{text}.")


def damage(result: AccelerationResult) -> list[Block | None]:
    """Each band's share of the time beside its share of the damage."""
    mission, energy = result.factors.use, result.factors.energies.mean
    if mission.constant:
        return [Text(f"The product operates at a constant {celsius(mission.low[0])}.", essential=True)]
    other_way = (
        f"Averaging life instead of damage would give {celsius(mission.equivalent_temperature(-energy), 1)}, which"
        " suits only a fleet in which each part stays at one temperature."
    )
    same = f"The mission does the same damage as a constant {celsius(mission.equivalent_temperature(energy), 1)}."
    return [_bands(result), Text(same, essential=True), Text(other_way)]


@for_customers
def _bands(result: AccelerationResult) -> Table | None:
    mission = result.factors.use
    rows = (
        [
            band_name(low, high),
            f"{fixed(100 * time, 1)}%",
            plain(float(f"{time * result.operating_hours * mission.share.sum():.4g}")),
            f"{fixed(100 * share, 1)}%",
        ]
        for low, high, time, share in mission.summary(result.factors.energies.mean)
    )
    header = ["Temperature (°C)", "Share of time", "Time (h)", "Share of damage"]
    return table("The mission profile, and where its damage is done.", header, rows)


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
            f" {stated_percent(result.confidence)} probability."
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
