"""Random settings for whichever plugins are registered, read off their options' schemas."""

from collections.abc import Mapping
from functools import cache
from random import Random
from typing import Any

from agentd.plugin.kinds import ROUTING_KINDS
from agentd.plugin.options import Settings, json_schema
from agentd.plugin.registry import PluginError, Registry

SPANS = ("300ms", "1s", "2s")
"""Short, so that what a plugin does now and then happens within a run."""


def random_mix(random: Random, registry: Registry) -> dict[str, dict[str, Any]]:
    return {kind: random_plugin(random, registry, kind) for kind in ROUTING_KINDS}


def random_plugin(random: Random, registry: Registry, kind: str) -> dict[str, Any]:
    """Choices, switches and times are drawn. Numbers keep their defaults, since a wild one may rightly refuse calls."""
    name = random.choice([name for name in registry.names(kind) if _needs_no_options(registry, kind, name)])
    options = registry.find(kind, name).Options
    drawn: dict[str, Any] = {}
    for key, described in _properties(options).items():
        if _is_span(described) and described.get("default", "0s") != "0s":
            drawn[key] = random.choice(SPANS)
        elif (choices := _choices(kind, key, described)) and random.random() < 0.4:
            drawn[key] = random.choice(choices)
    try:
        options.model_validate(drawn)
    except ValueError:  # these options do not go together
        return {"use": name}
    return {"use": name, **drawn}


def total_span(options: Settings) -> int:
    """The sum of the options that are times, which is taken to be the longest that the plugin puts anything off."""
    values = options.model_dump(by_alias=True)
    spans = (values[key] for key, described in _properties(type(options)).items() if _is_span(described))
    return sum(span for span in spans if isinstance(span, int))


def _needs_no_options(registry: Registry, kind: str, name: str) -> bool:
    """One that needs some, or cannot be loaded, runs only where a lab names it."""
    try:
        registry.find(kind, name).Options.model_validate({})
    except (PluginError, ValueError):
        return False
    return True


def _choices(kind: str, key: str, described: Mapping[str, Any]) -> list[Any]:
    if (kind, key) == ("aggregation", "keep"):  # the protocol has rules of its own for this number
        return [1, 2]
    if described.get("type") == "boolean":
        return [False, True]
    return list(SPANS if _is_span(described) else described.get("enum", ()))


def _is_span(described: Mapping[str, Any]) -> bool:
    return described.get("format") == "time-span" or any(map(_is_span, described.get("anyOf", ())))


@cache
def _properties(options: type[Settings]) -> Mapping[str, Mapping[str, Any]]:
    properties: dict[str, dict[str, Any]] = json_schema(options)["properties"]
    return properties
