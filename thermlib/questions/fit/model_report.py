"""The tables and sentences on the fitted model and its checks."""

import math
import operator
from functools import partial

import numpy as np

from thermlib.present.blocks import Block, Table, Text, for_customers, table
from thermlib.present.cells import BOUNDS, TEST, bounded, coefficient, oven_allowance, tested, two_sided
from thermlib.questions.fit.analysis import FitResult
from thermlib.questions.fit.group import CLOSE_AICC, Group
from thermlib.stats.results import Estimate
from thermlib.units import BOLTZMANN_EV, KJ_PER_MOL_PER_EV
from thermlib.wording import (
    DOWN,
    about,
    amount,
    capital,
    distribution_name,
    fixed,
    life_name,
    number,
    p_is,
    series,
    stated_percent,
    stress_parts,
    unit_name,
)

_STATES = {"ok": "no concern", "untested": "not testable", "note": "note", "warning": "warning", "critical": "critical"}


def candidates(result: FitResult) -> list[Block | None]:
    """The distributions ranked, and whether the choice changes the answer."""
    name, unit = life_name(result.key_fraction), result.unit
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
        result.of_each,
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
    if group.fit.borrows:
        return f"Its failures are too few to choose a distribution. The {name} is assumed."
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
    unit = result.unit
    text += (
        f". Among these, the lower bound ranges from {amount(min(bounds), unit, DOWN)} to"
        f" {amount(max(bounds), unit, DOWN)}"
    )
    if result.requirement is None or group.is_mode or group.routes:
        return f"{text}."
    agree = len({bound >= result.requirement.life.amount for bound in bounds}) == 1
    return f"{text}, so the choice {'does not change' if agree else 'changes'} whether the requirement is shown."


def scatter(group: Group) -> tuple[str, Estimate]:
    sigma = group.parameters["sigma"]
    if group.fit.distribution == "weibull":
        return "Weibull shape β", sigma.map(lambda value: 1 / value, decreasing=True)
    return "Scatter σ of ln life", sigma


def _standard_errors(group: Group) -> list[float]:
    """In the order of the table of parameters."""
    fit = group.fit
    intercept, *slopes, sigma = np.sqrt(np.diag(fit.regression.covariance)).tolist()
    energy = slopes.pop(0) if fit.model.fixed_energy is None else 0.0
    energies = [energy, energy * KJ_PER_MOL_PER_EV, energy / BOLTZMANN_EV] if fit.model.thermal else []
    return [*energies, intercept, *slopes, sigma / fit.sigma**2 if fit.distribution == "weibull" else sigma]


@for_customers
def arrhenius(result: FitResult) -> Text | None:
    """What the symbols of the law mean, if it applies."""
    text = "Here T is the absolute temperature, and k is Boltzmann’s constant. The activation energy Eₐ sets the slope."
    return Text(text) if result.fits.model.thermal else None


@for_customers
def model(result: FitResult) -> Text | None:
    """The distribution, and how the model goes beyond the plain Arrhenius line."""
    model = result.groups[0].fit.model
    fitted = dict.fromkeys(distribution_name(group.fit.distribution) for group in result.groups)
    whose = (
        "The life distribution is"
        if len(fitted) == 1
        else f"Depending on the {result.of_each[1:].lower()}, the life distribution is"
    )
    parts = [f"{whose} {series(fitted, word='or')}."]
    if model.eyring:
        parts.append("Eyring's form of the model is used, which adds −ln T to this line.")
    if not model.thermal:
        parts.append("The specimens do not differ in temperature, so there is no term for it.")
    elif model.fixed_energy is not None:
        parts.append(f"The activation energy is fixed at {amount(model.fixed_energy, 'eV')}.")
    if result.systems:
        parts.append("Each failure mode is fitted alone, with the specimens that failed otherwise as survivors.")
    if result.fits.data.profiles:
        parts.append("As the stress changes, the fractions of life that are used up at each level add.")
    if model.prior:
        parts.append("The estimates are posterior medians, given what was known of the activation energy beforehand.")
    if model.relations:
        parts.append(f"A term is added for {series(stress_parts(name)[0] for name in model.relations)}.")
    if any(group.fit.others for group in result.groups):
        parts.append("No distribution was specified, so the bounds hold for each one that the data allows.")
    if model.thermal and (sd := result.fits.data.temperature_uncertainty):
        parts.append(f"{oven_allowance(sd)} The least-squares line and its index do not.")
    return Text(" ".join(parts))


@for_customers
def parameters(result: FitResult) -> Table | None:
    """The fitted parameters, in both customary forms."""
    rows = []
    for group in result.groups:
        energy = group.parameters.get("activation_energy_ev")
        forms = {
            "Activation energy (eV)": 1,
            "Activation energy (kJ/mol)": KJ_PER_MOL_PER_EV,
            "B (K)": 1 / BOLTZMANN_EV,
        }
        named = [
            *((label, energy.map(partial(operator.mul, scale))) for label, scale in forms.items() if energy),
            ("ln C", group.parameters["intercept"]),
            *(coefficient(group.fit.model, name, group.parameters[name]) for name in group.fit.model.relations),
            scatter(group),
        ]
        for (label, estimate), error in zip(named, _standard_errors(group), strict=True):
            value, *bounds = bounded(estimate)
            rows.append([group.name, label, value, number(error) if error else "–", *bounds])
    model = result.groups[0].fit.model
    terms = {"power": " · {}⁻ⁿ", "exponential": " · exp(b · {})", "reciprocal": " · exp(b/{})"}
    formula = f"L = {'(C/T)' if model.eyring else 'C'}{' · exp(B/T)' if model.thermal else ''}" + "".join(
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
        f"{formula}, with {'T in kelvin and ' if model.thermal else ''}L in {unit_name(result.unit)}; C is {constants}."
        f" L is {series(scales, word='or')}. Standard errors are those of large-sample theory."
    )
    return table(
        f"Parameters of the {model.name} model, with {two_sided(result)}.",
        [result.of_each, "<Parameter", "Estimate", "Standard error", *BOUNDS[1:]],
        rows,
        note,
        most=200,
    )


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
        [result.of_each, "<Check", "<Outcome", "~What was found"],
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
                    else coefficient(group.fit.model, name, value)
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
    return [table(caption, [result.of_each, "<Parameter", "<Specimens", *BOUNDS], rows), *texts]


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
    unit = result.unit
    header = [
        result.of_each,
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
        table("Tests of the least-squares line, at the 5% level.", [result.of_each, "<Test", *TEST], tests),
    ]
