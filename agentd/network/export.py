"""Writes a lab again with every link spelt out, to be edited."""

import os
import re
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

from agentd.config.writing import lab_yaml
from agentd.model.names import DEFAULT_LINK_ID, Name
from agentd.model.qos import COST, DELAY, JITTER
from agentd.model.units import format_bandwidth, format_duration
from agentd.network.importers.locating import located
from agentd.network.lab import Lab
from agentd.network.topology import LabLink
from agentd.router.config import LinkConfig


def link_values(config: LinkConfig) -> dict[str, Any]:
    return {
        "capacity": format_bandwidth(config.capacity),
        "delay": format_duration(config.metrics[DELAY]),
        "jitter": format_duration(config.metrics[JITTER]),
        "cost": config.metrics[COST],
    }


def exported(lab: Lab, folder: Path) -> str:
    """`folder` is where the file will be, which its paths count from. Other sections go through as they are."""
    data = {"name": lab.name} | {key: value for key, value in lab.document.data.items() if value is not None}
    data["topology"] = _topology(lab)
    if traffic := _traffic(lab, folder):
        data["traffic"] = traffic
    for key, items in data.items():
        if isinstance(items, list):
            data[key] = [_moved(lab, item, folder) for item in items]
    return lab_yaml(data)


def _moved(lab: Lab, item: Any, folder: Path) -> Any:
    """In a list at the top, like `extra_plugins`, what is written as a path and leads somewhere is one."""
    if not isinstance(item, str) or not re.search(r"/|^\.|\.(py|whl|zip|gz)$", item):
        return item
    path = located(lab.document, (), item)
    return _relative(path, folder) if os.path.exists(path) else item  # noqa: PTH110 (it takes any text)


def _relative(path: Path, folder: Path) -> str:
    return f"./{os.path.relpath(os.path.realpath(path), os.path.realpath(folder))}"


def _topology(lab: Lab) -> dict[str, Any]:
    topology, imported = lab.topology, lab.imported
    section = {
        "flat": topology.flat,
        "links": [_link(link) for link in topology.links],
        "isolated": [node for node, links in topology.outgoing.items() if not links],
        "short_names": {short: name for short, name in topology.aliases.items() if short != name},
        "labels": imported.labels,
        "positions": {} if lab.file.topology.generate else {name: list(at) for name, at in imported.positions.items()},
    }
    return {key: value for key, value in section.items() if value}


def _traffic(lab: Lab, folder: Path) -> dict[str, Any]:
    """Demands are spelt out too, since the file that had them is no longer read."""
    traffic = dict(lab.document.data.get("traffic") or {})
    if lab.traffic.replayed:
        traffic["replay"] = _relative(lab.offered.files[-1], folder)
    if lab.offered.offers_demands:
        volumes: defaultdict[Name, Counter[Name]] = defaultdict(Counter)
        for source, destination, volume in lab.offered.demands:
            volumes[source][destination] += volume
        given = traffic.get("demands")
        kept = {key: given[key] for key in given if key not in ("file", "columns")} if isinstance(given, dict) else {}
        matrix = {source: {end: format_bandwidth(row[end]) for end in row} for source, row in volumes.items()}
        load = lab.offered.builder.load
        traffic |= ({"load": str(load)} if load else {}) | {"demands": kept | {"matrix": matrix}}
    return traffic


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
