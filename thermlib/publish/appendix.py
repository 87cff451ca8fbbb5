"""The trail from a report back to its data: how each file was read, the rows, and the provenance."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from thermlib.campaign.loading import Campaign
from thermlib.inputs.degradation import DegradationData
from thermlib.inputs.life_data import LifeData
from thermlib.present.blocks import Block, Table, Text, flatten, table
from thermlib.present.cells import finding_callout
from thermlib.present.laws import mission_table
from thermlib.stats.laws import Law
from thermlib.wording import capital, degrees, given, plain, stated_percent

_MOST_ROWS = 200


def how_read(campaign: Campaign) -> list[Block]:
    """How each column was read, and what was left out."""
    blocks: list[Block | None] = []
    for reading in campaign.readings:
        if campaign.settings.document.edition == "full":
            rows = ([column.header, column.meaning] for column in reading.used)
            blocks.append(table(f"How {reading.source} was read ({reading.form}).", ["<Column", "~Read as"], rows))
        left_out = (
            [entry.row, entry.content if campaign.settings.document.attach_data else "", entry.reason]
            for entry in reading.left_out
        )
        blocks.append(
            table(
                f"Rows of {reading.source} that were left out on purpose.",
                ["Row", "~Content", "~Reason"],
                left_out,
                most=_MOST_ROWS,
            )
        )
        blocks += [
            finding_callout(vars(each) | {"accepted": campaign.accept.get(each.code)}) for each in reading.findings
        ]
    return flatten(blocks)


def _lives(data: LifeData) -> Table | None:
    names, labels = data.stresses_in_use, dict(data.identities)
    if "mode" in data.labels:
        labels["Mode"] = data.labels["mode"]
    steady = np.ones(len(data.row), bool)
    if data.history is not None:
        steady = np.array([profile.steady for profile in data.profiles])[data.history]
        labels["Profile"] = np.array([profile.name for profile in data.profiles], object)[data.history]
    frame = pd.DataFrame(
        dict(
            enumerate(
                [
                    pd.factorize(data.material)[0],
                    data.kelvin,
                    *(data.stresses[n] for n in names),
                    data.upper,
                    data.lower,
                    *labels.values(),
                ]
            )
        )
    )
    groups = (
        frame.assign(count=data.count, first=np.arange(len(frame)))
        .groupby(list(frame))
        .agg({"count": "sum", "first": "first"})
    )
    rows, singly = [], groups["count"].max() == 1
    for count, row in groups.to_numpy()[:_MOST_ROWS]:
        lower, upper = data.lower[row], data.upper[row]
        time, outcome = plain(lower), "failed" if lower == upper else "survived"
        if lower < upper < np.inf:
            time, outcome = (
                (f"{time} to {plain(upper)}", "failed between checks")
                if lower
                else (plain(upper), "failed by the first check")
            )
        rows.append(
            [
                data.material[row],
                *(values[row] for values in labels.values()),
                degrees(data.kelvin[row]) if steady[row] else "",
                *(plain(data.stresses[n][row]) if steady[row] else "" for n in names),
                time,
                outcome,
                "" if singly else f"{count:,}",
            ]
        )
    note = ""
    if len(groups) > _MOST_ROWS:
        note = f"Only the first {_MOST_ROWS} of {len(groups):,} rows are shown; the attached file has them all."
    header = [
        "<Material",
        *(f"<{name}" for name in labels),
        "Temperature (°C)",
        *map(data.heading_of, names),
        f"Time ({data.unit})",
        "<Outcome",
        "Specimens",
    ]
    return table(
        "The life data." if singly else "The life data, with equal rows gathered.", header, rows, note, _MOST_ROWS
    )


def _readings(data: DegradationData) -> Table | None:
    """A row for each batch; or for each specimen, if it was measured repeatedly."""
    stresses, names, followed = data.stresses_in_use, data.identities.get("Specimen"), data.specimen is not None
    frame = pd.DataFrame(dict(enumerate([data.kelvin, *(data.stresses[name] for name in stresses)])))
    frame = frame.where(pd.Series(data.hours > 0), axis=0)
    if followed:
        frame = frame.groupby(np.asarray(data.specimen)).transform("max")
        values = [f"{plain(value)} ({plain(time)})" for time, value in zip(data.hours, data.value, strict=True)]
    else:
        values = [
            plain(value) if names is None else f"{plain(value)} ({names[i]})" for i, value in enumerate(data.value)
        ]
    keys = ["material", "lot", *frame, "own"]
    frame = frame.fillna(-np.inf).assign(
        material=data.material, lot=data.identities.get("Lot", ""), own=names if followed else data.hours, value=values
    )
    rows = (
        [
            material,
            lot,
            degrees(kelvin) if kelvin >= 0 else "unaged",
            *(plain(level) if kelvin >= 0 else "" for level in levels),
            label if followed else plain(label),
            "; ".join(own[:30]) + (f"; and {len(own) - 30:,} more" if len(own) > 30 else ""),
        ]
        for (material, lot, kelvin, *levels, label), own in frame.groupby(keys, sort=not followed)["value"]
        .agg(list)
        .items()
    )
    time = f"Time ({data.time_unit})"
    header = [
        "<Material",
        "<Lot",
        "Temperature (°C)",
        *map(data.heading_of, stresses),
        "<Specimen" if followed else time,
        f"~{capital(data.name)}",
    ]
    caption = "The readings." if names is None else "The readings, each with its specimen."
    return table(
        f"The readings, each with its time ({data.time_unit})." if followed else caption, header, rows, most=_MOST_ROWS
    )


def _mission(campaign: Campaign) -> list[Block | None]:
    """The use conditions, unless the section on test duration shows them."""
    use, service = campaign.settings.use, campaign.use
    if not use or campaign.settings.probabilistic_af:
        return []
    missions = [] if campaign.settings.qualification else [(service.timed, "h"), (service.cycled, "cycles")]
    heating = Text(f"The temperatures in use include {given(use.self_heating, 'K')} of self-heating.")
    return [
        *(mission_table(mission, Law(()), service.one_life(unit), unit) for mission, unit in missions if mission),
        heating if use.self_heating else None,
        Text(f"The profile includes {given(use.idle_hours, 'h')} at rest. Lives are in hours of operation.")
        if use.idle_temperature and use.idle_hours
        else None,
    ]


def data_blocks(campaign: Campaign) -> list[Block]:
    settings = campaign.settings
    raw: list[Block | None] = []
    if settings.document.attach_data:
        raw = [
            _lives(campaign.life_data) if settings.data else None,
            _readings(campaign.degradation) if settings.endurance else None,
        ]
    elif campaign.readings:
        raw = [Text("The raw data is withheld from this report. The digests under Provenance identify it.")]
    return flatten([how_read(campaign), _mission(campaign), raw])


def provenance_blocks(provenance: Mapping[str, Any], notebooks: list[dict[str, str]]) -> list[Block]:
    """`notebooks` are the user's own, each with its file and digest."""
    files = [provenance["campaign"], *provenance["data"], *notebooks]
    constants = provenance["constants"]
    rows = [
        ["Software", ", ".join(f"{name} {version}" for name, version in provenance["versions"].items())],
        [
            "Constants",
            (
                f"k = {constants['boltzmann_ev_per_k'] * 1e5:.9f} × 10⁻⁵ eV/K; 0 °C = {constants['zero_celsius_k']} K;"
                f" a year is {plain(constants['hours_per_year'])} h"
            ),
        ],
        ["Confidence", stated_percent(provenance["confidence"])],
        ["Seed", str(provenance["seed"])],
    ]
    if notebooks:
        rows.append(["Edited or added notebooks", ", ".join(entry["file"] for entry in notebooks)])
    digests = table(
        "The original inputs, and their digests.",
        ["<File", "<SHA-256"],
        ([entry["file"], entry["sha256"]] for entry in files),
    )
    return flatten(
        [digests and replace(digests, align="wm"), table("How the results were computed.", ["<Item", "~Value"], rows)]
    )
