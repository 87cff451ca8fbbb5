"""The tables and sentences on the test, and on life in use."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from thermlib.inputs.life_data import LifeData
from thermlib.inputs.modes import first_failures, mode_names
from thermlib.present.blocks import Block, Table, Text, for_customers, table
from thermlib.present.cells import BOUNDS, as_percent, bounded, coefficient, key_number, tenths, two_sided
from thermlib.present.indices import index_tables
from thermlib.questions.fit.analysis import FitResult
from thermlib.questions.fit.levels import levels_of
from thermlib.questions.fit.model_report import scatter
from thermlib.questions.fit.modes import failures_by_mode
from thermlib.questions.fit.prediction import STRAIGHT
from thermlib.questions.fit.prior import stated_prior
from thermlib.questions.fit.steps import steps
from thermlib.units import ZERO_CELSIUS
from thermlib.wording import (
    DOWN,
    about,
    capital,
    celsius,
    degrees,
    given,
    life_name,
    percent,
    plain,
    plural,
    stated_percent,
)


def _stress_names(result: FitResult) -> list[str]:
    return [result.fits.data.heading_of(name) for name in result.groups[0].fit.model.relations]


def summary(result: FitResult) -> list[list[str]]:
    """The rows for the first page."""
    rows, key = [], result.key_fraction
    if result.use:
        for product in result.products:
            by = f", by {STRAIGHT}" if product.routes else ""
            for fraction in sorted({key, 0.5}) if len(result.products) == 1 and not by else [key]:
                label = about(product.name, f"{capital(life_name(fraction))} {result.use}{by}")
                rows.append(key_number(label, product.lives[fraction], result.unit))
            for route in product.routes[1:]:
                label = about(product.name, f"{capital(life_name(key))} {result.use}, by {route.name}")
                rows.append(key_number(label, product.by(route), result.unit))
    for group in result.groups:
        if energy := group.parameters.get("activation_energy_ev"):
            rows.append(key_number(about(group.name, "Activation energy"), energy, "eV"))
        else:
            terms = (coefficient(group.fit.model, name, group.parameters[name]) for name in group.fit.model.relations)
            rows += [key_number(about(group.name, label), value) for label, value in terms]
        if len(result.groups) == 1 and group.fit.distribution != "exponential":
            rows.append(key_number(about(group.name, scatter(group)[0]), scatter(group)[1]))
    return rows


def facts(result: FitResult) -> list[list[str]]:
    """What page one names beside the use conditions."""
    governing = [about(each.name, each.governing) for each in result.systems if each.governing]
    prior = result.fits.model.prior
    rows = [["Governing mode in use", "; ".join(governing)]] if governing else []
    return [*rows, ["Prior activation energy", stated_prior(prior)]] if prior else rows


def _extreme(times: np.ndarray, pick: Callable[[np.ndarray], float]) -> str:
    return plain(float(f"{pick(times):.5g}")) if len(times) else "–"


@for_customers
def levels(data: LifeData) -> list[Block | None]:
    """The data as understood, a row for each level."""
    if len(mode_names(data)) > 1:
        return [*levels(replace(first_failures(data), labels={})), failures_by_mode(data)]
    if data.profiles:
        return steps(data)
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
    ovens = len(np.unique(data.kelvin))
    where = plural(ovens, "temperature") if ovens > 1 else plural(len(levels_of(data, stresses)), "condition")
    text = f"{capital(plural(data.units, 'specimen'))} were tested at {where}. "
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


def acceleration(result: FitResult) -> Table | None:
    """How many hours of use one hour at each level stands for."""
    rows = (
        [group.name, degrees(level.kelvin), *map(plain, level.stresses.values()), *bounded(level.acceleration)]
        for group in result.groups
        for level in group.levels
        if level.acceleration
    )
    caption = f"Acceleration factors: life {result.use} over life at each level, with {two_sided(result)}."
    return table(caption, [result.of_each, "Temperature (°C)", *_stress_names(result), *BOUNDS], rows)


def lives(result: FitResult) -> Table | None:
    """B1, B10, median and mean life at use conditions."""
    rows = []
    for group in result.products:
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
    header = ["<Material", "<Quantity", "Failed", *(f"{name} ({result.unit})" for name in BOUNDS[:3]), BOUNDS[3]]
    how = " by whichever mode comes first," if result.systems else ""
    how += f" by {STRAIGHT}," if any(each.routes for each in result.products) else ""
    return table(f"Life {result.use},{how} with {two_sided(result)}.", header, rows, most=200)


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
    for group in result.products:
        assert group.demonstrated
        label = f"{capital(life_name(result.key_fraction))} ({result.unit})"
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
                f"The highest constant temperature at which the requirement is still shown, with {result.sure},"
                f" is {tenths(highest.lower, DOWN)}\u00a0°C. The best estimate is"
                f" {tenths(highest.estimate)}\u00a0°C."
            )
            if result.terms.service.settings.idle_temperature:
                text += " That is for continuous operation, with no idle hours."
            hottest = group.fit.data.kelvin.max()
            if highest.lower + ZERO_CELSIUS > hottest:
                text += f" No test was hotter than {celsius(hottest)}."
        else:
            text = "No highest temperature for the requirement can be given with this confidence."
        texts += [Text(about(group.name, text))] if group.fit.model.thermal else []
    caption = f"The requirement {result.use}. Each bound is one-sided at {confidence}."
    if any(each.routes for each in result.products):
        caption += " Where the line bends, the most cautious route is taken."
    return [table(caption, ["<Material", "<Quantity", "Required", *BOUNDS], rows), *texts]


def thermal_index(result: FitResult) -> list[Table | None]:
    """TI, HIC and TC, with their checks and the thermal class."""
    return index_tables([(group.name, group.index) for group in result.products if group.index], result.use)
