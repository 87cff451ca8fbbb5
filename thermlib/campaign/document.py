"""The `document` section: how the report is titled, signed and dressed."""

import datetime
import re
from typing import Annotated, Literal

from thermlib.errors import InputError
from thermlib.inputs.settings.fields import ANY_CASE, FileName, Settings, Text, one_or_more, parsed
from thermlib.inputs.tables.dates import calendar_days


def _date(value: object) -> datetime.date:
    try:
        return datetime.date.fromisoformat(str(value))
    except ValueError:
        days = calendar_days(str(value))
    if len(days) > 1:
        raise InputError(f"In '{value}', day and month are ambiguous. Write {days[0]} or {days[1]}.")
    if not days:
        raise InputError(f"'{value}' is not a date. Write it like 2025-03-31.")
    return days[0]


def _colour(value: object) -> str:
    match = re.fullmatch(r"#?([0-9a-fA-F]{6})", getattr(value, "typed", str(value)))
    if not match:
        raise InputError("Give the colour as six hexadecimal digits in quotes, like '#1f4e79'.")
    return f"#{match[1].lower()}"


class Templates(Settings):
    html: FileName | None = None
    """A Jinja template that extends `report.html.j2`."""
    pdf: FileName | None = None
    """A Jinja template that extends `report.typ.j2`."""
    docx: FileName | None = None
    """A Word document whose styles, page, header and footer `report.docx` takes."""


class DocumentSettings(Settings):
    number: Text | None = None
    revision: Text | None = None
    """Kept as typed: 1.10 stays 1.10."""
    author: Text | None = None
    approver: Text | None = None
    organisation: Text | None = None
    date: Annotated[datetime.date, parsed(_date, "2025-03-31")] | None = None
    """Without it, the day of the run. With it, the same inputs give the same bytes."""
    paper: Annotated[Literal["a4", "letter"], ANY_CASE] = "a4"
    notes: Annotated[list[Text], one_or_more(Text)] = []
    """A paragraph or a list of them, printed after the summary."""
    logo: FileName | None = None
    """A PNG, JPEG or SVG file."""
    accent: Annotated[str, parsed(_colour, "#1f4e79")] = "#1f4e79"
    """The colour of headings and rules."""
    confidentiality: Text | None = None
    """A line in the footer of every page."""
    draft: bool = False
    """Adds a watermark."""
    edition: Annotated[Literal["full", "customer"], ANY_CASE] = "full"
    """A customer's is short, with no money, studies or comparisons of methods."""
    insulation_classes: bool | None = None
    """Whether a thermal index is given a class. Without it, if the title, the item or a material is insulation."""
    attach_data: bool = True
    """False keeps the specimens' own results out of the tables, the figures and the attachments."""
    template: Templates = Templates.model_construct()
