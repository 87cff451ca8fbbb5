"""What if the use temperature, the requirement, the confidence or the distribution were different?"""

from dataclasses import replace
from functools import cache
from typing import Any

import ipywidgets as widgets

from thermlib.inputs.settings.fields import Span
from thermlib.life.answers import reference_stresses
from thermlib.life.materials import MaterialFits
from thermlib.life.settings import Requirement
from thermlib.present import controls
from thermlib.present.blocks import table
from thermlib.present.cells import bounded
from thermlib.questions.fit.analysis import FitResult
from thermlib.questions.fit.judgement import judge
from thermlib.questions.fit.overview import shown_plot
from thermlib.stats.distributions import DISTRIBUTIONS
from thermlib.wording import capital, life_name, plain


def panel(result: FitResult) -> widgets.VBox:
    fits, first, unit = result.fits, result.fits[0], result.fits.data.unit
    use = controls.UseTemperature(
        result.terms, fits.data.met()[0], first.activation_energy_ev, reference_stresses(first, result.use)
    )
    reliability = round(1 - result.key_fraction, 12)

    @cache
    def under(distribution: str) -> MaterialFits:
        return replace(fits, settings=fits.settings.model_copy(update={"distribution": distribution}))

    def answer(degrees: float, life: float, confidence: float, distribution: str) -> list[Any]:
        required = Requirement.model_construct(life=Span(life, unit), reliability=reliability) if life else None
        settings = result.settings.model_copy(update={"requirement": required})
        new = judge(FitResult.of(under(distribution), use.terms_at(degrees, confidence), settings))
        rows = (
            [group.name, *bounded(group.decisive)[:2], plain(life) if life else ""]
            for group in new.products
            if group.decisive
        )
        header = ["<Material", "Estimate", "At least (one-sided)", "Required"]
        return [
            table(f"{capital(life_name(new.key_fraction))} ({unit}) {new.use}.", header, rows),
            shown_plot(new),
            controls.judgement(new, "Enter a required life to get a verdict."),
        ]

    required = result.requirement.life.amount if result.requirement else None
    return controls.what_if(
        answer,
        use.control,
        controls.entry(f"Required {life_name(result.key_fraction)} ({unit})", required, 100, 1e15),
        controls.confidence_choice(result),
        controls.choice("Distribution", ["auto", *DISTRIBUTIONS], fits.settings.distribution),
    )
