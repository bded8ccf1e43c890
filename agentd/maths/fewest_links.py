"""Most calls fit on a path that is shortest even in an idle network, and there are few of those to look at."""

from collections.abc import Collection

from agentd.maths.equal_paths import Onward
from agentd.model.edges import Edge, EdgeId, Vertex
from agentd.model.qos import HOPS, UNLIMITED
from agentd.model.view import View


class FewestLinks:
    """All the paths of fewest links from one source, whatever the load. They last as long as the view's topology."""

    def __init__(self, view: View, source: Vertex) -> None:
        self._source = source
        self._ways_in: dict[Vertex, list[tuple[Vertex, int]]] = {}
        """Each by its tail, and its place among the edges out of that."""
        # The hops of a crossing can change with load.
        if any(edge.id.kind or edge.metrics[HOPS] != 1 for edge in view.edges()):
            return
        layer: Collection[Vertex] = (source,)
        while layer:
            ahead: dict[Vertex, list[tuple[Vertex, int]]] = {}
            for tail in layer:
                for place, edge in enumerate(view.out(tail)):
                    if edge.head not in self._ways_in and edge.head != source:
                        ahead.setdefault(edge.head, []).append((tail, place))
            self._ways_in.update(ahead)
            layer = ahead

    def equal_paths(self, view: View, target: Vertex, bandwidth: int, avoid: Collection[EdgeId]) -> Onward | None:
        """The same edges as the function of that name gives, or None if it takes that to tell."""
        ways_in, out = self._ways_in, view.edges_out
        if target not in ways_in:
            return None
        widths = {target: UNLIMITED}
        """Of the widest way on to the target."""
        onward: dict[Vertex, list[Edge]] = {}
        heads, forked = [target], False
        for head in heads:
            beyond = widths[head]
            for tail, place in ways_in.get(head, ()):
                edge = out[tail][place]
                width = edge.bandwidth
                if width < bandwidth or (avoid and edge.id in avoid):
                    continue
                if beyond < width:
                    width = beyond
                if tail in onward:
                    onward[tail].append(edge)
                    forked = True
                    if width > widths[tail]:
                        widths[tail] = width
                else:
                    onward[tail], widths[tail] = [edge], width
                    heads.append(tail)
        if self._source not in onward:
            return None
        if not forked:
            return onward
        widest = widths[self._source]
        kept: dict[Vertex, list[Edge]] = {}
        tails = [self._source]
        for tail in tails:
            if tail not in kept and tail != target:
                edges = kept[tail] = []
                for edge in onward[tail]:
                    if edge.bandwidth >= widest and widths[edge.head] >= widest:
                        edges.append(edge)
                        tails.append(edge.head)
        return kept
