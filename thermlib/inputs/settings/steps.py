"""The keys of a test whose stress changes with time."""

import os
from typing import Annotated, Any, Self

import pandas as pd
from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from thermlib.errors import InputError
from thermlib.inputs.settings.fields import Kelvin, Life, Settings, Text
from thermlib.inputs.settings.files import Logger
from thermlib.inputs.settings.stresses import Level
from thermlib.inputs.settings.validation import validate


class Ramp(Settings):
    start: Level = Field(alias="from")
    end: Level = Field(alias="to")


def _ramp(value: Any) -> Any:
    return value if isinstance(value, dict) else {"from": value, "to": value}


class Step(Settings):
    until: Life | None = None
    """When it ends, counted from the start of the test. The last step may have no end."""
    duration: Life | None = None
    """In place of `until`."""
    temperature: Kelvin | None = None
    start: Kelvin | None = Field(None, alias="from")
    """With `to`, a ramp of temperature."""
    end: Kelvin | None = Field(None, alias="to")
    stresses: dict[Text, Annotated[Ramp, BeforeValidator(_ramp, json_schema_input_type=Ramp | str | float)]] = {}
    """The level of each further stress, or its ramp as `{from: …, to: …}`."""

    @property
    def kelvin(self) -> tuple[float, float] | None:
        first, last = self.temperature or self.start, self.temperature or self.end
        return (first, last) if first and last else None

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if (self.start is None) != (self.end is None) or (self.start and self.temperature):
            raise InputError("Give either 'temperature', or both 'from' and 'to'.")
        if not (self.kelvin or self.stresses):
            raise InputError("Give the step's 'temperature', or its 'stresses'.")
        if self.until and self.duration:
            raise InputError("Give either 'until' or 'duration', not both.")
        ramps = self.start or any(ramp.start != ramp.end for ramp in self.stresses.values())
        if ramps and not (self.until or self.duration):
            raise InputError("A ramp needs its end. Add 'until' or 'duration'.")
        return self


class StepFile(Logger):
    """An oven's log, or a table with a row for each step."""

    start: Text | None = None
    """When the specimens went in, like 2025-03-03 08:00, or 2 h into the log. By default, at its first reading."""


def _profile(value: Any, name: str) -> list[Step] | StepFile:
    if isinstance(value, str | os.PathLike | pd.DataFrame):
        value = {"file": value}
    if isinstance(value, dict):
        return validate(StepFile, value, under=name)
    if not isinstance(value, list | tuple) or not 0 < len(value) <= 500:
        raise InputError("List the steps, like [{until: 500 h, temperature: 100 C}, …]; or name a file.")
    whose = f"{name}, " if name else ""
    return [validate(Step, each, under=f"{whose}step {number}") for number, each in enumerate(value, 1)]


def _profiles(value: Any) -> dict[str, list[Step] | StepFile]:
    if isinstance(value, dict) and "file" not in value:
        return {str(name): _profile(each, str(name)) for name, each in value.items()}
    return {"": _profile(value, "")}


_One = list[Step] | StepFile | str
Profiles = Annotated[
    dict[str, list[Step] | StepFile], PlainValidator(_profiles, json_schema_input_type=_One | dict[str, _One])
]
