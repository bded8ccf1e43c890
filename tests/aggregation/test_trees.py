"""Jeon's spanning trees and merged star."""

from itertools import combinations
from random import Random

import networkx as nx
import pytest

from agentd.plugin import DELAY, Qos, View
from agentd_plugins.aggregation.merged_star import MergedStar, star_to_tree, tree_to_star
from agentd_plugins.aggregation.spanning_tree import SpanningTree
from agentd_plugins.aggregation.trees import best_tree
from tests.aggregation.groups import both_ways, no_worse, random_group, summary, told

PORTS = ["1", "2", "3", "4"]
GROUP = both_ways({"12": (4, 1), "13": (9, 6), "14": (1, 4), "23": (2, 2), "24": (7, 5), "34": (8, 3)})
PAIRS = list(combinations(PORTS, 2))
MESH_BANDWIDTH = [7, 9, 8, 7, 7, 8]
MESH_DELAY = [1, 3, 4, 2, 5, 3]
BANDWIDTH_TREE = [(0, 2, 9), (2, 3, 8), (1, 3, 7)]
DELAY_TREE = [(0, 1, 1), (1, 2, 2), (2, 3, 3)]


def undirected(tree):
    return sorted((min(one, other), max(one, other), value) for one, other, value in tree)


def test_the_mesh():
    mesh = told("full_mesh", GROUP, PORTS)
    assert [mesh[pair].bandwidth for pair in PAIRS] == MESH_BANDWIDTH
    assert [mesh[pair].metrics[DELAY] for pair in PAIRS] == MESH_DELAY


def test_the_trees():
    def tree(values, sign):
        links = [(*pair, value) for pair, value in zip(combinations(range(4), 2), values, strict=True)]
        return best_tree(links, 4, sign)

    assert undirected(tree(MESH_DELAY, 1)) == DELAY_TREE
    # Several trees tie for bandwidth, and all have the same values.
    assert [value for *_, value in tree(MESH_BANDWIDTH, -1)] == [value for *_, value in BANDWIDTH_TREE]


def test_the_star():
    spokes = [((7, +2), (1, -1)), ((9, -2), (2, -1)), ((8, -1), (3, -1))]
    expected = [number for spoke in spokes for value, ld in spoke for number in (value, ld % 4)]
    assert list(MergedStar.lay_out([BANDWIDTH_TREE, DELAY_TREE])) == expected


@pytest.mark.parametrize("name", ["spanning_tree", "merged_star"])
def test_the_decoded_mesh(name):
    table = told(name, GROUP, PORTS)
    for pairs in (PAIRS, [pair[::-1] for pair in PAIRS]):
        assert [table[pair].bandwidth for pair in pairs] == MESH_BANDWIDTH
        assert [table[pair].metrics[DELAY] for pair in pairs] == [1, 3, 6, 2, 5, 3]


def test_the_largest_link_on_the_tree_path_is_a_lower_bound():
    tree = nx.Graph()
    tree.add_weighted_edges_from(DELAY_TREE)
    path = nx.utils.pairwise(nx.shortest_path(tree, 0, 3))
    largest = max(tree.edges[step]["weight"] for step in path)
    assert largest == 3 <= told("full_mesh", GROUP, PORTS)["1", "4"].metrics[DELAY]


@pytest.mark.parametrize(("n", "k", "sizes"), [(4, 2, (92, 59, 58)), (16, 5, (1070, 365, 409))])
def test_no_larger_than_the_paper_counts(n, k, sizes):
    m, s, epsilon = 4, 2, 1
    trees = k * (n * m + (n - 1) * (2 * m + s))
    printed = n * (m + epsilon) + (n - 1) * (2 * m + k * s + epsilon)
    corrected = n * m + (n - 1) * (2 * m + k * (s + epsilon))
    assert (trees, printed, corrected) == sizes

    # k parameters whose values take s bytes: bandwidth and k - 1 metrics.
    random, ports = Random(n), [f"{number:02}" for number in range(n)]
    mesh = {}
    for one, other in combinations(ports, 2):
        bandwidth, *metrics = (random.randrange(2**7, 2**14) for _ in range(k))
        mesh[one, other] = mesh[other, one] = [Qos(bandwidth, 0, tuple(metrics))]
    star, forest = (len(scheme().compact(mesh, ports).data) for scheme in (MergedStar, SpanningTree))
    header = 2 + k
    assert star == header + (n - 1) * k * (s + epsilon)
    # The list of ports, n·m, is elsewhere in a summary.
    assert star <= min(printed, corrected) - n * m
    assert star < forest <= trees - n * m


def test_tree_to_star_to_tree_is_lossless():
    random = Random(0)
    for count in [*range(2, 40), 200]:
        order = random.sample(range(count), count)
        tree = [(order[i], order[random.randrange(i)], random.randrange(100)) for i in range(1, count)]
        random.shuffle(tree)
        assert undirected(star_to_tree(tree_to_star(tree))) == undirected(tree)


def test_best_tree_against_networkx():
    random = Random(0)
    for count in range(2, 20):
        links = [(*pair, random.randrange(20)) for pair in combinations(range(count), 2)]
        graph = nx.Graph()
        graph.add_weighted_edges_from(links)
        for sign, oracle in ((1, nx.minimum_spanning_tree), (-1, nx.maximum_spanning_tree)):
            tree = best_tree(links, count, sign)
            assert nx.is_tree(nx.Graph(link[:2] for link in tree))
            assert sum(value for *_, value in tree) == oracle(graph).size("weight")


@pytest.mark.parametrize("symmetric", [True, False])
def test_trees_never_promise_more_than_the_mesh(symmetric):
    for seed in range(30):
        group, ports = random_group(seed, nodes=12, ports=7, least=0, symmetric=symmetric)
        mesh, star = told("full_mesh", group, ports), told("merged_star", group, ports)
        assert star == told("spanning_tree", group, ports)
        for pair, real in mesh.items():
            assert no_worse(real, star[pair])
            assert not symmetric or star[pair][:2] == real[:2]


def test_a_column_of_zeros_takes_no_room():
    group, ports = random_group(0, nodes=20, ports=16)
    calm = View.of(edge._replace(metrics=(edge.metrics[0], 0, *edge.metrics[2:])) for edge in group.edges())
    saved = len(summary("merged_star", group, ports).data) - len(summary("merged_star", calm, ports).data)
    assert saved == 1 + 2 * 15
