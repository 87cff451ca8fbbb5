"""What a workbook shows beyond its values: units and marks in number formats, errors, hidden and struck rows."""

import io
import operator
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any
from xml.etree import ElementTree

from thermlib import units
from thermlib.inputs.tables import words
from thermlib.inputs.tables.grid import Shown

ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_COMPARE = {">": operator.gt, ">=": operator.ge, "<": operator.lt, "<=": operator.le, "=": operator.eq}


@dataclass
class Looks:
    """Of one sheet. Rows and columns count from 0."""

    cells: dict[tuple[int, int], str] = field(default_factory=dict)
    rows: dict[int, str] = field(default_factory=dict)
    emphasis: dict[tuple[int, int], str] = field(default_factory=dict)

    def emphasise(self, row: int, column: int, *traits: object) -> None:
        if any(traits):
            self.emphasis[row, column] = repr(traits)

    def add(self, row: int, column: int, value: object, number_format: str, struck: bool) -> None:
        if struck and value not in (None, ""):
            self.rows.setdefault(row, "struck through")
        if isinstance(value, int | float) and not isinstance(value, bool):
            self.show(row, column, value, *_affixes(_section(number_format, value)))

    def show(self, row: int, column: int, value: float, before: str, after: str) -> None:
        """Only what changes the meaning is kept: a mark, a unit of time or temperature, or per cent."""
        before, unit = before.strip(), after.strip(" +")
        if before not in (">", ">=", "≥", "<", "<=", "≤"):
            before = ">" if "+" in after else ""
        if unit == "%":
            value = float(f"{100 * value:.13g}")
        elif not (words.time_unit(unit) or units.temperature_unit(unit)):
            unit = ""
        if before or unit:
            self.cells[row, column] = Shown(value, before, unit)


def _section(number_format: str, value: float) -> str:
    """The part of a format like [>=8064]">"0;0 that applies."""
    for section in number_format.split(";"):
        condition = re.search(r"\[([<>]=?|=)(-?\d+\.?\d*)\]", section)
        if not condition or _COMPARE[condition[1]](value, float(condition[2])):
            return section
    return ""


