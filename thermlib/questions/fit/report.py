"""The tables and sentences of the fit report."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from thermlib.inputs.life_data import LifeData
from thermlib.present.blocks import Block, Table, Text, for_customers, table
from thermlib.present.cells import (
    BOUNDS,
    TEST,
    as_percent,
    bounded,
    key_number,
    oven_allowance,
    tenths,
    tested,
    two_sided,
)
from thermlib.present.indices import index_tables
from thermlib.questions.fit.analysis import FitResult
from thermlib.questions.fit.group import CLOSE_AICC, Group, levels_of
from thermlib.stats.results import Estimate
from thermlib.units import BOLTZMANN_EV, KJ_PER_MOL_PER_EV, ZERO_CELSIUS
from thermlib.wording import (
    DOWN,
    about,
    amount,
    capital,
    celsius,
    degrees,
    distribution_name,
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
    stress_parts,
)

_STATES = {"ok": "no concern", "untested": "not testable", "note": "note", "warning": "warning", "critical": "critical"}


def _unit(result: FitResult) -> str:
    return result.groups[0].fit.data.unit


def _stress_names(result: FitResult) -> list[str]:
    return [result.fits.data.heading_of(name) for name in result.groups[0].fit.model.relations]


def summary(result: FitResult) -> list[list[str]]:
    """The rows for the first page."""
    rows, key = [], result.key_fraction
    for group in result.groups:
        if result.use:
            for fraction in sorted({key, 0.5}) if len(result.groups) == 1 else [key]:
                label = about(group.name, f"{capital(life_name(fraction))} {result.use}")
                rows.append(key_number(label, group.lives[fraction], _unit(result)))
        rows.append(key_number(about(group.name, "Activation energy"), group.parameters["activation_energy_ev"], "eV"))
        if len(result.groups) == 1 and group.fit.distribution != "exponential":
            rows.append(key_number(about(group.name, _scatter(group)[0]), _scatter(group)[1]))
    return rows


def _extreme(times: np.ndarray, pick: Callable[[np.ndarray], float]) -> str:
    return plain(float(f"{pick(times):.5g}")) if len(times) else "–"


@for_customers
def levels(data: LifeData) -> list[Block | None]:
    """The data as understood, a row for each level."""
    unit, stresses, rows = data.unit, data.stresses_in_use, []
    for name in data.materials:
        own = data.of(name)
        for level in levels_of(own, stresses):
            here = level.rows_of(own)
            failures, survivors = own.upper[here & own.failed], own.lower[here & ~own.failed]
            longest = "" if data.failed.all() else _extreme(survivors, max)
            times = [_extreme(failures, min), _extreme(failures, max), longest]
            counts = (f"{count:,}" for count in (level.units, level.failures, level.units - level.failures))
            rows.append([name, degrees(level.kelvin), *map(plain, level.stresses.values()), *counts, *times])
    inspected = int(data.count[data.failed & (data.lower < data.upper)].sum())
    survived = data.units - data.failures
    text = (
        f"{capital(plural(data.units, 'specimen'))} were tested at"
        f" {plural(len(np.unique(data.kelvin)), 'temperature')}. "
    )
    text += (
        f"{data.failures:,} failed, and {survived:,} had not failed when their test ended."
        if survived
        else "All failed."
    )
    if inspected:
        text += f" For {inspected:,} of the failures, only the checks before and after are known."
    raw = (f"First failure ({unit})", f"Last failure ({unit})", f"Survived to ({unit})")
    header = ["<Material", "Temperature (°C)", *map(data.heading_of, stresses), "Specimens", "Failed", "Survived", *raw]
    found = table("The data as understood.", header, rows)
    return [Text(text), replace(found, raw=raw) if found else None]


def candidates(result: FitResult) -> list[Block | None]:
    """The distributions ranked, and whether the choice changes the answer."""
    name, unit = life_name(result.key_fraction), _unit(result)
    rows = [
        [
            group.name,
            capital(distribution_name(each.distribution))
            + (" (used)" if each.distribution == group.fit.distribution else ""),
            fixed(each.log_likelihood, 2),
            fixed(each.delta_aicc, 1),
            *(bounded(each.life)[:2] if each.life else ["", ""]),
        ]
        for group in result.groups
        for each in group.candidates
    ]
    header = [
        "<Material",
        "<Distribution",
        "Log-likelihood",
        "ΔAICc",
        f"{capital(name)} ({unit})",
        f"Lower bound ({unit})",
    ]
    note = f"A ΔAICc below {CLOSE_AICC:g} means about as good a fit as the best."
    if result.use:
        note += f" Lives are {result.use}; the bound is one-sided at {stated_percent(result.confidence)}."
    return [
        table("Candidate distributions, best first.", header, rows, note, most=100),
        *(Text(about(g.name, _choice(result, g))) for g in result.groups),
    ]


def _choice(result: FitResult, group: Group) -> str:
    name, close = distribution_name(group.fit.distribution), group.rivals
    if result.fits.settings.distribution == "auto":
        others = series((distribution_name(each.distribution) for each in group.fit.members[1:]), word="or")
        text = f"The {name} distribution fits best of those with a free shape, and gives the estimates."
        if not others:
            return f"{text} The data rules out the others."
        return f"{text} The data does not rule out the {others}, so each bound is the most cautious of theirs."
    text = f"The {name} distribution was specified."
    if not close:
        return f"{text} No other with a free shape fits as well."
    others = series(distribution_name(each.distribution) for each in close)
    text += f" The {others} {'fits' if len(close) == 1 else 'fit'} about as well"
    own = group.chosen
    if any(each.delta_aicc < own.delta_aicc - CLOSE_AICC for each in close):
        text += " or better"
    bounds = [each.life.lower or 0 for each in (own, *close) if each.life]
    if not bounds:
        return f"{text}."
    unit = _unit(result)
    text += (
        f". Among these, the lower bound ranges from {amount(min(bounds), unit, DOWN)} to"
        f" {amount(max(bounds), unit, DOWN)}"
    )
    if result.requirement is None:
        return f"{text}."
    agree = len({bound >= result.requirement.life.amount for bound in bounds}) == 1
    return f"{text}, so the choice {'does not change' if agree else 'changes'} whether the requirement is shown."


def _scatter(group: Group) -> tuple[str, Estimate]:
    sigma = group.parameters["sigma"]
    if group.fit.distribution == "weibull":
        return "Weibull shape β", sigma.map(lambda value: 1 / value, decreasing=True)
    return "Scatter σ of ln life", sigma


def _standard_errors(group: Group) -> list[float]:
    """In the order of the table of parameters."""
    fit = group.fit
    intercept, *slopes, sigma = np.sqrt(np.diag(fit.regression.covariance)).tolist()
    energy = slopes.pop(0) if fit.model.fixed_energy is None else 0.0
    scatter = sigma / fit.sigma**2 if fit.distribution == "weibull" else sigma
    return [energy, energy * KJ_PER_MOL_PER_EV, energy / BOLTZMANN_EV, intercept, *slopes, scatter]


def _coefficient(group: Group, name: str, value: Estimate) -> tuple[str, Estimate]:
    if group.fit.model.relations[name] == "power":
        return f"Exponent n of {stress_parts(name)[0]}", value.map(lambda b: -b, decreasing=True)
    term = ("1/" if group.fit.model.relations[name] == "reciprocal" else "") + stress_parts(name)[0]
    return f"Coefficient of {term}", value


@for_customers
def model(result: FitResult) -> Text | None:
    """The distribution, and how the model goes beyond the plain Arrhenius line."""
    model = result.groups[0].fit.model
    fitted = dict.fromkeys(distribution_name(group.fit.distribution) for group in result.groups)
    whose = "The life distribution is" if len(fitted) == 1 else "Depending on the material, the life distribution is"
    parts = [f"{whose} {series(fitted, word='or')}."]
    if model.eyring:
        parts.append("Eyring's form of the model is used, which adds −ln T to this line.")
    if model.fixed_energy is not None:
        parts.append(f"The activation energy is fixed at {amount(model.fixed_energy, 'eV')}.")
    if model.relations:
        parts.append(f"A term is added for {series(stress_parts(name)[0] for name in model.relations)}.")
    if any(group.fit.others for group in result.groups):
        parts.append("No distribution was specified, so the bounds hold for each one that the data allows.")
    if sd := result.fits.data.temperature_uncertainty:
        parts.append(f"{oven_allowance(sd)} The least-squares line and its index do not.")
    return Text(" ".join(parts))


@for_customers
def parameters(result: FitResult) -> Table | None:
    """The fitted parameters, in both customary forms."""
    rows = []
    for group in result.groups:
        energy = group.parameters["activation_energy_ev"]
        named = [
            ("Activation energy (eV)", energy),
            ("Activation energy (kJ/mol)", energy.map(lambda ev: ev * KJ_PER_MOL_PER_EV)),
            ("B (K)", energy.map(lambda ev: ev / BOLTZMANN_EV)),
            ("ln C", group.parameters["intercept"]),
            *(_coefficient(group, name, group.parameters[name]) for name in group.fit.model.relations),
            _scatter(group),
        ]
        for (label, estimate), error in zip(named, _standard_errors(group), strict=True):
            value, *bounds = bounded(estimate)
            rows.append([group.name, label, value, number(error) if error else "–", *bounds])
    model = result.groups[0].fit.model
    terms = {"power": " · {}⁻ⁿ", "exponential": " · exp(b · {})", "reciprocal": " · exp(b/{})"}
    formula = f"L = {'(C/T)' if model.eyring else 'C'} · exp(B/T)" + "".join(
        terms[r].format(stress_parts(name)[0]) for name, r in model.relations.items()
    )
    constants = series(
        f"{number(math.exp(min(g.parameters['intercept'].estimate, 700)))}{f' for {g.name}' if g.name else ''}"
        for g in result.groups
    )
    scales = dict.fromkeys(
        "the characteristic life (63.2% failed)" if name in ("weibull", "exponential") else "the median life"
        for name in (group.fit.distribution for group in result.groups)
    )
    note = (
        f"{formula}, with T in kelvin and L in {'hours' if _unit(result) == 'h' else 'cycles'}; C is {constants}. L is"
        f" {series(scales, word='or')}. Standard errors are those of large-sample theory."
    )
    return table(
        f"Parameters of the {model.name} model, with {two_sided(result)}.",
        ["<Material", "<Parameter", "Estimate", "Standard error", *BOUNDS[1:]],
        rows,
        note,
        most=200,
    )


def acceleration(result: FitResult) -> Table | None:
    """How many hours of use one hour at each level stands for."""
    rows = (
        [group.name, degrees(level.kelvin), *map(plain, level.stresses.values()), *bounded(level.acceleration)]
        for group in result.groups
        for level in group.levels
        if level.acceleration
    )
    caption = f"Acceleration factors: life {result.use} over life at each level, with {two_sided(result)}."
    return table(caption, ["<Material", "Temperature (°C)", *_stress_names(result), *BOUNDS], rows)


def lives(result: FitResult) -> Table | None:
    """B1, B10, median and mean life at use conditions."""
    rows = []
    for group in result.groups:
        rows += [
            [group.name, capital(life_name(share)), stated_percent(share), *bounded(life)]
            for share, life in group.lives.items()
        ]
        if group.mean_life:
            exists = math.isfinite(group.mean_life.estimate)
            rows.append(
                [
                    group.name,
                    "Mean life",
                    "",
                    *(bounded(group.mean_life) if exists else ["none", "–", "–", "the tail is too heavy"]),
                ]
            )
    header = ["<Material", "<Quantity", "Failed", *(f"{name} ({_unit(result)})" for name in BOUNDS[:3]), BOUNDS[3]]
    return table(f"Life {result.use}, with {two_sided(result)}.", header, rows, most=200)


def calibration(result: FitResult) -> Text | None:
    """How many simulated tests stand behind the bounds, and how many of them gave no fit."""
    simulated, unusable = np.sum([group.simulated for group in result.groups], axis=0)
    if not (simulated and result.use):
        return None
    text = "The simulated tests followed this test's own schedule. "
    if not unusable:
        return Text(f"{text}All of them could be fitted.")
    return Text(
        f"{text}Of them, {percent(unusable / simulated, 2)} had too few failures to be fitted. A real test like those "
        "would be refused, so the bounds are calibrated on the rest."
    )


@for_customers
def requirement(result: FitResult) -> list[Block | None]:
    """The requirement seen three ways: as a life, as a reliability and as a temperature."""
    required, rows, texts = result.requirement, [], []
    if required is None:
        return []
    life, confidence = given(*required.life), stated_percent(result.confidence)
    for group in result.groups:
        assert group.demonstrated
        label = f"{capital(life_name(result.key_fraction))} ({_unit(result)})"
        rows.append([group.name, label, plain(required.life.amount), *bounded(group.demonstrated.life)])
        rows.append(
            [
                group.name,
                f"Reliability at {life}",
                stated_percent(required.reliability),
                *bounded(group.demonstrated.reliability, as_percent),
            ]
        )
        highest = group.demonstrated.highest_temperature_c
        if highest and highest.lower is not None:
            text = (
                f"The highest constant temperature at which the requirement is still shown, with {confidence}"
                f" confidence, is {tenths(highest.lower, DOWN)}\u00a0°C. The best estimate is"
                f" {tenths(highest.estimate)}\u00a0°C."
            )
            if result.terms.service.settings.idle_temperature:
                text += " That is for continuous operation, with no idle hours."
            hottest = group.fit.data.kelvin.max()
            if highest.lower + ZERO_CELSIUS > hottest:
                text += f" No test was hotter than {celsius(hottest)}."
        else:
            text = "No highest temperature for the requirement can be given with this confidence."
        texts.append(Text(about(group.name, text)))
    caption = f"The requirement {result.use}. Each bound is one-sided at {confidence}."
    return [table(caption, ["<Material", "<Quantity", "Required", *BOUNDS], rows), *texts]


def checks(result: FitResult) -> Table | None:
    """Each assumption, and what the data says of it."""
    rows = (
        [g.name, check.title, _STATES[check.state], check.message] for g in result.groups for check in g.checks.items
    )
    statistics = [
        f"{check.title.lower()}{f' ({g.name})' if g.name else ''} {number(check.test.statistic)} on"
        f" {check.test.df[0]} df"
        for g in result.groups
        for check in g.checks.items
        if check.test
    ]
    note = f"Likelihood-ratio statistics: {'; '.join(statistics)}." if statistics else ""
    return table(
        "Checks of the model's assumptions.",
        ["<Material", "<Check", "<Outcome", "~What was found"],
        rows,
        note,
        most=200,
    )


def stresses(result: FitResult) -> list[Block | None]:
    """Each stress alone beside the joint fit, and the tests for interaction."""
    rows, texts = [], []
    for group in result.groups:
        for alone in group.alone:
            name = "activation_energy_ev" if alone.stress == "temperature" else alone.stress
            for source, count, value in (
                (f"at {alone.held}", alone.units, alone.coefficient),
                ("all", group.fit.data.units, group.parameters[name]),
            ):
                label, value = (
                    ("Activation energy (eV)", value)
                    if alone.stress == "temperature"
                    else _coefficient(group, name, value)
                )
                rows.append([group.name, "" if source == "all" else label, f"{source} ({count:,})", *bounded(value)])
        for entry in group.interactions:
            finding = entry.finding(group.name)
            none_found = entry.test and about(
                group.name,
                (
                    f"No interaction of {series(stress_parts(name)[0] for name in entry.stresses)} was found"
                    f" ({p_is(entry.test.p_value, entry.test.method)})."
                ),
            )
            texts.append(Text(finding.message if finding else none_found or ""))
    caption = f"One stress at a time, beside the joint fit, with {two_sided(result)}."
    return [table(caption, ["<Material", "<Parameter", "<Specimens", *BOUNDS], rows), *texts]


def least_squares(result: FitResult) -> list[Block | None]:
    """The line of IEEE 101, where the data allows it."""
    rows, tests, texts = [], [], []
    for group in result.groups:
        if line := group.line:
            median = bounded(line.median_life(result.use.mission, result.confidence))[:3] if result.use else [""] * 3
            rows.append([group.name, fixed(line.intercept, 3), number(line.slope, 4), number(line.s), *median])
            tests += [
                [group.name, label, *tested(test)]
                for label, test in zip(("Equal scatter (Bartlett)", "Lack of fit (F)"), group.line_checks, strict=True)
                if test
            ]
        elif group.fit.model.relations or group.fit.model.fixed_energy is not None:
            return []
        else:
            texts.append(
                Text(
                    about(
                        group.name,
                        "Least squares needs a failure time for every specimen, which this data lacks. The report"
                        " relies on maximum likelihood.",
                    )
                )
            )
    if not rows:
        return []
    unit = _unit(result)
    header = [
        "<Material",
        "Intercept a",
        "Slope b (K)",
        "s",
        f"Median life ({unit})",
        f"Lower ({unit})",
        f"Upper ({unit})",
    ]
    caption = "The least-squares line" + (
        f", and its median life {result.use} with {two_sided(result)}." if result.use else "."
    )
    return [
        *texts,
        table(caption, header, rows),
        table("Tests of the least-squares line, at the 5% level.", ["<Material", "<Test", *TEST], tests),
    ]


def thermal_index(result: FitResult) -> list[Table | None]:
    """TI, HIC and TC, with their checks and the thermal class."""
    return index_tables([(group.name, group.index) for group in result.groups if group.index], result.use)
