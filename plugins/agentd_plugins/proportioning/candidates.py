"""The routes among which a source shares its calls: a few of those with fewest hops, whatever the load."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from agentd.maths.search import shortest_tree
from agentd.plugin import HOPS, Edge, EdgeId, Vertex, View, by_metric

Steps = tuple[EdgeId, ...]

MOST_VISITS = 4000
"""To vertices, in the search for one destination's routes. A grid has more shortest routes than can be listed."""


class Found(NamedTuple):
    route: Steps
    alternative: bool
    """Longer than the shortest."""


class Finder:
    """Serves one source for as long as the view's topology lasts."""

    def __init__(self, view: View, source: Vertex) -> None:
        self.topology = view.topology
        self._source = source
        self._hops = shortest_tree(view, source, by_metric(HOPS)).value
        # Of several crossings between two ports only the first lasts, and the entry node finds its own way anyhow.
        shortest: dict[EdgeId, Edge] = {}
        for edge in view.edges():
            known = shortest.get(place := edge.id.place)
            if edge.tail in self._hops and (known is None or edge.metrics[HOPS] < known.metrics[HOPS]):
                shortest[place] = edge._replace(id=place) if edge.id.rank else edge
        self._ways_in: dict[Vertex, list[Edge]] = {}
        for edge in shortest.values():
            self._ways_in.setdefault(edge.head, []).append(edge)
        self._visits_left = 0

    def routes(self, targets: frozenset[Vertex], extra_hops: int, most: int) -> list[Found]:
        """The shortest first, each keeping off the links of those before it where it can."""
        ends = sorted(target for target in targets if target in self._hops)
        if not ends:
            return []
        fewest = int(min(self._hops[end] for end in ends))
        found: dict[Steps, Found] = {}
        uses: Counter[EdgeId] = Counter()
        shortest = self._shortest_ways(ends)
        self._visits_left = MOST_VISITS
        for hops in range(fewest, fewest + extra_hops + 1):
            while len(found) < most:
                overlap = shortest_tree(shortest, self._source, lambda edge: uses[edge.id]).value if uses else {}
                ends.sort(key=lambda end: overlap.get(end, 0))
                walks = (route for end in ends for route in self._walks(end, hops, targets, uses, overlap))
                route = next((route for route in walks if route not in found), None)
                if route is None:
                    break
                found[route] = Found(route, hops > fewest)
                uses.update(route)
        return list(found.values())

    def _shortest_ways(self, ends: Sequence[Vertex]) -> View:
        edges, reached, queue = [], set(ends), list(ends)
        for vertex in queue:
            for edge in self._ways_in.get(vertex, ()):
                if self._hops[edge.tail] + edge.metrics[HOPS] == self._hops[vertex]:
                    edges.append(edge)
                    if edge.tail not in reached:
                        reached.add(edge.tail)
                        queue.append(edge.tail)
        return View.of(edges)

    def _walks(
        self, end: Vertex, hops: int, targets: frozenset[Vertex], uses: Counter[EdgeId], overlap: Mapping[Vertex, float]
    ) -> Iterator[Steps]:
        """Depth first and backwards, so that the distances from the source rule out every dead end but a loop.

        `overlap` is the fewest `uses` that a shortest way to a vertex meets.
        """
        stack: list[tuple[Vertex, int, Steps, frozenset[str]]] = [(end, hops, (), frozenset())]
        while stack and self._visits_left:
            self._visits_left -= 1
            vertex, left, route, passed = stack.pop()
            if vertex == self._source:
                yield route
                continue
            # A port's ways in and out are two vertices, so a loop shows only in the names of the nodes.
            passed |= {route[0].tail, route[0].head} if route else set()
            ways = [
                edge
                for edge in self._ways_in.get(vertex, ())
                if self._hops[edge.tail] + edge.metrics[HOPS] <= left
                and edge.tail not in targets
                and (edge.id.tail not in passed or edge.id.tail == edge.id.head)
            ]
            ways.sort(
                key=lambda edge: (uses[edge.id] + overlap.get(edge.tail, 0), -edge.capacity, edge.id), reverse=True
            )
            stack += [(edge.tail, left - edge.metrics[HOPS], (edge.id, *route), passed) for edge in ways]
