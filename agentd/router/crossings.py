"""Turns a summary's interior into the edges that start at each of its ports."""

from agentd.model.adverts import AdvertKey, Summary
from agentd.model.edges import Edge, EdgeId, EdgeKind, Vertex, leaving
from agentd.model.interior import Table, complex_node
from agentd.model.names import Name, quoted
from agentd.model.qos import UNLIMITED, ZERO, Stretch
from agentd.plugin import answers
from agentd.plugin.kinds import Aggregation
from agentd.plugin.registry import PLUGIN_FAULTS, describe_fault
from agentd.router.node import Node


def nucleus(part: AdvertKey) -> Vertex:
    """Where the last legs into a part end."""
    return f"{part.group}@{part.writer}"


class Crossings:
    """One summary, decoded. A port's edges are made when first asked for."""

    def __init__(self, key: AdvertKey, summary: Summary, table: Table) -> None:
        self.summary = summary
        self._key = key
        self._table = table
        self._rows: dict[Name, tuple[Edge, ...]] = {}

    def starting_at(self, port: Name) -> tuple[Edge, ...]:
        if port not in self._rows:
            self._rows[port] = self._row(port)
        return self._rows[port]

    def _row(self, port: Name) -> tuple[Edge, ...]:
        group, interior = self._key.group, self.summary.interior
        rule = interior.stretch_rule
        # Leaving by the port of entry is free, and what lies on the last leg is unknown.
        free = (UNLIMITED, UNLIMITED, ZERO)
        edges = [
            Edge(EdgeId(EdgeKind.CROSSING, port, port, group), port, leaving(port), *free),
            Edge(EdgeId(EdgeKind.LAST_LEG, port, "", group), port, nucleus(self._key), *free),
        ]
        for exit_ in self.summary.ports:
            if exit_ == port:
                continue
            for rank, qos in enumerate(self._table.get((port, exit_), (interior.default,))):
                stretch = Stretch(qos.stretch, rule) if rule and qos.stretch else None
                edge_id = EdgeId(EdgeKind.CROSSING, port, exit_, group, rank)
                edges.append(Edge(edge_id, port, leaving(exit_), *qos[:3], stretch))
        return tuple(edges)


Decoded = dict[AdvertKey, Crossings]
"""The summary last decoded under each key. Simulated routers share one, as they share the adverts."""


def table_of(node: Node, key: AdvertKey, summary: Summary) -> Table:
    interior = summary.interior
    if not interior.decoder:
        return complex_node(interior)
    try:
        scheme = node.plugins.registry.find("aggregation", interior.decoder)
        assert issubclass(scheme, Aggregation)
        return answers.decode(scheme, interior.data, summary.ports)
    except PLUGIN_FAULTS as fault:
        node.statistics.undecodable_summaries += 1
        what = f"the summary of {key.group} cannot be decoded as {quoted(interior.decoder)}"
        node.outbox.warnings.append(("summary", f"{what}; its default crossing is used: {describe_fault(fault)}"))
        return {}
