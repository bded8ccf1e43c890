"""containerlab's topology files, which have wiring and nothing else."""

from typing import Any

from agentd.config.document import Document
from agentd.model.names import quoted
from agentd.network.importers.records import Parsed, Source

_OUTSIDE = ("host", "mgmt-net", "macvlan", "vxlan", "vxlan-stitch", "dummy")
_LAB_KEYS = {"import", "generate", "traffic", "plugins", "events"}


def is_containerlab(data: Any) -> bool:
    """By `topology.nodes`, unless it is plainly a lab file with its `nodes` in the wrong place."""
    topology = data.get("topology") if isinstance(data, dict) else None
    if not isinstance(topology, dict) or not isinstance(topology.get("nodes"), dict):
        return False
    links = topology["links"] if isinstance(topology.get("links"), list) else []
    ends = [link["endpoints"] for link in links if isinstance(link, dict) and isinstance(link.get("endpoints"), list)]
    no_interfaces = bool(ends) and all(isinstance(end, str) and ":" not in end for both in ends for end in both)
    return not no_interfaces and _LAB_KEYS.isdisjoint([*data, *topology])


def read_containerlab(source: Source, document: Document) -> Parsed:
    topology = document.data["topology"]
    parsed = Parsed("a containerlab topology", nodes={name: {} for name in topology["nodes"]})
    links = topology.get("links") or []
    if not isinstance(links, list):
        raise document.error(("topology", "links"), 'expected a list, like [{endpoints: ["a:eth1", "b:eth1"]}]')
    outside = 0
    for index, link in enumerate(links):
        where = ("topology", "links", index)
        if isinstance(link, dict) and ("endpoint" in link or link.get("type") in _OUTSIDE):
            outside += 1
            continue
        endpoints = link.get("endpoints") if isinstance(link, dict) else None
        ends = [_node(end) for end in endpoints] if isinstance(endpoints, list) else []
        if len(ends) != 2 or not all(ends):
            message = f'expected two ends, like {{endpoints: ["a:eth1", "b:eth1"]}}, but found {quoted(link)}'
            raise document.error(where, message)
        if any(end in _OUTSIDE and end not in parsed.nodes for end in ends):
            outside += 1
            continue
        given = [link.get(key) for key in ("labels", "vars")]
        pairs = (pair for values in given if isinstance(values, dict) for pair in values.items())
        values = {key: text for key, text in pairs if isinstance(text, str)}
        parsed.add_link(source, document.line(where), ends[0], ends[1], values)
    source.note_count(outside, "link", "dropped: only one end is a node (host, mgmt-net, macvlan, vxlan or dummy)")
    return parsed


def _node(end: Any) -> str | None:
    name = end.get("node") if isinstance(end, dict) else end
    return name.partition(":")[0].strip() if isinstance(name, str) else None
