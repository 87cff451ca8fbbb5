"""What a PDF carries so that it can be verified: what the analysis used, and nothing else.

A text file that holds only that goes as it is. Anything else goes as an extract, which `extracts.json` lists
with its digest and with how its original was read.
"""

import copy
import io
import json
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from thermlib.campaign.loading import Campaign
from thermlib.campaign.yaml_file import write_yaml
from thermlib.errors import Finding
from thermlib.inputs.degradation import DegradationData
from thermlib.inputs.life_data import LifeData
from thermlib.inputs.reading import ColumnUse, Reading
from thermlib.inputs.service import service_with
from thermlib.life.outcome import jsonable
from thermlib.present import audience
from thermlib.publish.folder import digest
from thermlib.stats.exposures import Profile
from thermlib.stats.mission import Mission
from thermlib.units import NO_TEMPERATURE, ZERO_CELSIUS

MANIFEST = "extracts.json"
_COMMERCIAL = ("fleet", "cost_per_claim", "budget", "shipments", "simulations")
_FORMULA = r"^(?=['=+@-])"
"""A spreadsheet would run text that starts so. An apostrophe goes before it."""


class Attachment(NamedTuple):
    name: str
    holds: str
    data: bytes


def _campaign_text(campaign: Campaign) -> bytes:
    """The keys alone: without comments, and for a customer without what that edition leaves out."""
    values = copy.deepcopy(campaign.values)
    if campaign.settings.document.edition == "customer":
        for key in _COMMERCIAL:
            (values.get("warranty_risk") or {}).pop(key, None)
    if values == campaign.values and b"#" not in campaign.source.data:
        return campaign.source.data
    return write_yaml(values)


def _csv(columns: Mapping[str, Any]) -> bytes:
    frame = pd.DataFrame(columns)
    for name in (name for name in frame if not pd.api.types.is_numeric_dtype(frame[name])):
        frame[name] = frame[name].str.replace(_FORMULA, "'", regex=True)
    return frame.to_csv(index=False, lineterminator="\n").encode("utf-8-sig")


def _celsius(kelvin: np.ndarray) -> np.ndarray:
    return np.round(np.where(kelvin == NO_TEMPERATURE, np.nan, kelvin) - ZERO_CELSIUS, 9)


def _extracts(campaign: Campaign) -> dict[str, tuple[Reading, str, dict[str, Any], dict[str, Any]]]:
    """By the key of each source: how it was read, what it is, its columns, and what else describes it."""
    found: dict[str, tuple[Reading, str, dict[str, Any], dict[str, Any]]] = {}
    tables = {"data": campaign.life_data if campaign.settings.data else None, "qualification.lots": campaign.lot_data}
    for key, data in tables.items():
        if data is None:
            continue
        columns = {
            "material": data.material,
            "temp_c": _celsius(data.kelvin),
            "lower": data.lower,
            "upper": data.upper,
            "count": data.count,
            "row": data.row,
        }
        columns |= {f"stress {name}": data.stresses[name] for name in data.stresses_in_use}
        columns |= {f"label {name}": values for name, values in data.labels.items()}
        columns |= {f"name {name}": values for name, values in data.identities.items()}
        details: dict[str, Any] = {"unit": data.unit}
        if data.history is not None:
            columns["history"], details["profiles"] = data.history, [jsonable(profile) for profile in data.profiles]
        found[key] = data.reading, "life data" if key == "data" else "lots", columns, details
    if campaign.settings.endurance:
        read = campaign.degradation
        columns = {"material": read.material, "temp_c": _celsius(read.kelvin), "hours": read.hours, "value": read.value}
        columns |= {f"stress {name}": read.stresses[name] for name in read.stresses_in_use}
        if read.specimen is not None:
            columns |= {"specimen": read.specimen, "name Specimen": read.identities["Specimen"]}
        details = {"name": read.name, "unit": read.unit, "unaged": read.unaged, "time_unit": read.time_unit}
        found["endurance"] = read.reading, "readings", columns, details
    if (service := campaign.use).reading and (logged := service.logged):
        columns = {"from_c": _celsius(logged.low), "to_c": _celsius(logged.high), "share": logged.share}
        found["use.profile"] = service.reading, "mission profile", columns, {}
    return found


