"""How a result from an edited notebook departs from its campaign."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from thermlib.campaign.loading import Campaign
from thermlib.errors import Finding, InputError
from thermlib.inputs.degradation import DegradationData
from thermlib.inputs.life_data import LifeData
from thermlib.inputs.settings.fields import Settings
from thermlib.life.outcome import Result
from thermlib.wording import celsius, series, stated_percent, verdict_word


def departures(campaign: Campaign, result: Result) -> list[str] | None:
    """None if the campaign gives this very result; else what was changed, as far as that can be told."""
    try:
        own = campaign.result(result.section)
    except InputError:
        return []
    if own is result or own.to_json() == result.to_json():
        return None
    return list(dict.fromkeys(_changes(own, result)))


def finding(section: str, changes: list[str], alone: bool) -> Finding:
    message = (
        f"The notebook of the “{section}” section was edited, so that section's results do not follow from the"
        " campaign file alone"
    )
    message += f": {'; '.join(changes)}." if changes else "."
    if not alone:
        message += " The change is not carried into the other sections."
    return Finding("warning", "notebook_overrides", message)


def _changes(own: Result, edited: Result) -> Iterator[str]:
    for before, after in zip([*own.inputs(), own.settings], [*edited.inputs(), edited.settings], strict=False):
        if type(before) is type(after):
            yield from _of_settings(before, after) if isinstance(before, Settings) else _of_data(before, after)
    if not own.terms.service.is_like(edited.terms.service):
        yield (
            f"use is at {edited.terms.service}, not {own.terms.service}"
            if str(own.terms.service) != str(edited.terms.service)
            else "the use conditions were changed"
        )
    if own.confidence != edited.confidence:
        yield f"the confidence is {stated_percent(edited.confidence)}, not {stated_percent(own.confidence)}"
    if own.terms.seed != edited.terms.seed:
        yield f"the seed is {edited.terms.seed}, not {own.terms.seed}"
    if own.verdict != edited.verdict:
        yield f"without the edit, the verdict is “{verdict_word(own.verdict, own.basis).lower()}”"


def _of_settings(before: Settings, after: Settings) -> Iterator[str]:
    for key, value in after:
        if value != (old := getattr(before, key)):
            name = key.replace("_", " ")
            if isinstance(value, str) and isinstance(old, str):
                yield f"the {name} is {value}, not {old}"
            else:
                yield f"the {name} was {'removed' if value is None else 'changed'}"


def _of_data(before: Any, after: Any) -> Iterator[str]:
    if not isinstance(before, LifeData | DegradationData) or before.to_frame().equals(after.to_frame()):
        return
    noun, sizes = "readings", [len(data.kelvin) for data in (before, after)]
    if isinstance(before, LifeData):
        noun, sizes = "specimens", [before.units, after.units]
    gone = [celsius(kelvin) for kelvin in np.setdiff1d(before.kelvin, after.kelvin) if not np.isnan(kelvin)]
    gone += [name for name in before.materials if name and name not in after.materials]
    if sizes[0] == sizes[1]:
        yield "the data was changed"
    else:
        yield f"{sizes[1]:,} {noun} were used, not the {sizes[0]:,} on file" + (
            f", with none of {series(gone)}" if gone else ""
        )
