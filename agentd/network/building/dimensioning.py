"""Capacities that suit uniform traffic, as in §2.2 of Apostolopoulos et al."""

from collections import Counter
from collections.abc import Sequence

import networkx as nx

from agentd.model.names import Name

MOST_PAIRS = 1_000_000
"""Past this many, the loads are those from a sample of the sources."""


def dimensioned(links: Sequence[tuple[Name, Name]], least: int, most: int) -> list[int]:
    """The busiest link gets `most`. The idlest gets `least`, or if the two are equal, its share by load."""
    loads = _uniform_loads(links)
    idlest, busiest = min(loads), max(loads)
    if least == most or busiest - idlest < 1e-9 * busiest:
        return [max(1, round(most * (load / busiest))) for load in loads]
    return [least + round((most - least) * ((load - idlest) / (busiest - idlest))) for load in loads]


def _uniform_loads(links: Sequence[tuple[Name, Name]]) -> list[float]:
    """Each pair of nodes offers the same, split evenly over its paths of fewest hops."""
    graph: nx.Graph[Name] = nx.Graph(links)
    sources = MOST_PAIRS // len(graph) if len(graph) ** 2 > MOST_PAIRS else None
    betweenness = nx.edge_betweenness_centrality(graph, sources, normalized=False, seed=0)
    # A sample misses some links, but each carries at least the calls between its own ends.
    loads = {frozenset(ends): max(1.0, load) for ends, load in betweenness.items()}
    parallel = Counter(map(frozenset, links))
    return [loads[frozenset(ends)] / parallel[frozenset(ends)] for ends in links]
