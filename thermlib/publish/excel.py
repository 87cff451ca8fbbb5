"""A document's tables as a workbook: a sheet for each, and one of every result unrounded."""

import io
import re
import unicodedata
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.properties import PageSetupProperties

from thermlib.life.outcome import flat_rows
from thermlib.publish.contents import Block, Document
from thermlib.publish.fonts import CONTROLS
from thermlib.publish.formats import headline_of

_NUMBER = re.compile(
    r"(?:(?P<sign>[≥≤▸×]) )?(?P<digits>-?\d[\d,]*(?:\.(?P<decimals>\d+))?)(?: ×"
    r" 10(?P<power>[⁻⁰¹²³⁴-⁹]+))?(?P<unit>%| [^\d\"]{1,12})?"
)
_NAMES = ("Material", "Mode", "Profile", "Plan", "Candidate")
"""In print, these stand only at the top of their run of rows."""


def _number(text: str) -> tuple[float, str] | None:
    """A printed number, and the format that shows it as it was printed."""
    match = _NUMBER.fullmatch(text.replace("\u00a0", " ").replace("−", "-"))
    if not match:
        return None
    power = unicodedata.normalize("NFKC", match["power"] or "0").replace("−", "-")
    shape = ("#,##0" if "," in match["digits"] else "0") + (
        "." + "0" * len(match["decimals"]) if match["decimals"] else ""
    )
    shape = (f'"{match["sign"]} "' if match["sign"] else "") + shape + ("E+00" if match["power"] else "")
    value = float(f"{match['digits'].replace(',', '')}e{int(power) - 2 * (match['unit'] == '%')}")
    unit = match["unit"] or ""
    return value, shape + (unit if unit in ("", "%") else f'"{unit}"')


def _write_row(sheet: Any, row: int, values: Sequence[object], align: str = "", bold: bool = False) -> None:
    for column, value in enumerate(values):
        cell, right = sheet.cell(row, column + 1), align[column : column + 1] == "r"
        if isinstance(value, str) and right and not bold and (found := _number(value)):
            cell.value, cell.number_format = found
        elif isinstance(value, str) and value:
            cell.value = CONTROLS.sub("", value).replace("\u00a0", " ")[:32_000]
            cell.data_type = "s"  # or text that starts with = would be a formula
            cell.quotePrefix = value[0] in "=+-@"
        elif value != "":
            cell.value = value
        cell.font = Font(bold=bold)
        cell.alignment = Alignment(
            horizontal="right" if right else "left", vertical="top", wrap_text=bool(align), indent=int(bool(column))
        )


def _sheet(book: Workbook, name: str, block: Block) -> None:
    sheet, rows = book.create_sheet(name), [list(row) for row in block["rows"]]
    if block["columns"][0] in _NAMES:
        for above, row in pairwise(rows):
            row[0] = row[0] or above[0]
    _write_row(sheet, 1, [block["caption"] or name], bold=True)
    _write_row(sheet, 2, block["columns"], block["align"], bold=True)
    for number, row in enumerate(rows, 3):
        _write_row(sheet, number, row, block["align"])
    if block["note"]:
        _write_row(sheet, below := len(rows) + 4, [block["note"]], "l")
        sheet.merge_cells(start_row=below, end_row=below + 4, start_column=1, end_column=len(block["columns"]))
    for index, cells in enumerate(zip(block["columns"], *rows, strict=True), 1):
        sheet.column_dimensions[get_column_letter(index)].width = min(max(len(str(cell)) for cell in cells) + 5, 90)
    sheet.freeze_panes = "A3"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)


def to_xlsx(document: Document) -> tuple[bytes, list[str]]:
    book, details = Workbook(), document.details
    book.remove(book.worksheets[0])
    book.properties.title, book.properties.creator = CONTROLS.sub("", document.title), None
    said = [block for block in document.first_page if block["kind"] == "callout"]
    rows = [
        [key.capitalize(), details[key]] for key in ("number", "revision", "date", "confidentiality") if details[key]
    ]
    rows += [["Draft", "This is a draft."]] if details["draft"] else []
    rows += [
        *document.facts,
        *([each["label"] or each["tone"].capitalize(), each["text"]] for each in [headline_of(document), *said]),
    ]
    rows += [["Note", note] for note in details["notes"]]
    tables = {"Summary": {"caption": document.title, "columns": ["", ""], "rows": rows, "align": "lw", "note": ""}}
    heading = "Summary"
    for block in (*document.first_page, *document.body, *document.appendices):
        heading = block["text"] if block["kind"] == "heading" else heading
        if block["kind"] == "table" and block["columns"]:
            name = "Key results" if block["columns"][0] == "Key results" else heading
            name = f"{block.get('number') or ''} {'Requirements' if block.get('tones') else name}"
            name = re.sub(r"[\\/?*:\[\]']|" + CONTROLS.pattern, " ", name).strip()[:27] or "Table"
            taken = sum(other.casefold().startswith(name.casefold()) for other in tables)
            tables[f"{name} {taken + 1}" if taken else name] = block
    columns = ["quantity", "estimate", "lower", "upper", "method"]
    values = flat_rows("", {key: value for key, value in (document.results or {}).items() if key != "provenance"})
    tables["Unrounded"] = {
        "caption": "Every result, under its path in results.json",
        "columns": [name.capitalize() for name in columns],
        "rows": [[row.get(name) for name in columns] for row in values],
        "align": "lrrrl",
        "note": "",
    }
    for name, block in tables.items():
        _sheet(book, name, block)
    book.save(content := io.BytesIO())
    return content.getvalue(), []
