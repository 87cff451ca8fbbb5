"""Whether a file has the same specimens again and again."""

import numpy as np
import pandas as pd
from scipy import special

from thermlib.inputs.tables.table import Column, Table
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


def doubt_repeats(table: Table, hours: np.ndarray, kelvin: np.ndarray, material: np.ndarray, value: np.ndarray) -> None:
    """Names that recur may just number the specimens of each pull. Then they recur in every oven, and tell nothing."""
    for column in table.candidates("specimen") + _named_things(table):
        frame = pd.DataFrame(
            {"name": column.texts(), "hours": hours, "kelvin": kelvin, "material": material, "value": value}
        )
        aged = frame[(frame.hours > 0) & (frame.name != "")]
        times = aged.groupby(["material", "kelvin", "name"]).hours.nunique()
        alone = not aged.duplicated(["material", "kelvin", "name", "hours"]).any()
        if not (alone and len(times) and times.median() > 1):
            continue
        several = len(times) > aged.groupby(["material", "kelvin"]).ngroups  # else the name may be the oven's
        in_one_oven = (
            column.header.role != "series"
            and aged.groupby(["material", "name"]).kelvin.nunique().max() == 1
            and (several or column.header.role == "specimen")
        )
        if in_one_oven or _keep_their_places(aged):
            message = (
                f"By the column “{column.name}”, {len(times):,} specimens were each measured again and again. The model"
                f" takes all {len(frame):,} readings for separate specimens, so its bounds are far too narrow."
                " If each reading is of a specimen of its own, set `columns: {specimen: none}` beside 'file'."
            )
            table.tell("critical", "repeated_readings", message)
            return


def _named_things(table: Table) -> list[Column]:
    """Specimens go by many names, such as Cell or LED, so any column that no role claims is tried."""
    if "specimen" in table.chosen:
        return []
    implied = [column for column in table.columns if column.header.role in ("series", "place")]
    return implied + [column for column in table.unused() if column.header.role in (None, "count")]


def _keep_their_places(aged: pd.DataFrame) -> bool:
    """Whether a name's readings stay on one side of their batches' means: an analysis of variance."""
    oven = ["material", "kelvin"]
    steps = aged.groupby([*oven, "hours"]).value.diff().dropna()
    if (steps >= 0).all() or (steps <= 0).all():  # each batch was sorted before it was numbered
        return False
    residual = aged.value - aged.groupby([*oven, "hours"]).value.transform("mean")
    own = residual.groupby([aged[key] for key in (*oven, "name")]).transform("mean")
    terms = aged.groupby([*oven, "name"]).ngroups - aged.groupby(oven).ngroups
    df = len(aged) - aged.groupby([*oven, "hours"]).ngroups - terms
    between, within = float((own**2).sum()), float(((residual - own) ** 2).sum())
    if terms < 1 or df < 1 or between == 0:
        return False
    return bool(special.fdtrc(terms, df, between / terms / max(within / df, 1e-300)) < 0.001)
