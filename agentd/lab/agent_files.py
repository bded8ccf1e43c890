"""Each agent's own file, made from the lab's."""

import hashlib
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from agentd.config.address import Address
from agentd.config.settings import Shared
from agentd.model.names import Name
from agentd.network.export import link_values
from agentd.network.lab import Lab
from agentd.network.topology import LabLink
from agentd.plugin.options import Settings, as_written
from agentd.plugin.registry import is_file

AgentFiles = dict[Name, dict[str, Any]]


class Addressing(NamedTuple):
    listen: Callable[[Name], object]
    metrics: Callable[[Name], object]
    dial: Callable[[LabLink, Name], object]
    """Where that end of a link is reached from the other."""


def link_key(one: Name, other: Name, link_id: str) -> str:
    """The same from both ends."""
    return " ".join((*sorted((one, other)), link_id))


def key_of(link: LabLink) -> str:
    return link_key(*link.ends, link.forward.id)


def agent_files(lab: Lab, addressing: Addressing) -> AgentFiles:
    sections = {key: getattr(lab.file, key) for key in Shared.model_fields}
    shared = {
        "flat": lab.topology.flat,
        "seed": lab.seed,
        "extra_plugins": lab.extra_plugins,
        **{key: as_written(section) for key, section in sections.items() if isinstance(section, Settings)},
    }
    files: AgentFiles = {
        node: {
            "node": node,
            "listen": str(addressing.listen(node)),
            "metrics": str(addressing.metrics(node)),
            "priority": lab.priorities[node],
            **shared,
            "plugins": dict(lab.selections[node].written),
            "links": [],
        }
        for node in lab.topology.nodes
    }
    for link in lab.topology.links:
        for tail, config in link.directions:
            address = str(addressing.dial(link, config.neighbor))
            end = {"neighbor": config.neighbor, "id": config.id, "address": address}
            files[tail]["links"].append({**end, **link_values(config), "up": link.up})
    return files


def plugin_texts(lab: Lab) -> dict[str, bytes]:
    return {source: Path(source).read_bytes() for source in lab.extra_plugins if is_file(source)}


def plugins_fingerprint(lab: Lab) -> str:
    return hashlib.sha256(b"\0".join(plugin_texts(lab).values())).hexdigest()


def fingerprint(lab: Lab) -> str:
    """Of all that the agents are told, which leaves out traffic and events."""

    def nowhere(*_: object) -> Address:
        return Address("", 0)

    files = agent_files(lab, Addressing(nowhere, nowhere, nowhere))
    return hashlib.sha256(json.dumps([files, plugins_fingerprint(lab)], sort_keys=True).encode()).hexdigest()
