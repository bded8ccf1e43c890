"""Apostolopoulos's QoS routing table: from one source, the greatest width within each number of hops."""

from collections.abc import Collection, Container, Iterator
from heapq import heappop, heappush
from math import inf
from random import Random
from typing import NamedTuple

from agentd.maths.equal_paths import Onward
from agentd.maths.search import Edges
from agentd.model.edges import Edge, EdgeId, EdgeKind, Vertex
from agentd.model.qos import HOPS, UNLIMITED
from agentd.model.view import View

MAX_TRIES = 1000
"""Whether a loop-free path has exactly so many hops is NP-complete, so that search tries this many edges."""


class PathSet(NamedTuple):
    """The paper's S_d^h: the widest paths of one length."""

    hops: int
    width: int


class HopTable:
    """One search serves every destination and every bandwidth. It does not follow later changes of the view."""

    def __init__(self, view: View, source: Vertex, avoid: Container[EdgeId] = ()) -> None:
        self.source = source
        self._sets: dict[Vertex, list[PathSet]] = {}
        self._ways_in: dict[Vertex, list[Edge]] = {}
        widest: dict[Vertex, int] = {}
        queue = [(0, -UNLIMITED, source)]
        while queue:
            hops, negated, vertex = heappop(queue)
            width, first = -negated, vertex not in widest
            if not first and width <= widest[vertex]:
                continue
            widest[vertex] = width
            self._sets.setdefault(vertex, []).append(PathSet(hops, width))
            for edge in view.out(vertex):
                if avoid and edge.id in avoid:
                    continue
                if first:
                    self._ways_in.setdefault(edge.head, []).append(edge)
                through = min(width, edge.bandwidth)
                if through > widest.get(edge.head, -1):
                    heappush(queue, (hops + edge.metrics[HOPS], -through, edge.head))

    def sets(self, targets: Collection[Vertex]) -> list[PathSet]:
        """The shortest first; each is longer and strictly wider than the one before."""
        known = (paths for target in targets for paths in self._sets.get(target, ()))
        rising: list[PathSet] = []
        for paths in sorted(known, key=lambda paths: (paths.hops, -paths.width)):
            if not rising or paths.width > rising[-1].width:
                rising.append(paths)
        return rising

    def equal_paths(self, targets: Collection[Vertex], paths: PathSet) -> Onward:
        """Every path of one of `sets(targets)`."""
        width = paths.width
        reached = [(target, paths.hops) for target in sorted(targets) if self._fewest(target, width) == paths.hops]
        onward: dict[Vertex, list[Edge]] = {}
        for vertex, hops in reached:
            for edge in self._ways_in.get(vertex, ()):
                tail, before = edge.tail, hops - edge.metrics[HOPS]
                if edge.bandwidth >= width and tail not in targets and self._fewest(tail, width) == before:
                    if tail not in onward:
                        onward[tail] = []
                        reached.append((tail, before))
                    onward[tail].append(edge)
        return onward

    def longer_path(self, targets: Collection[Vertex], paths: PathSet, random: Random) -> Edges | None:
        """A random path of exactly these hops, at least this wide, that enters no node or group twice.

        It is drawn from the target backwards, since the table tells how far the source is from anywhere.
        """

        def ways_in(heads: Collection[Vertex], left: int) -> Iterator[Edge]:
            edges = [
                edge
                for head in heads
                for edge in self._ways_in.get(head, ())
                if edge.bandwidth >= paths.width
                and edge.tail not in targets
                and self._fewest(edge.tail, paths.width) <= left - edge.metrics[HOPS]
            ]
            # Exponential clocks: a wider edge comes first in proportion to its bandwidth.
            return iter(sorted(edges, key=lambda edge: random.expovariate(edge.bandwidth or 1)))

        path: list[Edge] = []
        entered: set[object] = set()
        left = paths.hops
        untried = [ways_in(sorted(targets), left)]
        for _ in range(MAX_TRIES):
            while (edge := next(untried[-1], None)) is None:
                if not path:
                    return None
                untried.pop()
                undone = path.pop()
                entered -= _enters(undone)
                left += undone.metrics[HOPS]
            if edge.tail == self.source:
                if edge.metrics[HOPS] == left:
                    return (edge, *reversed(path))
            elif entered.isdisjoint(_enters(edge)):
                path.append(edge)
                entered |= _enters(edge)
                left -= edge.metrics[HOPS]
                untried.append(ways_in((edge.tail,), left))
        return None

    def _fewest(self, vertex: Vertex, width: int) -> float:
        for hops, widest in self._sets.get(vertex, ()):
            if widest >= width:
                return hops
        return inf


def _enters(edge: Edge) -> set[object]:
    """What a path, drawn backwards, may not meet again."""
    return {edge.tail} if edge.id.kind is EdgeKind.LINK else {edge.tail, ("group", edge.id.label)}
