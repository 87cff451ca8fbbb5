"""What is particular to a table of lots from a qualification."""

import re

import numpy as np

from thermlib.inputs.tables.numbers import mostly_numbers
from thermlib.inputs.tables.quantities import fill_down
from thermlib.inputs.tables.table import Column, Table, quoted
from thermlib.inputs.tables.words import fold, says
from thermlib.wording import series

_NAMES = (("name",), ("test",), ("group",), ("leg",))


def name_lots(table: Table) -> None:
    """Choose the column of the lots' names, which need not be pointed out, and doubt what else the words say."""
    named = [c for c in table.unused() if c.header.has("lot") and c.header.role in (None, "specimen", "group")]
    named = named or [c for c in table.unused() if c.header.words in _NAMES]
    if named and "lot" not in table.chosen and not any(map(named[0].header.is_named, table.chosen.values())):
        fill_down(table, named[0])
        table.chosen = {**table.chosen, "lot": named[0].name}
    for column in table.unused():
        chosen = any(map(column.header.is_named, table.chosen.values()))
        if column.header.role in (None, "group", "label", "remark") and not chosen:
            _doubt(table, column)


def _doubt(table: Table, column: Column) -> None:
    texts, settle = column.texts(), f"set `ignore: [{quoted(column.name)}]` beside 'file'."
    failed = np.array([bool(re.search(r"fail|reject", fold(text))) and not says(text, "survived") for text in texts])
    if column.header.role == "remark" and failed.any():
        message = f"A remark speaks of failures, in {table.rows_named(failed)}. If the counts include them, {settle}"
        table.tell("critical", "footnote", message)
    elif (
        not mostly_numbers(column)
        and len(kinds := set(texts) - {""}) > 1
        and {"test", "stress", "type", "mechanism"} & set(column.header.words)
    ):
        message = (
            f"Lots of different tests were pooled under one law: {series(sorted(kinds), 5)}. List those of other"
            f" mechanisms under 'exclude'. If all are for the same one, {settle}"
        )
        table.tell("critical", "tests_pooled", message)
