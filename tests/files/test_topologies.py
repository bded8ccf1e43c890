"""Imports, `groups`, ranges and dimensioning."""

from collections import Counter
from statistics import mean

import networkx as nx
import pytest
import topohub
from pytest import approx

from agentd.model.names import check_name, parent
from agentd.network.importers.naming import safe_names
from agentd.network.lab import Lab
from tests.files.labs import generated
from tests.support import MBPS

MESHES = ["topozoo/Internetmci", "topozoo/Geant2012", "sndlib/germany50", "sndlib/geant", "gabriel/100/9"]


def imported(name, **more):
    return Lab({"topology": {"import": name, **more}})


def written(*links, **more):
    return Lab({"topology": {"links": [{"endpoints": link.split()} for link in links], **more}})


@pytest.mark.parametrize("name", [*MESHES, "backbone/north_america_nosc", "caida/2024-08/766"])
def test_an_import_keeps_every_node_and_link(name):
    original, topology = topohub.get(name), Lab(name).topology
    assert (len(topology.nodes), len(topology.links)) == (len(original["nodes"]), len(original["edges"]))
    assert not topology.groups
    assert [link.forward.metrics[0] for link in topology.links] == [
        round(5 * edge["dist"]) or 1000 for edge in original["edges"]
    ]


def test_renaming():
    labels = ["New York", "at1.at", "Zürich", "東京", "Paris", "PARIS", "Paris_2", "any"]
    names = ["New_York", "at1_at", "Zurich", "node", "Paris", "PARIS_3", "Paris_2", "any_2"]
    assert list(map(check_name, safe_names(labels))) == names
    assert "renamed 'New York' to New_York" in Lab("topozoo/Abilene").assumed


def test_links_change_and_add_to_an_import():
    links = [
        {"endpoints": ["Seattle", "Denver"], "capacity": "5Mbps", "reverse": {"capacity": "1Mbps"}},
        {"endpoints": ["Denver", "Seattle"]},
        {"endpoints": ["Denver", "Boise"]},
    ]
    topology = imported("topozoo/Abilene", links=links, groups=2).topology
    changed, added = topology.between("Seattle", "Denver")
    assert {tail[2:]: link.capacity for tail, link in changed.directions} == {"Seattle": 5 * MBPS, "Denver": MBPS}
    assert (added.forward.id, len(topology.links), len(topology.nodes)) == ("1", 16, 12)


@pytest.mark.parametrize("counts", [[3], [5], [3, 2]], ids=str)
@pytest.mark.parametrize("name", MESHES)
def test_groups_are_connected_and_balanced(name, counts):
    topology = imported(name, groups=counts).topology
    children = Counter(map(parent, topology.groups))
    assert children.pop("") == counts[0] and set(children.values()) == set(counts[1:])
    for group, nodes in topology.groups.items():
        assert nx.is_connected(topology.graph.subgraph(nodes))
        share = len(topology.groups.get(parent(group), topology.nodes)) / counts[group.count(".")]
        assert share / 2.5 <= len(nodes) <= 1.6 * share


def test_groups_do_not_depend_on_the_order_of_links():
    links = [" ".join(link.ends) for link in Lab("sndlib/germany50").topology.links]
    assert written(*links, groups=[3, 2]).topology.nodes == written(*links[::-1], groups=[3, 2]).topology.nodes


def test_a_group_never_takes_a_nodes_name():
    topology = written("A B", "B D", "D E", groups=2).topology
    assert topology.nodes == ("C.A", "C.B", "F.D", "F.E")
    assert topology.members("A") == ["C.A"]


def test_a_group_too_small_to_split_makes_fewer_inner_groups():
    assert written("x y", "y z", groups=[2, 3]).topology.nodes == ("A.a.x", "A.b.y", "B.a.z")


def test_groups_of_a_disconnected_network_lose_no_node():
    assert len(written("a b", "c d", "e f", groups=2).topology.nodes) == 6


def test_ranges_are_drawn_for_each_direction_from_the_seed():
    def costs(seed=0, **more):
        lab = generated({"use": "grid", "rows": 12, "columns": 12}, seed, defaults={"cost": [1, 4]}, **more)
        return [(link.forward.metrics[2], link.reverse.metrics[2]) for link in lab.topology.links]

    drawn = costs()
    assert Counter(cost for both in drawn for cost in both) == approx(dict.fromkeys((1, 2, 3, 4), 132), rel=0.3)
    assert mean(one == other for one, other in drawn) == approx(0.25, abs=0.1)
    assert costs(seed=1) != drawn
    assert costs(links=[{"endpoints": ["r1c1", "r1c2"], "cost": 9}]) == [(9, 9), *drawn[1:]]


def capacities(lab):
    assert all(link.forward.capacity == link.reverse.capacity for link in lab.topology.links)
    return [link.forward.capacity / MBPS for link in lab.topology.links]


def test_dimensioning_a_line():
    # Link k of a line of n nodes carries k(n - k) pairs: 5, 8, 9, 8, 5.
    line = {"use": "disjoint_paths", "hops": 5}
    assert capacities(generated(line, dimension="90Mbps")) == [50, 80, 90, 80, 50]
    assert capacities(generated(line, dimension=["30Mbps", "70Mbps"])) == [30, 60, 70, 60, 30]
    own = [{"endpoints": ["S", "p1n1"], "capacity": "1Mbps"}]
    assert capacities(generated(line, dimension="90Mbps", links=own)) == [1, 80, 90, 80, 50]


def test_dimensioning_equal_and_parallel_links():
    assert capacities(written("a b", "b c", "c a", dimension=["1Mbps", "2Mbps"])) == [2, 2, 2]
    assert capacities(written("a b", "b c", "b c", dimension="8Mbps")) == [8, 4, 4]


def test_dimensioned_links_are_equally_used_by_uniform_traffic():
    topology = imported("topozoo/Internetmci", dimension="80Mbps").topology
    load = Counter()
    for one in topology.nodes:
        for other in topology.nodes:
            paths = list(nx.all_shortest_paths(topology.graph, one, other))
            for step in (step for path in paths for step in nx.utils.pairwise(path)):
                load[step] += 1 / len(paths)
    use = [load[tail, link.neighbor] / link.capacity for tail, link in topology.directions()]
    assert min(use) == approx(max(use))
