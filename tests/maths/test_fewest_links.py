"""The search back from the target, against every shortest path that networkx finds."""

from itertools import pairwise
from random import Random

import networkx as nx

from agentd.maths.fewest_links import MOST_SLACK, FewestLinks
from agentd.model.view import View
from tests.plugins.views import link
from tests.support import MBPS


def paths_in(onward, vertex):
    if vertex not in onward:
        return {(vertex,)}
    return {(vertex, *rest) for edge in onward[vertex] for rest in paths_in(onward, edge.head)}


def test_under_changing_load_it_finds_the_widest_of_the_shortest_paths_and_no_other():
    slacks, forks = set(), 0
    for seed in range(40):
        random = Random(seed)
        graph = nx.relabel_nodes(nx.connected_watts_strogatz_graph(25, 4, 0.1, seed=seed).to_directed(), str)
        graph.remove_edges_from(random.sample(sorted(graph.edges), 5))
        fewest = FewestLinks(View.of(link(*ends) for ends in graph.edges), "0")
        for _ in range(25):
            free = {ends: random.randint(1, 5) for ends in graph.edges}
            edges = {ends: link(*ends, mbps) for ends, mbps in free.items()}
            target, mbps, shunned = str(random.randint(1, 24)), random.randint(1, 3), random.choice(sorted(free))
            onward = fewest.equal_paths(View.of(edges.values()), target, mbps * MBPS, {edges[shunned].id})
            usable = nx.restricted_view(graph, [], [ends for ends in free if free[ends] < mbps or ends == shunned])
            if not nx.has_path(usable, "0", target):
                assert onward is None
                continue
            widths = {
                tuple(path): min(map(free.get, pairwise(path))) for path in nx.all_shortest_paths(usable, "0", target)
            }
            widest = {path for path, width in widths.items() if width == max(widths.values())}
            assert paths_in(onward, "0") == widest
            forks += len(widest) > 1
            slacks.add(len(min(widest)) - 1 - nx.shortest_path_length(graph, "0", target))
    assert forks > 50 and slacks >= set(range(MOST_SLACK + 2))
