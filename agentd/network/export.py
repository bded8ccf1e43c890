"""Writes a lab again with every link spelt out, to be edited."""

import os
from pathlib import Path
from typing import Any

from agentd.config.writing import to_yaml
from agentd.model.names import DEFAULT_LINK_ID
from agentd.model.qos import COST, DELAY, JITTER
from agentd.model.units import format_bandwidth, format_duration
from agentd.network.lab import Lab
from agentd.network.topology import LabLink
from agentd.plugin.registry import is_file
from agentd.router.config import LinkConfig


def link_values(config: LinkConfig) -> dict[str, Any]:
    return {
        "capacity": format_bandwidth(config.capacity),
        "delay": format_duration(config.metrics[DELAY]),
        "jitter": format_duration(config.metrics[JITTER]),
        "cost": config.metrics[COST],
    }


def exported(lab: Lab, folder: Path) -> str:
    """`folder` is where the file will be, which its paths count from."""
    topology: dict[str, Any] = {"flat": True} if lab.topology.flat else {}
    topology["links"] = [_link(link) for link in lab.topology.links]
    data = {"name": lab.name, **_with_full_names(lab), "topology": topology}
    if lab.extra_plugins:
        data["extra_plugins"] = [
            f"./{os.path.relpath(os.path.realpath(source), os.path.realpath(folder))}" if is_file(source) else source
            for source in lab.extra_plugins
        ]
    return to_yaml(data)


def _link(link: LabLink) -> dict[str, Any]:
    forward, reverse = link_values(link.forward), link_values(link.reverse)
    entry: dict[str, Any] = {"endpoints": list(link.ends), **forward}
    if link.forward.id != DEFAULT_LINK_ID:
        entry["id"] = link.forward.id
    if reverse != forward:
        entry["reverse"] = {key: value for key, value in reverse.items() if value != forward[key]}
    if not link.up:
        entry["up"] = False
    return entry


def _with_full_names(lab: Lab) -> dict[str, Any]:
    """The short names that `groups` allows mean nothing once the groups are part of the names."""
    topology = lab.topology

    def full(names: Any) -> Any:
        if isinstance(names, list):
            return [full(name) for name in names]
        return topology.aliases.get(names, names)

    def entry(item: dict[str, Any], *keys: str) -> dict[str, Any]:
        item = {key: full(value) if key in keys else value for key, value in item.items()}
        for key in ("link_down", "link_up"):
            if item.get(key):
                item[key] = full(item[key][:2]) + item[key][2:]  # the third is the link's id
        return item

    def with_plugins(item: Any, *where: str | int) -> Any:
        section = lab.sections.get((*where, "plugins"))
        return {**item, "plugins": section} if section and topology.aliases else item

    data = {key: value for key, value in lab.document.data.items() if value is not None}
    data |= with_plugins(data)
    if "nodes" in data:
        data["nodes"] = {full(name): with_plugins(item, "nodes", name) for name, item in data["nodes"].items()}
    if "events" in data:
        events = (with_plugins(event, "events", index) for index, event in enumerate(data["events"]))
        data["events"] = [entry(event, "node_down", "node_up", "nodes") for event in events]
    if lab.file.traffic.flows:
        flows = [entry(flow, "from", "to", "except", "hot_spots") for flow in data["traffic"]["flows"]]
        data["traffic"] = {**data["traffic"], "flows": flows}
    return data
