"""The live map of a lab."""

from dashboards.panels import Json, node_graph
from dashboards.queries import Scope, copied, labelled

BUSY, FULL = 0.7, 0.9
_GREEN, _YELLOW, _ORANGE, _RED = "#56a64b", "#f2cc0c", "#ff780a", "#e02f44"


def lab_map(scope: Scope) -> Json:
    about = (
        "A node shows the blocking of its own calls, and is red while its agent is down. A line stands for both "
        f"directions of all links between two nodes, and shows the fullest: yellow from {BUSY:.0%} reserved, "
        f"orange from {FULL:.0%}, red if one is down. The arrows mean nothing."
    )
    return node_graph("Map", about, _nodes(scope), _edges(scope), "% blocked", "% reserved")


def _nodes(scope: Scope) -> str:
    answering = f"max by (node) ({scope.common('up')})"
    # An edge to a node that is not listed breaks the panel, and a neighbour need not be a target.
    neighbours = f"max by (node) ({copied(scope.series('link_info'), 'node', 'neighbor')})"
    blocking = f"(100 * {scope.blocking(by='node')} or 0 * {answering})"
    nodes = _first_of(
        "node",
        (f"{blocking} and {answering} == 1", _GREEN),
        (f"0 * {answering}", _RED),
        (f"0 * {neighbours}", "gray"),
    )
    return copied(copied(nodes, "id", "node"), "title", "node")


def _edges(scope: Scope) -> str:
    ends = f"max by (node, neighbor, link, first, second) ({scope.series('link_info')})"
    paired = f"* on (node, neighbor, link) group_left (first, second) {ends}"
    reserved = f"100 * max by (first, second) ({scope.utilisation()} {paired})"
    up = f"min by (first, second) ({scope.series('adjacency_up')} {paired})"
    edges = _first_of(
        "first, second",
        (f"{reserved} and {up} == 0", _RED),
        (f"{reserved} >= {100 * FULL:g}", _ORANGE),
        (f"{reserved} >= {100 * BUSY:g}", _YELLOW),
        (reserved, _GREEN),
    )
    return f'label_join({copied(copied(edges, "source", "first"), "target", "second")}, "id", " - ", "first", "second")'


def _first_of(identity: str, *cases: tuple[str, str]) -> str:
    """Each series takes the colour of the first query that has it."""
    return f" or on ({identity}) ".join(labelled(query, "color", colour) for query, colour in cases)
