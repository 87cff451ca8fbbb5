"""The kinds of value that campaign keys take. Validated values are in kelvin, hours, eV and fractions."""

import os
import re
from collections.abc import Callable
from typing import Annotated, Any, NamedTuple

import pandas as pd
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainValidator, WithJsonSchema, model_validator

from thermlib import units
from thermlib.errors import InputError
from thermlib.inputs import limits


class Settings(BaseModel):
    """A frozen block of a campaign file, in which unknown keys are errors."""

    model_config = ConfigDict(
        frozen=True,
        arbitrary_types_allowed=True,
        extra="forbid",
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        defer_build=True,
    )


class Span(NamedTuple):
    """A life in 'h' or in 'cycles'."""

    amount: float
    unit: str


def parsed(parse: Callable[[Any], Any], *examples: object) -> PlainValidator:
    """Annotation for a value that `parse` reads from text or a number, raising InputError if it cannot."""
    return PlainValidator(parse, json_schema_input_type=Annotated[Any, WithJsonSchema(_scalar_schema(examples))])


def _scalar_schema(examples: tuple[object, ...]) -> dict[str, Any]:
    takes_numbers = any(not isinstance(example, str) for example in examples)
    return {"type": ["string", "number"] if takes_numbers else "string", "examples": list(examples)}


def one_or_more(kind: Any) -> BeforeValidator:
    """Annotation for a list whose brackets may be left off a single item."""
    return BeforeValidator(
        lambda value: list(value) if pd.api.types.is_list_like(value) and not isinstance(value, dict) else [value],
        json_schema_input_type=list[kind] | kind,
    )


def shorthand(block: Any, key: str) -> BeforeValidator:
    """Annotation for a block for which the value of its main key may stand alone."""
    return BeforeValidator(
        lambda value: value if isinstance(value, dict | block) else {key: value},
        json_schema_input_type=block | str | list[Any],
    )


def list_or_file(key: str, file_keys: bool = False) -> Any:
    """A validator for a key that holds a list or a file. The file goes to a field of its own, under the key and a
    space, which keeps the messages plain. With `file_keys`, any block of keys is a file's."""

    def sort_out(values: Any) -> Any:
        value = values.get(key) if isinstance(values, dict) else None
        if isinstance(value, pd.DataFrame | os.PathLike) or (
            isinstance(value, str) and re.search(r"\.[a-z]+$", value, re.I)
        ):
            value = {"file": value}
        if not (isinstance(value, dict) and (file_keys or "file" in value)):
            return values
        return {name: each for name, each in values.items() if name != key} | {f"{key} ": value}

    return model_validator(mode="before")(sort_out)


def _count(value: object) -> int:
    units.refuse_point_of_thousands(value)
    number, unit = units.split_quantity(value, "100000")
    if unit or not number.is_integer() or not 0 <= number <= limits.SPECIMENS:
        raise InputError(f"'{value}' should be a whole number from 0 to {limits.SPECIMENS:,}.")
    return int(number)


def _as_typed(value: object) -> str:
    if value is None or isinstance(value, dict | list | pd.DataFrame):
        raise InputError("This should be text. If it contains ': ' or starts with { or [, put it in quotes.")
    return str(value).lower() if isinstance(value, bool) else getattr(value, "typed", str(value))


def _data_source(value: object) -> str | pd.DataFrame:
    if isinstance(value, pd.DataFrame):
        return value
    return os.fspath(value) if isinstance(value, os.PathLike) else _as_typed(value).replace("\\", "/")


def _data_sources(value: object) -> str | pd.DataFrame | list[str | pd.DataFrame]:
    if not isinstance(value, list | tuple):
        return _data_source(value)
    sources = [_data_source(item) for item in value]
    names = [source for source in sources if isinstance(source, str)]
    if not sources or len(set(names)) < len(names):
        raise InputError("List each file once, like [oven1.csv, oven2.csv].")
    return sources


def _lower(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


def _unambiguous(value: object) -> object:
    units.refuse_point_of_thousands(value)
    return value


Whole = Annotated[int, BeforeValidator(_unambiguous)]
ANY_CASE = BeforeValidator(_lower)
Text = Annotated[str, parsed(_as_typed, "text", 1)]
FileName = Annotated[str, parsed(lambda value: _as_typed(value).replace("\\", "/"), "data/results.csv")]
DataSources = Annotated[
    str | pd.DataFrame | list[str | pd.DataFrame], PlainValidator(_data_sources, json_schema_input_type=str | list[str])
]
Kelvin = Annotated[float, parsed(units.kelvin, "180 C")]
KelvinDifference = Annotated[float, parsed(units.kelvin_difference, "2 K")]
Hours = Annotated[float, parsed(units.hours, "2000 h", "15 years")]
Life = Annotated[Span, parsed(lambda value: Span(*units.life(value)), "2000 h", "500 cycles")]
Energy = Annotated[float, parsed(units.electronvolts, "0.8 eV", "77 kJ/mol")]
Fraction = Annotated[float, parsed(units.fraction, 0.8, "80%")]
Probability = Annotated[float, parsed(units.probability, 0.9, "90%")]
Confidence = Annotated[float, parsed(units.confidence_level, 0.95, "95%")]
Count = Annotated[int, parsed(_count, 100000, "1e5")]
FailureRate = Annotated[float, parsed(units.failures_in_time, "100 FIT")]
Shape = Annotated[float, Field(ge=0.2, le=100)]
