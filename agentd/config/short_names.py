"""Lets a plugin's options name a node as it was called before `groups` put it in a group."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from agentd.model.names import NAME_PATTERN, Name
from agentd.plugin.options import Settings, json_schema
from agentd.plugin.registry import PLUGIN_FAULTS


def with_full_names(written: Mapping[str, Any], options: type[Settings], aliases: Mapping[str, Name]) -> Any:
    """Changes only the values of the type NodeName, which the options' schema shows by its pattern."""

    def rewrite(value: Any, schema: Mapping[str, Any]) -> Any:
        if "$ref" in schema:
            return rewrite(value, root["$defs"][schema["$ref"].rpartition("/")[2]])
        for choice in schema.get("anyOf", ()):
            value = rewrite(value, choice)
        if isinstance(value, Mapping):
            return {key: rewrite(item, schema.get("properties", {}).get(key, {})) for key, item in value.items()}
        if isinstance(value, list):
            fixed = schema.get("prefixItems", ())
            return [
                rewrite(item, fixed[at] if at < len(fixed) else schema.get("items", {}))
                for at, item in enumerate(value)
            ]
        return aliases.get(value, value) if schema.get("pattern") == f"^{NAME_PATTERN}$" else value

    root: dict[str, Any] = {}
    with suppress(*PLUGIN_FAULTS):  # a plugin's own types may have no schema
        root = json_schema(options)
    return rewrite(written, root)
