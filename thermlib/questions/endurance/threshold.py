"""What an end point means for one material's readings."""

import math
import re
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from thermlib.errors import Finding, FitError, SettingError
from thermlib.inputs.degradation import DegradationData
from thermlib.inputs.property_names import is_a_change
from thermlib.questions.endurance.batches import Batches
from thermlib.questions.endurance.settings import EnduranceSettings
from thermlib.wording import number, percent, plain, stated_percent


class Threshold(NamedTuple):
    value: float
    """For the average specimen."""
    share: float | None
    """Of each specimen's own unaged value, if that is how it is set."""
    change: float | None
    """From that value, likewise."""
    unaged: float | None
    """As stated, as the property's name implies, or as measured."""
    rising: bool
    meaning: Literal["value", "share", "change"] = "value"
    """How the end point was read."""


def one_way(data: DegradationData, settings: EnduranceSettings) -> DegradationData:
    """For an end point on either side, with the specimens that fall mirrored about their start if others rise."""
    if data.specimen is None or (data.unaged is None and not (data.hours == 0).any()):
        return data
    frame = pd.DataFrame({"start": np.where(data.hours == 0, data.value, np.nan)})
    start = (
        frame.start.groupby(data.specimen)
        .transform("mean")
        .fillna(frame.start.mean() if data.unaged is None else data.unaged)
        .to_numpy()
    )
    drift = pd.Series(data.value - start).groupby(data.specimen).transform("mean").to_numpy()
    if min(drift.max(), -drift.min()) < 0.3 * np.abs(drift).max():
        return data
    if settings.end_point.kind == "either":
        return replace(
            data, value=start + np.where(drift < 0, -1, 1) * (data.value - start), name=f"{data.name}, either way"
        )
    if min((drift > 0).mean(), (drift < 0).mean()) > 0.3 and abs(drift.mean()) < 0.5 * np.abs(drift).mean():
        raise FitError(
            "Some specimens rise and others fall. If they drift either way, write the end point like ±5%. If"
            " that is noise, age for longer."
        )
    return data


def _refuse_other_units(data: DegradationData, settings: EnduranceSettings) -> None:
    _, unit, _ = settings.end_point
    differs_in_level = unit == "dB" and data.unit.startswith("dB")
    stated = {"end_point": "" if unit == "%" or differs_in_level else unit}
    stated["unaged"] = settings.unaged[1] if settings.unaged else ""
    for key, own in stated.items():
        if own and data.unit and own.lstrip("°") != data.unit.lstrip("°"):
            raise SettingError(key, f"This is in {own}, but the data is in {data.unit}. Use {data.unit}.")


def threshold_of(data: DegradationData, batches: Batches, settings: EnduranceSettings) -> Threshold:
    _refuse_other_units(data, settings)
    (amount, unit, kind), measured = settings.end_point, batches.unaged
    unaged = data.unaged if measured is None else measured
    if settings.unaged:
        unaged = settings.unaged[0]
    first = batches.hours == batches.hours.min()
    start = float(batches.mean[first].mean())
    rising = _rises(batches)
    from_zero = unaged == 0 or (is_a_change(data.name) and abs(unaged or 0) < 0.1 * batches.scale)
    share = change = None
    meaning: Literal["value", "share", "change"] = "value"
    if kind == "either":
        amount, kind = abs(amount) if rising else -abs(amount), "change"
    if unit == "dB" and data.unit not in ("", "dB") and kind != "value":  # the difference of two levels in dBm
        kind = "change"
    if unit == "%" and data.unit == "ppm" and (from_zero or kind == "value"):
        amount, unit = 1e4 * amount, "ppm"
    if unit == "%" and kind != "value" and from_zero:
        _refuse_unless_percent(data, amount, rising or kind != "plain")
    elif unit == "%" and kind != "value":
        meaning = "change" if kind == "change" or (kind == "signed" and amount <= 100) else "share"
        share = 1 + amount / 100 if meaning == "change" else amount / 100
    elif kind == "change":
        meaning, change = "change", amount
    value = amount if share is None and change is None else _from_unaged(unaged, share, change)
    if unaged is not None and (value > (start if measured is not None else unaged)) != rising:
        raise FitError(
            f"The property {'rises' if rising else 'falls'} from {number(unaged)}, so it moves away from the end point"
            f" of {number(value)}. Correct 'end_point', or age for longer. A change needs its sign, like +5% or"
            " -5%; or ±5% for either way."
        )
    if measured is None or settings.unaged:
        share = change = None
    return Threshold(value, share, change, unaged, rising, meaning)


