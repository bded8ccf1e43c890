"""The fields of a JSON document, and the columns of a CSV file."""

import json

_KEYED_BY_DATA = {
    "blocked_by",
    "labels",
    "group_ports",
    "leaders",
    "ports",
    "faults",
    "settings",
    "baseline",
    "options",
}
_TYPES = {bool: "boolean", int: "number", float: "number", str: "text", list: "list", dict: "object"}


def fields_of(command, document):
    found = {}

    def walk(path, key, value):
        found[f"{path} holds"] = _TYPES.get(type(value)) or found.get(f"{path} holds")
        if isinstance(value, dict) and key not in _KEYED_BY_DATA:
            for inner, item in value.items():
                walk(f"{path}.{inner}", inner, item)
        elif isinstance(value, list):
            for item in value:
                walk(f"{path}[]", key, item)

    walk(f"{command} $", None, json.loads(json.dumps(document)))
    return found


def columns_of(name, path, relation="has"):
    return {f"{name} columns {relation}": path.read_text().splitlines()[0].split(",")}
