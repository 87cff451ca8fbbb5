"""Which profile of stress each specimen of a step test went through."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from thermlib import units
from thermlib.errors import InputError, suggest
from thermlib.inputs.settings.data import DataSettings
from thermlib.inputs.settings.steps import StepFile
from thermlib.inputs.step_files import read_profile, typed_profile
from thermlib.inputs.tables.headers import key, read_header
from thermlib.inputs.tables.numbers import is_blank, plain_numbers
from thermlib.inputs.tables.quantities import read_temperatures, temperature_columns
from thermlib.inputs.tables.sources import Source
from thermlib.inputs.tables.table import Column, Table, quoted
from thermlib.stats.exposures import Profile
from thermlib.wording import given

_CONSTANT = {"constant", "const", "constantstress", "fixed", "steady"}


class Stated(NamedTuple):
    """What the rows of the table say themselves. NaN stands for a blank."""

    profile: np.ndarray
    """The key under `steps`; None for a specimen at constant stress."""
    kelvin: np.ndarray
    levels: dict[str, np.ndarray]


def stated_conditions(table: Table, settings: DataSettings, stresses: Sequence[str]) -> Stated:
    levels, blank = {}, np.full(len(table.rows), np.nan)
    for name in stresses:
        levels[name] = blank
        for own in (column for column in table.columns if column.header.is_named(name)):
            levels[name], own.meaning = plain_numbers(table, own, settings.decimal, blanks=True), "further stress"
    column = _profile_column(table, list(settings.steps))
    kelvin = read_temperatures(table, settings, blanks=True) if temperature_columns(table) else blank
    return Stated(
        _by_name(table, column, settings) if column else _without_names(table, settings, kelvin), kelvin, levels
    )


def _profile_column(table: Table, names: list[str]) -> Column | None:
    keys = {key(name) for name in names}
    found = table.candidates("profile") if "profile" in table.chosen else []
    if "profile" not in table.chosen and names != [""]:
        found = [
            c for c in table.unused() if c.header.role != "temperature" and keys <= {key(t) for t in set(c.texts())}
        ]
        found = [c for c in found if "profile" in c.header.words] or [c for c in found if c.header.role != "time"]
    if len(found) != 1:
        return None
    if names == [""]:
        raise table.error(
            "this names profiles, but 'steps' has none by name. Write it like steps: {A: […], B: […]}.", found[0]
        )
    found[0].meaning = "profile of steps"
    return found[0]


def _by_name(table: Table, column: Column, settings: DataSettings) -> np.ndarray:
    names, texts = {key(name): name for name in settings.steps}, column.texts()
    unknown = np.array([key(text) not in {*names, *_CONSTANT} and not is_blank(text) for text in texts])
    hint = suggest(texts[unknown.argmax()], settings.steps)
    table.refuse(unknown, column, f"'{{}}' is not a profile under 'steps'. {hint} For constant stress, leave it blank.")
    return np.array([names.get(key(text)) for text in texts], object)


def _without_names(table: Table, settings: DataSettings, kelvin: np.ndarray) -> np.ndarray:
    """One profile serves all. Several may be named by the temperatures in the table."""
    found = np.full(len(kelvin), "" if "" in settings.steps else None, object)
    for name in filter(None, settings.steps):
        try:
            found[np.abs(kelvin - units.kelvin(name)) < 0.01] = name
        except InputError:
            raise table.error(
                f"no column was found that names each specimen's profile, such as '{name}'. Name it beside 'file':"
                " columns: {profile: its header}."
            ) from None
    return found


def histories(
    table: Table,
    settings: DataSettings,
    stated: Stated,
    times: tuple[np.ndarray, np.ndarray],
    unit: str,
    files: Mapping[str, Source],
) -> tuple[list[Profile], np.ndarray]:
    """Every distinct history, and that of each row. A stress that its profile lacks is held at the row's own level."""
    for column in table.columns:
        if (
            column.header.role == "time"
            and column.meaning
            and "step" in column.header.words
            and "time" not in table.chosen
        ):
            raise table.error(
                "this looks like the time within a step, but times must count from the start of the test. Add the"
                f" earlier steps to it. If they do count from there, set `columns: {{time: {quoted(column.name)}}}`.",
                column,
            )
    known: dict[str | None, Profile] = {None: Profile("", np.array([np.inf]), np.full((1, 2), units.NO_TEMPERATURE))}
    for name, steps in settings.steps.items():
        if isinstance(steps, StepFile):
            known[name], findings = read_profile(name, files.get(name, steps.file), steps, list(stated.levels), unit)
            table.findings += findings
        else:
            known[name] = typed_profile(name, steps, unit)
        known[name] = replace(known[name], levels={_spelling(n, stated): row for n, row in known[name].levels.items()})
        if not np.any(stated.profile == name):
            raise table.error(f"no specimen has the profile '{name}'. Correct the name, or remove it from 'steps'.")
    names = list(dict.fromkeys([*stated.levels, *(name for profile in known.values() for name in profile.levels)]))
    heated = np.isfinite(stated.kelvin).any() or any(profile.kelvin.any() for profile in known.values())
    own = np.column_stack(
        [
            stated.kelvin if heated else np.zeros(len(stated.kelvin)),
            *(stated.levels.get(n, np.full(len(stated.kelvin), np.nan)) for n in names),
        ]
    )
    for label, profile in known.items():
        rows, in_profile = (
            stated.profile == label,
            np.array([profile.kelvin.any(), *(n in profile.levels for n in names)]),
        )
        if (lacking := rows[:, None] & np.isnan(own) & ~in_profile).any():
            row, what = np.argwhere(lacking)[0]
            raise table.error(
                f"neither the row nor its steps give its {['temperature', *names][what]}. Add it to one of them.",
                index=row,
            )
        if label is not None:
            _check_times(table, profile, rows, times, unit)
            _check_levels(table, profile, rows, stated, times)
        own[np.ix_(rows, in_profile)] = 0
    which, _ = pd.MultiIndex.from_arrays([[repr(name) for name in stated.profile], *own.T]).factorize()
    first = np.unique(which, return_index=True)[1]
    return [_held(known[stated.profile[row]], own[row], names) for row in first], which


