"""What a simulated network is really like, whatever its routers believe."""

from collections.abc import Iterator

import networkx as nx

from agentd.model.names import ROOT, Name, beneath
from agentd.model.qos import DELAY, UNLIMITED
from agentd.sim.network import Network


def live_graph(network: Network) -> "nx.DiGraph[Name]":
    """With the least delay of the parallel links that carry."""
    graph: nx.DiGraph[Name] = nx.DiGraph()
    graph.add_nodes_from(network.machines)
    for link in filter(network.carries, network.lab.topology.links):
        for tail, config in link.directions:
            known = graph.get_edge_data(tail, config.neighbor, {}).get("delay", UNLIMITED)
            graph.add_edge(tail, config.neighbor, delay=min(config.metrics[DELAY], known))
    return graph


def pieces(graph: "nx.DiGraph[Name]", group: Name) -> list[list[Name]]:
    """The nodes of a group, by the pieces that are connected inside it."""
    inside = graph.subgraph(node for node in graph if beneath(node, group))
    return sorted(map(sorted, nx.weakly_connected_components(inside)))


def all_pieces(network: Network) -> Iterator[tuple[Name, list[Name]]]:
    """Of every group, the root too."""
    topology, graph = network.lab.topology, live_graph(network)
    for group in (ROOT, *(() if topology.flat else topology.groups)):
        for piece in pieces(graph, group):
            yield group, piece
