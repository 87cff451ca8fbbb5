"""The conditions at which life is wanted."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from thermlib.errors import SettingError, needed, suggest
from thermlib.inputs.degradation import DegradationData
from thermlib.inputs.life_data import LifeData
from thermlib.inputs.service import Service
from thermlib.inputs.settings.stresses import FREQUENCY, PER_DAY, SWING, PerhapsThousands, StressLevel
from thermlib.inputs.tables.headers import Header, key, read_header
from thermlib.inputs.tables.quantities import names_a_swing
from thermlib.life.law_checks import is_humidity
from thermlib.life.model import LifeModel
from thermlib.stats.mission import Mission
from thermlib.units import temperature_unit
from thermlib.wording import celsius, conditions

Data = LifeData | DegradationData


@dataclass(frozen=True, eq=False)
class Use:
    mission: Mission
    """It has the levels of those stresses alone that differ between its bands."""
    stresses: dict[str, float]
    """The level of each; for those, the mean."""

    def __str__(self) -> str:
        """To follow 'life': 'at 130 °C', or 'under the mission profile'."""
        steady = {name: level for name, level in self.stresses.items() if name not in self.mission.levels}
        if self.mission.constant:
            return f"at {conditions(self.mission.low[0], steady) or 'the conditions of the test'}"
        return f"under the mission profile at {conditions(0, steady)}" if steady else "under the mission profile"


def names_in_service(service: Service, model: LifeModel) -> dict[str, str]:
    """What `use` calls each stress of the model. Its `swing` serves a column like 'ΔT (K)'."""
    given = {name for name, _ in service.stated_levels}
    return {name: SWING if name not in given and names_a_swing(name) else name for name in model.relations}


def use_of(service: Service, data: Data, model: LifeModel, unit: str) -> Use | None:
    """The use conditions for lives in `unit`, with a level for each stress of the model."""
    mission, names = service.mission_in(unit), names_in_service(service, model)
    if model.only_kelvin is not None:
        mission = _as_tested(mission, model.only_kelvin, SWING in names.values())
        if model.relations and not mission.levels:
            return None
    elif not mission.thermal:
        return None
    implied = {FREQUENCY, *service.timed.levels} if service.cycled and unit == "cycles" else set()
    for name in sorted(mission.levels.keys() - names.values() - implied):
        hint = suggest(name, model.relations) if model.relations else f"Add 'stresses: {{{name}: power}}' to the model."
        raise SettingError(f"use.stresses.{name}", f"'{name}' is not a stress of the model. {hint}")
    levels = {}
    for column, name in names.items():
        if name not in mission.levels:
            raise SettingError("use", f"The level of '{column}' in service is needed. Add 'stresses: {{{column}: …}}'.")
        stated = [level for each, level in service.stated_levels if each == name]
        levels[column] = mission.levels[name] * to_column(data, column, stated)
        if levels[column].min() <= 0 and model.relations[column] != "exponential":
            raise SettingError(
                f"use.stresses.{name}", f"A {model.relations[column]} relation needs a level above zero."
            )
    varying = {name: row for name, row in levels.items() if np.ptp(row) > 0}
    means = {
        name: np.average(row, weights=mission.share) if name in varying else row[0] for name, row in levels.items()
    }
    return Use(replace(mission, levels=varying), {name: float(level) for name, level in means.items()})


def _as_tested(mission: Mission, kelvin: float, cycling: bool) -> Mission:
    """With no Arrhenius term, a life holds at the test's own temperature and no other. A cycle's peak is let pass."""
    if (
        mission.thermal
        and not (cycling and not kelvin)
        and np.abs(np.append(mission.low, mission.high) - kelvin).max() > 0.01
    ):
        problem = (
            f"All specimens were tested at one temperature, {celsius(kelvin)}, so the activation energy cannot be"
            " estimated. Fix it, like activation_energy: 0.8 eV, under 'fit' or 'endurance'; or remove this, for"
            " life as tested."
            if kelvin
            else "No temperature column was recognised in the data, so life cannot be carried to one. Name the"
            " column beside 'file', like columns: {temperature: its header}; or remove this, for life as tested."
        )
        raise SettingError("use.temperature", problem)
    return replace(mission, low=np.full(len(mission.low), kelvin), high=np.full(len(mission.low), kelvin))


def to_column(data: Data, name: str, levels: Sequence[StressLevel]) -> float:
    """The factor that puts stated levels in the unit of the stress's column."""
    column, scale, where = data.stresses[name], 1.0, f"use.stresses.{name}"
    headers = [read_header(each.header) for each in data.reading.columns]
    header = next((each for each in headers if each.text == name or each.is_named(name)), read_header(name))
    says_percent = bool(re.search("%|pct|percent", header.text, re.IGNORECASE))
    may_be_share = says_percent or (not header.bracket and column.max() <= 100)
    holds_fractions = column.max() <= 1 and (not says_percent or is_humidity(name))
    for amount, unit in levels:
        if isinstance(amount, PerhapsThousands) and abs(column).max() > 30 * amount:
            raise SettingError(
                where,
                f"'{amount:.3f}' is ambiguous: the point could mark thousands or decimals. Write {amount * 1000:.0f}"
                f" for the one, or {amount:.4f} for the other.",
            )
        if unit.startswith("%") and (may_be_share or is_humidity(name)):
            scale = 0.01 if holds_fractions else 1.0
        elif unit and not _is_unit_of(header, name, unit):
            raise SettingError(
                where,
                f"'{unit}' cannot be checked against the column's header. Give a plain number in the column's own"
                " unit, under 'stresses'.",
            )
    return scale


def _is_unit_of(header: Header, name: str, unit: str) -> bool:
    if names_a_swing(name) and temperature_unit(unit) in ("K", "C"):
        return header.temperature_unit != "F"
    if unit == PER_DAY:
        return header.text.lower().rstrip(")] ").endswith(("/day", "per day", "/d"))
    if header.bracket:
        return header.bracket.lower() == unit.lower()
    return key(unit) in header.words or (unit == "V" and header.words[0].startswith("volt") and len(header.words) == 1)


def needed_use(use: Use | None, purpose: str) -> Use:
    return needed(
        use, "use.temperature", purpose, "use: {temperature: 130 C}; or, without one, the level of each stress"
    )
