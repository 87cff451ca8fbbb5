"""Verdicts, which a critical finding can withhold."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal

from thermlib.errors import Finding
from thermlib.stats.results import Estimate
from thermlib.wording import DOWN, NEAREST, UP, about, capital, stated_percent

Outcome = Literal["pass", "fail", "inconclusive", "none"]


@dataclass(frozen=True)
class Verdict:
    outcome: Outcome
    reason: str

    @classmethod
    def on(
        cls,
        found: Estimate,
        required: float,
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
            return cls(outcome, f"{sure}, {subject} is at least {say(found.lower, DOWN)}; {wanted} is required.")
        if outcome == "fail" and found.upper is not None:
            return cls(outcome, f"{sure}, {subject} is at most {say(found.upper, UP)}; {wanted} is required.")
        shown = "no lower bound can be given" if found.lower is None else f"only {say(found.lower, DOWN)} is shown"
        return cls(
            outcome,
            f"{capital(subject)} is estimated at {say(found.estimate, NEAREST)}, and {wanted} is required. "
            f"{sure}, {shown}, yet a shortfall is not shown either.",
        )

    def about(self, material: str) -> "Verdict":
        return Verdict(self.outcome, about(material, self.reason))

    def despite(self, findings: Iterable[Finding]) -> "Verdict":
        if self.outcome == "pass" and any(finding.level == "critical" for finding in findings):
            return Verdict("inconclusive", f"{self.reason} But a critical finding prevents a pass.")
        return self


def outcome_of(lower: float | None, upper: float | None, required: float) -> Outcome:
    """From one-sided bounds on something that must be at least `required`."""
    if lower is not None and lower >= required:
        return "pass"
    return "fail" if upper is not None and upper < required else "inconclusive"


def overall(outcomes: list[Outcome], critical: bool = False) -> Outcome:
    order: tuple[Outcome, ...] = ("fail", "inconclusive", "pass")
    worst: Outcome = next((outcome for outcome in order if outcome in outcomes), "none")
    return "inconclusive" if critical and worst == "pass" else worst
