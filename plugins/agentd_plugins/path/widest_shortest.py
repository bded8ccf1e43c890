"""Apostolopoulos §2.3."""

from heapq import heappop, heappush
from random import Random

from agentd.model.qos import UNLIMITED
from agentd.plugin import HOPS, Edge, Path, Query, Route, Vertex, View, within_bounds


class WidestShortest(Path):
    """Among the routes with enough advertised bandwidth, the widest of those with fewest hops."""

    def route(self, view: View, query: Query) -> Route | None:
        onward = _equal_paths(view, query)
        return within_bounds(view, query, _walk(onward, query.source, self.random) if onward else None)


def _equal_paths(view: View, query: Query) -> dict[Vertex, list[Edge]]:
    """The edges of all the widest of the shortest paths, by their tails."""
    bandwidth, avoid, targets = query.bandwidth, query.avoid, query.targets
    hops = {query.source: 0}
    widths: dict[Vertex, int] = {}
    ways_in: dict[Vertex, list[Edge]] = {query.source: []}
    queue = [(0, -UNLIMITED, query.source)]
    reached: list[Vertex] = []
    best = None
    while queue:
        distance, negated, vertex = heappop(queue)
        if best is not None and (distance, negated) > best:
            break
        if vertex in widths:
            continue
        widths[vertex] = width = -negated
        if vertex in targets:
            best = (distance, negated)
            reached.append(vertex)
            continue
        for edge in view.out(vertex):
            free, head = edge.bandwidth, edge.head
            if free < bandwidth or (avoid and edge.id in avoid):
                continue
            further = distance + edge.metrics[HOPS]
            known = hops.get(head)
            if known is None or further < known:
                hops[head], ways_in[head] = further, [edge]
            elif further == known:
                ways_in[head].append(edge)
            else:
                continue
            heappush(queue, (further, -free if free < width else negated, head))

    # A path is among the widest if none of its edges is narrower than they are, even where it
    # reaches some vertex on the way by less than the widest way there.
    onward: dict[Vertex, list[Edge]] = {}
    widest = widths[reached[0]] if reached else 0
    for vertex in reached:
        for edge in ways_in[vertex]:
            if edge.bandwidth >= widest and widths[edge.tail] >= widest:
                if edge.tail not in onward:
                    onward[edge.tail] = []
                    reached.append(edge.tail)
                onward[edge.tail].append(edge)
    return onward


def _walk(onward: dict[Vertex, list[Edge]], vertex: Vertex, random: Random) -> tuple[Edge, ...]:
    """At each fork, takes an edge with a chance in proportion to its bandwidth."""
    edges = []
    while forks := onward.get(vertex):
        edge = forks[0] if len(forks) == 1 else random.choices(forks, [fork.bandwidth for fork in forks])[0]
        edges.append(edge)
        vertex = edge.head
    return tuple(edges)
