"""results.json: the answers to a campaign's questions, with their provenance."""

import platform
from collections.abc import Iterable, Mapping
from hashlib import sha256
from importlib import metadata
from pathlib import Path
from typing import Any

from thermlib import __version__, units
from thermlib.campaign import edits
from thermlib.campaign.loading import Campaign, load_campaign
from thermlib.campaign.questions import SECTIONS
from thermlib.errors import LEVELS, Finding, InputError, suggest
from thermlib.life.outcome import jsonable
from thermlib.life.verdicts import overall, overall_basis
from thermlib.stats.effort import simulating
from thermlib.wording import series

FORMAT = 1
_FROM_SIMULATIONS = {
    "bounds_fallback", "crossover", "distribution_matters", "forecast_in_tail", "indices_conflict", "material_chosen",
    "no_simulation", "published_refused", "published_short", "routes_differ", "shape_contradicted", "shape_from_fit",
    "target_not_demonstrated", "thermal_index_checks", "unlikely_to_pass",
}  # fmt: skip
"""The findings that rest on calibrated bounds or on a study."""


def chosen_notebooks(campaign: Campaign, only: Iterable[str] = ()) -> list[str]:
    """The campaign's sections and added notebooks, in the report's order."""
    own = campaign.settings.notebooks
    for name in own:
        if name in SECTIONS and name not in campaign.sections:
            raise campaign.error(f"notebooks.{name}", f"There is no '{name}' section for it to run. Add one.")
    present = [*campaign.sections, *(name for name in own if name not in SECTIONS)]
    if not present:
        raise InputError(f"{campaign.name} asks for no report. Add a section, such as 'fit: {{}}'.")
    only = [only] if isinstance(only, str) else list(only)
    for name in only:
        if name not in present:
            raise InputError(f"{campaign.name} has no section '{name}'. {suggest(name, present)}")
    return [name for name in present if not only or name in only]


def provenance(campaign: Campaign, files: list[dict[str, str]] | None = None) -> dict[str, Any]:
    source = campaign.source
    return {
        "campaign": {"file": source.name, "sha256": sha256(source.data).hexdigest()},
        "data": files or [{"file": Path(name).name, "sha256": digest} for name, digest in campaign.digests().items()],
        "seed": campaign.settings.seed,
        "confidence": campaign.settings.confidence,
        "constants": {
            "boltzmann_ev_per_k": units.BOLTZMANN_EV,
            "zero_celsius_k": units.ZERO_CELSIUS,
            "hours_per_year": units.HOURS_PER_YEAR,
        },
        "versions": (
            {"thermlib": __version__, "python": platform.python_version()}
            | {name: metadata.version(name) for name in ("numpy", "scipy", "pandas", "statsmodels")}
        ),
    }


def heading(campaign: Campaign, files: list[dict[str, str]] | None = None) -> dict[str, Any]:
    """The part of results.json that belongs to no section. `files` gives the digests of data that is not at hand."""
    return jsonable(
        {
            "title": campaign.settings.title,
            "provenance": provenance(campaign, files),
            "findings": campaign.findings,
            "accept": list(campaign.accept),
        }
    )


def combine(head: Mapping[str, Any], sections: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
    """results.json, from its heading and the JSON of each section."""
    edited = [
        edits.finding(name, part["edited"], len(sections) == 1) for name, part in sections.items() if "edited" in part
    ]
    found = [*jsonable(edited), *(finding for part in (head, *sections.values()) for finding in part["findings"])]
    found += jsonable(_idle_acceptances(head.get("accept", []), found))
    unique = {(finding["level"], finding["code"], finding["message"]): finding for finding in found}
    findings = sorted(unique.values(), key=lambda finding: LEVELS.index(finding["level"]))
    critical = any(finding["level"] == "critical" and not finding.get("accepted") for finding in findings)
    requirements = [_requirement(name, verdict) for name, part in sections.items() for verdict in part["verdicts"]]
    return {
        "format": FORMAT,
        "title": head["title"],
        "verdict": overall([section["verdict"] for section in sections.values()], critical),
        "basis": overall_basis([(each["verdict"], each["basis"]) for each in requirements]),
        "requirements": requirements,
        "findings": findings,
        **sections,
        "provenance": head["provenance"],
    }


def _requirement(section: str, verdict: Mapping[str, Any]) -> dict[str, Any]:
    """A notebook that 0.1.0 executed has only each verdict's outcome and reason."""
    stated = {key: verdict.get(key) for key in ("name", "material", "required", "shown", "unit")}
    judged = {"verdict": verdict["outcome"], "basis": verdict.get("basis", "tested")}
    return {"section": section} | stated | judged | {"overturned_by": verdict.get("overturned_by")}


def _idle_acceptances(accepted: list[str], findings: list[dict[str, Any]]) -> list[Finding]:
    critical = sorted({each["code"] for each in findings if each["level"] == "critical" and not each.get("accepted")})
    standing = f" The critical findings are {series(critical)}." if critical else ""
    return [
        Finding("warning", "nothing_to_accept", f"“{code}” is accepted, but this report has no such finding.{standing}")
        for code in accepted
        if not any(finding["code"] == code for finding in findings)
    ]


def first_findings(campaign: Campaign) -> list[Finding]:
    """Those that need no simulation, the gravest first. Bad input is refused as it would be in full.

    The campaign is then of no further use, since its results have rough bounds.
    """
    with simulating("never"):
        found = [*campaign.findings, *(each for name in campaign.sections for each in campaign.result(name).findings)]
    left = _FROM_SIMULATIONS if campaign.settings.data or campaign.settings.test_plan else set()
    return sorted(
        dict.fromkeys(each for each in found if each.code not in left), key=lambda each: LEVELS.index(each.level)
    )


def analyze(campaign: str | Path | Mapping[str, Any] | Campaign, only: Iterable[str] = ()) -> dict[str, Any]:
    """A campaign's numbers, exactly as `results.json` stores them. No notebook runs and nothing is drawn.

    >>> import thermlib
    >>> results = analyze(thermlib.example("sensor"))
    >>> round(results["probabilistic_af"]["test_hours"]["at_confidence"], 1)
    994.8
    """
    campaign = campaign if isinstance(campaign, Campaign) else load_campaign(campaign)
    names = [name for name in chosen_notebooks(campaign, only) if name in SECTIONS]
    return combine(heading(campaign), {name: campaign.result(name).to_json() for name in names})
