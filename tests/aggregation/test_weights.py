"""Each kind of weights, against networkx or against every path."""

from math import inf

import networkx as nx
import pytest

from agentd.maths.least_stretch import least_stretch
from agentd.maths.mesh import best_of, worst_of
from agentd.maths.ways import Ways
from agentd.plugin import DELAY, View, arrivals
from tests.aggregation.groups import WEIGHTS, all_paths, costs, link, random_group, scheme, usable_paths

NAMES = ["bandwidth", "delay", "jitter", "cost", "hops"]


def groups(count=24, **shape):
    """Plain and nested, with and without zeros."""
    return [random_group(seed, least=seed % 2, subgroup=seed % 4 > 1, **shape) for seed in range(count)]


def meshes(**options):
    """The advertised crossings and the real paths, for each pair of many groups."""
    for group, ports in groups():
        for pair, crossings in scheme("full_mesh", **options).mesh(group, ports).items():
            yield crossings, usable_paths(group, *pair)


def equation_1(path, best, weights):
    fractions = [(best.bandwidth, path.bandwidth), *zip(path.metrics, best.metrics, strict=True)]
    ratios = [1 if top == bottom else top / bottom if bottom else inf for top, bottom in fractions]
    return sum(weight * ratio for weight, ratio in zip(weights, ratios, strict=True) if weight)


def test_the_best_case_against_networkx():
    for group, ports in groups(12, nodes=14, ports=5):
        graph = nx.MultiDiGraph()
        for edge in group.edges():
            graph.add_edge(edge.tail, edge.head, **dict(zip(NAMES[1:], edge.metrics, strict=True)))
        for (entry, exit_), (qos,) in scheme("full_mesh").mesh(group, ports).items():
            ends = [end for end in arrivals(exit_) if end in graph]
            for name, value in zip(NAMES[1:], qos.metrics, strict=True):
                assert value == min(nx.shortest_path_length(graph, entry, end, name) for end in ends)
            for attribute in ("bandwidth", "capacity"):
                for more, joined in ((0, True), (1, False)):
                    wide = nx.empty_graph(graph, nx.DiGraph)
                    least = getattr(qos, attribute) + more
                    wide.add_edges_from((e.tail, e.head) for e in group.edges() if getattr(e, attribute) >= least)
                    assert any(nx.has_path(wide, entry, end) for end in ends) is joined


def test_the_best_case_where_metrics_agree_or_are_zero():
    group, ports = random_group(1)
    group = View.of(edge._replace(metrics=(edge.metrics[DELAY], 0, 1, 1)) for edge in group.edges())
    for pair, (qos,) in scheme("full_mesh").mesh(group, ports).items():
        assert qos == best_of(all_paths(group, *pair))


def best_by(paths, parameter):
    return min(paths, key=lambda path: (costs(path)[parameter], path.metrics, -path.bandwidth))


@pytest.mark.parametrize("by", NAMES)
def test_sppa_is_the_best_path_with_ties_broken_by_the_rest(by):
    for (qos,), paths in meshes(weights="sppa", by=by):
        assert qos in paths
        assert costs(qos) == costs(best_by(paths, NAMES.index(by)))


def test_mppwca_is_the_worst_of_the_best_paths_only():
    better_than_the_worst_path = 0
    for (qos,), paths in meshes(weights="mppwca"):
        assert costs(qos) == costs(worst_of(best_by(paths, parameter) for parameter in range(4)))
        better_than_the_worst_path += costs(qos) != costs(worst_of(paths))
    assert better_than_the_worst_path


@pytest.mark.parametrize(
    "weights",
    [(1, 1, 0, 0, 0), (1, 1, 1, 1, 1), (2.4, 0.3, 0, 0.3, 0), (0, 1, 1, 0, 0), (1, 0, 0, 0, 0), (1,) * 7],
)
def test_figure_8_against_brute_force(weights):
    for group, ports in groups(40, nodes=7, metrics=len(weights) - 1):
        ways = Ways(group, ports[0])
        for exit_ in ports[1:]:
            paths = usable_paths(group, ports[0], exit_)
            best, found = best_of(paths), least_stretch(ways, exit_, weights)
            assert found.path in paths
            assert costs(found.best) == costs(best)
            assert found.factor == pytest.approx(min(equation_1(path, best, weights) for path in paths))
            assert found.factor == pytest.approx(equation_1(found.path, best, weights))


def test_quantization_takes_fewer_rounds_to_find_a_real_path_nearly_as_close():
    group = View.of(link("A", "B", width, 1000 + width) for width in range(1, 101))
    exact, rough = (least_stretch(Ways(group, "A"), "B", (1, 1, 0, 0, 0), quantum) for quantum in (0, 30))
    assert (exact.rounds, exact.path.bandwidth) == (100, 100)
    assert (rough.rounds, rough.path.bandwidth) == (4, 90)
    assert rough.factor > exact.factor

    group = View.of([*group.edges(), link("B", "A", 1, 1)])
    assert scheme("full_mesh", weights="cspa", quantum="30bps").mesh(group, "AB")["A", "B"] == (rough.path,)


@pytest.mark.parametrize("parameters", [NAMES[:4], NAMES[:2], NAMES[1:3], NAMES, ["hops"]])
def test_staircase_against_brute_force(parameters):
    def counted(qos):
        return tuple(value for name, value in zip(NAMES, costs(qos), strict=True) if name in parameters)

    for crossings, paths in meshes(weights="staircase", parameters=parameters):
        points = set(map(counted, paths))
        front = [p for p in points if not any(q != p and all(map(int.__le__, q, p)) for q in points)]
        assert list(map(counted, crossings)) == sorted(front)
        assert set(crossings) <= set(paths)


@pytest.mark.parametrize("weights", WEIGHTS)
def test_a_full_link_gives_no_bandwidth_only_where_it_is_the_only_way(weights):
    group = View.of([link("A", "B", 0, 1), link("A", "B", 5, 9), link("B", "A", 0, 4)])
    mesh = scheme("full_mesh", weights=weights).mesh(group, "AB")
    assert [qos.bandwidth for qos in mesh["A", "B"]] == [5]
    assert [(qos.bandwidth, qos.metrics[DELAY]) for qos in mesh["B", "A"]] == [(0, 4)]


def test_an_infinite_stretch_factor_is_not_advertised():
    group = View.of([link("A", "B", 5, 0, jitter=1), link("A", "B", 9, 1, jitter=0), link("B", "A", 1, 1)])
    plugin = scheme("full_mesh", weights="modified_mppbca", alpha={"delay": 1, "jitter": 1})
    (qos,) = plugin.mesh(group, "AB")["A", "B"]
    assert (qos.metrics[:2], qos.stretch) == ((0, 0), 0)
