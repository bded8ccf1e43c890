"""Which routes become candidates, how calls are dealt to them, and their repair."""

from collections import Counter
from random import Random

import networkx as nx
import pytest

from agentd import api
from agentd.model.calls import Change
from agentd.model.units import SECOND
from agentd.network.lab import Lab
from agentd.plugin import answers
from agentd_plugins.proportioning.candidates import Finder
from agentd_plugins.proportioning.pairs import Candidate, next_in_turn
from tests.proportioning.labs import SCHEMES, disjoint, flow
from tests.protocol.bench import Bench
from tests.protocol.hierarchies import break_things, live_graph, random_aggregation, random_hierarchy

every_plugin = pytest.mark.parametrize("name", [*SCHEMES, "fixed"])


def nodes(route):
    return (route[0].tail, *(step.head for step in route))


def shares(bench, source="S", destination="D"):
    known = answers.shares(bench.router(source).node.plugins.plugins["proportioning"])
    return {"-".join(nodes(share.route)): share.share for share in known.get(destination, ())}


@pytest.mark.parametrize("extra", [0, 1, 2])
def test_candidates_are_all_the_short_paths(extra):
    topology = Lab("topozoo/Abilene").topology
    for source in topology.nodes:
        finder = Finder(topology.view, source)
        for destination, fewest in nx.shortest_path_length(topology.graph, source).items():
            if fewest:
                paths = nx.all_simple_paths(topology.graph, source, destination, fewest + extra)
                found = finder.routes(frozenset([destination]), extra, 32)
                assert {nodes(route): longer for route, longer in found} == {
                    tuple(path): len(path) - 1 > fewest for path in paths
                }


def test_a_grid_gives_a_few_routes_that_keep_apart():
    links = [{"endpoints": ["{}_{}".format(*end) for end in ends]} for ends in nx.grid_2d_graph(15, 15).edges]
    found = Finder(Lab({"topology": {"links": links}}).topology.view, "0_0").routes(frozenset(["14_14"]), 2, 8)
    assert [len(route) for route, _ in found] == [28] * 8
    assert max(Counter(step for route, _ in found for step in route).values()) <= 5


def test_round_robin_is_smooth():
    candidates = [Candidate((), False, share) for share in (0.5, 0.3, 0.2)]
    dealt = Counter()
    for calls in range(1, 200):
        dealt[next_in_turn(candidates, 7)] += 1
        assert all(abs(dealt[candidate] - calls * candidate.share) < 1 for candidate in candidates)


def test_round_robin_shares_out_bandwidth_not_calls():
    candidates = [Candidate((), False, 0.5), Candidate((), False, 0.5)]
    dealt = Counter()
    for bandwidth in [1, 9] * 100:
        dealt[next_in_turn(candidates, bandwidth)] += bandwidth
    assert dealt[candidates[0]] == pytest.approx(500, abs=9)


@every_plugin
def test_a_bounded_call_is_dealt_only_to_routes_that_keep_its_bounds(name):
    bench = Bench(
        "S-A 9ms, A-D, S-B 3ms, B-D, S-X, X-Y, Y-D", plugins={"proportioning": name}, signalling={"max_crankbacks": 0}
    )
    assert {bench.probe("S", "D").path[1] for _ in range(4)} == {"A", "B"}
    assert {bench.probe("S", "D", max_ms=5).path[1] for _ in range(4)} == {"B"}
    assert bench.probe("S", "D", max_ms=3).path == ("S", "X", "Y", "D")


@every_plugin
def test_candidates_are_repaired(name):
    bench = Bench("S-A, A-D, S-B, B-D, S-X, X-Y, Y-D", plugins={"proportioning": name})
    for link, up, expected in [
        ("AD", False, {"S-B-D": 1}),
        ("BD", False, {"S-X-Y-D": 1}),
        ("AD", True, {"S-A-D": 1}),
        ("BD", True, {"S-A-D": 0.5, "S-B-D": 0.5}),
    ]:
        bench.set_link(*link, up)
        bench.settle()
        assert "-".join(bench.probe("S", "D").path) in expected
        assert shares(bench) == pytest.approx(expected)


