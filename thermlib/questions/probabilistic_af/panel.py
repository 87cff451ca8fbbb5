"""What if the law's constants, the bench, the planned test or the confidence were different?"""

from dataclasses import replace
from typing import Any

import ipywidgets as widgets

from thermlib.inputs.settings.fields import Span
from thermlib.present import controls
from thermlib.present.blocks import table
from thermlib.questions.probabilistic_af.analysis import AccelerationResult, durations_of
from thermlib.questions.probabilistic_af.judgement import judge
from thermlib.questions.probabilistic_af.plots import bench_plot, coverage_plot
from thermlib.units import ZERO_CELSIUS
from thermlib.wording import UP, capital, number, plain, unit_name


def panel(result: AccelerationResult) -> widgets.VBox:
    bench, unit, constant = result.settings.bench, result.unit, controls.FirstConstant(result.acceleration)
    start = round(bench.kelvin - ZERO_CELSIUS)

    def answer(mean: float, sd: float, degrees: float, planned: float, confidence: float) -> list[Any]:
        moved = bench.model_copy(update={"temperature": bench.kelvin + degrees - start} if bench.temperature else {})
        changes = {"bench": moved, "planned_test": Span(planned, unit) if planned else None}
        terms = replace(result.terms, confidence=confidence)
        new = judge(durations_of(constant.at(mean, sd), terms, result.settings.model_copy(update=changes), unit))
        row = [
            number(new.hours.damage_mean, 4),
            number(new.hours.at_confidence, 4, UP),
            plain(planned) if planned else "",
        ]
        caption = f"{capital(unit_name(unit))} at {new.on_the_bench} that cover one life."
        return [
            table(caption, ["Estimate", "Required (one-sided)", "Planned"], [row]),
            coverage_plot(new) or bench_plot(new),
            controls.judgement(new, "Enter a planned test to get a verdict."),
        ]

    heat = controls.slider("Bench (°C)", start, start - 40, start + 60, 1)
    heat.layout.display = None if bench.temperature and result.factors.law.thermal else "none"
    planned = controls.entry(f"Planned test ({unit})", result.planned, 24, 1e15)
    return controls.what_if(answer, *constant.controls, heat, planned, controls.confidence_choice(result))
