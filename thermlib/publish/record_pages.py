"""The test's record and the references, as blocks of a report."""

from collections.abc import Iterable
from typing import Any

from thermlib.campaign.loading import Campaign
from thermlib.campaign.record import RecordSettings, doubtful_dates
from thermlib.present.blocks import Block, Table, flatten, table
from thermlib.publish.pictures import photograph
from thermlib.wording import series

_LIFE_DATA = (
    "Meeker, W. Q. and Escobar, L. A., Statistical Methods for Reliability Data, Wiley, 1998.",
    "Nelson, W., Accelerated Testing: Statistical Models, Test Plans, and Data Analyses, Wiley, 1990.",
)
_IEC = "IEC 60216-1, Electrical insulating materials: Thermal endurance properties, Part 1."
_METHODS = {
    "fit": ("IEEE Std 101, Guide for the Statistical Analysis of Thermal Life Test Data.", _IEC),
    "compare": (
        (
            "Shim, Comparison of accelerated life tests for two different systems generated using the Arrhenius"
            " model, 2023."
        ),
    ),
    "profile": (
        (
            "Shim, A profile analysis about thermal life data of electrical insulating materials at accelerated life"
            " test, 2010."
        ),
    ),
    "endurance": (_IEC,),
    "qualification": ("JEDEC JESD85, Methods for Calculating Failure Rates in Units of FITs.",),
    "probabilistic_af": (
        "Delaux, Illing and El Hami, Reliability climatic test for composite based on probabilistic Arrhenius model.",
    ),
}
_FOR_CUSTOMERS = ("compare", "endurance", "qualification")


def _given(rows: Iterable[tuple[str, str | None]]) -> list[list[str]]:
    return [[label, text] for label, text in rows if text]


def _joined(*parts: str | None) -> str:
    return ", ".join(filter(None, parts))


def _description(record: RecordSettings) -> list[Block]:
    item, period = record.item, " to ".join(filter(None, [record.tested.start, record.tested.to]))
    rows = _given(
        [
            ("Laboratory", _joined(record.laboratory.name, record.laboratory.address)),
            ("Customer", _joined(record.customer.name, record.customer.address)),
            ("Purpose", record.purpose),
            ("Item", item.description),
            ("Part number", item.part_number),
            ("Lots", series(item.lots, 1000)),
            ("Sampling", item.sampling),
            ("Received", item.received),
            ("Specification", record.specification),
            ("Method", record.method),
            ("Failure criterion", record.failure_criterion),
            ("Tested", period if record.tested.start else period and f"to {period}"),
            ("Deviations", "None" if record.deviations == [] else None),
            *(("" if index else "Deviations", text) for index, text in enumerate(record.deviations or [])),
        ]
    )
    equipment = ([each.name or "", each.id or "", each.calibration_due or ""] for each in record.equipment)
    revisions = ([each.revision or "", each.date or "", each.change or ""] for each in record.revisions)
    new = any(label not in ("Item", "Failure criterion") for label, _ in rows)  # to a reader of page one
    return flatten(
        [
            Table("", ["", ""], rows, "lw") if new else None,
            table(
                "Equipment.", ["~Equipment", "<Identification", "<Calibration due"], filter(any, equipment), most=1000
            ),
            table("Revisions of this report.", ["<Revision", "<Date", "~Change"], filter(any, revisions), most=1000),
        ]
    )


def record_json(campaign: Campaign) -> dict[str, Any]:
    record = campaign.settings.record
    blocks = [block.to_json() for block in _description(record)]
    for entry in record.pictures:
        found = photograph(campaign.read(entry.file, "record.pictures").data)
        if found is None:
            raise campaign.error("record.pictures", f"{entry.file} is not a picture. Save it as JPEG, PNG or SVG.")
        caption = entry.caption or "A picture of the test."
        blocks.append({"kind": "figure", "caption": caption, "alt": caption, "small": True} | found)
    item = _joined(record.item.description, record.item.part_number and f"part {record.item.part_number}")
    return {
        "laboratory": record.laboratory.name,
        "address": record.laboratory.address,
        "facts": _given(
            [
                ("Customer", record.customer.name),
                ("Item", item),
                ("Specification", record.specification),
                ("Failure criterion", record.failure_criterion),
            ]
        ),
        "blocks": blocks,
        "doubts": doubtful_dates(record, campaign.settings.document.date),
        "signatories": [[each.role or "", each.name or ""] for each in record.signatories],
        "of_a_test": bool(campaign.settings.data or campaign.settings.endurance or campaign.settings.qualification),
    }


def references(campaign: Campaign) -> list[Block]:
    short, specification = campaign.settings.document.edition == "customer", campaign.settings.record.specification
    sections = [name for name in campaign.sections if not short or name in _FOR_CUSTOMERS]
    bench = campaign.settings.probabilistic_af
    if bench and (bench.q10 or bench.laws):  # the published method is for Arrhenius' law alone
        sections = [name for name in sections if name != "probabilistic_af"]
    works = dict.fromkeys([*_LIFE_DATA, *(work for name in sections for work in _METHODS.get(name, ()))])
    rows = [[f"[{number}]", work] for number, work in enumerate([*filter(None, [specification]), *works], 1)]
    note = "These works are the sources of the methods. No conformity to a standard, and no accreditation, is claimed."
    return [Table("", ["", ""], rows, "lw", note)]
