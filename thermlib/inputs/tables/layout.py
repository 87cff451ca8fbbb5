"""From files to one table with a row for each specimen or reading. Each layout is a step from a table to another."""

from itertools import combinations

from thermlib.errors import InputError, Level, suggest
from thermlib.inputs.settings.data import DataSettings
from thermlib.inputs.tables import across, blocks, joining, odd_rows, wide, words
from thermlib.inputs.tables.exclusions import exclude, exclude_flagged
from thermlib.inputs.tables.grid import Grid, is_numeric, text_of
from thermlib.inputs.tables.header_row import Head, Wanted, locate
from thermlib.inputs.tables.headers import time_in
from thermlib.inputs.tables.marks import read_highlights
from thermlib.inputs.tables.sources import One, Source, each_of, grids_of
from thermlib.inputs.tables.table import Table, quoted
from thermlib.wording import series


def open_table(source: Source, wanted: Wanted) -> Table:
    settings = wanted.settings
    files = [_tables_in(one, wanted) for one in each_of(source)]
    for one, other in combinations([tables[0] for tables in files], 2):
        if joining.shape_of(one) != joining.shape_of(other):
            raise other.error(f"its times and temperatures are not laid out as in {one.grid.source}. Head them alike.")
        _doubt_copies(one, other)
    tables = [table for tables in files for table in tables]
    table = joining.joined(tables)
    if not len(table.rows):
        raise table.error("there is a header but no data below it. Add a row for each specimen or reading.")
    _ignore(table, settings.ignore)
    for name in settings.ignore:
        if not any(column.header.is_named(name) or column.name == name for column in table.columns):
            hint = suggest(name, (column.name for column in table.columns))
            raise table.error(f"'ignore' names '{name}', but no column has that header. {hint}")
    exclude(table, settings)
    exclude_flagged(table)
    odd_rows.settle_doubts(table, settings.keep_rows)
    if not len(table.rows):
        raise table.error("every row is left out. Remove an exclusion, or list rows under 'keep_rows'.")
    return table


def _ignore(table: Table, names: list[str]) -> None:
    for column in table.columns:
        if column.name in names or any(map(column.header.is_named, names)):
            column.meaning = "ignored, as the campaign says"


def _tables_in(source: One, wanted: Wanted) -> list[Table]:
    grids = grids_of(source, wanted.settings, lambda rows: locate(rows, wanted).score)
    heads = [(grid, locate(grid.rows, wanted)) for grid in grids]
    found = [(grid, head) for grid, head in heads if head.score >= 2 or (head.score and _holds_figures(grid))]
    strong = [(grid, head) for grid, head in found if head.score >= 2]
    sheets = []
    for grid, head in found or [(grid, head) for grid, head in heads if head.score][:1]:
        try:
            tables = _tables_of(grid, head, wanted)
        except InputError:
            if head.score >= 2 or not strong:
                raise
        else:  # a header with one role will do if the sheet's name or heading gives the temperature
            whole = joining.shape_of(tables[0]) > {"temperature"} and joining.stated_temperature(tables[0], wanted)
            if head.score >= 2 or not strong or whole:
                sheets.append(tables)
    if not sheets:
        raise _no_header(grids)
    if wanted.role == "value" and len(sheets) > 1:
        measured = [tables for tables in sheets if "value" in joining.shape_of(tables[0])] or sheets
        own = joining.of_property([tables[0] for tables in measured], wanted.property)
        sheets = [tables for tables in measured if tables[0] in own]
    _vet_sheets([tables[0] for tables in sheets], wanted)
    read = {tables[0].grid for tables in sheets}
    if unread := [f"“{grid.sheet}”" for grid in grids if grid not in read and _holds_figures(grid)]:
        level: Level = "warning" if wanted.settings.sheet else "note"
        sheets[0][0].tell(
            level, "sheets_unread", f"In {grids[0].source}, no table of this kind was recognised on {series(unread)}."
        )
    return [table for tables in sheets for table in tables]


def _holds_figures(grid: Grid) -> bool:
    return sum(any(map(is_numeric, row)) for row in grid.rows[:1000]) > 2


