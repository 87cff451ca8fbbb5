"""What every analysis ends in: findings, and a verdict that a critical finding can withhold."""

import dataclasses
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from thermlib.errors import Finding
from thermlib.inputs.campaign import Campaign
from thermlib.stats.results import Estimate
from thermlib.wording import DOWN, NEAREST, UP, about, capital, plural, stated_percent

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
        outcome, sure = (judge(found.lower, found.upper, required), f"With {stated_percent(confidence)} confidence")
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


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The base of each section's result."""

    campaign: Campaign
    findings: tuple[Finding, ...]
    verdicts: tuple[Verdict, ...]

    @property
    def section(self) -> str:
        return type(self).__module__.rpartition(".")[2]

    def numbers(self) -> dict[str, Any]:
        """The section's part of results.json."""
        raise NotImplementedError

    def files(self) -> dict[str, str]:
        """Text files to put beside the report, by name."""
        return {}

    def to_json(self) -> dict[str, Any]:
        verdict = overall([verdict.outcome for verdict in self.verdicts])
        return jsonable(self.numbers() | {"verdict": verdict, "verdicts": self.verdicts, "findings": self.findings})

    def to_frame(self) -> pd.DataFrame:
        """Every number, under its path in results.json, with its bounds and method where it has them."""
        return pd.DataFrame(
            _rows("", jsonable(self.numbers())), columns=["quantity", "estimate", "lower", "upper", "method"]
        ).set_index("quantity")

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.to_json()['verdict']}, {plural(len(self.findings), 'finding')})"

    def _repr_html_(self) -> str:
        return f"<p>{self!r}</p>{self.to_frame().to_html(max_rows=30, na_rep='', float_format='{:.4g}'.format)}"


def _rows(path: str, value: Any) -> Iterator[dict[str, Any]]:
    if isinstance(value, dict) and "estimate" in value:
        yield {"quantity": path} | value
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from _rows(f"{path}.{key}".lstrip("."), item)
    elif isinstance(value, list):
        for index, item in enumerate(value):
            yield from _rows(f"{path}[{(isinstance(item, dict) and item.get('name')) or index}]", item)
    elif isinstance(value, int | float) and not isinstance(value, bool):
        yield {"quantity": path, "estimate": value}


def judge(lower: float | None, upper: float | None, required: float) -> Outcome:
    """From one-sided bounds on something that must be at least `required`."""
    if lower is not None and lower >= required:
        return "pass"
    return "fail" if upper is not None and upper < required else "inconclusive"


def overall(outcomes: list[Outcome], critical: bool = False) -> Outcome:
    order: tuple[Outcome, ...] = ("fail", "inconclusive", "pass")
    worst: Outcome = next((outcome for outcome in order if outcome in outcomes), "none")
    return "inconclusive" if critical and worst == "pass" else worst


def jsonable(value: Any) -> Any:
    """Strict JSON: plain types, and null for what is not finite."""
    if dataclasses.is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, dict):
        return {key: jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [jsonable(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, str):
        return value.replace("\u00a0", " ")
    return None if isinstance(value, float) and not math.isfinite(value) else value
