"""An exact search for a path under several bounds."""

from collections.abc import Collection, Container, Iterator
from heapq import heappop, heappush
from itertools import count
from math import inf
from operator import le

from agentd.maths.search import Edges, by_metric, shortest_tree
from agentd.model.edges import EdgeId, Vertex
from agentd.model.qos import HOPS, Bounds
from agentd.model.view import View, edges_fit

_END = ""


class TooManyLabels(Exception):
    """The search reached its cap, and does not know whether there is a path."""


def constrained_path(
    view: View,
    source: Vertex,
    targets: Collection[Vertex],
    bounds: Bounds,
    bandwidth: int = 0,
    avoid: Container[EdgeId] = (),
    max_labels: float = inf,
) -> Edges | None:
    """Of the paths that `View.fits`, the one whose largest share of any bound is least.

    It keeps a label for every non-dominated way to each vertex that could still end within the bounds. The
    problem is NP-complete, so the worst case is exponential; on real networks few ways survive the pruning.
    """
    usable = [edge for edge in view.edges() if edge.bandwidth >= bandwidth and edge.id not in avoid]
    limits = {metric: bound for metric, bound in enumerate(bounds) if bound is not None}
    if not limits:
        limits = {HOPS: sum(edge.metrics[HOPS] for edge in usable)}
    if source in targets:
        return () if min(limits.values()) >= 0 else None
    forwards = View.of(usable)
    backwards = View.of(
        edge._replace(tail=_END if edge.head in targets else edge.head, head=edge.tail) for edge in usable
    )
    to_go = [shortest_tree(backwards, _END, by_metric(metric)).value for metric in limits]
    labels = count(1)

    def within_limits(drop_dominated: bool) -> Iterator[Edges]:
        kept: dict[Vertex, list[tuple[int, ...]]] = {}
        queue: list[tuple[float, int, Vertex, tuple[int, ...], Edges]] = [(0, 0, source, (0,) * len(limits), ())]
        while queue:
            _, _, vertex, spent, path = heappop(queue)
            if vertex in targets:
                yield path
                continue
            if drop_dominated:
                rivals = kept.setdefault(vertex, [])
                if any(all(map(le, rival, spent)) for rival in rivals):
                    continue
                rivals.append(spent)
            behind = {edge.tail for edge in path}
            for edge in forwards.out(vertex):
                ahead = _END if edge.head in targets else edge.head
                if ahead not in to_go[0] or ahead in behind:
                    continue
                further = tuple(used + edge.metrics[metric] for used, metric in zip(spent, limits, strict=True))
                least = [used + rest[ahead] for used, rest in zip(further, to_go, strict=True)]
                if all(map(le, least, limits.values())):
                    if (label := next(labels)) > max_labels:
                        raise TooManyLabels
                    tightness = max(need / (bound or 1) for need, bound in zip(least, limits.values(), strict=True))
                    heappush(queue, (tightness, -label, edge.head, further, (*path, edge)))

    best = next(within_limits(drop_dominated=True), None)
    if best is None or edges_fit(best, bandwidth, bounds):
        return best
    # Stretch does not add up along a path, so a way that looks dominated may be the only one to pass.
    return next((path for path in within_limits(drop_dominated=False) if edges_fit(path, bandwidth, bounds)), None)
