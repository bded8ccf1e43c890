"""The real paths from one port of a group to the others."""

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from operator import le, mul

from agentd.maths.search import widest_tree
from agentd.model.edges import Vertex, arrivals
from agentd.model.names import Name
from agentd.model.qos import UNLIMITED, Metrics, Qos, add, capped
from agentd.model.view import View

BANDWIDTH = 0
"""Parameters are numbered as in a stretch rule: bandwidth, then each metric."""

_Label = tuple[Metrics, int, int]
"""A path's metrics, then its bandwidth and capacity negated: less is better throughout, and ties break so."""


def metric_count(view: View) -> int:
    return len(next(view.edges()).metrics)


class Ways:
    """Searches are kept, and serve every exit.

    Links with no free bandwidth are left out, unless there is no other way to the exit.
    """

    def __init__(self, group: View, entry: Name) -> None:
        self._group = group
        self._entry = entry
        self.metric_count = metric_count(group)
        self._start: _Label = ((0,) * self.metric_count, -UNLIMITED, -UNLIMITED)
        self._widths = widest_tree(group, entry).value
        self._trees: dict[tuple[tuple[float, ...], int], dict[Vertex, tuple[float, _Label]]] = {}
        self._fronts: dict[tuple[tuple[int, ...], int], dict[Vertex, list[_Label]]] = {}

    def width(self, exit_: Name) -> int:
        """The bandwidth of the widest path."""
        return int(max(self._widths.get(end, 0) for end in arrivals(exit_)))

    def shortest(self, exit_: Name, prices: tuple[float, ...], bandwidth: int = 1) -> Qos:
        """The path of least price, at so much a unit of each metric, with `bandwidth` or else the most."""
        key = prices, min(bandwidth, self.width(exit_))
        if key not in self._trees:
            self._trees[key] = self._search(*key)
        tree = self._trees[key]
        return _qos(min(tree[end] for end in arrivals(exit_) if end in tree)[1])

    def best_by(self, exit_: Name, parameter: int) -> Qos:
        """The best path by one parameter. The other metrics break ties, in order, and then bandwidth."""
        prices = tuple(int(metric + 1 == parameter) for metric in range(self.metric_count))
        return self.shortest(exit_, prices, UNLIMITED if parameter == BANDWIDTH else 1)

    def non_dominated(self, exit_: Name, parameters: tuple[int, ...]) -> list[Qos]:
        """A path for each set of values that no other path betters without loss in one of `parameters`."""
        key = parameters, min(1, self.width(exit_))
        if key not in self._fronts:
            self._fronts[key] = self._search_fronts(*key)
        labels = [label for end in arrivals(exit_) for label in self._fronts[key].get(end, ())]
        front: dict[tuple[int, ...], _Label] = {}
        for counted, label in sorted((_counted(label, parameters), label) for label in labels):
            if not any(all(map(le, rival, counted)) for rival in front):
                front[counted] = label
        return [_qos(label) for label in front.values()]

    def _onward(self, vertex: Vertex, label: _Label, bandwidth: int) -> Iterator[tuple[Vertex, _Label]]:
        metrics, width, size = label
        for edge in self._group.out(vertex):
            if edge.bandwidth >= bandwidth:
                yield (
                    edge.head,
                    (add(metrics, edge.metrics), max(width, -edge.bandwidth), max(size, -edge.capacity)),
                )

    def _search(self, prices: Sequence[float], bandwidth: int) -> dict[Vertex, tuple[float, _Label]]:
        settled: dict[Vertex, tuple[float, _Label]] = {}
        queue: list[tuple[float, _Label, Vertex]] = [(0, self._start, self._entry)]
        while queue:
            price, label, vertex = heappop(queue)
            if vertex in settled:
                continue
            settled[vertex] = price, label
            for head, further in self._onward(vertex, label, bandwidth):
                if head not in settled:
                    heappush(queue, (sum(map(mul, prices, further[0])), further, head))
        return settled

    def _search_fronts(self, parameters: Sequence[int], bandwidth: int) -> dict[Vertex, list[_Label]]:
        """Labels leave the queue in order, so none is dominated by a later one."""
        fronts: dict[Vertex, dict[tuple[int, ...], _Label]] = {}

        def dominated(vertex: Vertex, counted: tuple[int, ...]) -> bool:
            return any(all(map(le, rival, counted)) for rival in fronts.get(vertex, ()))

        queue = [(_counted(self._start, parameters), self._start, self._entry)]
        while queue:
            counted, label, vertex = heappop(queue)
            if dominated(vertex, counted):
                continue
            fronts.setdefault(vertex, {})[counted] = label
            for head, further in self._onward(vertex, label, bandwidth):
                if not dominated(head, counted := _counted(further, parameters)):
                    heappush(queue, (counted, further, head))
        return {vertex: list(front.values()) for vertex, front in fronts.items()}


def _counted(label: _Label, parameters: Sequence[int]) -> tuple[int, ...]:
    values = (label[1], *label[0])
    return tuple([values[parameter] for parameter in parameters])


def _qos(label: _Label) -> Qos:
    metrics, width, size = label
    return Qos(-width, -size, capped(metrics))
