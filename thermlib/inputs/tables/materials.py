"""The column that names materials."""

from collections import Counter

import numpy as np
import pandas as pd

from thermlib.inputs import limits
from thermlib.inputs.tables.numbers import is_blank
from thermlib.inputs.tables.quantities import fill_down
from thermlib.inputs.tables.table import Column, Table
from thermlib.wording import series


def read_materials(table: Table, kelvin: np.ndarray) -> np.ndarray:
    """Names that differ only in case or spaces become their most frequent spelling."""
    columns = table.candidates("material")
    columns.sort(key=lambda column: (column.header.words[:1] != ("material",), len(column.distinct()[1]) == 1))
    if "material" not in table.chosen:
        columns = [c for c in columns if not {"id", "no", "number", "serial"} & set(c.header.words)]
        # A 'group' is a material only if it was tested at several temperatures; else it names an oven.
        columns += [c for c in table.candidates("group") if _crosses(c, kelvin)]
    if not columns:
        return np.full(len(table.rows), "", object)
    column = columns[0]
    fill_down(table, column)
    table.refuse(column.cells == "", column, "the material is missing. Fill it in.")
    column.meaning = "material"
    codes, names = pd.factorize(column.texts())
    spellings: dict[str, Counter[str]] = {}
    for name, count in zip(names, np.bincount(codes), strict=True):
        spellings.setdefault("".join(name.split()).casefold(), Counter())[name] = count
    cure = f"If '{column.name}' does not name materials, set `columns: {{material: none}}`."
    limits.enforce(len(spellings), limits.MATERIALS, table.grid.place, "materials", cure)
    usual = {name: group.most_common(1)[0][0] for group in spellings.values() for name in group}
    for group in spellings.values():
        if len(group) > 1:
            quoted = series([f"“{name}”" for name in group])
            table.tell("note", "material_spellings", f"{quoted} were read as one material.")
    return np.array([usual[name] for name in names], object)[codes]


def _crosses(column: Column, kelvin: np.ndarray) -> bool:
    spread = pd.Series(kelvin).groupby(column.texts()).nunique()
    return 1 < len(spread) <= limits.MATERIALS and bool((spread > 1).all()) and not any(map(is_blank, spread.index))
