"""What the commands print."""

import codecs
import re
import sys
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import click

from thermlib.errors import ThermlibError
from thermlib.publish.folder import FORMATS
from thermlib.wording import about, celsius, plural, series, verdict_word

if TYPE_CHECKING:
    from thermlib.campaign.loading import Campaign
    from thermlib.publish.batch import Outcome
    from thermlib.publish.folder import Request
    from thermlib.publish.verify import Verification

_COLOURS = {
    "pass": "green",
    "fail": "red",
    "critical": "red",
    "Error": "red",
    "inconclusive": "yellow",
    "warning": "yellow",
    "plan adequate": "blue",
    "plan not adequate": "yellow",
}
_MOST_LINES = 40
SPELL_OUT = "thermlib.spell_out"
"""How an encoding treats the characters that it lacks, as a Windows code page does many."""
_SPELLINGS = {
    "−": "-",
    "–": "-",
    "⁻": "^-",
    "≥": ">=",
    "≤": "<=",
    "“": '"',
    "”": '"',
    "’": "'",
    "×": "x",
    "±": "+/-",
    "°": "deg",
    "σ": "sigma",
    "β": "beta",
    "η": "eta",
    "Δ": "delta ",
}


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    plain = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
    raised = "SUPERSCRIPT" in unicodedata.name(letter, "") and error.object[error.start - 1 : error.start].isdecimal()
    return _SPELLINGS.get(letter) or ("^" if raised else "") + (plain or "?"), error.start + 1


codecs.register_error(SPELL_OUT, _spell_out)


def _say(text: str, label: str = "", indent: str = "", err: bool = False) -> None:
    """Users' text may hold control characters, which must not reach the terminal."""
    text = re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "", text).replace("\u00a0", " ")
    click.echo(indent + (click.style(f"{label}: ", fg=_COLOURS.get(label), bold=True) if label else "") + text, err=err)


def show_error(error: ThermlibError, campaign: str = "") -> None:
    _say(f"{campaign}: {error}" if campaign and not str(error).startswith(campaign) else str(error), "Error", err=True)


def show_findings(findings: Iterable[Mapping[str, str]]) -> None:
    for finding in findings:
        if reason := finding.get("accepted"):
            _say(f"{finding['message']} Accepted because: {reason}", f"{finding['level']}, accepted", "  ")
        else:  # the code is what `accept` takes
            code = f" [{finding['code']}]" if finding["level"] == "critical" else ""
            _say(finding["message"] + code, finding["level"], "  ")


def show_warnings(messages: Iterable[str]) -> None:
    for message in messages:
        _say(message, "warning", "  ")


def show_lacking(keys: Sequence[str]) -> None:
    if keys:
        _say(f"A report from an accredited laboratory would also need {series(keys, 30)}.", "note", "  ")


def show_reading(campaign: "Campaign") -> None:
    for reading in campaign.readings:
        _say(f"{reading.source} ({reading.form})")
        width = min(max(len(column.header) for column in reading.columns), 40)
        for column in reading.columns[:_MOST_LINES]:
            _say(f"  {column.header:<{width}}  {column.meaning}")
        for entry in reading.left_out[:_MOST_LINES]:
            _say(f"  row {entry.row} is left out: {entry.reason}")
    if campaign.settings.data:
        from thermlib.inputs.modes import first_failures, mode_names

        modes = mode_names(campaign.life_data)
        data = first_failures(campaign.life_data) if modes else campaign.life_data
        _say(
            f"{plural(data.units, 'specimen')}, {plural(data.failures, 'failure')}"
            + (f", by {series(modes, 10)}" if modes else "")
        )
        for name in data.materials:
            own = data.of(name)
            for kelvin in sorted(set(own.kelvin))[:_MOST_LINES]:
                level = own.where(own.kelvin == kelvin)
                where = celsius(kelvin) if kelvin else "no temperature"
                where = f"profiles that reach {where}" if kelvin and data.profiles else where
                _say(f"  {about(name, where)}: {level.failures:,} of {level.units:,} failed")


