"""Shortest and widest paths on a view."""

from collections.abc import Callable, Collection, Container, Mapping
from heapq import heappop, heappush
from typing import NamedTuple

from agentd.model.edges import Edge, EdgeId, Vertex
from agentd.model.qos import HOPS, UNLIMITED, Bounds, total
from agentd.model.view import View, edges_fit

Edges = tuple[Edge, ...]
Weight = Callable[[Edge], float]


class Tree(NamedTuple):
    """The best ways from one source."""

    value: Mapping[Vertex, float]
    last_edge: Mapping[Vertex, Edge]

    def path_to(self, vertex: Vertex) -> Edges:
        edges = []
        while (edge := self.last_edge.get(vertex)) is not None:
            edges.append(edge)
            vertex = edge.tail
        return tuple(reversed(edges))


def by_metric(metric: int) -> Weight:
    """Weighs each edge by its DELAY, JITTER, COST or HOPS."""
    return lambda edge: edge.metrics[metric]


def shortest_tree(
    view: View,
    source: Vertex,
    weight: Weight,
    bandwidth: int = 0,
    avoid: Container[EdgeId] = (),
    until: Container[Vertex] = (),
) -> Tree:
    """Dijkstra's search over the edges that offer `bandwidth`. It stops at the first vertex of `until`."""
    settled: dict[Vertex, float] = {}
    best: dict[Vertex, float] = {source: 0}
    last_edge: dict[Vertex, Edge] = {}
    queue: list[tuple[float, Vertex]] = [(0, source)]
    while queue:
        distance, vertex = heappop(queue)
        if vertex in settled:
            continue
        settled[vertex] = distance
        if vertex in until:
            break
        for edge in view.out(vertex):
            head = edge.head
            if head in settled or edge.bandwidth < bandwidth or edge.id in avoid:
                continue
            further = distance + weight(edge)
            if head not in best or further < best[head]:
                best[head], last_edge[head] = further, edge
                heappush(queue, (further, head))
    return Tree(settled, last_edge)


def shortest_path(
    view: View,
    source: Vertex,
    targets: Collection[Vertex],
    weight: Weight,
    bandwidth: int = 0,
    avoid: Container[EdgeId] = (),
) -> Edges | None:
    """The edges of least total weight to any of `targets`, among those that offer `bandwidth`."""
    tree = shortest_tree(view, source, weight, bandwidth, avoid, until=targets)
    reached = next((target for target in targets if target in tree.value), None)
    return None if reached is None else tree.path_to(reached)


def widest_tree(view: View, source: Vertex) -> Tree:
    """The paths with the most bandwidth at their narrowest edge."""
    settled: dict[Vertex, float] = {}
    best = {source: UNLIMITED}
    last_edge: dict[Vertex, Edge] = {}
    queue = [(-UNLIMITED, source)]
    while queue:
        negated, vertex = heappop(queue)
        if vertex in settled:
            continue
        settled[vertex] = -negated
        for edge in view.out(vertex):
            width = min(-negated, edge.bandwidth)
            if width > best.get(edge.head, -1):
                best[edge.head], last_edge[edge.head] = width, edge
                heappush(queue, (-width, edge.head))
    return Tree(settled, last_edge)


def least_of_tightest(
    view: View,
    source: Vertex,
    targets: Collection[Vertex],
    bounds: Bounds,
    bandwidth: int = 0,
    avoid: Container[EdgeId] = (),
) -> Edges | None:
    """The path that uses least of the tightest bound, if it keeps all bounds; else of the next tightest.

    A bound is the tighter the more of it even the best path needs. With one bound this is exact.
    """
    candidates = []
    for metric, bound in enumerate(bounds):
        if bound is None:
            continue
        edges = shortest_path(view, source, targets, by_metric(metric), bandwidth, avoid)
        if edges is None or (least := total(edge.metrics for edge in edges)[metric]) > bound:
            return None
        candidates.append((-least / bound if bound else -1.0, metric, edges))
    return next((edges for *_, edges in sorted(candidates) if edges_fit(edges, bandwidth, bounds)), None)


def leanest_path(view: View, source: Vertex, targets: Collection[Vertex], bounds: Bounds) -> Edges | None:
    """Whatever the load: the path that uses least of the tightest bound, or with no bounds the fewest hops."""
    if bounds:
        return least_of_tightest(view, source, targets, bounds)
    return shortest_path(view, source, targets, by_metric(HOPS))
