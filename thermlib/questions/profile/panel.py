"""What if the confidence were different?"""

from dataclasses import replace
from typing import Any

import ipywidgets as widgets

from thermlib.present import controls
from thermlib.questions.profile.analysis import ProfileResult, judge, profiles_of
from thermlib.questions.profile.plots import mean_log_life_plot
from thermlib.questions.profile.report import steps


def panel(result: ProfileResult) -> widgets.VBox:
    def answer(confidence: float) -> list[Any]:
        new = judge(
            profiles_of(result.data, result.model, replace(result.terms, confidence=confidence), result.settings)
        )
        unjudged = "A profile has no requirement. For a verdict, compare the materials against a margin."
        return [steps(new), mean_log_life_plot(new), controls.judgement(new, unjudged)]

    return controls.what_if(answer, controls.confidence_choice(result))