def _tables_of(grid: Grid, head: Head, wanted: Wanted) -> list[Table]:
    tables = []
    for block, own in blocks.stacked_tables(grid, head, wanted):
        _ignore(block, wanted.settings.ignore)
        for table in blocks.side_by_side(block) if own.form == "long" and wanted.role else [block]:
            if len(table.rows):
                _reshape(table, own, wanted)
            joining.add_temperature(table, wanted)
            tables.append(table)
    if wanted.role == "value" and len(tables) > 1:
        measured = [table for table in tables if "value" in joining.shape_of(table)]
        tables = joining.of_property(measured, wanted.property) if measured else tables
    first = tables[0]
    alike = [table for table in tables if joining.shape_of(table) == joining.shape_of(first)]
    for table in tables:
        if table not in alike and len(table.rows) and not wanted.settings.header_row:
            first.tell(
                "critical",
                "other_table",
                f"Rows {table.rows.min()} to {table.rows.max()} of {grid.place} were not read: they have other columns"
                " than the first table, or no temperature. If only the first is wanted, set"
                f" `header_row: {head.at + 1}` beside 'file'. Else head them alike.",
            )
    return alike


def _reshape(table: Table, head: Head, wanted: Wanted) -> None:
    settings, role, name = wanted.settings, wanted.role, wanted.property
    above = table.grid.rows[head.at - 1] if head.at else []
    odd_rows.skip_summaries(table, head.form != "long", settings.keep_rows)
    if role is None or not len(table.rows):
        return
    spread = list(wide.spread_columns(table, above, settings)) if head.form == "wide" else []
    if head.form == "checks" and role == "value":
        spread = [column for column in table.columns if time_in(column.name)]
    odd_rows.doubt_rows(table, spread, name)
    if isinstance(settings, DataSettings):
        read_highlights(table, spread, settings.status_codes)
    if head.form == "wide":
        wide.stack(table, above, role, settings, name)
        if len(set(above) - {""}) > 1 and table.heading:  # that row is part of the header
            table.heading = table.heading[:-1]
    elif head.form == "checks":
        across.stack_checks(table, above, role, settings, name)
    else:
        across.stack_replicates(table, role, name)
        if role == "time":
            across.stack_series(table)
    if role == "time":
        across.add_sample_size(table)


def _vet_sheets(sheets: list[Table], wanted: Wanted) -> None:
    """Unasked, sheets are joined only if they are alike, are no copies, and each is named for its oven or material."""
    if len(sheets) < 2:
        return
    shapes = [joining.shape_of(table) for table in sheets]
    names = [str(table.grid.sheet) for table in sheets]
    alike = [name for name, shape in zip(names, shapes, strict=True) if shape == max(shapes, key=shapes.count)]
    pairs = list(combinations(sheets, 2))
    if wanted.settings.sheet and alike == names:
        for one, other in pairs:
            _doubt_copies(one, other)
        return
    ovens = [joining.stated_temperature(table, wanted) for table in sheets]
    by_oven = all(ovens) and len(set(ovens)) == len(ovens)
    named = by_oven or not any(words.says(name, "copy") or name.isdigit() for name in names)
    if alike == names and named and wanted.role and not any(joining.share_data(*pair) for pair in pairs):
        return
    choices = [f"`sheet: {quoted(name)}`" for name in names[:5]] if "temperature" in shapes[0] or len(alike) < 2 else []
    choices += (
        [f"`sheet: {'all' if alike == names else quoted(alike)}`"]
        if len(alike) > 1 and "temperature" in shapes[0]
        else []
    )
    if not choices or all(name.isdigit() for name in names):
        raise sheets[0].error(
            "there is data on several sheets, but no temperature with its unit. If the sheets are named by their"
            " temperatures, set `temperature_unit: C` (or K, or F) beside 'file'. Else add a column of temperatures."
        )
    raise InputError(
        f"{sheets[0].grid.source} has data on several sheets: {series(map(repr, names))}. Beside 'file',"
        f" say which to read: {series(choices, word='or')}."
    )


def _doubt_copies(one: Table, other: Table) -> None:
    if joining.share_data(one, other):
        one.tell(
            "critical",
            "copied_data",
            f"{one.grid.place} and {other.grid.place} hold nearly the same results, and both were read. If one is a"
            " copy, leave it out. Else add to the campaign `accept: [{finding: copied_data, reason: They are separate"
            " specimens}]`.",
        )


def _no_header(grids: list[Grid]) -> InputError:
    first = next((row for grid in grids for row in grid.rows if any(cell != "" for cell in row)), None)
    if first is None:
        return InputError(f"{grids[0].source} is empty. Add a header row and the data.")
    return InputError(
        f"{grids[0].source}: no header was recognised; the first row is '{', '.join(map(text_of, first))[:80]}'. If a"
        " row names the columns, say which are which beside 'file': columns: {time: its header, temperature: its"
        " header}. If that row holds temperatures, set 'temperature_unit' and 'layout: wide'. Else add a header like"
        " 'Time (h)' and 'Temperature (°C)'."
    )
