"""The conditions at which life is wanted."""

from collections.abc import Mapping
from dataclasses import dataclass

from thermlib.errors import SettingError, needed, suggest
from thermlib.inputs.life_data import LifeData
from thermlib.inputs.service import Service
from thermlib.inputs.settings.use import PerhapsThousands
from thermlib.inputs.tables.headers import key, read_header
from thermlib.stats.mission import Mission
from thermlib.wording import celsius, series, stress_levels


@dataclass(frozen=True, eq=False)
class Use:
    mission: Mission
    stresses: dict[str, float]

    def __str__(self) -> str:
        """To follow 'life': 'at 130 °C', or 'under the mission profile'."""
        levels = stress_levels(self.stresses)
        if self.mission.constant:
            return f"at {series([celsius(self.mission.low[0]), *levels])}"
        return f"under the mission profile at {series(levels)}" if levels else "under the mission profile"


def use_of(service: Service, data: LifeData, modelled: Mapping[str, str]) -> Use | None:
    """The use conditions, with a level for each stress that is `modelled`."""
    if service.mission is None:
        return None
    levels = {}
    for name, (amount, unit) in service.settings.stresses.items():
        if name not in modelled:
            hint = suggest(name, modelled) if modelled else f"Add 'stresses: {{{name}: power}}' under 'fit'."
            raise SettingError(f"use.stresses.{name}", f"'{name}' is not a stress of the model. {hint}")
        column = data.stresses[name]
        if isinstance(amount, PerhapsThousands) and abs(column).max() > 30 * amount:
            raise SettingError(
                f"use.stresses.{name}",
                f"'{amount:.3f}' is ambiguous: the point could mark thousands or decimals. Write {amount * 1000:.0f}"
                f" for the one, or {amount:.4f} for the other.",
            )
        if unit == "%" and column.max() <= 1:  # the column holds fractions
            amount /= 100
        elif unit and unit[0] != "%" and not _is_unit_of(data, name, unit):
            raise SettingError(
                f"use.stresses.{name}",
                f"'{unit}' cannot be checked against the column's header. Give a plain number in the column's own"
                " unit.",
            )
        if amount <= 0 and modelled[name] != "exponential":
            raise SettingError(f"use.stresses.{name}", f"A {modelled[name]} relation needs a level above zero.")
        levels[name] = amount
    for name in modelled.keys() - levels.keys():
        raise SettingError("use", f"The level of '{name}' in service is needed. Add 'stresses: {{{name}: …}}'.")
    return Use(service.mission, {name: levels[name] for name in modelled})


def _is_unit_of(data: LifeData, name: str, unit: str) -> bool:
    headers = [read_header(column.header) for column in data.reading.columns]
    header = next(header for header in headers if header.text == name or header.is_named(name))
    if header.bracket:
        return header.bracket.lower() == unit.lower()
    return key(unit) in header.words or (unit == "V" and header.words[0].startswith("volt") and len(header.words) == 1)


def needed_use(use: Use | None, purpose: str) -> Use:
    return needed(use, "use.temperature", purpose, "use: {temperature: 130 C}")
