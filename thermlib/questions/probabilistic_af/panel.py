"""What if the activation energy, the bench, the planned test or the confidence were different?"""

from dataclasses import replace
from typing import Any

import ipywidgets as widgets

from thermlib.present import controls
from thermlib.present.blocks import table
from thermlib.questions.probabilistic_af.analysis import AccelerationResult, durations_of
from thermlib.questions.probabilistic_af.energy import Belief
from thermlib.questions.probabilistic_af.judgement import judge
from thermlib.questions.probabilistic_af.plots import bench_plot, coverage_plot
from thermlib.stats.acceleration import Energies
from thermlib.units import ZERO_CELSIUS
from thermlib.wording import UP, celsius, number, plain


def panel(result: AccelerationResult) -> widgets.VBox:
    bench, energies = result.settings.bench, result.factors.energies
    start, start_degrees = (
        (max(round(energies.mean, 2), 0.01), round(energies.sd, 2)),
        round(bench.temperature - ZERO_CELSIUS),
    )

    def answer(mean: float, sd: float, degrees: float, planned: float, confidence: float) -> list[Any]:
        belief = result.belief if (mean, sd) == start else Belief(Energies.normal(mean, sd), None, [])
        moved = bench.model_copy(update={"temperature": bench.temperature + degrees - start_degrees})
        settings = result.settings.model_copy(update={"bench": moved, "planned_test": planned or None})
        new = judge(durations_of(belief, replace(result.terms, confidence=confidence), settings))
        row = [
            number(new.hours.damage_mean, 4),
            number(new.hours.at_confidence, 4, UP),
            plain(planned) if planned else "",
        ]
        caption = f"Hours at {celsius(moved.temperature)} that cover one life."
        if belief is not result.belief:
            caption += " The activation energy is now taken to be normal."
        return [
            table(caption, ["Estimate", "Required (one-sided)", "Planned"], [row]),
            coverage_plot(new) or bench_plot(new),
            controls.judgement(new, "Enter a planned test to get a verdict."),
        ]

    return controls.what_if(
        answer,
        controls.slider("Activation energy (eV)", start[0], 0.1, 2, 0.01),
        controls.slider("Its standard deviation (eV)", start[1], 0, 0.5, 0.01),
        controls.slider("Bench (°C)", start_degrees, start_degrees - 40, start_degrees + 60, 1),
        controls.entry("Planned test (h)", result.settings.planned_test, 24, 1e15),
        controls.confidence_choice(result),
    )
