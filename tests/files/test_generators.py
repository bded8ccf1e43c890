from collections import Counter
from itertools import combinations
from math import dist, exp
from random import Random
from statistics import mean

import networkx as nx
import pytest
from pytest import approx

from agentd import api
from agentd.model.names import ancestors, beneath, child_towards
from agentd.network.generators import GENERATORS
from tests.files.labs import generated


@pytest.mark.parametrize(("rows", "columns"), [(1, 2), (3, 3), (4, 7)])
def test_a_grid_is_networkxs(rows, columns):
    expected = nx.relabel_nodes(nx.grid_2d_graph(rows, columns), lambda cell: f"r{cell[0] + 1}c{cell[1] + 1}")
    graph = generated({"use": "grid", "rows": rows, "columns": columns}).topology.graph
    assert nx.utils.edges_equal(graph.edges, expected.edges)


@pytest.mark.parametrize("hops", [[2, 3, 4], [1, 1, 5], [3]], ids=str)
def test_disjoint_paths_have_their_lengths_and_share_nothing(hops):
    topology = generated({"use": "disjoint_paths", "hops": hops}).topology
    paths = list(nx.all_simple_edge_paths(nx.MultiGraph([link.ends for link in topology.links]), "S", "D"))
    assert sorted(map(len, paths)) == hops
    assert len(topology.links) == sum(hops)


@pytest.mark.parametrize("name", GENERATORS)
def test_the_size_is_known_beforehand(name):
    topology = generated(name).topology
    assert GENERATORS[name]().size() == (len(topology.nodes), len(topology.links))


@pytest.mark.parametrize("name", GENERATORS)
def test_the_other_keys_work_with_each(name):
    defaults = {"capacity": "7Mbps", "delay": "2ms"}
    lab = {"topology": {"generate": name, "groups": 2, "flat": True, "defaults": defaults}, "traffic": {"calls": 20}}
    topology = generated(**lab["topology"]).topology
    assert {(link.capacity, link.metrics[0]) for _, link in topology.directions()} == {(7_000_000, 2000)}
    assert {node.partition(".")[0] for node in topology.nodes} == set(topology.groups) & set("ABCDEF")
    assert topology.flat and api.simulate(lab)["calls"]["established"] == 20


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("children", "links"), [([36], [54]), ([3, 4, 5], [3, 6, 4]), ([2] * 6, [1] * 6), ([6, 12], [15, 30])], ids=str
)
def test_every_waxman_group_is_connected_with_its_children_and_links(children, links, seed):
    topology = generated({"use": "waxman", "children": children, "links": links}, seed).topology
    inside = {group: nx.MultiGraph() for group in ("", *topology.groups)}
    for link in topology.links:
        group = next(group for group in ancestors(link.ends[0]) if beneath(link.ends[1], group))
        inside[group].add_edge(*(child_towards(group, end) for end in link.ends))
    for group, graph in inside.items():
        level = group.count(".") + bool(group)
        assert (len(graph), len(graph.edges), len(nx.Graph(graph).edges)) == (children[level], *[links[level]] * 2)
        assert nx.is_connected(graph)
    assert not topology.split_groups()


def test_waxman_is_seeded():
    assert generated("waxman", 1).topology.links == generated("waxman", 1).topology.links
    assert generated("waxman", 1).topology.links != generated("waxman", 2).topology.links


def test_waxman_delay_is_in_proportion_to_length():
    lab = generated({"use": "waxman", "span": "100ms"})
    for link in lab.topology.links:
        length = dist(*map(lab.imported.positions.get, link.ends))
        assert link.forward.metrics[0] == link.reverse.metrics[0] == round(100_000 * length)


def test_the_first_waxman_link_is_drawn_with_weights_that_fall_exponentially():
    generator, random = GENERATORS["waxman"](children=4, reach=0.2), Random(0)
    observed, expected = Counter(), Counter()
    for _ in range(1500):
        network = generator.generate(random)
        lengths = sorted(dist(*pair) for pair in combinations(network.positions.values(), 2))
        weights = [exp(-length / (0.2 * 2**0.5)) for length in lengths]
        expected.update({rank: weight / sum(weights) for rank, weight in enumerate(weights)})
        observed[lengths.index(dist(*map(network.positions.get, network.links[0].ends)))] += 1
    assert dict(observed) == approx(dict(expected), abs=70)
    assert observed[0] > 3 * observed[5]


def test_a_short_reach_gives_short_links_and_further_links_even_out_the_degrees():
    def topology(reach):
        return generated({"use": "waxman", "children": 100, "reach": reach}).topology

    near, far = (mean(link.forward.metrics[0] for link in topology(reach).links) for reach in (0.02, 1000))
    assert far == approx(0.5214 * 20_000, rel=0.15)  # the mean distance between two points of a square
    assert near < far / 3
    assert min(degree for _, degree in topology(0.15).graph.degree) >= 2


@pytest.mark.parametrize(("border", "ports"), [(0.01, 1), (0.3, 3), (1, 5)])
def test_the_border_is_a_fixed_share_of_each_group(border, ports):
    topology = generated({"use": "waxman", "children": [6, 10], "links": 15, "border": border}).topology
    assert {len(topology.ports(group)) for group in topology.groups} == {ports}
