"""The `record` section: what was tested, for whom and how. It is printed as given, and changes no number."""

import datetime
from typing import Annotated, Any

from pydantic import Field

from thermlib.inputs.settings.fields import FileName, Settings, Text, one_or_more, shorthand
from thermlib.inputs.tables.dates import calendar_days

Texts = Annotated[list[Text], one_or_more(Text)]


class Party(Settings):
    name: Text | None = None
    address: Text | None = None


class Item(Settings):
    description: Text | None = None
    part_number: Text | None = None
    lots: Texts = []
    sampling: Text | None = None
    received: Text | None = None


class Period(Settings):
    start: Text | None = Field(None, alias="from")
    to: Text | None = None


class Equipment(Settings):
    name: Text | None = None
    id: Text | None = None
    calibration_due: Text | None = None


class Picture(Settings):
    file: FileName
    """A photograph or a drawing. A photograph's own metadata, such as its place, is removed."""
    caption: Text | None = None


class Revision(Settings):
    revision: Text | None = None
    date: Text | None = None
    change: Text | None = None


class Signatory(Settings):
    role: Text | None = None
    name: Text | None = None


class RecordSettings(Settings):
    laboratory: Annotated[Party, shorthand(Party, "name")] = Party.model_construct()
    customer: Annotated[Party, shorthand(Party, "name")] = Party.model_construct()
    item: Annotated[Item, shorthand(Item, "description")] = Item.model_construct()
    purpose: Text | None = None
    specification: Text | None = None
    """Where the requirement comes from."""
    method: Text | None = None
    failure_criterion: Text | None = None
    tested: Annotated[Period, shorthand(Period, "from")] = Period.model_construct()
    equipment: Annotated[list[Annotated[Equipment, shorthand(Equipment, "name")]], one_or_more(Equipment)] = []
    deviations: Texts | None = None
    """An empty list says that there were none."""
    pictures: Annotated[
        list[Annotated[Picture, shorthand(Picture, "file")]], one_or_more(Picture), Field(max_length=50)
    ] = []
    revisions: Annotated[list[Revision], one_or_more(Revision)] = []
    signatories: Annotated[list[Signatory], one_or_more(Signatory)] = []
    """They replace the document's author and approver in the sign-off."""


def lacking(settings: Any) -> list[str]:
    """The keys that a campaign has yet to give, of those that clause 7.8 of ISO/IEC 17025 asks of a test report."""
    record, document = settings.record, settings.document
    given = {
        "document.number": document.number,
        "document.date": document.date,
        "record.laboratory.name": record.laboratory.name or document.organisation,
        "record.laboratory.address": record.laboratory.address,
        "record.customer": record.customer.name,
        "record.item.description": record.item.description,
        "record.item.received": record.item.received,
        "record.item.sampling": record.item.sampling,
        "record.specification": record.specification,
        "record.method": record.method,
        "record.failure_criterion": record.failure_criterion or (settings.endurance and not settings.data),
        "record.tested": record.tested.start and record.tested.to,
        "record.equipment": record.equipment,
        "record.deviations": record.deviations is not None,
        "record.signatories": document.approver or any(each.name for each in record.signatories),
    }
    return [key for key, value in given.items() if not value] if settings.data or settings.endurance else []


def doubtful_dates(record: RecordSettings, issued: datetime.date | None) -> list[str]:
    """Dates that cannot both be right. Text that is no date is passed over."""
    start, end = ("The test began", record.tested.start), ("The test ended", record.tested.to)
    pairs = [
        (start, end),
        (("The item was received", record.item.received), start),
        (end, ("The report was issued", issued and str(issued))),
    ]
    pairs += [
        (end, (f"The calibration of {each.id or each.name} fell due", each.calibration_due))
        for each in record.equipment
    ]
    return [
        f"In the record: {earlier} on {one}, but {later[0].lower()}{later[1:]} on {other}."
        for (earlier, one), (later, other) in pairs
        if (first := calendar_days(one or "")) and (second := calendar_days(other or "")) and first[0] > second[-1]
    ]
