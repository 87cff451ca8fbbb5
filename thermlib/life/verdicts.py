"""The verdict on one requirement, which a critical finding can withhold."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from thermlib.errors import Finding
from thermlib.life.margins import Margins
from thermlib.stats.results import Estimate
from thermlib.wording import DOWN, NEAREST, UP, about, capital, stated_percent

Outcome = Literal["pass", "fail", "inconclusive", "none"]
Basis = Literal["tested", "planned"]
_MISREAD = frozenset({"steps_not_given", "steps_disagree", "end_point_too_near"})
"""Findings under which the numbers may be nonsense, so that they withhold a fail too."""


@dataclass(frozen=True)
class Verdict:
    merit: Outcome
    """What the bounds alone say."""
    argument: str
    name: str
    required: float
    shown: float | None
    """The one-sided bound that a pass rests on."""
    unit: str = ""
    basis: Basis = "tested"
    material: str = ""
    margins: Margins | None = None
    bearing: str = ""
    """The margins in words."""
    withheld_by: frozenset[str] = frozenset()
    """The codes of the critical findings that bear on it."""

    form: Literal["least", "most", "share"] = "least"
    """Whether `required` is the least that will do, the most, or the least share."""
    refuting: float | None = None
    """The bound on the other side, on which a fail rests."""

    @classmethod
    def on(
        cls,
        found: Estimate,
        required: float,
        unit: str,
        subject: str,
        wanted: str,
        say: Callable[[float, str], str],
        confidence: float,
    ) -> "Verdict":
        """For a quantity with one-sided bounds. `say` words a value, rounded one way or another."""
        outcome, sure = (
            outcome_of(found.lower, found.upper, required),
            f"With {stated_percent(confidence)} confidence",
        )
        if outcome == "pass" and found.lower is not None:
            argument = f"{sure}, {subject} is at least {say(found.lower, DOWN)}; {wanted} is required."
        elif outcome == "fail" and found.upper is not None:
            argument = f"{sure}, {subject} is at most {say(found.upper, UP)}; {wanted} is required."
        else:
            shown = "no lower bound can be given" if found.lower is None else f"only {say(found.lower, DOWN)} is shown"
            argument = (
                f"{capital(subject)} is estimated at {say(found.estimate, NEAREST)}, and {wanted} is required. "
                f"{sure}, {shown}, yet a shortfall is not shown either."
            )
        return cls(
            outcome, argument, capital(subject.removeprefix("the ")), required, found.lower, unit, refuting=found.upper
        )

    @property
    def outcome(self) -> Outcome:
        withheld = self.withheld_by if self.merit == "pass" else self.withheld_by & _MISREAD
        return "inconclusive" if withheld else self.merit

    @property
    def reason(self) -> str:
        if self.outcome == self.merit:
            return self.argument
        effect = f"prevents a {self.merit}" if self.basis == "tested" else "stands against the plan"
        return f"{self.argument} But a critical finding {effect}."

    def about(self, material: str) -> "Verdict":
        return replace(self, argument=about(material, self.argument), material=material)

    def bearing_up_to(
        self, margins: Margins | None, oven: str = "oven", with_use: bool = True, aside: str = ""
    ) -> "Verdict":
        if margins is None:
            return self
        kept = margins if with_use else replace(margins, use_temperature_rise_k=None)
        return replace(self, margins=kept, bearing=f"{margins.sentence(oven, with_use)} {aside}".strip())

    def subject_to(self, findings: Iterable[Finding]) -> "Verdict":
        return replace(
            self, withheld_by=self.withheld_by | {each.code for each in findings if each.level == "critical"}
        )

    def numbers(self) -> dict[str, Any]:
        passed = self.outcome == "pass"
        return {
            name: getattr(self, name)
            for name in ("outcome", "reason", "name", "material", "required", "shown", "unit", "basis", "form")
        } | {
            "refuting": self.refuting if self.merit == "fail" else None,
            "overturned_by": self.margins if passed else None,
            "bearing": self.bearing if passed else "",
        }


def outcome_of(lower: float | None, upper: float | None, required: float) -> Outcome:
    """From one-sided bounds on something that must be at least `required`."""
    if lower is not None and lower >= required:
        return "pass"
    return "fail" if upper is not None and upper < required else "inconclusive"


def deciding(found: Estimate, required: float) -> float | None:
    """The one-sided bound on which the verdict rests."""
    return found.upper if outcome_of(found.lower, found.upper, required) == "fail" else found.lower


def overall(outcomes: Sequence[Outcome], critical: bool = False) -> Outcome:
    order: tuple[Outcome, ...] = ("fail", "inconclusive", "pass")
    worst: Outcome = next((outcome for outcome in order if outcome in outcomes), "none")
    return "inconclusive" if critical and worst == "pass" else worst


def overall_basis(verdicts: Sequence[tuple[Outcome, Basis]]) -> Basis | None:
    """A pass is only planned if any part of it is. A shortfall is tested if a test shows it."""
    if not verdicts:
        return None
    worst = overall([outcome for outcome, _ in verdicts])
    bases = {basis for outcome, basis in verdicts if outcome == worst}
    if worst == "pass":
        return "planned" if "planned" in bases else "tested"
    return "tested" if "tested" in bases else "planned"
