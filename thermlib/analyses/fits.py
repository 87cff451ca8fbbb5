"""A campaign's life fits, which several sections share."""

from collections.abc import Callable

from thermlib.analyses.fit_checks import checks_of
from thermlib.analyses.life_fit import LifeFit, fit_with
from thermlib.errors import Finding, InputError
from thermlib.inputs.campaign import Campaign


def life_fits(campaign: Campaign) -> list[LifeFit]:
    """A fit for each material."""
    data, settings = campaign.life_data, campaign.fit_settings
    return campaign.remembered(
        "life fits", lambda: [fit_with(data.of(name), settings, campaign.settings.seed) for name in data.materials]
    )


def several_materials(campaign: Campaign, section: str) -> list[str]:
    materials = campaign.life_data.materials
    if len(materials) < 2:
        raise campaign.error(
            section,
            "This needs two materials or more, but the data has only one material. Add the others with a "
            f"'material' column, name that column under data.columns.material, or remove '{section}'.",
        )
    return materials


def material_named(campaign: Campaign, name: str, key: str) -> str:
    """A material that the campaign names under `key`, as the data spells it."""
    data = campaign.life_data
    try:
        return data.of(name).materials[0]
    except InputError as error:
        raise campaign.error(key, str(error)) from None


def borrowed_fit(
    campaign: Campaign, section: str, material: str | None, merit: Callable[[LifeFit], float]
) -> tuple[LifeFit, list[Finding]]:
    """The fit that another section builds on, with the findings that go with it.

    Among several materials, the one named, or else the one of least `merit`.
    """
    fits, findings = life_fits(campaign), []
    if fits[0].data.unit != "h":
        raise campaign.error(section, "This works in hours, but the life data is in cycles. Convert the data.")
    if material is not None:
        name = material_named(campaign, material, f"{section}.material")
        fit = next(fit for fit in fits if fit.name == name)
    else:
        fit = min(fits, key=merit)
        if len(fits) > 1:
            message = f"No material was named, so the least favourable, {fit.name}, was carried forward."
            findings.append(Finding("note", "material_chosen", message))
    return fit, findings + checks_of(campaign, fit).concerns
