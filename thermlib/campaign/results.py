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
from thermlib.errors import LEVELS, InputError, suggest
from thermlib.life.outcome import jsonable
from thermlib.life.verdicts import overall

FORMAT = 1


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


def provenance(campaign: Campaign) -> dict[str, Any]:
    source = campaign.source
    return {
        "campaign": {"file": source.name, "sha256": sha256(source.data).hexdigest()},
        "data": [{"file": Path(name).name, "sha256": digest} for name, digest in campaign.digests().items()],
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


def heading(campaign: Campaign) -> dict[str, Any]:
    """The part of results.json that belongs to no section."""
    return jsonable(
        {"title": campaign.settings.title, "provenance": provenance(campaign), "findings": campaign.findings}
    )


def combine(head: Mapping[str, Any], sections: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
    """results.json, from its heading and the JSON of each section."""
    edited = [edits.finding(name, part["edited"]) for name, part in sections.items() if "edited" in part]
    found = [*jsonable(edited), *(finding for part in (head, *sections.values()) for finding in part["findings"])]
    unique = {tuple(finding.values()): finding for finding in found}
    findings = sorted(unique.values(), key=lambda finding: LEVELS.index(finding["level"]))
    critical = any(finding["level"] == "critical" for finding in findings)
    return {
        "format": FORMAT,
        "title": head["title"],
        "verdict": overall([section["verdict"] for section in sections.values()], critical),
        "findings": findings,
        **{
            name: {k: v for k, v in part.items() if k != "findings" or "edited" in part}
            for name, part in sections.items()
        },
        "provenance": head["provenance"],
    }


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
