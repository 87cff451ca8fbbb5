"""What if the use temperature, the margin or the confidence were different?"""

from typing import Any

import ipywidgets as widgets

from thermlib.life.answers import reference_stresses
from thermlib.present import controls
from thermlib.present.blocks import table
from thermlib.present.cells import bounded
from thermlib.questions.compare.analysis import CompareResult, ratios_of
from thermlib.questions.compare.judgement import judge
from thermlib.questions.compare.plots import shown_plot
from thermlib.wording import plain


def panel(result: CompareResult) -> widgets.VBox:
    reference = result.pairs[0].reference
    use = controls.UseTemperature(
        result.terms, result.fits.data.kelvin, reference.activation_energy_ev, reference_stresses(reference, result.use)
    )

    def answer(degrees: float, margin: float, confidence: float) -> list[Any]:
        changes: dict[str, Any] = {"margin": margin or None, "own_temperatures": {}, "rated_temperature": None}
        new = judge(
            ratios_of(result.fits, use.terms_at(degrees, confidence), result.settings.model_copy(update=changes))
        )
        rows = ([p.name, *bounded(p.decisive)[:2], plain(margin) if margin else ""] for p in new.pairs if p.decisive)
        header = ["<Candidate", "Estimate", "At least (one-sided)", "Required"]
        return [
            table(f"Life over that of {reference.name}, {new.use}.", header, rows),
            shown_plot(new),
            controls.judgement(new, "Enter a margin to get a verdict."),
        ]

    margin = controls.entry("Margin", result.settings.margin, 0.05, 10)
    return controls.what_if(answer, use.control, margin, controls.confidence_choice(result))
