"""Workbooks (xlsx, xls, ods) as grids."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from thermlib.errors import Finding, InputError, ThermlibError, suggest
from thermlib.inputs import limits
from thermlib.inputs.tables.grid import Grid, tidy
from thermlib.inputs.tables.looks import ODS, Looks, ods_looks, xls_looks, xlsx_looks

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ERROR_CELL = re.compile(rb'(<(?:\w+:)?c\b[^>]*\bt=")e"')
_UNSAVED_FORMULA = re.compile(rb'<c\b[^>]*?(r="\w+")[^>]*><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLE))


def sheet_grids(content: bytes, name: str, sheets: Sequence[str]) -> list[Grid]:
    """The named sheets; or every visible one, for none or for 'all'."""
    try:
        parts = _unpacked(content, name) if content.startswith(_ZIP) else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(_vetted(content, parts, name)))
        titles = {title.strip().casefold(): title for title in book.sheet_names}
        wanted = [sheet.strip().casefold() for sheet in sheets]
        if not wanted or (wanted == ["all"] and "all" not in titles):
            chosen = [
                entry.name
                for entry in book.sheets_metadata
                if entry.visible == SheetVisibleEnum.Visible and entry.typ == SheetTypeEnum.WorkSheet
            ]
        else:
            for sheet in (sheet for sheet in sheets if sheet.strip().casefold() not in titles):
                raise InputError(f"{name} has no sheet named '{sheet}'. {suggest(sheet, book.sheet_names)}")
            chosen = [titles[sheet] for sheet in dict.fromkeys(wanted)]
        looks = _looks(content, parts)
        return [_grid(book, title, name, None if looks is None else looks.get(title, Looks())) for title in chosen]
    except (ThermlibError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # calamine's panics do not derive from Exception
        raise InputError(
            f"{name} cannot be opened as a workbook: it is damaged, or protected by a password. "
            "Save it again as xlsx or CSV, without a password."
        ) from None


def _looks(content: bytes, parts: dict[str, bytes]) -> dict[str, Looks] | None:
    """None if the values can be read but the styles cannot."""
    try:
        with warnings.catch_warnings(action="ignore"):
            if "content.xml" in parts:
                return ods_looks(parts["content.xml"])
            return xlsx_looks(content, parts) if parts else xls_looks(content)
    except Exception:
        return None


def _grid(book: CalamineWorkbook, title: str, name: str, looks: Looks | None) -> Grid:
    sheet = book.get_sheet_by_name(title)
    last_row, last_column = sheet.end or (0, 0)
    limits.enforce_table(last_row, last_column + 1, name)
    rows = [[tidy(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False)]
    if looks:
        for (top, left), shown in looks.cells.items():
            rows += [[] for _ in range(top + 1 - len(rows))]
            rows[top] += [""] * (left + 1 - len(rows[top]))
            if isinstance(rows[top][left], str | int | float):
                rows[top][left] = shown
    covered = 0
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        if top < len(rows) and left < len(rows[top]):
            for row in rows[top : bottom + 1]:
                row[left : right + 1] = [rows[top][left]] * len(row[left : right + 1])
                covered += min(right + 1, len(row)) - left
            limits.enforce(covered, limits.CELLS, name, "merged cells", "Unmerge them.")
    unseen = f"The formats in {name} could not be read, so hidden rows and units in number formats would be missed."
    findings = () if looks else (Finding("warning", "formats_unread", f"{unseen} Save it again as xlsx."),)
    set_aside = {row + 1: how for row, how in looks.rows.items()} if looks else {}
    emphasis = {(row + 1, column): look for (row, column), look in looks.emphasis.items()} if looks else {}
    return Grid(rows, name, f"workbook, sheet '{title}'", title, None, findings, set_aside, emphasis)


def _unpacked(content: bytes, name: str) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = sum(entry.file_size for entry in archive.infolist())
        limits.enforce(size, limits.WORKBOOK_BYTES, name, "bytes when unpacked", "Save the data sheet as CSV.")
        return {entry.filename: archive.read(entry) for entry in archive.infolist()}


def _vetted(content: bytes, parts: dict[str, bytes], name: str) -> bytes:
    """The workbook, once its number of cells is known to be safe.

    Cells that hold an error or an unsaved formula would be read as blank, which can mean "survived".
    They are rewritten as text, so that they are refused if they matter.
    """
    rewritten = cells = 0
    for part, xml in parts.items():
        if part == "content.xml":
            extents = list(_ods_extents(xml))
        elif "worksheets/" in part and part.endswith(".xml"):
            extents = [_xlsx_extent(xml)]
            xml, errors = _ERROR_CELL.subn(rb'\1str"', xml)
            parts[part], unsaved = _UNSAVED_FORMULA.subn(
                lambda cell: cell[0] if b't="str"' in cell[0] else b'<c %s t="str"><v>=formula</v></c>' % cell[1], xml
            )
            rewritten += errors + unsaved
        else:
            continue
        for rows, columns in extents:
            limits.enforce_table(rows - 1, columns, name)
            cells += rows * columns
    limits.enforce(cells, limits.CELLS, name, "cells", "Save the data sheet as CSV.")
    if not rewritten:
        return content
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for part, xml in parts.items():
            archive.writestr(part, xml)
    return buffer.getvalue()


def _xlsx_extent(xml: bytes) -> tuple[int, int]:
    rows, letters = 0, set()
    for cell in re.finditer(rb"""<(?:\w+:)?c\b[^>]*?\br=["']([A-Za-z]+)(\d+)["'][^>]*(?<!/)>""", xml):
        letters.add(cell[1].upper())
        rows = max(rows, int(cell[2]))
    numbers = (sum((letter - 64) * 26**i for i, letter in enumerate(reversed(word))) for word in letters)
    return rows, max(numbers, default=0)


def _ods_extents(xml: bytes) -> Iterator[tuple[int, int]]:
    """Repeats let a few bytes stand for billions of cells."""
    row = rows = columns = 0
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag == f"{ODS}table-row":
            row += int(element.get(f"{ODS}number-rows-repeated", 1))
            column = 0
            for cell in element:
                column += int(cell.get(f"{ODS}number-columns-repeated", 1))
                if len(cell) or any(key.endswith("value-type") for key in cell.attrib):
                    rows, columns = row, max(columns, column)
            element.clear()
        elif element.tag == f"{ODS}table":
            yield rows, columns
            row = rows = columns = 0
