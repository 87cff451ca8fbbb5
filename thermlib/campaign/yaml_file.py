"""YAML as people type it, with the line of every key."""

import io
import re
from typing import Any, Self

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode
from ruamel.yaml.representer import SafeRepresenter

from thermlib.campaign.typing_slips import mended
from thermlib.errors import InputError
from thermlib.inputs import limits
from thermlib.inputs.files import decode
from thermlib.inputs.settings.validation import KeyPath

_ADDING_UP = ("ignore", "keep_rows", "exclude", "accept", "columns", "status_codes")
"""Findings offer lines with these keys, so they may come more than once."""


class _TypedFloat(float):
    """A number that remembers how it was typed, so that revision 1.10 is not 1.1."""

    typed: str

    def __new__(cls, text: str) -> Self:
        number = super().__new__(cls, text)
        number.typed = text
        return number

    def __getnewargs__(self) -> tuple[Any, ...]:
        return (self.typed,)


def _scalar(node: ScalarNode) -> object:
    text = node.value.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    if node.style:
        return text
    if text in ("", "~", "null"):
        return None
    if re.fullmatch(r"0|-?[1-9]\d{0,17}", text):
        return int(text)
    if re.fullmatch(r"-?\d{0,30}\.\d+([eE][-+]?\d\d?)?|\d[eE]\+?\d", text):
        return _TypedFloat(text)
    return text == "true" if text in ("true", "false") else text


def parse_yaml(content: bytes, name: str) -> tuple[dict[str, Any], dict[KeyPath, int]]:
    """The values of a campaign file, and the line on which each key stands."""
    limits.enforce(len(content), limits.CAMPAIGN_BYTES, name, "bytes", "Is it the campaign, or the data?")
    text = mended(decode(content, name)[0])
    try:
        depth = 0
        for event in YAML(typ="safe", pure=True).parse(text):
            if isinstance(event, events.CollectionStartEvent):
                depth += 1
            elif isinstance(event, events.CollectionEndEvent):
                depth -= 1
            limits.enforce(depth, limits.CAMPAIGN_DEPTH, name, "levels of nesting", "Check its brackets.")
        root = YAML(typ="safe", pure=True).compose(text)
    except YAMLError as error:
        raise _syntax_error(error, text, name) from None
    if not isinstance(root, MappingNode):
        raise InputError(f"{name} is not a campaign: it holds no 'key: value' lines. 'thermlib new' writes one.")
    builder = _Builder(name)
    return builder.build(root, ()), builder.lines


def _syntax_error(error: YAMLError, text: str, name: str) -> InputError:
    if not isinstance(error, MarkedYAMLError) or error.problem_mark is None:
        return InputError(f"{name} is not valid YAML: {str(error).splitlines()[0]}. Remove that character.")
    mark = error.context_mark if "end" in str(error.problem) and error.context_mark else error.problem_mark
    cure = "Check the indentation and brackets, and put text that holds : # { [ * or @ in single quotes."
    if "\t" in text.split("\n")[min(mark.line, text.count("\n"))]:
        cure = "Replace the tab with spaces."
    return InputError(f"{name}, line {mark.line + 1}: this is not valid YAML ({error.problem}). {cure}")


class _Builder:
    def __init__(self, name: str) -> None:
        self.name, self.count = name, 0
        self.lines: dict[KeyPath, int] = {}

    def build(self, node: Node, path: KeyPath) -> Any:
        self.count += 1
        limits.enforce(self.count, limits.CAMPAIGN_VALUES, self.name, "values", "Use fewer aliases.")
        limits.enforce(len(path), limits.CAMPAIGN_DEPTH, self.name, "levels of nesting", "Check its aliases.")
        where = f"{self.name}, line {node.start_mark.line + 1}"
        if not re.fullmatch(r"tag:yaml.org,2002:\w+", str(node.tag)):
            raise InputError(f"{where}: '!' starts a YAML tag, which campaigns do not use. Put the text in quotes.")
        if isinstance(node, ScalarNode):
            return _scalar(node)
        if not isinstance(node, MappingNode):
            self.lines |= {(*path, index): item.start_mark.line + 1 for index, item in enumerate(node.value)}
            return [self.build(item, (*path, index)) for index, item in enumerate(node.value)]
        values: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for key_node, value_node in node.value:
            key, line = key_node.value, key_node.start_mark.line + 1
            if not isinstance(key_node, ScalarNode):
                raise InputError(f"{where}: text that starts with {{ or [ must be in quotes.")
            if key in values and key in _ADDING_UP:
                old, new = values[key], self.build(value_node, (*path, key))
                if key not in ("columns", "status_codes"):
                    values[key] = [item for each in (old, new) for item in (each if isinstance(each, list) else [each])]
                    continue
                if isinstance(old, dict) and isinstance(new, dict) and not old.keys() & new.keys():
                    values[key] = old | new
                    continue
            if key in values:
                raise InputError(
                    f"{self.name}, line {line}: the key '{key}' is a duplicate of line {self.lines[*path, key]}. "
                    "Keep one of them."
                )
            if key == "<<" and isinstance(value_node, MappingNode):
                merged |= self.build(value_node, (*path, key))
            else:
                self.lines[*path, key] = line
                values[key] = self.build(value_node, (*path, key))
        return merged | values


def write_yaml(values: dict[str, Any]) -> bytes:
    """Text that `parse_yaml` reads as the same values, with each number as it was typed."""

    class Representer(SafeRepresenter):
        def ignore_aliases(self, data: Any) -> bool:
            return True

    Representer.add_representer(
        _TypedFloat, lambda own, number: own.represent_scalar("tag:yaml.org,2002:float", number.typed)
    )
    writer = YAML(typ="safe", pure=True)
    writer.Representer, writer.default_flow_style, writer.width = Representer, False, 100_000
    writer.representer.sort_base_mapping_type_on_output = False
    writer.dump(values, text := io.StringIO())
    return text.getvalue().encode()
