"""An exact search for a path under several bounds."""

from collections.abc import Collection, Container
from heapq import heappop, heappush
from itertools import count
from operator import le

from agentd.maths.search import Edges, by_metric, shortest_tree
from agentd.model.edges import Edge, EdgeId, Vertex
from agentd.model.qos import HOPS, Bounds
from agentd.model.view import View

_END = ""


def constrained_path(
    view: View,
    source: Vertex,
    targets: Collection[Vertex],
    bounds: Bounds,
    bandwidth: int = 0,
    avoid: Container[EdgeId] = (),
) -> Edges | None:
    """A path within all the bounds, whenever there is one.

    It keeps every non-dominated way to each vertex that could still end within the bounds. The problem
    is NP-complete, so the worst case is exponential; on real networks few ways survive the pruning.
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
    nothing = (0,) * len(limits)
    kept: dict[Vertex, list[tuple[int, ...]]] = {}
    order = count()
    queue: list[tuple[float, int, Vertex, tuple[int, ...], tuple[Edge, ...]]] = [(0, 0, source, nothing, ())]
    while queue:
        _, _, vertex, spent, path = heappop(queue)
        if vertex in targets:
            return path
        rivals = kept.setdefault(vertex, [])
        if any(all(map(le, rival, spent)) for rival in rivals):
            continue
        rivals.append(spent)
        for edge in forwards.out(vertex):
            ahead = _END if edge.head in targets else edge.head
            if ahead not in to_go[0]:
                continue
            further = tuple(used + edge.metrics[metric] for used, metric in zip(spent, limits, strict=True))
            least = [used + rest[ahead] for used, rest in zip(further, to_go, strict=True)]
            if all(map(le, least, limits.values())):
                tightness = max(need / (bound or 1) for need, bound in zip(least, limits.values(), strict=True))
                heappush(queue, (tightness, -next(order), edge.head, further, (*path, edge)))
    return None
