"""The test plan report."""

import math

import numpy as np

from thermlib.present.blocks import Block, Table, Text, for_customers, table
from thermlib.questions.test_plan.analysis import DATA_SHEET, ENERGY_ERRORS, Plan, PlanResult
from thermlib.wording import (
    UP,
    amount,
    celsius,
    chance,
    degrees,
    distribution_name,
    fixed,
    given,
    life_name,
    number,
    plain,
    plural,
    series,
    stated_percent,
)


def plan_name(plan: Plan) -> str:
    return {"optimal": "Optimal", "compromise": "Compromise", "own": "Proposed"}[plan.name]


def factor_text(value: float) -> str:
    return number(value) if value < 100 else "over 100"


def summary(result: PlanResult) -> list[list[str]]:
    """The rows for the first page."""
    plan = result.chosen
    rows = [
        [
            f"{plan_name(plan)} plan: specimens at {celsius(kelvin)} for {given(*result.settings.duration)}",
            f"{units:,}",
            f"{fixed(failures, 1)} failures expected",
        ]
        for kelvin, units, failures in zip(plan.kelvin, plan.units, plan.expected_failures, strict=True)
    ]
    rows.append(
        [
            f"Precision factor of the {life_name(result.fraction)} {result.use}",
            factor_text(plan.factor()),
            f"{factor_text(plan.simulated.factor)} by simulation",
        ]
    )
    return rows + (
        [["Chance of showing the requirement", chance(plan.simulated.passing), ""]]
        if plan.simulated.passing is not None
        else []
    )


@for_customers
def inputs(result: PlanResult) -> Text:
    """The planning values and the limits."""
    truth, settings = result.planner.truth, result.settings
    scatter = (
        f"a shape of {number(1 / truth.sigma)}"
        if not truth.distribution.symmetric
        else f"a scatter σ of {number(truth.sigma)}"
    )
    text = (
        f"The plans assume {distribution_name(truth.distribution.name)} lives with {scatter} and an activation energy"
        " of"
        f" {amount(truth.coefficients[1], 'eV')}{'' if settings.planning_values else ', as fitted to the life data'}."
        f" The {life_name(result.fraction)} {result.use} would then be"
        f" {amount(math.exp(min(result.planner.log_life, 700)), settings.duration.unit)}. There are"
        f" {settings.specimens:,} specimens and {given(*settings.duration)}, and no oven may exceed"
        f" {celsius(settings.max_temperature)}."
    )
    if required := result.requirement:
        text += f" The requirement is that {stated_percent(required.reliability)} survive {given(*required.life)}."
    return Text(text)


@for_customers
def allocation(result: PlanResult) -> Table | None:
    """Each plan's levels, with the failures to expect."""
    rows = (
        [plan_name(plan), degrees(kelvin), f"{units:,}", fixed(failures, 1), chance(none)]
        for plan in result.plans
        for kelvin, units, failures, none in zip(
            plan.kelvin, plan.units, plan.expected_failures, plan.chance_of_none, strict=True
        )
    )
    return table(
        "The plans.", ["<Plan", "Temperature (°C)", "Specimens", "Expected failures", "Chance of no failure"], rows
    )


def precision(result: PlanResult) -> Table | None:
    """What each plan will tell."""
    wanted, size = result.settings.precision, result.settings.simulations

    def needed(plan: Plan) -> str:
        if not wanted:
            return ""
        count = plan.specimens_for(wanted)
        return f"{count:,}" if count else "too many"

    rows = (
        [
            plan_name(plan),
            factor_text(plan.factor()),
            factor_text(plan.simulated.factor),
            chance(plan.simulated.unusable),
            "" if plan.simulated.passing is None else chance(plan.simulated.passing),
            needed(plan),
        ]
        for plan in result.plans
    )
    header = [
        "<Plan",
        "Factor by theory",
        "Factor by simulation",
        "Chance of no fit",
        "Chance of showing the requirement",
        f"Specimens for a factor of {plain(wanted or 0)}, by theory",
    ]
    note = (
        f"Theory is Fisher information. Each plan was simulated at least {size:,} times, so a chance has a simulation"
        f" error of at most {number(50 / size**0.5, 2, UP)} percentage points. A test that gives no fit shows nothing."
    )
    caption = (
        f"Precision of the {life_name(result.fraction)} {result.use}:"
        f" {stated_percent(result.confidence)} of estimates lie within this factor of the truth."
    )
    return table(caption, header, rows, note)


def energy_sensitivity(result: PlanResult) -> Table | None:
    """Each plan's precision if the activation energy is not what was assumed."""
    energy = result.planner.truth.coefficients[1]
    rows = ([plan_name(plan), *(factor_text(plan.factor(error)) for error in ENERGY_ERRORS)] for plan in result.plans)
    header = [
        "<Plan",
        *(f"{number(error * energy, 2)} eV{' (assumed)' if error == 1 else ''}" for error in ENERGY_ERRORS),
    ]
    return table(
        "The precision factor by theory, if the true activation energy differs.",
        header,
        rows,
        "Life at the hottest temperature is held as assumed.",
    )


@for_customers
def data_sheet(result: PlanResult) -> list[Block | None]:
    """The blank sheet for the chosen plan."""
    plan = result.chosen
    text = (
        f"The sheet for the {plan_name(plan).lower()} plan comes with this report as {DATA_SHEET}. Assign the"
        " specimens to the ovens at random. Record the time of each failure, and mark those that survive"
        f" {given(*result.settings.duration)} as suspended."
    )
    rows = [
        [index, degrees(kelvin), " ", " ", " "] for index, kelvin in enumerate(np.repeat(plan.kelvin, plan.units), 1)
    ]
    header = [
        "Specimen",
        "Temperature (°C)",
        f"~Time ({result.settings.duration.unit})",
        "~Failed or suspended",
        "~Notes",
    ]
    return [Text(text), table("Data sheet.", header, rows, most=100) if len(rows) <= 100 else None]


def recommendation(result: PlanResult) -> str:
    plan = result.chosen
    ovens = series(f"{units:,} at {celsius(kelvin)}" for kelvin, units in zip(plan.kelvin, plan.units, strict=True))
    text = f"Age {plural(plan.units.sum(), 'specimen')} for {given(*result.settings.duration)}: {ovens}."
    return " ".join([text, *[each.argument for each in result.verdicts if each.merit != "pass"][:2]])