def _list(lines: Sequence[str]) -> None:
    for line in lines[:_MOST_LINES]:
        _say(f"  {line}")
    if len(lines) > _MOST_LINES:
        _say(f"  and {len(lines) - _MOST_LINES:,} more")


def show_verification(report: Path, found: "Verification") -> None:
    if found.differences and all(line.endswith("SHA-256 differs") for line in found.differences):
        _say(f"{report}: every value was recomputed and agrees, but not from the very files that the report names:")
        _list(found.differences)
    elif found.differences:
        _say(f"{report}: the attached results do not hold. These never followed from the attached data:")
        _list(found.differences)
    elif found.corrections:
        _say(f"{report}: this release corrects the attached results, so build the report again.")
        _list(found.corrections)
    elif found.edited:
        _say(f"{report}: verified only in part. No difference was found in what could be recomputed.")
    else:
        how = "agree" if found.exact else "agree within simulation error"
        _say(f"{report}: the attached results hold. All {found.compared:,} values were recomputed and {how}.")
        _say(f"  {found.title}; verdict: {found.verdict}")
    if found.edited:
        _say(
            f"thermlib cannot recompute these sections, which came from an edited notebook: {', '.join(found.edited)}."
            f" The verdict, {found.verdict}, is therefore not verified."
        )
    if found.extracted:
        _say(f"An extract stood for {series(found.extracted)}. To check its reading too, supply it with --data FILE.")
    if found.omitted:
        _say(f"The report leaves out these sections of its campaign: {', '.join(found.omitted)}.")
    if found.changed_versions:
        _say(f"The report was made with {', '.join(found.changed_versions)}.")
    _say("This checks the attachments, not the printed pages, and is no digital signature.")


class Progress:
    """A line for each campaign as it ends; on a terminal, also what the others are doing."""

    def __init__(self, total: int) -> None:
        self.total, self.done = total, 0
        self.stages: dict[Path, str] = {}
        self.live: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self.live:
            self.live.stop()
            self.live = None

    def update(self, request: "Request", stage: str) -> None:
        self.stages[request.campaign] = stage
        self._draw()

    def _draw(self) -> None:
        if not (self.stages and sys.stderr.isatty()):
            return
        from rich.console import Console, Group
        from rich.live import Live
        from rich.progress_bar import ProgressBar
        from rich.text import Text

        if self.live is None:  # no refresh thread, because this process forks
            self.live = Live(
                console=Console(stderr=True),
                auto_refresh=False,
                transient=True,
                redirect_stdout=False,
                redirect_stderr=False,
            )
            self.live.start()
        lines: list[Any] = [Text(f"{path.name}: {stage}") for path, stage in self.stages.items()]
        overall: list[Any] = [
            Text(f"{self.done} of {self.total} campaigns"),
            ProgressBar(self.total, self.done, width=40),
        ]
        self.live.update(Group(*lines, *(overall if self.total > 1 else [])), refresh=True)

    def finish(self, request: "Request", outcome: "Outcome", out: Path) -> None:
        self.__exit__()
        self.done += 1
        self.stages.pop(request.campaign, None)
        if isinstance(outcome, ThermlibError):
            show_error(outcome, request.campaign.name)
        else:
            count = f"[{self.done}/{self.total}] " if self.total > 1 else ""
            where = out / outcome["folder"] / FORMATS["pdf" if "pdf" in request.formats else request.formats[0]]
            verdict = (
                "done" if outcome["verdict"] == "none" else verdict_word(outcome["verdict"], outcome["basis"]).lower()
            )
            _say(f"{where} (up to date)" if "unchanged" in outcome else str(where), verdict, count)
            if outcome["folder"] != request.campaign.stem:
                _say(
                    f"This is {request.campaign}; another campaign has the folder '{request.campaign.stem}'.",
                    "note",
                    "  ",
                )
            if "pdf" in request.formats and outcome.get("attached"):
                _say(f"The PDF carries {series(outcome['attached'], 20)}.", indent="  ")
            show_findings(outcome["findings"])
            show_warnings(outcome["warnings"])
        self._draw()