@cache
def _affixes(section: str) -> tuple[str, str]:
    """The text before and after the number. A per-cent sign in quotes scales nothing, so it is passed over."""
    before, after, seen = "", "", False
    for match in re.finditer(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].|(General|[0#?][0#?.,]*(?:E[-+]0+)?)|(.)', section):
        literal, digits, bare = (match[1] or match[2] or "").replace("%", ""), match[3], match[4] or ""
        if (digits and digits.endswith(",")) or (bare and bare.lower() in "ymdhs"):  # shown in thousands, or a date
            return "", ""
        seen = seen or bool(digits)
        before, after = (before, after + literal + bare) if seen else (before + literal + bare, after)
    return (before, after) if seen else ("", "")


def xlsx_looks(content: bytes, parts: Mapping[str, bytes]) -> dict[str, Looks]:
    """Reading styles is slow, so for a large workbook it is left out when a glance shows that none matters."""
    styles = b"".join(xml for part, xml in parts.items() if part.endswith("styles.xml"))
    formats = (code.decode().replace("&quot;", '"') for code in re.findall(rb'formatCode="([^"]*)"', styles))
    hidden = any(
        re.search(rb'row\b[^>]*hidden="(1|true)"', xml) for part, xml in parts.items() if "worksheets/" in part
    )
    small = sum(map(len, parts.values())) < 2_000_000  # and so perhaps marked by eye
    if not (
        small
        or hidden
        or re.search(rb'strike\b|numFmtId="(9|10)"', styles)
        or any(any(_affixes(code)) for code in formats)
    ):
        return {}
    import openpyxl

    found = {}
    for sheet in openpyxl.load_workbook(io.BytesIO(content), data_only=True, keep_links=False).worksheets:
        looks = found[sheet.title] = Looks(
            rows={n - 1: "hidden" for n, row in sheet.row_dimensions.items() if row.hidden}
        )
        for cell in sheet._cells.values():  # iter_rows would create every cell up to the last formatted one
            if cell.value is not None and cell.has_style:
                looks.add(cell.row - 1, cell.column - 1, cell.value, cell.number_format, bool(cell.font.strike))
                fill = cell.fill.fill_type and _colour(cell.fill.fgColor)
                looks.emphasise(cell.row - 1, cell.column - 1, fill, _colour(cell.font.color), cell.font.b, cell.font.i)
    return found


def _colour(colour: Any) -> object:
    """None for black and white."""
    value = None if colour is None else colour.value
    return None if value in (0, 1, 8, 9, 64, True) or str(value)[-6:] in ("000000", "FFFFFF") else value


def xls_looks(content: bytes) -> dict[str, Looks]:
    import xlrd

    book, found = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO()), {}
    for sheet in book.sheets():
        looks = found[sheet.name] = Looks(rows={n: "hidden" for n, row in sheet.rowinfo_map.items() if row.hidden})
        for row in range(sheet.nrows):
            for column, cell in enumerate(sheet.row(row)):
                style = book.xf_list[cell.xf_index]
                shape = book.format_map[style.format_key].format_str if cell.ctype == xlrd.XL_CELL_NUMBER else ""
                looks.add(row, column, cell.value, shape or "", book.font_list[style.font_index].struck_out)
                font, fill = book.font_list[style.font_index], style.background
                ink = font.colour_index not in (8, 32767) and font.colour_index
                looks.emphasise(
                    row, column, fill.fill_pattern and fill.pattern_colour_index, ink, font.weight > 400, font.italic
                )
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    looks.cells[row, column] = xlrd.error_text_from_code.get(cell.value, "#ERROR!")
    return found


def ods_looks(xml: bytes) -> dict[str, Looks]:
    root = ElementTree.fromstring(xml)
    found: dict[str, Looks] = {}
    styles = {
        style.get(f"{_STYLE}name"): {
            key.rpartition("}")[2]: value for part in style for key, value in part.attrib.items()
        }
        for style in root.iter(f"{_STYLE}style")
    }
    for sheet in root.iter(f"{ODS}table"):
        looks, top = found.setdefault(sheet.get(f"{ODS}name", ""), Looks()), 0
        for row in sheet.iter(f"{ODS}table-row"):
            height = int(row.get(f"{ODS}number-rows-repeated", 1))
            if any(map(len, row)):
                for number in range(top, top + height):
                    _ods_row(looks, number, row, styles)
            top += height
    return found


def _ods_row(looks: Looks, number: int, row: ElementTree.Element, styles: dict[str | None, dict[str, str]]) -> None:
    if row.get(f"{ODS}visibility", "visible") != "visible":
        looks.rows[number] = "hidden"
    left = 0
    for cell in row:
        width = int(cell.get(f"{ODS}number-columns-repeated", 1))
        text = "".join("".join(part.itertext()) for part in cell if part.tag.endswith("}p"))
        kind, shown = cell.get(f"{_OFFICE}value-type"), re.fullmatch(r"(\D*?)[-−]?\d(?:[\d.,\s]*\d)?(\D*)", text)
        style = styles.get(cell.get(f"{ODS}style-name"), {})
        traits = (style.get(key) for key in ("background-color", "color", "font-weight", "font-style"))
        unusual = [trait for trait in traits if trait not in (None, "transparent", "normal", "#000000", "#ffffff")]
        if text and style.get("text-line-through-style", "none") != "none":
            looks.rows.setdefault(number, "struck through")
        if text:
            for column in range(left, left + width):
                looks.emphasise(number, column, *unusual)
                if "error" in cell.attrib.values() or re.fullmatch(r"#[A-Z/0]+[!?]|#N/A|Err:\d+", text):
                    looks.cells[number, column] = text
                elif kind in ("float", "percentage") and shown:
                    after = "%" if kind == "percentage" else shown[2].replace("%", "")
                    looks.show(number, column, float(cell.get(f"{_OFFICE}value", "nan")), shown[1], after)
        left += width
