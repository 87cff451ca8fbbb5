"""The top level of a campaign file, whose keys are also the notebooks' parameters."""

import re
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import AfterValidator, Field, create_model, model_validator

from thermlib.campaign.document import DocumentSettings
from thermlib.campaign.questions import QUESTIONS, SECTIONS
from thermlib.campaign.record import RecordSettings
from thermlib.errors import InputError
from thermlib.inputs.settings.data import DataSettings
from thermlib.inputs.settings.fields import ANY_CASE, FileName, Hours, Settings, Text, one_or_more, shorthand
from thermlib.inputs.settings.use import UseSettings
from thermlib.life.settings import StatisticalSettings

_SECTION_FIELDS: dict[str, Any] = {
    name: (question.settings | None, Field(None, description=question.asks)) for name, question in QUESTIONS.items()
}
_Sections: Any = create_model("Sections", __base__=Settings, **_SECTION_FIELDS)


def _notebook_name(name: str) -> str:
    if not re.fullmatch(r"[a-z][a-z0-9_-]{0,39}", name):
        raise InputError(f"'{name}' becomes a file's name. Use lower-case letters, digits and underscores.")
    return name


class Acceptance(Settings):
    finding: Annotated[Text, ANY_CASE]
    """The finding's code, as `check` prints it in brackets."""
    reason: Text
    """Printed on page one, beside the finding."""

    @model_validator(mode="after")
    def _reasoned(self) -> Self:
        if not self.reason.strip():
            raise InputError("Give the reason for letting this finding stand. It is printed on page one.")
        return self


class CampaignSettings(StatisticalSettings, _Sections):
    title: Annotated[Text, Field(max_length=300)] = "Thermal life test report"
    document: DocumentSettings = DocumentSettings.model_construct()
    record: RecordSettings = RecordSettings.model_construct()
    data: Annotated[DataSettings, shorthand(DataSettings, "file")] | None = None
    """The life data. A plain file name stands for `file`."""
    use: UseSettings | None = None
    accept: Annotated[list[Acceptance], one_or_more(Acceptance)] = []
    """Findings that may stand without blocking a pass."""
    notebooks: dict[Annotated[Text, AfterValidator(_notebook_name)], FileName] = {}
    """Your own notebooks. A section's name replaces its notebook; any other name adds one at the end."""
    timeout: Hours = 1 / 6
    """The longest that one notebook may run; by default 10 min."""

    if TYPE_CHECKING:  # the sections' fields are made from QUESTIONS

        def __getattr__(self, section: str) -> Any: ...

    @model_validator(mode="before")
    @classmethod
    def _bare_keys(cls, values: Any) -> Any:
        """`fit:` with nothing after it asks for the section, just as `fit: {}` does."""
        if not isinstance(values, dict):
            return values
        return {
            k: {} if v is None and k in (*SECTIONS, "document", "record", "notebooks") else v for k, v in values.items()
        }
