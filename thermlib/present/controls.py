"""What the what-if panels share: their controls, and the answer that follows them."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import ipywidgets as widgets
import numpy as np

from thermlib.errors import ThermlibError
from thermlib.inputs.service import service_of
from thermlib.life.acceleration import Acceleration
from thermlib.life.law_checks import constant_name
from thermlib.life.outcome import Result, Terms
from thermlib.present.blocks import Block, Callout, Text, flatten
from thermlib.present.cells import conclusions
from thermlib.stats.laws import Belief, Law, Term
from thermlib.units import ZERO_CELSIUS
from thermlib.wording import capital, stated_percent

_LOOK = {"style": {"description_width": "13em"}, "layout": {"width": "32em"}}


def slider(label: str, value: float, low: float, high: float, step: float) -> widgets.FloatSlider:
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


def entry(label: str, value: float | None, step: float, most: float = 1e12) -> widgets.BoundedFloatText:
    """A box for a requirement, in which zero stands for none."""
    return widgets.BoundedFloatText(description=label, value=value or 0, min=0, max=most, step=step, **_LOOK)


def choice(label: str, options: Iterable[Any], value: Any) -> widgets.Dropdown:
    return widgets.Dropdown(description=label, options=list(options), value=value, **_LOOK)


def confidence_choice(result: Result) -> widgets.Dropdown:
    levels = sorted({0.6, 0.8, 0.9, 0.95, 0.99, result.confidence})
    return choice("Confidence", [(stated_percent(level), level) for level in levels], result.confidence)


class UseTemperature:
    """A slider that moves the use conditions, a whole mission by its equivalent temperature."""

    def __init__(self, terms: Terms, tested: np.ndarray, energy: float, stresses: dict[str, float]) -> None:
        """Without use conditions, it starts from the coolest test and from `stresses`. With no energy, it is hidden."""
        coolest = {"stresses": stresses} | ({"temperature": f"{tested.min():.3f} K"} if energy else {})
        self.terms, self.service = terms, terms.service
        if not (self.service.mission or self.service.cycled or (self.service.timed.levels and not energy)):
            self.service = service_of(coolest)
        mission = self.service.mission or self.service.mission_in("cycles")
        kelvin = mission.equivalent_temperature(energy)
        self.start = round(kelvin - ZERO_CELSIUS)
        label = "Use temperature (°C)" if mission.constant else "Mission, as if at (°C)"
        low = max(min(kelvin, tested.min()) - 30, 25) - ZERO_CELSIUS
        self.control = slider(label, self.start, low, tested.max() - ZERO_CELSIUS, 1)
        self.control.layout.display = None if energy else "none"

    def terms_at(self, degrees: float, confidence: float) -> Terms:
        return replace(self.terms, service=self.service.shifted(degrees - self.start), confidence=confidence)


class FirstConstant:
    """Sliders for the mean and the spread of a law's first constant. Once moved, it is taken to be normal."""

    def __init__(self, acceleration: Acceleration) -> None:
        self.acceleration, terms = acceleration, acceleration.law.terms
        term = terms[0] if terms else Term("temperature", "arrhenius", Belief.normal(1))
        mean, unit = term.belief.mean, " (eV)" if term.form == "arrhenius" else ""
        step = 0.01 if unit else 10.0 ** (math.floor(math.log10(abs(mean))) - 2)
        ranges = {"arrhenius": (0.1, 2), "q10": (1.1, 2 * mean)}
        low, high = ranges.get(term.form) or sorted((mean / 4, 2 * mean))
        self.start = mean, term.belief.sd
        self.controls = [
            slider(capital(constant_name(term)) + unit, mean, low, high, step),
            slider(f"Its standard deviation{unit}", term.belief.sd, 0, 0.5 if unit else abs(mean) / 2, step),
        ]
        for control in self.controls:
            control.layout.display = None if terms else "none"

    def at(self, mean: float, sd: float) -> Acceleration:
        if (mean, sd) == self.start:
            return self.acceleration
        first, *rest = self.acceleration.law.terms
        law = Law((Term(first.stress, first.form, Belief.normal(mean, sd)), *rest))
        return replace(self.acceleration, law=law, fit=self.acceleration.fit if any(t.fitted for t in rest) else None)


def judgement(result: Result, unjudged: str) -> list[Block]:
    """A panel's verdicts and findings. `unjudged` says how to get a verdict, when there is none."""
    return flatten([None if result.verdicts else Text(unjudged), conclusions(result)])


def what_if(answer: Callable[..., Iterable[Any]], *controls: widgets.ValueWidget) -> widgets.VBox:
    """The controls, and below them the blocks that `answer` gives for their values."""
    output = widgets.HTML()

    def update(_: object = None) -> None:
        output.add_class("thermlib-busy")  # greys the last answer, which no longer fits the controls
        try:
            blocks = flatten(answer(*(control.value for control in controls)))
        except ThermlibError as error:
            blocks = [Callout("warning", str(error))]
        output.value = "".join(block.to_html() for block in blocks)
        output.remove_class("thermlib-busy")

    for control in controls:
        control.observe(update, "value")
    update()
    return widgets.VBox([*controls, output])
