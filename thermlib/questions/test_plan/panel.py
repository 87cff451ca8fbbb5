"""What if there were more specimens or more time, or the requirement were different?"""

from typing import Any

import ipywidgets as widgets

from thermlib.present import controls
from thermlib.questions.test_plan.analysis import PlanResult, plans_of
from thermlib.questions.test_plan.judgement import judge
from thermlib.questions.test_plan.plots import plans_plot
from thermlib.questions.test_plan.report import inputs, precision


def panel(result: PlanResult) -> widgets.VBox:
    stated = result.settings
    length, unit = stated.duration

    def answer(specimens: float, hours: float, wanted: float) -> list[Any]:
        changes: dict[str, Any] = {
            "specimens": int(specimens),
            "duration": stated.duration._replace(amount=hours),
            "precision": wanted if wanted > 1 else None,
        }
        if specimens != stated.specimens:  # a plan of one's own has its own number of specimens
            changes |= {"plan": [], "choose": "optimal" if stated.choose == "optimal" else None}
        new = judge(plans_of(result.guess, result.terms, stated.model_copy(update=changes), result.requirement))
        return [
            inputs(new),
            precision(new),
            plans_plot(new),
            controls.judgement(new, "Enter a wanted precision to get a verdict."),
        ]

    return controls.what_if(
        answer,
        controls.slider("Specimens", stated.specimens, 6, min(4 * stated.specimens, 5000), 1),
        controls.slider(f"Test duration ({unit})", length, max(length / 4, 1), 4 * length, 1),
        controls.entry("Wanted precision factor", stated.precision, 0.05, 100),
    )
