"""Whether life data has the same specimen more than once."""

import numpy as np
import pandas as pd

from thermlib.inputs.tables.table import Table
from thermlib.wording import series


def doubt_names(table: Table, conditions: np.ndarray) -> None:
    """In life data, a specimen has one row. Names may start again in each oven, lot or block."""
    names = table.candidates("specimen")
    blocks = [
        c
        for c in table.columns
        if c.header.role in ("label", "group", "place")
        or c.header.has("lot", "bookkeeping")
        or c.meaning in ("lot", "failure mode", "profile of steps")
    ]
    if not names or any(column.origins is not None and column.header.role == "time" for column in table.columns):
        return
    frame = pd.DataFrame(dict(enumerate([conditions, *(column.texts() for column in names + blocks)])))
    named = max(names, key=lambda column: len(column.distinct()[1]))
    again = frame.duplicated(keep=False).to_numpy() & (named.cells != "")
    # With few values, the column is a part number or the like, and is judged as a division into groups.
    if again.any() and frame.drop_duplicates().shape[0] > max(len(frame) / 5, 2 * len(np.unique(conditions))):
        repeated = series([f"“{name[:30]}”" for name in dict.fromkeys(named.texts()[again])], 4)
        table.tell(
            "critical",
            "repeated_names",
            f"Under “{named.name}”, {repeated} came more than once at one temperature, in {table.rows_named(again)}."
            " Each row was read as a specimen of its own. If that is right, set `columns: {specimen: none}` beside"
            " 'file'. Else list the extra rows under 'exclude'.",
        )
