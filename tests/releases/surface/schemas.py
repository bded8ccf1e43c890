"""The keys of lab files and agent files, and the built-in plugins with their options."""

from math import inf, nextafter

from agentd import api

_BOUNDS = {
    "value": ("minimum", "maximum"),
    "length": ("minLength", "maxLength"),
    "items": ("minItems", "maxItems"),
}


def facts():
    found = {}
    for which in ("lab", "agent"):
        found |= keys_of(which, api.schema(which))
    for kind, entries in api.plugins().items():
        for entry in filter(lambda entry: entry["provider"] == "qos-agentd", entries):
            found |= keys_of(f"plugin {kind}.{entry['name']}", entry["options"])
            if entry["default"]:
                found[f"default {kind} plugin"] = entry["name"]
    return found


def keys_of(name, schema):
    return dict(_keys(name, [schema], schema.get("$defs", {})))


def _choices(schema, definitions):
    if "$ref" in schema:
        yield from _choices(definitions[schema["$ref"].rpartition("/")[2]], definitions)
    elif others := schema.get("anyOf") or schema.get("oneOf"):
        for other in others:
            yield from _choices(other, definitions)
    else:
        yield schema


def _forms(choice):
    if "enum" in choice or "const" in choice:
        return list(map(repr, choice.get("enum") or [choice["const"]]))
    types = choice.get("type", "Any")
    types = [types] if isinstance(types, str) else types
    return [*types, "integer"] if "number" in types else types


def _bounds(name, choices):
    """The loosest of each, for the types that it applies to."""
    closed = [dict(choice) for choice in choices]
    for choice in closed:
        for key, towards in (("Minimum", inf), ("Maximum", -inf)):
            if f"exclusive{key}" in choice:
                choice[key.lower()] = nextafter(choice[f"exclusive{key}"], towards)
    for (what, (low, high)), types in zip(_BOUNDS.items(), ("integer", "string", "array"), strict=True):
        if these := [choice for choice in closed if types in _forms(choice)]:
            lows, highs = ([choice.get(key) for choice in these] for key in (low, high))
            yield f"{name} {what} at least", None if None in lows else min(lows)
            yield f"{name} {what} at most", None if None in highs else max(highs)


def _keys(name, schemas, definitions):
    choices = [choice for schema in schemas for choice in _choices(schema, definitions)]
    yield name, "key"
    yield f"{name} accepts", sorted({form for choice in choices for form in _forms(choice)})
    yield from _bounds(name, choices)
    yield from ((f"{name} default", schema["default"]) for schema in schemas if "default" in schema)
    if mappings := [choice for choice in choices if "properties" in choice]:
        yield f"{name} requires", sorted(set.intersection(*(set(one.get("required", ())) for one in mappings)))
    below = {}
    for choice in choices:
        inner = list(choice.get("properties", {}).items())
        inner += [("[]", item) for item in (choice.get("items"), *choice.get("prefixItems", ()))]
        inner += [
            ("*", item) for item in (choice.get("additionalProperties"), *choice.get("patternProperties", {}).values())
        ]
        for key, schema in inner:
            if isinstance(schema, dict):
                below.setdefault(key, []).append(schema)
    for key, these in below.items():
        yield from _keys(f"{name}.{key}", these, definitions)
