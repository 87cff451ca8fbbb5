"""The test plan report."""

import math

import numpy as np
from matplotlib.axes import Axes

from thermlib.analyses.test_plan import DATA_SHEET, ENERGY_ERRORS, Plan, PlanResult
from thermlib.present.blocks import Block, Table, Text, table
from thermlib.present.figures import GREY, INK, Figure, arrhenius_axis, dots, drawing, log_axis, padded, stroke
from thermlib.stats.planning import design_rows
from thermlib.units import ZERO_CELSIUS
from thermlib.wording import (
    amount,
    capital,
    celsius,
    chance,
    degrees,
    distribution_name,
    fixed,
    given,
    life_name,
    number,
    plain,
    stated_percent,
)

__all__ = [
    "allocation",
    "data_sheet",
    "energy_sensitivity",
    "inputs",
    "plans_plot",
    "precision",
    "size_plot",
    "summary",
]


def _name(plan: Plan) -> str:
    return {"optimal": "Optimal", "compromise": "Compromise", "own": "Proposed"}[plan.name]


def _factor(value: float) -> str:
    return number(value) if value < 100 else "over 100"


def summary(result: PlanResult) -> list[list[str]]:
    """The rows for the first page."""
    plan = result.chosen
    rows = [
        [
            f"{_name(plan)} plan: specimens at {celsius(kelvin)} for {given(result.settings.duration, 'h')}",
            f"{units:,}",
            f"{fixed(failures, 1)} failures expected",
        ]
        for kelvin, units, failures in zip(plan.kelvin, plan.units, plan.expected_failures, strict=True)
    ]
    rows.append(
        [
            f"Precision factor of the {life_name(result.fraction)} {result.use}",
            _factor(plan.factor()),
            f"{_factor(plan.simulated.factor)} by simulation",
        ]
    )
    return rows + (
        [["Chance of showing the requirement", chance(plan.simulated.passing), ""]]
        if plan.simulated.passing is not None
        else []
    )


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
        f" of {amount(truth.coefficients[1], 'eV')}"
        f"{'' if settings.planning_values else ', as fitted to the life data'}."
        f" The {life_name(result.fraction)} {result.use} would then be"
        f" {amount(math.exp(min(result.planner.log_life, 700)))}. There are {settings.specimens:,} specimens and"
        f" {given(settings.duration, 'h')}, and no oven may exceed {celsius(settings.max_temperature)}."
    )
    if required := result.requirement:
        text += f" The requirement is that {stated_percent(required.reliability)} survive {given(*required.life)}."
    return Text(text)


def allocation(result: PlanResult) -> Table | None:
    """Each plan's levels, with the failures to expect."""
    rows = (
        [_name(plan), degrees(kelvin), f"{units:,}", fixed(failures, 1), chance(none)]
        for plan in result.plans
        for kelvin, units, failures, none in zip(
            plan.kelvin, plan.units, plan.expected_failures, plan.chance_of_none, strict=True
        )
    )
    return table(
        "The plans.", ["<Plan", "Temperature (°C)", "Specimens", "Expected failures", "Chance of no failure"], rows
    )


def plans_plot(result: PlanResult, ax: Axes | None = None) -> Figure:
    """The planning line, the end of the test, and where each plan puts its specimens."""
    planner, truth = result.planner, result.planner.truth
    grid = padded([planner.use, *np.concatenate([plan.kelvin for plan in result.plans])])
    with drawing(ax, 3.2) as ax:
        for fraction, dashes in ((0.9, ":"), (0.5, "--"), (0.1, "-")):
            life = np.exp(design_rows(grid) @ truth.coefficients + truth.sigma * truth.distribution.quantile(fraction))
            ax.plot(
                grid - ZERO_CELSIUS,
                life,
                color=INK,
                linestyle=dashes,
                linewidth=0.9,
                label=capital(life_name(fraction)),
            )
        ax.axhline(planner.duration, color=GREY, linewidth=2, alpha=0.6, label="End of test")
        ax.axvline(planner.use - ZERO_CELSIUS, color=GREY, linewidth=0.7)
        ax.set_yscale("log")
        low, high = ax.get_ylim()
        for index, plan in enumerate(result.plans):
            height = np.full(len(plan.kelvin), 0.19 - 0.07 * index)
            ax.plot(
                plan.kelvin - ZERO_CELSIUS,
                height,
                **dots(index),
                transform=ax.get_xaxis_transform(),
                label=f"{_name(plan)} plan",
            )
            for kelvin, units in zip(plan.kelvin, plan.units, strict=True):
                ax.annotate(
                    f"{units:,}",
                    (kelvin - ZERO_CELSIUS, height[0]),
                    xycoords=ax.get_xaxis_transform(),
                    xytext=(5, 0),
                    textcoords="offset points",
                    va="center",
                )
        arrhenius_axis(ax, grid)
        log_axis(ax, "y", "Life (h)", (low * (low / high) ** 0.25, high))
    return Figure(
        ax,
        "The expected lives, and each plan's specimens at each temperature. The thin vertical line is use.",
        "Expected life against temperature, with the levels of each plan",
    )


