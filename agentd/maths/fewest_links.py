"""Most calls fit on a path that is about as short as any in an idle network, and there are few of those to look at."""

from collections.abc import Collection

from agentd.maths.equal_paths import Onward, equal_paths
from agentd.model.edges import Edge, EdgeId, Vertex
from agentd.model.qos import HOPS, UNLIMITED
from agentd.model.view import View

MOST_SLACK = 3
"""Beyond this many extra links, a search from scratch is as quick."""


class FewestLinks:
    """Searches back from a target, guided by each vertex's distance from one source. It lasts as the topology does."""

    def __init__(self, view: View, source: Vertex) -> None:
        self._source = source
        self._ways_in: dict[Vertex, list[tuple[int, Vertex, int]]] = {}
        """For each edge, how many links it adds to the fewest, its tail, and its place among the edges out of that."""
        # The hops of a crossing can change with load.
        if any(edge.id.kind or edge.metrics[HOPS] != 1 for edge in view.edges()):
            return
        distances, tails = {source: 0}, [source]
        for tail in tails:
            for place, edge in enumerate(view.out(tail)):
                if edge.head not in distances:
                    distances[edge.head] = distances[tail] + 1
                    tails.append(edge.head)
                self._ways_in.setdefault(edge.head, []).append(
                    (distances[tail] + 1 - distances[edge.head], tail, place)
                )
        for ways in self._ways_in.values():
            ways.sort()
        self._ways_in[source] = []

    def equal_paths(self, view: View, target: Vertex, bandwidth: int, avoid: Collection[EdgeId]) -> Onward | None:
        """The same paths as the function of that name gives."""
        if target in self._ways_in:
            for slack in range(MOST_SLACK + 1):
                if onward := self._within(view, target, bandwidth, avoid, slack):
                    return onward
        return equal_paths(view, self._source, (target,), bandwidth, avoid)

    def _within(
        self, view: View, target: Vertex, bandwidth: int, avoid: Collection[EdgeId], slack: int
    ) -> Onward | None:
        ways_in, out = self._ways_in, view.edges_out
        # Of the best way on from each vertex to the target:
        widths, added = {target: UNLIMITED}, {target: 0}
        onward: dict[Vertex, list[Edge]] = {}
        heads, forked = [target], False
        for head in heads:
            beyond, added_beyond = widths[head], added[head]
            for adds, tail, place in ways_in[head]:
                if added_beyond + adds > slack:
                    break
                edge = out[tail][place]
                width = edge.bandwidth
                if width < bandwidth or (avoid and edge.id in avoid):
                    continue
                if beyond < width:
                    width = beyond
                if tail not in added:
                    onward[tail], widths[tail], added[tail] = [edge], width, added_beyond + adds
                    heads.append(tail)
                elif added[tail] == added_beyond + adds:
                    onward[tail].append(edge)
                    widths[tail], forked = max(width, widths[tail]), True
        if self._source not in onward:
            return None
        return _widest(onward, widths, self._source) if forked else onward


def _widest(onward: Onward, widths: dict[Vertex, int], source: Vertex) -> Onward:
    widest, tails = widths[source], [source]
    kept: dict[Vertex, list[Edge]] = {}
    for tail in tails:
        if tail in onward and tail not in kept:
            edges = kept[tail] = []
            for edge in onward[tail]:
                if edge.bandwidth >= widest and widths[edge.head] >= widest:
                    edges.append(edge)
                    tails.append(edge.head)
    return kept
