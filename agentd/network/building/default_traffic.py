"""Traffic for a network that has none: calls that fit its links, and enough of them that a few block."""

from collections import Counter, deque
from math import comb, sqrt
from random import Random
from statistics import median_low

import networkx as nx

from agentd.model.names import Name
from agentd.network.flow import Flow, Range
from agentd.network.topology import Topology

DEFAULT_RATE = 50.0
"""Calls a second: a pace that a lab of processes keeps on a laptop."""
MOST_PACKED = 10_000
FULL_AT = 0.3
"""An even network is full when this share of further calls finds no room."""
LOST_AT = 0.05
"""An uneven one has narrow places that fill long before the rest, and is full when this share of all is lost."""
SERVED = 0.98
"""The share of the pairs that must have a path wide enough for the largest call."""


def default_sizes(topology: Topology) -> Range:
    """From a hundredth to a tenth of the usual link, unless many pairs have no path for such calls."""
    typical, narrow = _widths(topology)
    width = narrow if narrow < typical // 10 else typical
    return max(1, width // 100), max(1, width // 10)


def default_erlangs(topology: Topology, flow: Flow, skewed: bool) -> float:
    """A little under what the network holds: calls in progress vary by about the root of their number."""
    typical, narrow = _widths(topology)
    room = _calls_to_fill(topology, flow, uneven=skewed or narrow < typical // 10)
    return max(room - sqrt(room), 0.1)


def _widths(topology: Topology) -> tuple[int, int]:
    """The median capacity, and the widest path that nearly all pairs have."""
    typical = median_low(config.capacity for _, config in topology.directions())
    wanted = SERVED * sum(comb(size, 2) for size in Counter(topology.pieces.values()).values())
    joined: nx.utils.UnionFind[Name] = nx.utils.UnionFind()
    sizes = dict.fromkeys(topology.nodes, 1)
    widths = ((min(link.forward.capacity, link.reverse.capacity), link.ends) for link in topology.links)
    for width, (one, other) in sorted(widths, reverse=True):
        if joined[one] != joined[other]:
            here, there = sizes[joined[one]], sizes[joined[other]]
            joined.union(one, other)
            sizes[joined[one]] = here + there
            wanted -= here * there
            if wanted <= 0:
                return typical, width
    return typical, typical


def _calls_to_fill(topology: Topology, flow: Flow, uneven: bool) -> int:
    """Packs calls onto the shortest paths with room. No one load suits both a tree and a mesh."""
    room: nx.DiGraph[Name] = nx.DiGraph()
    room.add_nodes_from(topology.nodes)
    size = max(1, int(flow.mean_bandwidth))
    for tail, config in (direction for link in topology.links if link.up for direction in link.directions):
        if calls := config.capacity // size + room.get_edge_data(tail, config.neighbor, {}).get("calls", 0):
            room.add_edge(tail, config.neighbor, calls=calls)
    piece = {node: index for index, nodes in enumerate(nx.connected_components(topology.graph)) for node in nodes}
    random = Random(0)
    recent: deque[bool] = deque(maxlen=30)
    placed = lost = 0
    for _ in range(MOST_PACKED):
        source, destination = flow.pair(random)
        if piece[source] != piece[destination]:
            placed += 1
            continue
        try:
            path = nx.bidirectional_shortest_path(room, source, destination)
        except nx.NetworkXNoPath:
            path = []
        recent.append(not path)
        lost += not path
        if sum(recent) >= FULL_AT * 30 or (uneven and lost >= max(5, LOST_AT * placed)):
            break
        placed += bool(path)
        for edge in nx.utils.pairwise(path):
            room.edges[edge]["calls"] -= 1
            if not room.edges[edge]["calls"]:
                room.remove_edge(*edge)
    return max(placed, 1)