def attachments(campaign: Campaign) -> list[Attachment]:
    text = _campaign_text(campaign)
    attached = [Attachment(campaign.name, "The settings of the analysis", text)]
    manifest: dict[str, Any] = {} if text == campaign.source.data else {"campaign": {"sha256": digest(text)}}
    for key, (reading, what, columns, details) in (
        _extracts(campaign).items() if campaign.settings.document.attach_data else ()
    ):
        if reading.whole:
            content = campaign.read(campaign.data_files[f"{key}.file"], key)
            attached.append(Attachment(content.name, f"The {what}, as supplied", content.data))
            continue
        attached.append(extract := Attachment(f"{what.replace(' ', '_')}.csv", f"The {what}, as used", _csv(columns)))
        findings = [
            [each.level, each.code, message] for each in reading.findings if (message := audience.attached(vars(each)))
        ]
        manifest[key] = details | {
            "file": extract.name,
            "sha256": digest(extract.data),
            "source": reading.source,
            "columns": reading.used,
            "findings": findings,
        }
    if manifest:
        listing = json.dumps(
            manifest, indent=None if "profiles" in manifest.get("data", {}) else 1, ensure_ascii=False
        ).encode()
        attached.append(Attachment(MANIFEST, "The digests of the extracts, and how their originals were read", listing))
    return list(dict.fromkeys(attached))


def _profile(entry: Mapping[str, Any]) -> Profile:
    ends, levels = np.array(entry["ends"], float), {name: np.array(row) for name, row in entry["levels"].items()}
    return Profile(
        entry["name"], np.nan_to_num(ends, nan=np.inf), np.array(entry["kelvin"], float), levels, entry["logged"]
    )


def restore(campaign: Campaign, key: str, entry: Mapping[str, Any], extract: bytes) -> None:
    """Let an extract stand for the files under a key."""
    frame = pd.read_csv(io.BytesIO(extract), dtype=str, keep_default_na=False)

    def texts(name: str) -> np.ndarray:
        return frame[name].str.removeprefix("'").to_numpy(object)

    def numbers(name: str) -> np.ndarray:
        return np.array([float(cell) if cell else math.nan for cell in frame[name]])

    def kelvin(name: str) -> np.ndarray:
        return np.round(numbers(name) + ZERO_CELSIUS, 9)

    def starting(word: str, read: Any) -> dict[str, np.ndarray]:
        return {name.removeprefix(word): read(name) for name in frame if name.startswith(word)}

    uses, findings = (ColumnUse(*use) for use in entry["columns"]), (Finding(*each) for each in entry["findings"])
    reading, settings = Reading(entry["source"], "extract", tuple(uses), (), tuple(findings)), campaign.settings
    if block := {
        "data": settings.data,
        "qualification.lots": settings.qualification and settings.qualification.table,
    }.get(key):
        data = LifeData(
            numbers("lower"),
            numbers("upper"),
            numbers("count").astype(int),
            np.nan_to_num(kelvin("temp_c"), nan=NO_TEMPERATURE),
            texts("material"),
            numbers("row").astype(int),
            reading,
            entry["unit"],
            starting("stress ", numbers),
            starting("label ", texts),
            block.temperature_uncertainty,
            starting("name ", texts),
            [_profile(each) for each in entry.get("profiles", [])],
            numbers("history").astype(int) if "history" in frame else None,
        )
        setattr(campaign, "life_data" if key == "data" else "lot_data", data)
    elif key == "endurance":
        campaign.degradation = DegradationData(
            numbers("hours"),
            np.where(numbers("hours") > 0, np.nan_to_num(kelvin("temp_c"), nan=NO_TEMPERATURE), np.nan),
            numbers("value"),
            texts("material"),
            entry["name"],
            entry["unit"],
            reading,
            entry["unaged"],
            starting("name ", texts),
            starting("stress ", numbers),
            numbers("specimen").astype(int) if "specimen" in frame else None,
            entry["time_unit"],
        )
    elif settings.use:
        campaign.use = service_with(settings.use, Mission(kelvin("from_c"), kelvin("to_c"), numbers("share")), reading)
