"""All the widest of the shortest paths, and a weighted choice among them (Apostolopoulos §2.3)."""

from collections.abc import Collection, Container, Mapping, Sequence
from heapq import heappop, heappush
from random import Random

from agentd.maths.search import Edges
from agentd.model.edges import Edge, EdgeId, Vertex
from agentd.model.qos import HOPS, UNLIMITED
from agentd.model.view import View

Onward = Mapping[Vertex, Sequence[Edge]]
"""The edges of a set of equally good paths, by their tails."""


def equal_paths(
    view: View, source: Vertex, targets: Container[Vertex], bandwidth: int, avoid: Collection[EdgeId]
) -> Onward | None:
    """Over the edges that offer `bandwidth`. The search ends at the nearest targets."""
    out = view.edges_out
    hops = {source: 0}
    widths = {source: UNLIMITED}
    ways_in: dict[Vertex, list[Edge]] = {source: []}
    queue = [(0, -UNLIMITED, source)]
    reached: list[Vertex] = []
    best = None
    while queue:
        distance, negated, vertex = heappop(queue)
        if best is not None and (distance, negated) > best:
            break
        width = -negated
        if width != widths[vertex] or distance != hops[vertex]:
            continue
        if vertex in targets:
            best = (distance, negated)
            reached.append(vertex)
            continue
        for edge in out.get(vertex, ()):
            head = edge.head
            known = hops.get(head)
            if known is not None and known < distance:
                continue
            free, further = edge.bandwidth, distance + edge.metrics[HOPS]
            if free < bandwidth or (avoid and edge.id in avoid):
                continue
            if free > width:
                free = width
            if known is None or further < known:
                hops[head], ways_in[head] = further, [edge]
            elif further > known:
                continue
            else:
                ways_in[head].append(edge)
                if free <= widths[head]:
                    continue
            widths[head] = free
            heappush(queue, (further, -free, head))

    if not reached:
        return None
    # A path is among the widest if none of its edges is narrower than they are, even where it
    # reaches some vertex on the way by less than the widest way there.
    onward: dict[Vertex, list[Edge]] = {}
    widest = widths[reached[0]]
    for vertex in reached:
        for edge in ways_in[vertex]:
            if edge.bandwidth >= widest and widths[edge.tail] >= widest:
                if edge.tail not in onward:
                    onward[edge.tail] = []
                    reached.append(edge.tail)
                onward[edge.tail].append(edge)
    return onward


def walk(onward: Onward, vertex: Vertex, random: Random) -> Edges:
    """At each fork, takes an edge with a chance in proportion to its bandwidth."""
    edges = []
    while forks := onward.get(vertex):
        if len(forks) == 1:
            edge = forks[0]
        else:
            weights = [fork.bandwidth if fork.bandwidth < UNLIMITED else _widest_after(fork, onward) for fork in forks]
            edge = random.choices(forks, weights if any(weights) else None)[0]
        edges.append(edge)
        vertex = edge.head
    return tuple(edges)


def _widest_after(edge: Edge, onward: Onward) -> int:
    """A free crossing uses no link. It stands for the link beyond it, or it would win every draw."""
    return max((after.bandwidth for after in onward.get(edge.head, ())), default=edge.bandwidth)
