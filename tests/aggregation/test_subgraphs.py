"""The spanner and the shufflenet."""

import networkx as nx
import pytest

from agentd_plugins.aggregation.shufflenet import shuffle_links
from tests.aggregation.groups import no_worse, random_group, read, scheme, summary, told


@pytest.mark.parametrize("weights", ["mppbca", "cspa"])
@pytest.mark.parametrize("stretch", [1, 1.5, 3])
def test_a_spanner_keeps_every_parameter_within_its_stretch(stretch, weights):
    for seed in range(12):
        group, ports = random_group(seed, nodes=12, ports=8, least=seed % 2, most=50, subgroup=seed % 4 > 1)
        mesh = told("full_mesh", group, ports, weights=weights)
        for pair, qos in told("spanner", group, ports, weights=weights, stretch=stretch).items():
            real = mesh[pair]
            assert qos.bandwidth * stretch >= real.bandwidth
            assert qos.capacity * stretch >= real.capacity
            assert all(value <= stretch * least for value, least in zip(qos.metrics, real.metrics, strict=True))


def test_more_stretch_needs_fewer_links():
    group, ports = random_group(0, nodes=24, ports=12, most=50)
    mesh = scheme("spanner").mesh(group, ports)
    counts = [len(list(scheme("spanner", stretch=stretch).choose(mesh, ports))) for stretch in (1, 2, 8)]
    assert len(mesh) > counts[0] > counts[1] > counts[2]


@pytest.mark.parametrize("name", ["spanner", "shufflenet"])
def test_detours_never_promise_more_than_the_mesh(name):
    for seed in range(20):
        group, ports = random_group(seed, nodes=12, ports=8, least=0)
        mesh = told("full_mesh", group, ports)
        assert all(no_worse(mesh[pair], qos) for pair, qos in told(name, group, ports).items())


@pytest.mark.parametrize("weights", ["cspa", "staircase"])
@pytest.mark.parametrize("name", ["spanner", "shufflenet"])
def test_the_links_that_are_kept_arrive_unchanged(name, weights):
    group, ports = random_group(3, nodes=12, ports=8)
    plugin = scheme(name, weights=weights)
    mesh, table = plugin.mesh(group, ports), read(summary(name, group, ports, weights=weights), ports)
    for tail, head in plugin.choose(mesh, ports):
        assert table[ports[tail], ports[head]] == list(mesh[ports[tail], ports[head]])


@pytest.mark.parametrize("degree", [2, 3, 5])
def test_a_shufflenet_of_any_size_is_sparse_and_connected(degree):
    for count in range(2, 70):
        graph = nx.DiGraph(shuffle_links(count, degree))
        assert sorted(graph) == list(range(count))
        assert nx.is_strongly_connected(graph)
        assert max(out for _, out in graph.out_degree) <= degree
        assert graph.size() >= min(degree, count) * count - 2 * degree


@pytest.mark.parametrize(("degree", "stages"), [(2, 2), (2, 3), (3, 2), (2, 4)])
def test_a_true_shufflenet(degree, stages):
    count = stages * degree**stages
    graph = nx.DiGraph(shuffle_links(count, degree))
    assert graph.size() == degree * count
    assert nx.diameter(graph) == 2 * stages - 1