@pytest.mark.parametrize("name", SCHEMES)
def test_what_was_learnt_survives_full_links_and_other_failures(name):
    bench = Bench(disjoint(2, 20, 20), plugins={"proportioning": name})
    for _ in range(400):
        bench.call("S", "D", holding=SECOND)
        bench.wait(0.03)
    before = shares(bench)
    assert len(before) == 3
    assert before["S-M0-D"] < 0.3 * before["S-M1-D"]
    bench.set_link("M2", "D", False)
    bench.settle()
    bench.probe("S", "D")
    after = shares(bench)
    assert len(after) == 2
    assert after["S-M0-D"] < 0.3 * after["S-M1-D"]


@pytest.mark.parametrize("name", SCHEMES)
@pytest.mark.parametrize(("reselect", "kept"), [(None, "S-M0-D"), ("5s", "S-M1-D")])
def test_reselection_leaves_a_path_that_others_have_filled(name, reselect, kept):
    bench = Bench(disjoint(20, 10), plugins={"proportioning": {"use": name, "max_candidates": 1, "reselect": reselect}})
    bench.probe("S", "D")
    bench.call("M0", "D", mbps=19)
    bench.wait(1)
    bench.probe("S", "D")
    assert list(shares(bench)) == ["S-M0-D"]
    bench.wait(5)
    bench.probe("S", "D")
    assert list(shares(bench)) == [kept]


def test_reselection_does_not_flee_the_pairs_own_calls():
    bench = Bench(disjoint(20, 10), plugins={"proportioning": {"use": "vpm", "max_candidates": 1, "reselect": "5s"}})
    for _ in range(300):
        assert bench.call("S", "D", holding=SECOND).path[1] == "M0"
        bench.wait(0.06)


@pytest.mark.parametrize("name", SCHEMES)
def test_learning_across_a_group_and_into_one(name):
    ends = [("S", "A.1"), ("A.2", "C.1"), ("S", "B.1"), ("B.2", "C.2"), ("C.1", "C.3"), ("C.2", "C.3"), ("B.1", "B.2")]
    links = [{"endpoints": pair} for pair in ends] + [{"endpoints": ["A.1", "A.2"], "capacity": "3Mbps"}]

    def blocking(plugin):
        network = {
            "topology": {"links": links},
            "plugins": {"proportioning": plugin, "trigger": "never"},
            "signalling": {"max_crankbacks": 0},
            "traffic": {"calls": 600, "warmup": 400, "flows": [flow(20, "S", "C.3")]},
        }
        return api.simulate(network)["blocking"]

    assert blocking(name) < 0.2 * blocking("fixed")


@pytest.mark.parametrize("seed", range(24))
def test_random_hierarchies_with_faults(seed):
    random = Random(seed)
    plugin = {"use": [*SCHEMES, "fixed"][seed % 4], "extra_hops": random.randint(0, 2)}
    if plugin["use"] != "fixed":
        plugin |= {"interval": 3, "reselect": random.choice([None, "200ms"])}
    plugins = {"proportioning": plugin, "aggregation": random_aggregation(random)}
    bench = Bench(random_hierarchy(seed, 10), seed, plugins=plugins, signalling={"max_crankbacks": 30})
    everyone = bench.lab.topology.nodes
    pairs = [random.sample(everyone, 2) for _ in range(5)]
    for _ in range(3):
        for source, destination in random.choices(pairs, k=50):
            if source in bench.network.machines:
                bound = random.choice([None, None, 15])
                bench.start(source, destination, random.uniform(1, 8), bound, holding=random.randint(1, SECOND // 4))
            bench.wait(0.01)
        break_things(bench, random, 2)
    bench.wait(15)
    bench.assert_nothing_leaks()
    graph = live_graph(bench.network)
    for source, destination in pairs:
        if source in graph and destination in graph and nx.has_path(graph, source, destination):
            assert bench.probe(source, destination).change is Change.ESTABLISHED
            known = answers.shares(bench.router(source).node.plugins.plugins["proportioning"])
            assert sum(share.share for share in known[destination]) == pytest.approx(1)
