"""The top level of a campaign file, whose keys are also the notebooks' parameters."""

import re
from typing import Annotated, Any

from pydantic import AfterValidator, Field, model_validator

from thermlib.errors import InputError
from thermlib.inputs.settings.compare import CompareSettings
from thermlib.inputs.settings.data import DataSettings
from thermlib.inputs.settings.document import DocumentSettings
from thermlib.inputs.settings.endurance import EnduranceSettings
from thermlib.inputs.settings.fields import Confidence, FileName, Hours, Settings, Text, shorthand
from thermlib.inputs.settings.fit import FitSettings
from thermlib.inputs.settings.probabilistic_af import ProbabilisticAfSettings
from thermlib.inputs.settings.profile import ProfileSettings
from thermlib.inputs.settings.test_plan import TestPlanSettings
from thermlib.inputs.settings.use import UseSettings
from thermlib.inputs.settings.warranty_risk import WarrantyRiskSettings


class Sections(Settings):
    """A field for each notebook, in the report's order. Its name also names its modules."""

    fit: FitSettings | None = None
    """Will it last?"""
    compare: CompareSettings | None = None
    """Is one material as good as another?"""
    profile: ProfileSettings | None = None
    """Do the materials respond to temperature alike?"""
    endurance: EnduranceSettings | None = None
    """How long until a measured property reaches its end point?"""
    probabilistic_af: ProbabilisticAfSettings | None = None
    """How long must a bench test run to cover one life?"""
    warranty_risk: WarrantyRiskSettings | None = None
    """What does a test demonstrate, and what will the warranty cost?"""
    test_plan: TestPlanSettings | None = None
    """Which temperatures, and how many specimens at each?"""


SECTIONS = tuple(Sections.model_fields)


def _notebook_name(name: str) -> str:
    if not re.fullmatch(r"[a-z][a-z0-9_-]{0,39}", name):
        raise InputError(f"'{name}' becomes a file's name. Use lower-case letters, digits and underscores.")
    return name


class CampaignSettings(Sections):
    title: Annotated[Text, Field(max_length=300)] = "Thermal life test report"
    document: DocumentSettings = DocumentSettings.model_construct()
    confidence: Confidence = 0.95
    """Tables and bands show two-sided bounds at this level; verdicts use one-sided ones."""
    seed: Annotated[int, Field(ge=0)] = 1
    """For every simulation."""
    data: Annotated[DataSettings, shorthand(DataSettings, "file")] | None = None
    """The life data. A plain file name stands for `file`."""
    use: UseSettings | None = None
    notebooks: dict[Annotated[Text, AfterValidator(_notebook_name)], FileName] = {}
    """Your own notebooks. A section's name replaces its notebook; any other name adds one at the end."""
    timeout: Hours = 1 / 6
    """The longest that one notebook may run; by default 10 min."""

    @model_validator(mode="before")
    @classmethod
    def _bare_keys(cls, values: Any) -> Any:
        """`fit:` with nothing after it asks for the section, just as `fit: {}` does."""
        if not isinstance(values, dict):
            return values
        return {k: {} if v is None and k in (*SECTIONS, "document", "notebooks") else v for k, v in values.items()}
