"""The pieces of a report. They hold plain text, never markup, so whatever a user typed stays as typed."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cache, wraps
from itertools import pairwise
from typing import Any, TypeVar, cast

import pandas as pd

from thermlib.present.templates import html_environment

MIME = "application/vnd.thermlib.v1+json"
"""Under this type, a notebook's outputs carry what the exporters need."""

_MOST_ROWS = 60
Maker = TypeVar("Maker", bound=Callable[..., Any])


@cache
def _macros() -> Any:
    return html_environment().get_template("blocks.html.j2").module


@dataclass(frozen=True, eq=False)
class Block:
    essential: bool = field(default=False, kw_only=True)
    """Whether a customer's edition has it too."""

    def to_json(self) -> dict[str, Any]:
        return {"kind": type(self).__name__.lower()} | asdict(self)

    def to_html(self) -> str:
        return str(_macros().in_notebook(self.to_json()))

    def _repr_mimebundle_(self, **_: object) -> dict[str, Any]:
        content = self.to_json()
        return {MIME: content, "text/html": str(_macros().in_notebook(content)), "text/plain": str(self)}


@dataclass(frozen=True)
class Text(Block):
    text: str

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Callout(Block):
    """A verdict or a finding. `tone` is its outcome or its level."""

    tone: str
    text: str
    label: str = ""
    """The word that leads it, if not the tone's own."""
    code: str = ""
    """Of a finding."""
    printed: str | None = None
    """What a document says in its place, if that differs."""

    def __str__(self) -> str:
        return f"{self.label or self.tone.capitalize()}: {self.text}"


def _is_long(rows: list[list[str]]) -> bool:
    """Whether a table may break across pages."""
    return len(rows) > 14 or sum(len(cell) for row in rows for cell in row) > 1600


@dataclass(frozen=True)
class Table(Block):
    caption: str
    columns: list[str]
    rows: list[list[str]]
    align: str
    """A letter for each column: l for text, r for numbers, w for text that takes the spare width, m for a digest."""
    note: str = ""
    raw: tuple[str, ...] = ()
    """The columns that hold specimens' own values, which a report that withholds its data leaves out."""
    classes: str = ""
    """What the note adds for insulation, for which alone the column of classes is printed."""
    tones: tuple[str, ...] = ()
    """For each row, that of the cell under 'Verdict'."""

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | {"long": _is_long(self.rows)}

    def to_frame(self) -> pd.DataFrame:
        """The table as printed. A result's own `to_frame` gives the unrounded numbers."""
        return pd.DataFrame(self.rows, columns=self.columns)

    def __str__(self) -> str:
        return self.caption


def table(
    caption: str, header: Sequence[str], rows: Iterable[Sequence[object]], note: str = "", most: int = _MOST_ROWS
) -> Table | None:
    """A header starting with '<' marks text, and one with '~' long text. Columns left empty are dropped.

    In a short table, a name stands only at the top of its run. A method that all rows share becomes a note.
    """
    cells = [[str(cell) for cell in row] for row in rows]
    if not cells:
        return None
    if len(cells) > most:
        note = f"Only the first {most} of {len(cells):,} rows are shown. {note}".strip()
    if "<Method" in header[1:] and len(methods := {row[header.index("<Method")] for row in cells}) == 1:
        note = f"Method: {method}. {note}".strip() if (method := methods.pop()) else note
        for row in cells:
            row[header.index("<Method")] = ""
    kept = [index for index in range(len(header)) if any(row[index] for row in cells)]
    cells = [[row[index] for index in kept] for row in cells[:most]]
    if header[kept[0]] in ("<Material", "<Mode", "<Profile", "<Plan", "<Candidate") and not _is_long(cells):
        for above, row in reversed(list(pairwise(cells))):
            row[0] = "" if row[0] == above[0] else row[0]
    align = "".join({"<": "l", "~": "w"}.get(header[index][:1], "r") for index in kept)
    return Table(caption, [header[index].lstrip("<~") for index in kept], cells, align, note)


def for_customers(make: Maker) -> Maker:
    """A decorator for the functions whose blocks belong in a customer's edition."""

    def marked(item: Any) -> Any:
        return [marked(each) for each in item] if isinstance(item, list) else item and replace(item, essential=True)

    @wraps(make)
    def wrapper(*arguments: Any, **keywords: Any) -> Any:
        return marked(make(*arguments, **keywords))

    return cast(Maker, wrapper)


def sentences(*parts: str | None) -> str:
    """The parts that are there, as one paragraph."""
    return " ".join(filter(None, parts))


def flatten(items: Iterable[Any]) -> list[Any]:
    """Blocks from nested lists, in which None stands for nothing to show."""
    return [
        each
        for item in items
        if item is not None
        for each in (flatten(item) if isinstance(item, list | tuple) else [item])
    ]
