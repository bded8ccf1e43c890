"""What a `lab apply` changed, in the words of the lab file."""

from collections.abc import Iterator
from typing import Any, TypedDict

from agentd.lab.state import LabState
from agentd.model.names import DEFAULT_LINK_ID, Name

_DERIVED = ("neighbor", "id", "address", "interface", "next_hop", "tunnel", "routes", "emulate_delay")
"""Keys of a link that a lab file does not set."""


class Change(TypedDict):
    what: str
    before: str | None
    after: str | None
    nodes: list[Name]


def changes_between(old: LabState, new: LabState, edited: list[Name]) -> list[Change]:
    found: dict[tuple[str, str | None, str | None], list[Name]] = {}
    if edited:
        found["the agent's own file", "edited", "as the lab file has it"] = edited
    if old.plugins_fingerprint != new.plugins_fingerprint:
        found["the code in extra_plugins", old.plugins_fingerprint[:8], new.plugins_fingerprint[:8]] = list(new.agents)
    for node, agent in new.agents.items():
        before, after = dict(_settings(node, old.agents[node].file)), dict(_settings(node, agent.file))
        for key in before | after:
            whole_link = key.startswith("link") and key.rpartition(" ")[0] in before.keys() ^ after.keys()
            if before.get(key) != after.get(key) and not whole_link:
                found.setdefault((key, before.get(key), after.get(key)), []).append(node)
    return [Change(what=what, before=was, after=now, nodes=nodes) for (what, was, now), nodes in found.items()]


def _settings(node: Name, file: dict[str, Any]) -> Iterator[tuple[str, str]]:
    for kind, setting in file["plugins"].items():
        options = (f"{key}={_text(value)}" for key, value in setting.items() if key != "use")
        yield f"plugins.{kind}", " ".join((setting["use"], *options))
    for link in file["links"]:
        name = f"link {node} > {link['neighbor']}" + ("" if link["id"] == DEFAULT_LINK_ID else f" ({link['id']})")
        yield name, "present"
        for key in (key for key in link if key not in _DERIVED):
            yield f"{name} {key}", _text(link[key])
    yield "priority", str(file["priority"])
    if modules := [source for source in file["extra_plugins"] if not source.endswith(".py")]:
        yield "extra_plugins", _text(modules)
    for section, values in file.items():
        if isinstance(values, dict) and section != "plugins":
            yield from ((f"{section}.{key}", _text(value)) for key, value in values.items())


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_text(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_text, value))}]"
    return str(value).lower() if isinstance(value, bool) else str(value)
