"""The hop counts behind `longer_paths`, against networkx."""

from math import inf

import networkx as nx
import pytest

from agentd.network.fewest_hops import MOST_TABULATED, FewestHops


@pytest.mark.parametrize("nodes", [40, MOST_TABULATED + 1])
def test_it_agrees_with_networkx(nodes):
    graph = nx.relabel_nodes(nx.gnm_random_graph(nodes, round(1.1 * nodes), seed=1), str)
    fewest, found = FewestHops(graph), set()
    for source in list(graph)[:10]:
        true = nx.single_source_shortest_path_length(graph, source)
        for destination in graph:
            found.add(hops := fewest.between(source, destination))
            assert hops == true.get(destination, inf)
    assert {0, 1, 5, inf} <= found
