"""For the questions that build on a life fit: which fits they take, and the findings that go with them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from thermlib.errors import Finding, InputError, SettingError
from thermlib.inputs import selection
from thermlib.inputs.life_data import LifeData
from thermlib.inputs.modes import mode_names
from thermlib.inputs.service import Service
from thermlib.life.bend import not_carried
from thermlib.life.checks import checks_of
from thermlib.life.fitted import LifeFit
from thermlib.life.further_effects import further_findings
from thermlib.life.materials import MaterialFits
from thermlib.life.settings import ModelSettings


def several_materials(data: LifeData) -> list[str]:
    if len(data.materials) < 2:
        raise SettingError(
            "",
            "This needs two materials or more, but the data has only one material. Add the others with a "
            "'material' column, name that column under data.columns.material, or leave this question out.",
        )
    return data.materials


def material_named(data: LifeData, name: str, key: str) -> str:
    """A material that is named under `key`, as the data spells it."""
    try:
        return selection.material_named(name, data.materials)
    except InputError as error:
        raise SettingError(key, str(error)) from None


def borrowed_fits(fits: MaterialFits, material: str | None) -> list[LifeFit]:
    """The fits that another question builds on: the one named, or else all, each of which it must judge.

    With failure modes, there is one for each mode.
    """
    if material is None:
        return fits.each
    name = material_named(fits.data, material, "material")
    if not fits.has_modes:  # so that another material which gives no fit does not matter
        return replace(fits, data=fits.data.of(name)).each
    return [fit.settled_throughout() if fits.settled else fit for fit in fits[name].modes.values()]


def refuse_modes(data: LifeData, settings: ModelSettings, question: str) -> None:
    """For a question that takes one life distribution for each material."""
    if len({name.casefold() for name in mode_names(data)} - settings.modes_gone) > 1:
        raise SettingError(
            "",
            f"{question} takes one life distribution for each material, but the data has several failure modes. Put it"
            " in a campaign of its own, with 'mode' removed from 'columns', to take the first failures whatever their"
            " mode.",
        )


def concerns_of(fits: Iterable[LifeFit], service: Service, is_reference: bool = False) -> list[Finding]:
    findings = []
    for fit in fits:
        use = fit.use(service)
        findings += [*checks_of(fit, use).concerns, *further_findings(fit), *not_carried(fit, use, is_reference)]
    return findings


def least_favourable(fits: Sequence[LifeFit], shown: LifeFit) -> list[Finding]:
    message = f"Each material and failure mode was judged. The tables are for the least favourable, {shown.name}."
    return [Finding("note", "material_chosen", message)] if len(fits) > 1 else []
