"""What flows would put on the links, if every call took a path of fewest hops."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import sqrt

import networkx as nx

from agentd.model.names import Name
from agentd.network.flow import Flow
from agentd.network.topology import Topology

MOST_PAIRS = 1_000_000
"""Past this many, an even sample of a flow's sources stands for them all."""
RARELY = 4
"""Standard deviations above its mean that a link's load is taken never to reach."""


def offered_load(topology: Topology, flows: Sequence[Flow]) -> float:
    """Offered bandwidth times fewest hops, over the capacity of all links in both directions."""
    offered = sum(flow.erlangs * flow.mean_bandwidth * _mean_hops(topology, flow) for flow in flows)
    return offered / sum(config.capacity for _, config in topology.directions())


def could_fill_a_link(topology: Topology, flows: Sequence[Flow]) -> bool:
    means: defaultdict[tuple[Name, Name], float] = defaultdict(float)
    variances = means.copy()
    for flow in flows:
        # Hot spots take turns, so each has the whole flow in its turn.
        erlangs = flow.erlangs * max(1, len(flow.hot_spots))
        mean, square = erlangs * flow.mean_bandwidth, erlangs * flow.mean_square_bandwidth
        for link, share in _link_shares(topology, flow).items():
            means[link] += share * mean
            variances[link] += share * square
    largest = max(flow.bandwidth[1] for flow in flows)
    return any(
        means[link] + RARELY * sqrt(variances[link]) + largest > config.capacity
        for tail, config in topology.directions()
        if (link := (tail, config.neighbor)) in means
    )


def _by_source(topology: Topology, flow: Flow) -> Iterator[tuple[Name, dict[Name, float]]]:
    """With the weight of each destination. The weights are whole numbers where all pairs are alike."""
    sampled = set(flow.sources[:: 1 + (len(flow.sources) * len(topology.nodes) - 1) // MOST_PAIRS])
    called: defaultdict[Name, list[tuple[Sequence[Name], float]]] = defaultdict(list)
    for block, share in flow.block_shares():
        weight = 1 if share == 1 else share / block.pairs()
        for source in block.sources:
            if source in sampled:
                called[source].append((block.destinations, weight))
    for source, blocks in called.items():
        weights: defaultdict[Name, float] = defaultdict(float)
        for destinations, weight in blocks:
            for destination in destinations:
                weights[destination] += weight
        weights.pop(source, None)
        yield source, weights


def _mean_hops(topology: Topology, flow: Flow) -> float:
    """A pair with no path loads nothing."""
    total = hops = 0.0
    for source, weights in _by_source(topology, flow):
        reached = nx.single_source_shortest_path_length(topology.graph, source)
        total += sum(weights.values())
        hops += sum(weight * reached.get(destination, 0) for destination, weight in weights.items())
    return hops / total if total else 0


def _link_shares(topology: Topology, flow: Flow) -> dict[tuple[Name, Name], float]:
    total = 0.0
    carried: defaultdict[tuple[Name, Name], float] = defaultdict(float)
    for source, beyond in _by_source(topology, flow):
        total += sum(beyond.values())
        for tail, head in reversed(list(nx.bfs_edges(topology.graph, source))):
            if beyond.get(head):
                carried[tail, head] += beyond[head]
                beyond[tail] = beyond.get(tail, 0) + beyond[head]
    return {link: weight / total for link, weight in carried.items()}
