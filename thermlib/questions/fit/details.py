"""Tables that users of statistics packages look for: each level alone, life over temperatures, and the lots."""

import math

import numpy as np

from thermlib.errors import FitError
from thermlib.life.answers import reference_stresses
from thermlib.present.blocks import Table, table
from thermlib.present.cells import TEST, tested
from thermlib.present.specimens import lives
from thermlib.questions.fit.analysis import FitResult
from thermlib.questions.fit.group import Group
from thermlib.questions.fit.levels import Level
from thermlib.stats.mission import Mission
from thermlib.stats.regression import regress
from thermlib.units import ZERO_CELSIUS
from thermlib.wording import DOWN, capital, degrees, life_name, number, plain, series, stated_percent, stress_levels

_FRACTIONS = (0.01, 0.1, 0.5)
_MOST_LEVELS = 20


def _own_and_common(group: Group, level: Level) -> list[str]:
    fit, rows = group.fit, group.fit.regression.observations
    part, distribution = (
        rows.with_design(np.ones((len(rows.lower), 1))).where(level.rows_of(fit.data)),
        fit.regression.distribution,
    )
    common = lives(fit, 0.5, np.array([level.kelvin]), level.stresses)[0]

    def scatter(sigma: float) -> str:
        return number(1 / sigma if fit.distribution == "weibull" else sigma)

    try:
        own = regress(part, distribution) if level.failures > 1 else None
    except FitError:
        own = None
    if own is None:
        return ["–", number(common), "–", scatter(fit.sigma)]
    median = math.exp(min(part.offset[0] + own.coefficients[0] + own.sigma * distribution.quantile(0.5), 700))
    return [number(median), number(common), scatter(own.sigma), scatter(fit.sigma)]


def own_fits(result: FitResult) -> Table | None:
    """Each level fitted alone, beside what the common fit gives there."""
    data, groups = (
        result.fits.data,
        [group for group in result.groups if group.fit.plain and 1 < len(group.conditions) <= _MOST_LEVELS],
    )
    rows = (
        [
            group.name,
            degrees(level.kelvin),
            *map(plain, level.stresses.values()),
            f"{level.failures:,}",
            *_own_and_common(group, level),
        ]
        for group in groups
        for level in group.conditions
    )
    symbol = series(dict.fromkeys("β" if group.fit.distribution == "weibull" else "σ" for group in groups), word="or")
    header = [
        result.of_each,
        "Temperature (°C)",
        *map(data.heading_of, result.groups[0].fit.model.relations),
        "Failures",
    ]
    header += [f"Own median ({data.unit})", f"Common median ({data.unit})", f"Own {symbol}", f"Common {symbol}"]
    note = "A level needs two distinct failures for a fit of its own."
    return table("Each level's own fit, beside the common one.", header, rows, note, most=200)


def lots(result: FitResult) -> Table | None:
    """Whether the lots differ in life."""
    rows = (
        [group.name, *tested(test), "the lots differ" if test.rejected else "no difference shown"]
        for group in result.groups
        if (test := group.lots)
    )
    return table(
        "Likelihood-ratio test of a difference in life between lots, at the 5% level.",
        [result.of_each, *TEST, "<Outcome"],
        rows,
    )


def percentiles(result: FitResult) -> Table | None:
    """Life at round temperatures, from use up to the coolest test."""
    rows, data, use = [], result.fits.data, result.use
    if not result.fits.model.thermal or any(each.routes for each in result.products):
        return None
    coolest = float(data.met(failed_only=bool(data.profiles))[0].min()) - ZERO_CELSIUS
    start = (
        min(use.mission.equivalent_temperature(result.fits[0].activation_energy_ev) - ZERO_CELSIUS, coolest)
        if use
        else coolest - 20
    )
    step = 10 * max(math.ceil((coolest - start) / 40), 1)
    first = 10 * math.floor(round(start, 6) / 10)
    for group in result.products:
        stresses = reference_stresses(group.fit, use)
        for celsius in range(first, first + (5 if len(result.products) < 3 else 3) * step, step):
            found = [
                group.fit.life(
                    share,
                    Mission.at(celsius + ZERO_CELSIUS),
                    stresses=stresses,
                    confidence=result.confidence,
                    sided="lower",
                    method=group.method,
                )
                for share in _FRACTIONS
            ]
            cells = [
                cell
                for life in found
                for cell in (number(life.estimate), number(life.lower, 3, DOWN) if life.lower else "none")
            ]
            rows.append([group.name, plain(celsius), *cells])
    header = [
        cell
        for share in _FRACTIONS
        for cell in (f"{capital(life_name(share)).removesuffix(' life')} ({data.unit})", "At least")
    ]
    levels = series(stress_levels(reference_stresses(result.fits[0], use)))
    caption = (
        f"Life at constant temperatures{f' and {levels}' if levels else ''}, with one-sided"
        f" {stated_percent(result.confidence)} bounds."
    )
    return table(caption, ["<Material", "Temperature (°C)", *header], rows, most=200)