def _spelling(name: str, stated: Stated) -> str:
    return next(
        (each for each in stated.levels if read_header(each).is_named(name) or read_header(name).is_named(each)), name
    )


def _held(profile: Profile, own: np.ndarray, names: list[str]) -> Profile:
    shape = profile.kelvin.shape
    levels = {name: profile.levels.get(name, np.full(shape, level)) for name, level in zip(names, own[1:], strict=True)}
    return replace(profile, kelvin=profile.kelvin if profile.kelvin.any() else np.full(shape, own[0]), levels=levels)


def _check_times(
    table: Table, profile: Profile, rows: np.ndarray, times: tuple[np.ndarray, np.ndarray], unit: str
) -> None:
    ends, last = np.where(np.isfinite(times[1]), times[1], times[0]), profile.ends[-1]
    if (beyond := rows & (ends > last * (1.01 if profile.logged else 1 + 1e-9))).any():
        what = (
            "the oven's log ends. Add the rest of the log"
            if profile.logged
            else "its steps end. Add a step, or leave out the last one's end"
        )
        raise table.error(
            f"{given(ends[beyond][0], unit)} is later than {given(last, unit)}, where {what}.", index=beyond.argmax()
        )
    if profile.logged and any(
        (column.meaning or "").startswith("date on which the specimen went in") and len(set(column.cells[rows])) > 1
        for column in table.columns
    ):
        message = "The specimens went in on different dates, but each one's time was counted from the start of the log."
        table.tell("critical", "steps_disagree", f"{message} Give each start a profile of its own, with its 'start'.")


def _check_levels(
    table: Table, profile: Profile, rows: np.ndarray, stated: Stated, times: tuple[np.ndarray, np.ndarray]
) -> None:
    """A row may repeat its oven's set point, or the level at which it ended. Anything else is in doubt."""
    ends = np.where(np.isfinite(times[1]), times[1], times[0])[rows]
    (before, first), (after, second) = profile.at(ends), profile.at(ends * (1 + 1e-6))
    pairs = [
        (stated.levels[n][rows], first[n], second[n], 0.02 * np.abs(first[n]))
        for n in profile.levels
        if n in stated.levels
    ]
    if profile.kelvin.any():
        pairs.append((stated.kelvin[rows], before, after, np.full(len(ends), 10.0 if profile.logged else 1.0)))
    for own, one, other, slack in pairs:
        wrong = np.minimum(np.abs(own - one), np.abs(own - other)) > slack + 1e-9
        if profile.logged and own is pairs[-1][0]:
            wrong &= np.abs(own - reference_of(profile)[0]) > 10
        if wrong.any():
            where = table.rows_named(np.isin(np.arange(len(rows)), np.flatnonzero(rows)[wrong]))
            columns = [
                quoted(c.name) for c in table.columns if (c.meaning or "").startswith(("temperature", "further"))
            ]
            table.tell(
                "critical",
                "steps_disagree",
                f"The level that is written in {where} is not that of the steps at that time, and the steps were used."
                " Times must count from the start of the test, not of a step. Correct one of them, or give those rows"
                f" a profile of their own; or set `ignore: [{', '.join(columns)}]`.",
            )


def reference_of(profile: Profile) -> tuple[float, dict[str, float]]:
    """The one condition to which a history's times are carried: the harshest of its steps, or the usual of its log."""
    if not profile.logged:
        return float(profile.kelvin.max()), {name: float(row.max()) for name, row in profile.levels.items()}
    known = np.isfinite(profile.kelvin[:, 0])
    lengths = (profile.ends - profile.starts)[known]

    def usual(values: np.ndarray) -> float:
        return float(np.quantile(values[known, 0], 0.5, weights=lengths, method="inverted_cdf"))

    kelvin = round(round(usual(profile.kelvin) - units.ZERO_CELSIUS) + units.ZERO_CELSIUS, 9)
    return kelvin, {name: usual(row) for name, row in profile.levels.items()}
