"""The JSON Schema of campaign files."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from thermlib.campaign.settings import CampaignSettings


class _WithoutDefaults(GenerateJsonSchema):
    def encode_default(self, dft: Any) -> None:
        """They are dropped anyway, and pydantic 2.12 fails on a block that has not been built."""


def json_schema() -> dict[str, Any]:
    schema = _tidied(CampaignSettings.model_json_schema(schema_generator=_WithoutDefaults))
    for keys in (block["properties"] for block in schema["$defs"].values() if "properties" in block):
        for name in [name for name in keys if name.endswith(" ")]:  # a block that may stand for a list or a value
            keys[name.strip()]["anyOf"][1:1] = [keys.pop(name)["anyOf"][0], {"type": "string"}]
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "thermlib campaign"} | schema


def _tidied(node: Any, holds_keys: bool = False) -> Any:
    """Without titles, which repeat the keys, or defaults and limits, which are in thermlib's inner units."""
    if isinstance(node, list):
        return [_tidied(item) for item in node]
    if not isinstance(node, dict):
        return node
    dropped = () if holds_keys else ("title", "default", "gt", "ge", "le")
    return {
        key: _tidied(value, key == "properties" and not holds_keys) for key, value in node.items() if key not in dropped
    }
