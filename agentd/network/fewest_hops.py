"""How few links can join two nodes, whatever the load."""

from itertools import chain
from math import inf

import networkx as nx

from agentd.model.names import Name

MOST_TABULATED = 300
"""In a larger network a table for each source would outweigh the routers."""


class FewestHops:
    def __init__(self, graph: "nx.Graph[Name]") -> None:
        self._graph = graph
        self._neighbors = {node: tuple(graph[node]) for node in graph}
        self._tables: dict[Name, dict[Name, int]] = {}

    def between(self, source: Name, destination: Name) -> float:
        """Infinite if they are joined only once an event has mended a link."""
        if source not in self._tables:
            if len(self._graph) > MOST_TABULATED:
                return self._search(source, destination)
            self._tables[source] = dict(nx.single_source_shortest_path_length(self._graph, source))
        return self._tables[source].get(destination, inf)

    def _search(self, source: Name, destination: Name) -> float:
        """From both ends, a whole ring at a time, which is several times as fast as networkx."""
        near, far = ({source}, {source}), ({destination}, {destination})
        hops = 0
        while near[0].isdisjoint(far[0]):
            if len(near[0]) > len(far[0]):
                near, far = far, near
            ring, seen = near
            ring = set(chain.from_iterable(map(self._neighbors.__getitem__, ring))) - seen
            if not ring:
                return inf
            seen |= ring
            near, hops = (ring, seen), hops + 1
        return hops
