from random import Random

import networkx as nx
import pytest

from agentd.maths.search import by_metric, least_of_tightest, shortest_tree, widest_tree
from agentd.model.edges import Edge, link_id
from agentd.model.qos import total, within
from agentd.model.view import View


def random_graph(seed):
    random = Random(seed)
    graph = nx.relabel_nodes(nx.gnp_random_graph(8, 0.4, seed, directed=True), str)
    for ends, values in graph.edges.items():
        metrics = (random.randint(0, 9), random.randint(0, 9), random.randint(0, 9), 1)
        values["edge"] = Edge(link_id(*ends), *ends, random.randint(0, 9), 10, metrics)
    return graph, View.of(edge for *_, edge in graph.edges.data("edge"))


def all_paths(graph, target):
    return [[graph.edges[ends]["edge"] for ends in path] for path in nx.all_simple_edge_paths(graph, "0", target)]


@pytest.mark.parametrize("seed", range(40))
def test_searches_agree_with_networkx_and_brute_force(seed):
    graph, view = random_graph(seed)

    def delay(tail, head, values):
        return values["edge"].metrics[0] if values["edge"].bandwidth >= 3 else None

    tree = shortest_tree(view, "0", by_metric(0), bandwidth=3)
    assert tree.value == nx.single_source_dijkstra_path_length(graph, "0", weight=delay)
    assert all(total(edge.metrics for edge in tree.path_to(end))[0] == least for end, least in tree.value.items())
    widest = widest_tree(view, "0")
    for target in sorted(set(graph) - {"0"}):
        paths = all_paths(graph, target)
        assert widest.value.get(target) == max((min(edge.bandwidth for edge in path) for path in paths), default=None)
        sums = [total(edge.metrics for edge in path) for path in paths]
        assert (least_of_tightest(view, "0", [target], (9,)) is not None) == any(within(one, (9,)) for one in sums)
        found = least_of_tightest(view, "0", [target], (12, 10))
        assert found is None or within(total(edge.metrics for edge in found), (12, 10))
