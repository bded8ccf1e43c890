"""Seeded views with everything that a real one can hold."""

from collections.abc import Iterable, Sequence
from itertools import permutations
from random import Random

from agentd.model.edges import Edge, EdgeId, EdgeKind, Vertex, arrivals, leaving, link_id
from agentd.model.names import Name
from agentd.model.qos import UNLIMITED, ZERO, Metrics
from agentd.model.view import View

SOURCE = "n0"
MBPS = 1_000_000


def idle_edges(random: Random, nodes: int, groups: int) -> list[Edge]:
    """Plain nodes from n0 and groups from G0, all connected, with parallel links and parallel crossings."""
    ports = {f"G{group}": [f"G{group}.p{port}" for port in range(random.randint(1, 3))] for group in range(groups)}
    names = [f"n{node}" for node in range(nodes)] + [port for members in ports.values() for port in members]
    group_of = {port: group for group, members in ports.items() for port in members}

    def outside(name: Name, others: Sequence[Name]) -> Name:
        return random.choice([other for other in others if group_of.get(other, other) != group_of.get(name, name)])

    pairs = [(name, outside(name, names[:index])) for index, name in enumerate(names) if index]
    pairs += [(name, outside(name, names)) for name in random.choices(names, k=len(names) * 2 // 3)]
    edges = [
        _drawn(random, link_id(tail, head, str(number)), leaving(tail) if tail in group_of else tail, head, 1)
        for number, pair in enumerate(pairs)
        for tail, head in (pair, pair[::-1])
    ]
    for group, members in ports.items():
        edges += _interior(random, group, members)
    return edges


def _interior(random: Random, group: Name, ports: Sequence[Name]) -> Iterable[Edge]:
    for port in ports:
        yield Edge(EdgeId(EdgeKind.CROSSING, port, port, group), port, leaving(port), UNLIMITED, UNLIMITED, ZERO)
        yield Edge(EdgeId(EdgeKind.LAST_LEG, port, "", group), port, f"{group}@", UNLIMITED, UNLIMITED, ZERO)
    for entry, exit_ in permutations(ports, 2):
        for rank in range(random.randint(1, 2)):
            crossing = EdgeId(EdgeKind.CROSSING, entry, exit_, group, rank)
            yield _drawn(random, crossing, entry, leaving(exit_), random.randint(1, 3))


def _drawn(random: Random, edge_id: EdgeId, tail: Vertex, head: Vertex, hops: int) -> Edge:
    capacity = random.choice([10, 20, 50]) * MBPS
    metrics: Metrics = (1000 * random.randint(0, 9), 1000 * random.randint(0, 3), random.randint(0, 5), hops)
    return Edge(edge_id, tail, head, capacity, capacity, metrics)


def loaded(random: Random, edges: Iterable[Edge]) -> list[Edge]:
    """Some edges are full, and many tie."""
    return [
        edge if edge.capacity == UNLIMITED else edge._replace(bandwidth=edge.capacity * random.randint(0, 5) // 5)
        for edge in edges
    ]


def stamped(edges: Iterable[Edge], topology: int, version: int) -> View:
    view = View.of(edges)
    view.topology, view.version, view.advertised = topology, version, version
    return view


def destinations(view: View) -> dict[Name, frozenset[Vertex]]:
    """The targets for each node and port but the source, and for a node hidden in each group."""
    found = {}
    for vertex in view.vertices():
        if vertex.endswith("@"):
            found[f"{vertex[:-1]}.hidden"] = frozenset([vertex])
        elif "/" not in vertex and vertex != SOURCE:
            found[vertex] = frozenset(arrival for arrival in arrivals(vertex) if arrival in view)
    return found
