"""How far use lies from the test, judged where the damage is done."""

from typing import Literal

import numpy as np

from thermlib.inputs.life_data import LifeData
from thermlib.stats.mission import Mission
from thermlib.wording import celsius, fixed, percent

State = Literal["ok", "note", "warning", "critical"]
_HOT_SHARE = 0.05
_COOL_SHARE = 0.2
"""The shares of a mission's damage that count at each end. Little damage is needed at the hot end, since a faster
mechanism there would make it much."""


def distance_of_extrapolation(
    mission: Mission, energy: float, tested: np.ndarray, coolest_informative: float, which: str, subject: str = "Use"
) -> tuple[State, str]:
    """`which` describes the informative temperatures: 'with failures'. `subject` names a constant mission."""
    order = np.argsort(mission.points[0])
    kelvin, damage = mission.points[0][order], mission.damage(energy)[order]
    cool, hot = kelvin[np.searchsorted(np.cumsum(damage), [_COOL_SHARE, 1 - _HOT_SHARE])]
    above = _above(mission, hot - tested.max(), float(damage[kelvin > tested.max() + 0.5].sum()), tested.max(), subject)
    below = _below(mission, cool, tested.min(), coolest_informative, which, subject)
    if above is None:
        return below
    if below[0] in ("ok", "note"):
        return above
    return "critical" if "critical" in (above[0], below[0]) else "warning", f"{above[1]} {below[1]}"


def distance_from(data: LifeData, mission: Mission, energy: float) -> tuple[State, str]:
    tested, failed = data.met()[0], data.met(failed_only=True)[0]
    if data.profiles:  # a cool step vouches for nothing unless specimens failed in it, or stayed in it
        tested = np.append(failed, data.kelvin)
    return distance_of_extrapolation(mission, energy, tested, failed.min(), "with failures")


def _above(mission: Mission, above: float, share: float, hottest: float, subject: str) -> tuple[State, str] | None:
    peak, risk = mission.high.max() - hottest, "where a faster mechanism may take over"
    if above <= 0.5 and peak <= 25:
        return None
    if mission.constant:
        message = f"{subject} is {fixed(above, 0)} K hotter than any test, {risk}."
    else:
        message = (
            f"{percent(share)} of the mission's damage is done up to {fixed(peak, 0)} K above the hottest test, {risk}."
        )
    return "critical" if above > 25 else "warning", message


def _below(
    mission: Mission, kelvin: float, coolest: float, coolest_informative: float, which: str, subject: str
) -> tuple[State, str]:
    below, untested = round(coolest_informative - kelvin, 2), round(coolest - kelvin, 2)
    if below < 0.5:
        start = f"{subject} lies" if mission.constant else "Most of the damage is done"
        return "ok", f"{start} within the temperatures {which}."
    if not mission.constant:
        subject = f"A fifth of the mission's damage is done at {celsius(kelvin, 0)} or less, which"
    message = f"{subject} is {fixed(below, 0)} K below the coolest temperature {which}"
    if 0.5 < untested < below:
        message += f" and {fixed(untested, 0)} K below the coolest tested"
    if untested <= 25 and below <= 50:  # survivors in a cool oven vouch for only so much
        return "ok" if below <= 25 else "note", f"{message}."
    message += ". A different mechanism could govern there, and the bounds cannot allow for that."
    return "critical" if untested > 100 or below > 150 else "warning", message
