"""What every question starts from and ends in."""

import dataclasses
import html
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from thermlib.errors import Finding, InputError
from thermlib.inputs.reading import Reading
from thermlib.inputs.service import Service, UseLike, service_of
from thermlib.inputs.settings.fields import Settings
from thermlib.inputs.settings.validation import validate
from thermlib.life.settings import ModelSettings, StatisticalSettings
from thermlib.life.verdicts import Basis, Outcome, Verdict, overall, overall_basis
from thermlib.wording import capital, plural, stated_percent, verdict_word


@dataclass(frozen=True, eq=False)
class Terms:
    """What every question takes beside its own keywords."""

    service: Service
    confidence: float
    seed: int
    accepted: Mapping[str, str] = field(default_factory=dict)
    """The reason for letting a finding stand, by its code."""

    @classmethod
    def of(cls, use: UseLike, confidence: float | str, seed: int) -> "Terms":
        checked = validate(StatisticalSettings, {"confidence": confidence, "seed": seed})
        return cls(service_of(use), checked.confidence, checked.seed)

    def agrees_with(self, other: "Terms") -> bool:
        """Whether a result under one can be built on under the other."""
        return self.confidence == other.confidence and self.service.is_like(other.service)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """The answer to a question. It has findings and verdicts once it has been judged."""

    section: ClassVar[str]
    terms: Terms
    settings: Settings
    findings: tuple[Finding, ...] = ()
    verdicts: tuple[Verdict, ...] = ()
    judged: bool = False

    @property
    def confidence(self) -> float:
        return self.terms.confidence

    @property
    def verdict(self) -> Outcome:
        return overall([verdict.outcome for verdict in self.verdicts])

    @property
    def basis(self) -> Basis | None:
        """'planned' if the verdict is on a test that is yet to be run."""
        return overall_basis([(verdict.outcome, verdict.basis) for verdict in self.verdicts])

    def inputs(self) -> list[Any]:
        """The data and the life model that the result rests on."""
        return []

    @property
    def credible(self) -> bool:
        """Whether the bounds rest on prior knowledge, and so are credible bounds."""
        return any(isinstance(each, ModelSettings) and each.prior for each in self.inputs())

    @property
    def sure(self) -> str:
        """'95% confidence'."""
        return f"{stated_percent(self.confidence)} {'credibility' if self.credible else 'confidence'}"

    @property
    def doubts(self) -> list[Finding]:
        """The findings that came with the files."""
        readings: list[Reading | None] = [
            getattr(each, "reading", None) for each in (*self.inputs(), self.terms.service)
        ]
        return [finding for reading in readings if reading for finding in reading.findings]

    def concluded(self, findings: Iterable[Finding], verdicts: Iterable[Verdict] = ()) -> Self:
        """The result as judged."""
        doubts, usual = self.doubts, f"{stated_percent(self.confidence)} confidence"
        verdicts = (replace(verdict, argument=verdict.argument.replace(usual, self.sure)) for verdict in verdicts)
        return replace(
            self,
            findings=tuple(dict.fromkeys([*doubts, *findings])),
            verdicts=tuple(verdict.subject_to(doubts) for verdict in verdicts),
            judged=True,
        ).accepting(self.terms.accepted)

    def accepting(self, reasons: Mapping[str, str]) -> Self:
        """Let findings stand without blocking a pass: `reasons` has one for each code. No bound changes."""
        if not (
            isinstance(reasons, Mapping) and all(isinstance(text, str) and text.strip() for text in reasons.values())
        ):
            raise InputError('Give a reason for each finding, like {"extrapolation": "Field returns agree"}.')
        return replace(
            self,
            terms=replace(self.terms, accepted={**self.terms.accepted, **reasons}),
            findings=tuple(replace(each, accepted=reasons.get(each.code, each.accepted)) for each in self.findings),
            verdicts=tuple(replace(each, withheld_by=each.withheld_by - set(reasons)) for each in self.verdicts),
        )

    def views(self) -> Any:
        """The question's `present.views.Views`. Each loads its own on first use, since numbers need no matplotlib."""
        raise NotImplementedError

    def plot(self, kind: str | None = None, ax: Any = None, material: str | None = None) -> Any:
        """Draw one of the report's figures, and give its axes: a list of them if there are several figures."""
        return self.views().plot(self, kind, ax, material)

    def numbers(self) -> dict[str, Any]:
        """The section's part of results.json."""
        raise NotImplementedError

    def files(self) -> dict[str, str]:
        """Text files to put beside the report, by name."""
        return {}

    def to_json(self) -> dict[str, Any]:
        """The section of results.json."""
        verdicts = [verdict.numbers() for verdict in self.verdicts]
        return jsonable(
            self.numbers()
            | {"verdict": self.verdict, "basis": self.basis, "verdicts": verdicts, "findings": self.findings}
        )

    def to_frame(self) -> pd.DataFrame:
        """Every number, under its path in results.json, with its bounds and method where it has them."""
        return pd.DataFrame(
            flat_rows("", jsonable(self.numbers())), columns=["quantity", "estimate", "lower", "upper", "method"]
        ).set_index("quantity")

    def __repr__(self) -> str:
        state = (
            f"{verdict_word(self.verdict, self.basis).lower()}, {plural(len(self.findings), 'finding')}"
            if self.judged
            else "not yet judged"
        )
        return f"{type(self).__name__}({state})"

    def _repr_html_(self) -> str:
        said = [(verdict_word(verdict.outcome, verdict.basis), verdict.reason) for verdict in self.verdicts]
        said += [(finding.level, finding.message) for finding in self.findings]
        lines = "".join(f"<p><b>{capital(word)}.</b> {html.escape(text)}</p>" for word, text in said)
        return f"<p>{self!r}</p>{lines}{self.to_frame().to_html(max_rows=30, na_rep='', float_format='{:.4g}'.format)}"


def flat_rows(path: str, value: Any) -> Iterator[dict[str, Any]]:
    if isinstance(value, dict) and "estimate" in value:
        yield {"quantity": path} | value
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from flat_rows(f"{path}.{key}".lstrip("."), item)
    elif isinstance(value, list):
        for index, item in enumerate(value):
            yield from flat_rows(f"{path}[{(isinstance(item, dict) and item.get('name')) or index}]", item)
    elif isinstance(value, int | float) and not isinstance(value, bool):
        yield {"quantity": path, "estimate": value}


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