def precision(result: PlanResult) -> Table | None:
    """What each plan will tell."""
    wanted, size = result.settings.precision, result.settings.simulations

    def needed(plan: Plan) -> str:
        count = plan.specimens_for(wanted) if wanted else None
        return f"{count:,}" if count else "too many" * bool(wanted)

    rows = (
        [
            _name(plan),
            _factor(plan.factor()),
            _factor(plan.simulated.factor),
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
        "Chance of passing",
        f"Specimens for a factor of {plain(wanted or 0)}",
    ]
    note = (
        f"Theory is Fisher information. Each plan was simulated {size:,} times, so a chance has a simulation error of"
        f" about {fixed(100 / size**0.5, 0)} percentage points. A test that gives no fit does not pass."
    )
    caption = (
        f"Precision of the {life_name(result.fraction)} {result.use}:"
        f" {stated_percent(result.campaign.settings.confidence)} of estimates lie within this factor of the truth."
    )
    return table(caption, header, rows, note)


def size_plot(result: PlanResult, ax: Axes | None = None) -> Figure:
    """The precision against the number of specimens."""
    specimens, wanted = result.settings.specimens, result.settings.precision
    counts = np.geomspace(max(6, specimens / 3), 5 * specimens, 50)
    with drawing(ax, 2.5) as ax:
        for index, plan in enumerate(result.plans):
            if plan.factor() < 100:
                ax.plot(counts, plan.factor() ** np.sqrt(plan.units.sum() / counts), **stroke(index), label=_name(plan))
        ax.axvline(specimens, color=GREY, linewidth=0.7, label="Available")
        if wanted:
            ax.axhline(wanted, color=INK, linestyle=":", label="Wanted")
        log_axis(ax, "x", "Specimens")
        log_axis(ax, "y", "Precision factor")
    return Figure(
        ax,
        "Precision against the number of specimens, by theory. Nearer to 1 is better.",
        "Precision factor falling with the number of specimens",
    )


def energy_sensitivity(result: PlanResult) -> Table | None:
    """Each plan's precision if the activation energy is not what was assumed."""
    energy = result.planner.truth.coefficients[1]
    rows = ([_name(plan), *(_factor(plan.factor(error)) for error in ENERGY_ERRORS)] for plan in result.plans)
    header = ["<Plan", *(f"{number(error * energy, 2)} eV{' (assumed)' * (error == 1)}" for error in ENERGY_ERRORS)]
    return table(
        "The precision factor by theory, if the true activation energy differs.",
        header,
        rows,
        "Life at the hottest temperature is held as assumed.",
    )


def data_sheet(result: PlanResult) -> list[Block | None]:
    """The blank sheet for the chosen plan."""
    plan = result.chosen
    text = (
        f"The sheet for the {_name(plan).lower()} plan comes with this report as {DATA_SHEET}. Assign the specimens to"
        " the ovens at random. Record the time of each failure, and mark those that survive"
        f" {given(result.settings.duration, 'h')} as suspended."
    )
    rows = [
        [index, degrees(kelvin), " ", " ", " "] for index, kelvin in enumerate(np.repeat(plan.kelvin, plan.units), 1)
    ]
    header = ["Specimen", "Temperature (°C)", "~Time (h)", "~Failed or suspended", "~Notes"]
    return [Text(text), table("Data sheet.", header, rows, most=100) if len(rows) <= 100 else None]