def _rises(batches: Batches) -> bool:
    """Within each condition, since a hotter one is often read sooner."""
    if batches.unaged is not None:
        return bool(batches.mean[1:].mean() > batches.unaged)
    own = (batches.level == level for level in range(len(batches.conditions)))
    return sum((batches.hours[rows] / batches.hours[rows].mean() - 1) @ batches.mean[rows] for rows in own) > 0


def _refuse_unless_percent(data: DegradationData, amount: float, clear: bool) -> None:
    sign = 1 if clear else -1
    if not (clear and ("%" in data.unit + data.name or re.search("pct|percent", data.name.lower()))):
        raise FitError(
            "The readings start from zero, so they have no shares. Give the value that ends life, with its sign and in"
            f" the readings' own unit: {{value: {sign * amount:g}}} if they are in percent, or"
            f" {{value: {sign * amount / 100:g}}} if they are fractions."
        )


def _from_unaged(unaged: float | None, share: float | None, change: float | None) -> float:
    if unaged is None:
        raise FitError(
            "The end point is set from the unaged value, but no row has a time of 0. Add the unaged readings, or state"
            " the value, like unaged: 100."
        )
    if share is not None and (unaged <= 0 or share <= 0):
        raise FitError("That is no share of a value above zero. Give an absolute end point, like {value: 25}.")
    return unaged + (change or 0) if share is None else unaged * share


def doubts_on(threshold: Threshold, batches: Batches, settings: EnduranceSettings, unit: str) -> list[Finding]:
    """Ways of writing an end point that could mean something else."""
    (amount, written, kind), value, unaged, found = settings.end_point, threshold.value, threshold.unaged, []
    stated = f"{plain(value)} {unit}".strip()
    if settings.unaged and batches.unaged is not None and not math.isclose(batches.unaged, unaged or 0, rel_tol=0.05):
        message = (
            f"The unaged value is stated as {plain(unaged or 0)}, but the unaged readings average"
            f" {number(batches.unaged)}."
        )
        found.append(Finding("critical", "unaged_differs", f"{message} Remove 'unaged', or correct it."))
    if kind == "signed" and written == "%" and amount > 100 and (unaged or 0) > 0.1 * batches.scale:
        message = (
            f"The end point was read as {plain(amount)}% of the unaged value. For a rise by that much, write"
            f" {{change: +{amount:g}%}}."
        )
        found.append(Finding("warning", "end_point_bare", message))
    across_zero = unaged is not None and unaged * amount < 0 and abs(unaged) > 0.2 * abs(amount)
    if kind == "signed" and written != "%" and value == amount and across_zero:
        message = (
            f"The end point was read as the value {stated}, not as a change from {number(unaged or 0)}. Say which:"
            f" {{value: {amount:g}}}, or {{change: {amount:+g}}}."
        )
        found.append(Finding("critical", "end_point_bare", message))
    if kind == "plain" and not written and unaged is not None and unaged > 0 and not threshold.rising:
        share = value if value < 1 and unaged > 10 * value else value / 100
        if 0.05 <= share <= 0.95 and not math.isclose(share * unaged, value, rel_tol=0.03):
            message = (
                f"The end point was read as {stated}, which is {percent(value / unaged)} of the unaged value, not as"
                f" {stated_percent(share)}. Say which: {stated_percent(share)}, or {{value: {plain(value)}}}."
            )
            # A bare number is absolute, as the manual says; but nobody ages a material to a tenth of its value.
            found.append(Finding("critical" if value < 0.1 * unaged else "warning", "end_point_bare", message))
    return found
