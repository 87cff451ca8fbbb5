"""Life data with failure modes, as the data of each mode alone."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from thermlib.inputs.life_data import LifeData
from thermlib.inputs.readouts import Groups
from thermlib.inputs.tables.numbers import is_blank
from thermlib.inputs.tables.table import Table
from thermlib.inputs.tables.words import STATUSES, fold, says
from thermlib.wording import series

UNKNOWN = "unknown"
MOST_MODES = 10
_PERHAPS_A_TIE = re.compile(r"[&;,/]|\band\b", re.IGNORECASE)


def _names_no_mode(text: str) -> bool:
    return is_blank(text) or says(text, "survived") or (len(text) > 1 and STATUSES.get(fold(text)) == "suspended")


def _key(name: str) -> str:
    return "".join(name.split()).casefold()


def _split(table: Table, texts: list[str]) -> list[list[str]]:
    """A plus makes a tie. So does a comma or the like, between modes that also stand alone."""
    cells = {text: [part.strip() for part in text.split("+") if part.strip()] for text in set(texts)}
    alone = {_key(part) for parts in cells.values() for part in parts if not _PERHAPS_A_TIE.search(part)}
    for text, parts in cells.items():
        pieces = [piece.strip() for part in parts for piece in _PERHAPS_A_TIE.split(part) if piece.strip()]
        known = [_key(piece) in alone for piece in pieces]
        if all(known):
            cells[text] = pieces
        elif any(known) and len(parts) == 1:
            table.tell(
                "warning",
                "mode_or_tie",
                f"“{text}” was read as one failure mode. If it is a tie, join its modes with +.",
            )
    counts = Counter(part for text in texts for part in cells[text])
    usual = {_key(name): name for name, _ in reversed(counts.most_common())}
    return [[usual[_key(part)] for part in cells[text]] for text in texts]


def read_modes(table: Table, texts: np.ndarray, groups: Groups) -> tuple[np.ndarray, Groups]:
    """Each row's modes, joined by +, in one spelling. Without a status, a word like 'survived' makes a survivor."""
    [column] = table.candidates("mode")
    failed, empty = np.isfinite(groups.upper), np.array([_names_no_mode(text) for text in texts], bool)
    if failed.all() and empty.any() and not any((each.meaning or "").startswith("status") for each in table.columns):
        blank = np.array([is_blank(text) and text.casefold() != "none" for text in texts], bool)
        table.refuse(blank, column, "'{}' does not say whether it failed. Write its mode, unknown, or survived.")
        groups, failed = replace(groups, upper=np.where(empty, np.inf, groups.upper)), ~empty
        column.meaning = "failure mode, or that the specimen survived"
    names = _split(table, ["" if none else text for text, none in zip(texts, empty, strict=True)])
    modes = np.array(["+".join(dict.fromkeys(own)) for own in names], object)
    if (unnamed := failed & (modes == "")).any():
        message = (
            f"No mode is given for the failures in {table.rows_named(unnamed)}. They count as a mode of their own,"
            f" “{UNKNOWN}”, so the other modes may look better than they are."
        )
        table.tell("warning", "mode_unknown", message)
        modes[unnamed] = UNKNOWN
    found = dict.fromkeys(name for text in modes[failed] for name in text.split("+"))
    if len(found) > MOST_MODES:
        raise table.error(
            f"there are more than {MOST_MODES} modes: {series(found)}. Give like failures one name.", column
        )
    return modes, groups


def mode_names(data: LifeData) -> list[str]:
    """Those that have failures, the most frequent first."""
    if "mode" not in data.labels:
        return []
    totals: dict[str, int] = {}
    for text, count in zip(data.labels["mode"][data.failed], data.count[data.failed], strict=True):
        for name in text.split("+"):
            totals[name] = totals.get(name, 0) + count
    return sorted(totals, key=lambda name: -totals[name])


def _units(data: LifeData) -> np.ndarray | None:
    """A number for the unit of each row, if some units have a row for each of several modes."""
    levels = [data.material, data.kelvin, *(data.stresses[name] for name in data.stresses_in_use)]
    frame = pd.DataFrame(dict(enumerate(levels))).assign(mode=data.labels["mode"])
    if "Specimen" in data.identities:
        frame = frame.assign(**data.identities)
        units = frame.drop(columns="mode").groupby([key for key in frame if key != "mode"]).ngroup().to_numpy()
        if not frame.duplicated().any():
            return units if len(set(units)) < len(units) else None
    # With no names, survivors must be of modes, and every mode must have as many rows at each condition.
    sizes = frame.assign(count=data.count).groupby([*range(len(levels)), "mode"])["count"].sum().unstack()
    if data.failed.all() or "" in sizes or sizes.shape[1] < 2 or (sizes.nunique(axis=1, dropna=False) > 1).any():
        return None
    return np.full(len(frame), -1)


def is_in_doubt(data: LifeData) -> bool:
    """Whether survivors carry the names of modes, although the rows are not one for each unit and mode."""
    return _units(data) is None and bool(set(data.labels["mode"][~data.failed]) & set(mode_names(data)))


def of_mode(data: LifeData, name: str) -> LifeData:
    """Failures by any other mode are survivors. A tie counts for each of its modes."""
    own = np.array([name in text.split("+") for text in data.labels["mode"]], bool)
    keep, units = np.ones(len(own), bool), _units(data)
    if units is not None:  # a unit with no row for this mode is known to have been free of it until its earliest
        earliest = pd.Series(data.lower).groupby(units).idxmin()
        keep = own | (np.isin(np.arange(len(own)), earliest) & ~np.isin(units, units[own]))
    labels = {key: values for key, values in data.labels.items() if key != "mode"}
    alone = replace(data, upper=np.where(own, data.upper, np.inf), labels=labels)
    return alone.where(keep & (alone.failed | (alone.lower > 0)))


def first_failures(data: LifeData) -> LifeData:
    """A row for each unit, where that can be told."""
    units = _units(data)
    if units is None or units.min() < 0:
        return data if units is None else of_mode(data, mode_names(data)[0])
    order = np.lexsort([~data.failed, np.where(data.failed, data.upper, np.inf), units])
    return data.where(np.sort(order[np.unique(units[order], return_index=True)[1]]))
