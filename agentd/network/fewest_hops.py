"""How few links can join two nodes, whatever the load."""

from math import inf

import networkx as nx

from agentd.model.names import Name

MOST_TABULATED = 300
"""In a larger network a table for each source would outweigh the routers."""


class FewestHops:
    def __init__(self, graph: "nx.Graph[Name]") -> None:
        self._graph = graph
        self._tables: dict[Name, dict[Name, int]] = {}

    def between(self, source: Name, destination: Name) -> float:
        """Infinite if they are joined only once an event has mended a link."""
        if source not in self._tables:
            if len(self._graph) > MOST_TABULATED:
                return self._search(source, destination)
            self._tables[source] = dict(nx.single_source_shortest_path_length(self._graph, source))
        return self._tables[source].get(destination, inf)

    def _search(self, source: Name, destination: Name) -> float:
        try:
            return len(nx.bidirectional_shortest_path(self._graph, source, destination)) - 1
        except nx.NetworkXNoPath:
            return inf
