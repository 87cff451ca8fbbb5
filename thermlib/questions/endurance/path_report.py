"""The tables and sentences on specimens that were measured again and again."""

import math
from dataclasses import replace

import numpy as np

from thermlib.present.audience import audience
from thermlib.present.blocks import Block, Table, Text, for_customers, table
from thermlib.present.cells import bounded, two_sided
from thermlib.questions.endurance.analysis import EnduranceResult
from thermlib.questions.endurance.followed import Followed
from thermlib.questions.endurance.path_fit import PathFit
from thermlib.questions.endurance.report import also_allowed, condition_cells, condition_header, estimates
from thermlib.questions.endurance.shapes import FREE
from thermlib.wording import DOWN, about, capital, fixed, life_name, number, percent, plain, stated_percent


def _time(hours: float) -> str:
    if math.isnan(hours):
        return "no curve"
    return number(hours) if math.isfinite(hours) else "not reached"


def _curve(each: Followed) -> Text:
    found = each.fit.numbers()
    power = f", with a power of {number(each.fit.power)}" if each.fit.curve.shape in FREE else ""
    noise = percent(found["sigma"] or 0, 2) if each.fit.in_logs else number(found["sigma"] or 0, 2)
    text = f"The curve is {each.fit.name}{power}. Readings scatter about each specimen’s own path by {noise}."
    if (scatter := found["sigma_of_ln_life"]) is not None:
        text += f" Between specimens, ln life has a standard deviation of {number(scatter, 2)}."
    text += also_allowed(each)
    if each.allowance and each.allowance < 0.995:
        text += " The specimens’ lives need not be lognormal, so the bound that is judged is lowered by a further"
        text += f" {percent(1 - each.allowance, 2)}."
    return Text(about(each.name, text), essential=True)


def model(result: EnduranceResult) -> list[Block | None]:
    """The mixed model."""
    return [*map(_curve, result.followed), *estimates(result, result.followed)]


@for_customers
def lives(result: EnduranceResult) -> Table | None:
    """B1, B10 and the median, by both routes."""
    rows = (
        [
            each.name,
            capital(life_name(share)),
            _time(life.estimate),
            *bounded(life)[1:3],
            *(bounded(each.lives_by_crossings[share])[:3] if each.lives_by_crossings else [""] * 3),
        ]
        for each in result.followed
        for share, life in each.lives.items()
    )
    unit = result.data.time_unit
    header = [
        "<Material",
        "<Quantity",
        f"Mixed model ({unit})",
        "Lower",
        "Upper",
        f"Crossing times ({unit})",
        "Lower",
        "Upper",
    ]
    note = (
        "The verdict rests on the mixed model. The other route takes each specimen’s crossing time for a measured,"
        " lognormal life."
    )
    return table(f"Life {result.use}, with {two_sided(result)}.", header, rows, note)


def shapes(result: EnduranceResult) -> Table | None:
    """How much the life depends on the shape of the curve."""
    rows, share = [], result.materials[0].key_fraction or 0.5
    for each in result.followed:
        for curve in (each.fit, *each.others):
            assert isinstance(curve, PathFit)
            life = each.life_by(curve, result.use.mission, "lower", share) if result.use else None
            state = "allowed for" if curve in each.curves else "ruled out"
            if curve is each.fit:
                state = "used"
            cells = [_time(life.estimate), bounded(life)[1]] if life else ["", ""]
            rows.append(
                [
                    each.name,
                    capital(curve.name),
                    state,
                    fixed(curve.aic - each.fit.aic, 1),
                    number(curve.energy) if curve.energy else "",
                    *cells,
                ]
            )
    header = [
        "<Material",
        "<Curve",
        "<Standing",
        "ΔAIC",
        "Activation energy (eV)",
        f"{capital(life_name(share))} ({result.data.time_unit})",
        "At least",
    ]
    note = (
        "An offset lets each path begin a little off its defined start."
        if any("offset" in row[1] for row in rows)
        else ""
    )
    note += (
        f" Lives are {result.use}; the bound is one-sided at {stated_percent(result.confidence)}." if result.use else ""
    )
    return table("The shapes that could be fitted.", header, rows, note.strip())


@for_customers
def reach(result: EnduranceResult) -> Table | None:
    """How far the paths at each condition were extrapolated."""
    rows = []
    for each in result.followed:
        factors = each.crossing_times / each.last_readings
        for level, condition in enumerate(each.batches.conditions):
            own = np.nan_to_num(factors[each.fit.paths.level == level], nan=np.inf, posinf=np.inf)
            least, most = (
                number(factor, 2) if math.isfinite(factor) else "not reached" for factor in (own.min(), own.max())
            )
            rows.append(
                [
                    each.name,
                    *condition_cells(condition),
                    f"{len(own):,}",
                    plain(each.batches.last[level]),
                    f"{(own <= 1).sum():,}",
                    least,
                    most,
                ]
            )
    header = [
        *condition_header(result),
        "Specimens",
        f"Last reading ({result.data.time_unit})",
        "Past the end point",
        "Least factor",
        "Greatest",
    ]
    return table(
        "How far the paths were extrapolated.",
        header,
        rows,
        "A factor is a specimen’s crossing time over the time of its last reading.",
    )


def specimens(result: EnduranceResult) -> Table | None:
    """Each specimen's crossing time."""
    rows = (
        [
            each.name,
            *condition_cells(each.batches.conditions[level]),
            name,
            plain(last),
            _time(time),
            number(time / last, 2) if math.isfinite(time) else "–",
        ]
        for each in (result.followed if audience.sees_specimens else ())
        for level, name, last, time in zip(
            each.fit.paths.level, each.fit.paths.names, each.last_readings, each.crossing_times, strict=True
        )
    )
    unit = result.data.time_unit
    raw = ("Specimen", f"Last reading ({unit})", f"Crossing time ({unit})", "Factor")
    found = table(
        "Each specimen’s own crossing time.", [*condition_header(result), "<Specimen", *raw[1:]], rows, most=120
    )
    return found and replace(found, raw=raw)


@for_customers
def projection(result: EnduranceResult) -> Table | None:
    """The customary projection for light sources."""
    rows = (
        [
            each.name,
            row.condition,
            f"{row.specimens:,}",
            number(row.decay_per_hour),
            number(row.initial, 4),
            _time(row.calculated),
            f"{'> ' if row.calculated > row.limit else ''}{number(row.reported, 3, DOWN)}",
            row.shortcoming,
        ]
        for each in result.followed
        if each.projection
        for row in filter(None, [*each.projection.tested, each.projection.in_use])
    )
    header = [
        "<Material",
        "<Condition",
        "Specimens",
        "α (per h)",
        "B",
        "Calculated (h)",
        "Reported (h)",
        "<Falls short",
    ]
    note = (
        "What is reported is limited to six test durations, or 5.5 with under 20 specimens. Below the coolest test,"
        " that test’s figure stands. No conformity is claimed."
    )
    return table("Projection of the mean output, in the manner of IES TM-21.", header, rows, note)
