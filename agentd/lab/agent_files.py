"""Each agent's own file, made from the lab's."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

from agentd.config.address import Address
from agentd.model.names import Name
from agentd.network.export import link_values
from agentd.network.lab import Lab
from agentd.plugin.options import as_written


def agent_files(
    lab: Lab, listen: Mapping[Name, Address], metrics: Mapping[Name, Address]
) -> dict[Name, dict[str, Any]]:
    shared = {
        "flat": lab.topology.flat,
        "seed": lab.seed,
        "extra_plugins": lab.extra_plugins,
        "signalling": as_written(lab.file.signalling),
        "timers": as_written(lab.file.timers),
    }
    files: dict[Name, dict[str, Any]] = {
        node: {
            "node": node,
            "listen": str(listen[node]),
            "metrics": str(metrics[node]),
            "priority": lab.priorities[node],
            **shared,
            "plugins": dict(lab.selections[node].written),
            "links": [],
        }
        for node in lab.topology.nodes
    }
    for link in lab.topology.links:
        for tail, config in link.directions:
            end = {"neighbor": config.neighbor, "id": config.id, "address": str(listen[config.neighbor])}
            files[tail]["links"].append({**end, **link_values(config), "up": link.up})
    return files


def fingerprint(lab: Lab) -> str:
    """Of all that the agents are told, which leaves out traffic and events."""
    nowhere = dict.fromkeys(lab.topology.nodes, Address("", 0))
    return hashlib.sha256(json.dumps(agent_files(lab, nowhere, nowhere), sort_keys=True).encode()).hexdigest()
