"""What if the use temperature, the required life or the confidence were different?"""

from typing import Any

import ipywidgets as widgets

from thermlib.inputs.settings.fields import Span
from thermlib.present import controls
from thermlib.present.blocks import table
from thermlib.present.cells import bounded
from thermlib.questions.endurance.analysis import EnduranceResult
from thermlib.questions.endurance.judgement import judge
from thermlib.questions.endurance.plots import judged_name, shown_plot
from thermlib.questions.endurance.settings import EnduranceRequirement
from thermlib.wording import plain


def panel(result: EnduranceResult) -> widgets.VBox:
    first, stated = result.materials[0].fit, result.settings.requirement
    use = controls.UseTemperature(result.terms, first.batches.temperatures, first.energy, dict(first.held))
    unit = result.data.time_unit
    on_index = stated if stated and stated.thermal_index else None

    def answer(degrees: float, life: float, confidence: float) -> list[Any]:
        required = (
            EnduranceRequirement.model_construct(
                life=Span(life, unit), reliability=stated.reliability if stated else None
            )
            if life
            else on_index
        )
        new = judge(
            result.under(
                use.terms_at(degrees, confidence), result.settings.model_copy(update={"requirement": required})
            )
        )
        rows = (
            [each.name, *bounded(each.life_shown)[:2], plain(life) if life else ""]
            for each in new.candidates
            if each.life_shown
        )
        header = ["<Material", "Estimate", "At least (one-sided)", "Required"]
        return [
            table(f"{judged_name(new)} ({unit}) {new.use}.", header, rows),
            shown_plot(new),
            controls.judgement(new, "Enter a required life to get a verdict."),
        ]

    life = controls.entry(f"Required life ({unit})", stated.life.amount if stated and stated.life else None, 100, 1e15)
    return controls.what_if(answer, use.control, life, controls.confidence_choice(result))
