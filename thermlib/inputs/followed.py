"""Whether readings follow the same specimens through time, and which reading is whose.

Names that recur may just number the specimens of each pull. They then recur in every oven, and keep no lasting
difference.
"""

import math

import numpy as np
import pandas as pd
from scipy import special

from thermlib.inputs.tables.table import Column, Table

UNCLEAR = "measured_unclear"
_ASK = (
    "Beside 'file', set `measured: repeatedly` if they were put back, or `measured: once` if each reading used one up."
)
_SPECIMEN, _BATCH = ["condition", "lot", "name"], ["condition", "hours"]


def specimens_followed(table: Table, rows: pd.DataFrame, measured: str | None) -> tuple[np.ndarray, np.ndarray] | None:
    """A number and a name for the specimen of each row; -1 for an unaged reading that belongs to none.

    `rows` has each one's material, condition, hours and value, and as `place` the cells that state its condition.
    """
    lots = [c for c in table.columns if c.meaning == "lot" or (c.meaning is None and c.header.has("lot"))]
    if measured != "once":
        for column in _names(table):
            others = [lot.texts() for lot in lots if lot is not column]
            frame = rows.assign(
                name=[text.strip().casefold() for text in column.texts()], lot=others[0] if others else ""
            )
            aged = frame[(frame.hours > 0) & (frame.name != "")]
            if aged.empty or aged.groupby(_SPECIMEN).hours.nunique().quantile(0.75) < 2:
                continue
            if aged.duplicated([*_SPECIMEN, "hours"]).any() and column.header.role != "specimen":
                continue
            if measured or _are_followed(table, column, aged):
                table.refuse(
                    (frame.hours > 0).to_numpy() & (frame.name == "").to_numpy(),
                    column,
                    "the specimen has no name. Fill it in.",
                )
                _doubt_moves(table, aged)
                column.meaning = "specimen, which was measured again and again"
                return _numbered(frame), column.texts()
    if measured == "repeatedly":
        return _one_for_each_condition(table, rows)
    return None


def _names(table: Table) -> list[Column]:
    """Specimens go by many names, such as Cell or LED, so any column that no role claims is tried."""
    named = sorted(table.candidates("specimen"), key=lambda column: -len(column.distinct()[1]))
    if "specimen" in table.chosen:
        return named
    implied = [column for column in table.columns if column.header.role in ("series", "place")]
    others = [
        c
        for c in table.unused()
        if c.header.role in (None, "count") and not c.header.has("stress", "lot", "mean", "spread")
    ]
    return named + implied + others


def _are_followed(table: Table, column: Column, aged: pd.DataFrame) -> bool:
    specimens, p = aged.groupby(_SPECIMEN).ngroups, _chance_of_keeping_places(aged)
    several = specimens > aged.condition.nunique()  # else the name may be the oven's
    own_names = (
        column.header.role != "series" and aged.groupby(["material", "lot", "name"]).condition.nunique().max() == 1
    )
    if (
        own_names
        and aged.groupby("material").condition.nunique().max() > 1
        and (several or column.header.role == "specimen")
    ):
        if several and not p < 0.01:
            message = (
                f"The specimens under “{column.name}” were taken to be measured again and again, but keep no lasting"
                " differences."
            )
            table.tell("warning", UNCLEAR, f"{message} {_ASK}")
        return True
    steps = aged.groupby(_BATCH).value.diff().dropna()
    in_order = (steps >= 0).all() or (steps <= 0).all()  # as if each batch was sorted before it was numbered
    if several and not in_order and p < 0.001:
        return True
    if several and column.header.role in ("specimen", "series") and (in_order or not p > 0.01):
        message = (
            f"The file cannot show whether the specimens under “{column.name}” are the same at each time. They were"
            " taken to be fresh ones."
        )
        spread = aged.groupby(_BATCH).value.std()
        rigid = in_order and not spread.std() > 0.1 * spread.mean()  # then they age alike, whichever they are
        table.tell("warning" if rigid else "critical", UNCLEAR, f"{message} {_ASK}")
    return False


def _chance_of_keeping_places(aged: pd.DataFrame) -> float:
    """The p-value of an analysis of variance: do a name's readings stay on one side of their batches' means?"""
    times = aged.groupby(_SPECIMEN).hours.rank(method="dense")  # specimens may each be read at times of their own
    by_time = aged.groupby(_BATCH).ngroups <= 0.6 * len(aged)
    batches = aged.groupby(_BATCH if by_time else [aged.condition, times]).value
    residual = ((aged.value - batches.transform("mean")) / batches.transform("std")).fillna(0)
    own = residual.groupby([aged[key] for key in _SPECIMEN]).transform("mean")
    terms = aged.groupby(_SPECIMEN).ngroups - aged.condition.nunique()
    df, between = len(aged) - batches.ngroups - terms, float((own**2).sum())
    if terms < 1 or df < 4:
        return math.nan
    return float(special.fdtrc(terms, df, between / terms / max(float(((residual - own) ** 2).sum()) / df, 1e-300)))


def _numbered(frame: pd.DataFrame) -> np.ndarray:
    """An unaged reading goes by its name and place; or by its name alone, if just one specimen has that."""
    aged = frame.hours > 0
    frame = frame.assign(number=frame.groupby(_SPECIMEN).ngroup().where(aged))
    for keys in (["material", "lot", "name", "place"], ["material", "lot", "name"]):
        numbers = frame.number.where(aged).groupby([frame[key] for key in keys])
        frame["number"] = frame.number.fillna(numbers.transform("max").where(numbers.transform("nunique") == 1))
    return pd.factorize(frame.number)[0]


def _doubt_moves(table: Table, aged: pd.DataFrame) -> None:
    spans = aged.groupby(["material", "lot", "name", "condition"]).hours.agg(["min", "max"]).sort_values("min")
    earlier = spans.groupby(["material", "lot", "name"])["max"].shift()
    if earlier.notna().any() and (spans["min"] >= earlier)[earlier.notna()].all():
        message = "The specimens seem to have moved from one condition to the next, but each was taken to stay at one."
        table.tell(
            "critical",
            "steps_not_given",
            f"{message} Give each specimen a name of its own, or keep the first step alone.",
        )


def _one_for_each_condition(table: Table, rows: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    if rows[rows.hours > 0].duplicated(["condition", "hours"]).any():
        raise table.error(
            "no column was found that says which specimen each reading is of. Add one, or name it beside 'file':"
            " columns: {specimen: its header}."
        )
    numbers = _numbered(rows.assign(name="", lot=""))
    return numbers, (numbers + 1).astype(str).astype(object)
