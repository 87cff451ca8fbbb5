"""The what-if panel of each notebook: a few controls, and a table that follows them."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

import ipywidgets as widgets
import numpy as np

from thermlib.analyses.compare import CompareResult
from thermlib.analyses.endurance import EnduranceResult
from thermlib.analyses.fit import FitResult
from thermlib.analyses.life_fit import common_distribution
from thermlib.analyses.outcome import Result
from thermlib.analyses.probabilistic_af import AccelerationResult
from thermlib.analyses.profile import ProfileResult
from thermlib.analyses.test_plan import PlanResult, rounded_plan
from thermlib.analyses.warranty_risk import WarrantyResult
from thermlib.errors import ThermlibError
from thermlib.present.blocks import Block, Callout, Text, table
from thermlib.present.cells import BOUNDS, bounded
from thermlib.present.specimens import reference_stresses
from thermlib.stats.acceleration import Energies
from thermlib.stats.distributions import DISTRIBUTIONS
from thermlib.stats.mission import Mission
from thermlib.stats.planning import MIDDLE_SHARE
from thermlib.units import ZERO_CELSIUS
from thermlib.wording import (
    DOWN,
    capital,
    celsius,
    duration,
    life_name,
    number,
    p_value,
    percent,
    plural,
    series,
    stated_percent,
)

_LOOK = {"style": {"description_width": "13em"}, "layout": {"width": "36em"}}


def _slider(label: str, value: float, low: float, high: float, step: float) -> widgets.FloatSlider:
    decimals = max(0, -math.floor(math.log10(step)))
    return widgets.FloatSlider(
        description=label,
        value=value,
        min=round(min(low, value) // step * step, 9),
        max=max(high, value),
        step=step,
        readout_format=f".{decimals}f",
        continuous_update=False,
        **_LOOK,
    )


def _temperature(result: Any, tested: np.ndarray, energy: float) -> widgets.FloatSlider:
    kelvin = result.use.mission.equivalent_temperature(energy) if result.use else tested.min()
    return _slider(
        "Use temperature (°C)",
        round(kelvin - ZERO_CELSIUS),
        min(kelvin, tested.min()) - ZERO_CELSIUS - 30,
        tested.max() - ZERO_CELSIUS,
        1,
    )


def _confidence(result: Result) -> widgets.Dropdown:
    value = result.campaign.settings.confidence
    options = [(stated_percent(level), level) for level in sorted({0.6, 0.8, 0.9, 0.95, 0.99, value})]
    return widgets.Dropdown(description="Confidence", options=options, value=value, **_LOOK)


def _panel(answer: Callable[..., Block | None], *controls: widgets.ValueWidget) -> widgets.VBox:
    output = widgets.HTML()

    def update(_: object = None) -> None:
        try:
            block = answer(*(control.value for control in controls))
        except ThermlibError as error:
            block = Callout("warning", str(error))
        output.value = block._repr_mimebundle_()["text/html"] if block else ""

    for control in controls:
        control.observe(update, "value")
    update()
    return widgets.VBox([*controls, output])


def fit(result: FitResult) -> widgets.VBox:
    fits, fraction = [group.fit for group in result.groups], result.key_fraction
    under = cache(
        lambda index, name: common_distribution(
            [fits[index]], fits[index].distribution if name == "as in the report" else name
        )[0]
    )

    def answer(degrees: float, confidence: float, distribution: str) -> Block | None:
        rows, at = [], Mission.at(degrees + ZERO_CELSIUS)
        for index, each in enumerate(fits):
            stresses = reference_stresses(each, result.use)
            life = under(index, distribution).life(
                fraction, at, stresses=stresses, confidence=confidence, method=result.campaign.fit_settings.bounds
            )
            rows.append([each.name, *bounded(life)])
        return table(
            f"{capital(life_name(fraction))} ({fits[0].data.unit}) at {celsius(at.low[0])}, with two-sided bounds.",
            ["<Material", *BOUNDS],
            rows,
        )

    choice = widgets.Dropdown(description="Distribution", options=["as in the report", *DISTRIBUTIONS], **_LOOK)
    return _panel(
        answer,
        _temperature(result, result.campaign.life_data.kelvin, fits[0].activation_energy_ev),
        _confidence(result),
        choice,
    )


def compare(result: CompareResult) -> widgets.VBox:
    def answer(degrees: float, confidence: float) -> Block | None:
        at, each = Mission.at(degrees + ZERO_CELSIUS), 1 - (1 - confidence) / len(result.pairs)
        rows = ([pair.name, *bounded(pair.comparison.bounded(at, at, each, "two").exp())] for pair in result.pairs)
        return table(
            f"Life over the reference's at {celsius(at.low[0])}, with two-sided bounds.", ["<Candidate", *BOUNDS], rows
        )

    return _panel(
        answer,
        _temperature(result, result.campaign.life_data.kelvin, result.pairs[0].reference.activation_energy_ev),
        _confidence(result),
    )


def profile(result: ProfileResult) -> widgets.VBox:
    def answer(confidence: float) -> Block | None:
        rows = (
            [name.capitalize(), p_value(test.p_value), "rejected" if test.p_value < 1 - confidence else "stands"]
            for name, test in result.steps._asdict().items()
        )
        return table(
            f"The three steps at the {stated_percent(round(1 - confidence, 9))} level.",
            ["<Step", "p", "<Outcome"],
            rows,
        )

    return _panel(answer, _confidence(result))


def endurance(result: EnduranceResult) -> widgets.VBox:
    def answer(degrees: float, confidence: float) -> Block | None:
        at = Mission.at(degrees + ZERO_CELSIUS)
        rows = ([each.name, *bounded(each.fit.life(at, confidence, "two"))] for each in result.materials)
        return table(
            f"Hours to the end point at {celsius(at.low[0])}, with two-sided bounds.", ["<Material", *BOUNDS], rows
        )

    first = result.materials[0].fit
    return _panel(answer, _temperature(result, first.batches.temperatures, first.energy), _confidence(result))


def probabilistic_af(result: AccelerationResult) -> widgets.VBox:
    factors, bench = result.factors, result.settings.bench

    def answer(mean: float, sd: float, degrees: float, confidence: float) -> Block:
        changed = replace(
            factors, energies=Energies.normal(mean, sd), bench=Mission.at(degrees + ZERO_CELSIUS, bench.fluctuation)
        )
        hours = result.operating_hours / float(changed.quantile(1 - confidence))
        return Text(
            f"For a normal activation energy, {duration(hours)} covers one life with {stated_percent(confidence)}"
            " probability."
        )

    degrees = round(bench.temperature - ZERO_CELSIUS)
    return _panel(
        answer,
        _slider("Activation energy (eV)", max(round(factors.energies.mean, 2), 0.01), 0.1, 2, 0.01),
        _slider("Its standard deviation (eV)", round(factors.energies.sd, 2), 0, 0.5, 0.01),
        _slider("Bench (°C)", degrees, degrees - 40, degrees + 60, 1),
        _confidence(result),
    )


def warranty_risk(result: WarrantyResult) -> widgets.VBox:
    test = result.test

    def answer(specimens: float, hours: float, shape: float) -> Block:
        changed = replace(test, specimens=int(specimens), hours=hours, shape=shape)
        return Text(
            f"{capital(plural(specimens, 'specimen'))} for {duration(hours)} show a reliability of"
            f" {percent(changed.reliability_shown, 3, DOWN)}. The target of {percent(test.reliability)} takes"
            f" {duration(changed.hours_needed)}."
        )

    return _panel(
        answer,
        _slider("Specimens", test.specimens, test.failures + 1, max(60, 3 * test.specimens), 1),
        _slider("Test duration (h)", max(round(test.hours), 1), max(test.hours / 5, 1), 4 * test.hours, 1),
        _slider("Weibull shape", test.shape, 0.55, 8, 0.1),
    )


def test_plan(result: PlanResult) -> widgets.VBox:
    settings = result.settings

    def answer(specimens: float, hours: float) -> Block:
        planner = replace(result.planner, duration=hours)
        kelvin, units = rounded_plan(planner, MIDDLE_SHARE, int(specimens))
        factor = replace(result.chosen, planner=planner, kelvin=kelvin, units=units).factor()
        layout = series(f"{count} at {celsius(level)}" for count, level in zip(units, kelvin, strict=True))
        return Text(f"The compromise plan puts {layout}, for a precision factor of {number(factor)}.")

    return _panel(
        answer,
        _slider("Specimens", settings.specimens, 6, 4 * settings.specimens, 1),
        _slider(
            "Test duration (h)",
            max(round(settings.duration), 1),
            max(settings.duration / 4, 1),
            4 * settings.duration,
            1,
        ),
    )
