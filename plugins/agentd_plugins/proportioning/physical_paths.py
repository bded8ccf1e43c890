"""Reads a path of physical nodes as a route on a source's view, where foreign groups hide their insides."""

from collections.abc import Sequence

from agentd.model.edges import BUNDLE
from agentd.model.names import beneath
from agentd.plugin import Edge, EdgeKind, Name, Query, Vertex, View
from agentd_plugins.proportioning.candidates import Steps


def project(view: View, query: Query, path: Sequence[Name], link_ids: Sequence[str] | None) -> Steps | None:
    """None if a link is down, or if the path returns to one of the source's own groups, as no route may."""
    edges: list[Edge] = []
    vertex, at = query.source, 0
    while vertex not in query.targets:
        entered = next((edge.id.label for edge in view.out(vertex) if edge.id.kind is not EdgeKind.LINK), None)
        if entered is None:
            edge = _link(view, vertex, path[at + 1], link_ids[at] if link_ids else None) if at + 1 < len(path) else None
            at += 1
        else:
            while at + 1 < len(path) and beneath(path[at + 1], entered):
                at += 1
            hidden = at + 1 == len(path) and path[at] not in view
            edge = next((edge for edge in view.out(vertex) if edge.id.head == ("" if hidden else path[at])), None)
        if edge is None:
            return None
        edges.append(edge)
        vertex = edge.head
    return tuple(edge.id for edge in edges)


def _link(view: View, vertex: Vertex, neighbor: Name, link_id: str | None) -> Edge | None:
    parallel = [
        edge
        for edge in view.out(vertex)
        if edge.id.head == neighbor and (link_id is None or edge.id.label in (link_id, BUNDLE))
    ]
    return min(parallel, key=lambda edge: (-edge.capacity, edge.id), default=None)
