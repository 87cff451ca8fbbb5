"""What if the law's constant, the use temperature, the requirement or the confidence were different?"""

from dataclasses import replace
from typing import Any

import ipywidgets as widgets

from thermlib.present import controls
from thermlib.present.blocks import table
from thermlib.questions.qualification.analysis import QualificationResult
from thermlib.questions.qualification.judgement import judge
from thermlib.questions.qualification.plots import rate_plot
from thermlib.questions.qualification.report import summary
from thermlib.questions.qualification.settings import QualificationRequirement


def panel(result: QualificationResult) -> widgets.VBox:
    first, stated = result.mechanisms[0], result.settings.requirement
    constant, law = controls.FirstConstant(first.acceleration), first.acceleration.law
    use = controls.UseTemperature(
        result.terms, first.factors.bench.low, law.apparent_energy(first.use, first.factors.bench), {}
    )

    def answer(mean: float, sd: float, degrees: float, most: float, confidence: float) -> list[Any]:
        terms = use.terms_at(degrees, confidence)
        mechanisms = [replace(each, use=terms.service.mission_in(each.unit)) for each in result.mechanisms]
        mechanisms[0] = replace(mechanisms[0], acceleration=constant.at(mean, sd))
        required = (stated or QualificationRequirement.model_construct()).model_copy(
            update={"failure_rate": most or None}
        )
        settings = result.settings.model_copy(update={"requirement": required})
        new = judge(replace(result, terms=terms, settings=settings, mechanisms=mechanisms))
        return [
            table("What the test shows.", ["<Quantity", "Bound (one-sided)", "Basis"], summary(new)),
            rate_plot(new),
            controls.judgement(new, "Enter an allowed failure rate to get a verdict."),
        ]

    allowed = controls.entry("Allowed failure rate (FIT)", stated.failure_rate if stated else None, 10)
    return controls.what_if(answer, *constant.controls, use.control, allowed, controls.confidence_choice(result))
