"""The network as one node sees it."""

from collections.abc import Iterable, Iterator, KeysView, Mapping, Sequence

from agentd.model.edges import Edge, EdgeId, Vertex, leaving
from agentd.model.qos import Bounds, total, within
from agentd.model.stretch import admits

Route = Sequence[EdgeId]


class View:
    """A directed multigraph, which its owner updates in place between calls to plugins.

    `topology` changes when a vertex or an edge comes or goes, and `version` with any value. No two
    views of one node share a version, or a topology unless they have the same edges: cache on either.
    `advertised` is like `version`, but stays put when only the node's own reservations have changed.
    """

    __slots__ = ("advertised", "edges_out", "topology", "version")

    def __init__(
        self, out: Mapping[Vertex, Sequence[Edge]], topology: int = 0, version: int = 0, advertised: int = 0
    ) -> None:
        self.edges_out = out
        """By vertex. The order of each one's edges lasts as long as `topology`."""
        self.topology = topology
        self.version = version
        self.advertised = advertised

    @classmethod
    def of(cls, edges: Iterable[Edge]) -> "View":
        out: dict[Vertex, list[Edge]] = {}
        for edge in edges:
            out.setdefault(edge.tail, []).append(edge)
            out.setdefault(edge.head, [])
        return cls({vertex: tuple(edges) for vertex, edges in out.items()})

    def __contains__(self, vertex: Vertex) -> bool:
        return vertex in self.edges_out

    def vertices(self) -> KeysView[Vertex]:
        return self.edges_out.keys()

    def out(self, vertex: Vertex) -> Sequence[Edge]:
        return self.edges_out.get(vertex, ())

    def edges(self) -> Iterator[Edge]:
        for edges in self.edges_out.values():
            yield from edges

    def edge(self, edge_id: EdgeId) -> Edge | None:
        for vertex in (edge_id.tail, leaving(edge_id.tail)):
            for edge in self.out(vertex):
                if edge.id == edge_id:
                    return edge
        return None

    def fits(self, route: Route, bandwidth: int, bounds: Bounds) -> bool:
        """Whether the route keeps the bounds, and passes Korkmaz's test where it has stretch factors.

        Advertised bandwidth alone fails no route: whether to trust it is the path plugin's choice.
        """
        edges = [edge for edge in map(self.edge, route) if edge is not None]
        return len(edges) == len(route) and edges_fit(edges, bandwidth, bounds)


def idle(view: View) -> View:
    """The same edges with nothing reserved."""
    return View.of(edge._replace(bandwidth=edge.capacity) for edge in view.edges())


def edges_fit(edges: Sequence[Edge], bandwidth: int, bounds: Bounds) -> bool:
    """`View.fits`, for a search that has the edges at hand."""
    if not bounds:
        return True
    return within(total(edge.metrics for edge in edges), bounds) and admits(edges, bandwidth, bounds)
