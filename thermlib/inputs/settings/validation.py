"""Pydantic's complaints, reworded to say where, what and how to mend."""

import typing
from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from thermlib.errors import InputError, suggest

Model = TypeVar("Model", bound=BaseModel)
KeyPath = tuple[str | int, ...]

_WORDING = {
    "model_type": "This should be a block of keys and values, like {{key: value}}, not '{input}'.",
    "dict_type": "This should be a block of keys and values, like {{key: value}}, not '{input}'.",
    "list_type": "This should be a list, like [first, second], not '{input}'.",
    "bool_parsing": "'{input}' should be true or false.",
    "int_parsing": "'{input}' should be a whole number.",
    "int_from_float": "'{input}' should be a whole number.",
    "float_parsing": "'{input}' should be a plain number.",
}


def validate(
    model: type[Model], values: object, source: str = "", lines: Mapping[KeyPath, int] | None = None, under: str = ""
) -> Model:
    """`under` is the key at which the values stand, for the messages."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        problems = error.errors()
    prefix = [under] if under else []
    # A misspelt key also shows as a missing one, which would only distract.
    misspelt = {problem["loc"][:-1] for problem in problems if problem["type"] == "extra_forbidden"}
    problems = [p for p in problems if not (p["type"] == "missing" and p["loc"][:-1] in misspelt)]
    messages = [
        located((*prefix, *problem["loc"]), _explain(model, problem), source, lines or {}) for problem in problems
    ]
    raise InputError("\n".join(messages[:10]))


def located(path: KeyPath, message: str, source: str, lines: Mapping[KeyPath, int]) -> str:
    """A message behind the file, line and key that it is about."""
    path = tuple(key.rstrip() if isinstance(key, str) else key for key in path)
    line = next((lines[path[:end]] for end in range(len(path), 0, -1) if path[:end] in lines), None)
    keys = "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in path if key != "[key]")
    place = ", ".join(filter(None, [source, f"line {line}" if line else "", keys.lstrip(".")]))
    return f"{place}: {message}" if place else message


def blocks_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from blocks_in(argument)


def keys_of(model: type[BaseModel]) -> dict[str, Any]:
    return {field.alias or name: field for name, field in model.model_fields.items()}


def _explain(model: type[BaseModel], problem: Mapping[str, Any]) -> str:
    kind, path, given = problem["type"], problem["loc"], problem["input"]
    if kind in ("extra_forbidden", "invalid_key"):
        for key in path[:-1]:
            if key in keys_of(model):
                model = next(blocks_in(keys_of(model)[key].annotation), model)
        return f"Unknown key '{path[-1]}'. {suggest(path[-1], dict.fromkeys(map(str.strip, keys_of(model))))}"
    if kind == "missing":
        return f"The key '{path[-1]}' is needed here. Add it."
    if given is None:
        return "This key has no value. Give it one, or remove it. Text that starts with # must be in quotes."
    if kind == "value_error":
        return str(problem["ctx"]["error"])
    if kind == "literal_error":
        choices = problem["ctx"]["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        return f"'{given}' is not one of {', '.join(choices)}. {suggest(given, choices).partition('Choose')[0]}".strip()
    wording = _WORDING.get(kind, problem["msg"].replace("Input", "'{input}'") + ".")
    return wording.format(input=str(given)[:60])
