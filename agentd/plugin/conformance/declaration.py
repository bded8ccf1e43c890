"""What the loader and the reference page need of a plugin's class."""

import inspect

from agentd.plugin.conformance.trial import ConformanceError
from agentd.plugin.kinds import KINDS, Plugin
from agentd.plugin.options import json_schema
from agentd.plugin.registry import describe_fault

_LIMITS = {"minimum", "exclusiveMinimum", "maximum", "exclusiveMaximum", "enum", "const"}


def check(plugin: type[Plugin]) -> None:
    __tracebackhide__ = True
    if problem := _class_problem(plugin) or _options_problem(plugin):
        raise ConformanceError(plugin, problem)


def _class_problem(plugin: type[Plugin]) -> str | None:
    interface = next((kind for kind in KINDS.values() if isinstance(plugin, type) and issubclass(plugin, kind)), None)
    if interface is None:
        return f"give a class that derives from one of {', '.join(kind.__name__ for kind in KINDS.values())}"
    if inspect.isabstract(plugin):
        return f"it must define {', '.join(sorted(getattr(plugin, '__abstractmethods__', ())))}"
    if not (isinstance(plugin.Options, type) and issubclass(plugin.Options, interface.Options)):
        return f"its Options must derive from {interface.__name__}.Options"
    return None if plugin.__doc__ else "it needs a docstring, which `agentd plugins` shows"


def _options_problem(plugin: type[Plugin]) -> str | None:
    try:
        schema = json_schema(plugin.Options)
    except Exception as fault:
        return f"its options have no JSON Schema: {describe_fault(fault)}"
    for name, option in schema["properties"].items():
        if name in schema.get("required", ()):
            return f"the option `{name}` needs a default"
        if not option.get("description"):
            return f"the option `{name}` needs a docstring under it"
        for choice in option.get("anyOf", [option]):
            if choice.get("type") in ("integer", "number") and _LIMITS.isdisjoint(choice):
                return f"the option `{name}` needs a range, like Field(1, ge=0, le=10)"
    return None
