"""What docs/protocol.md promises, on seeded random hierarchies. AGENTD_SEEDS multiplies their number."""

import os
from itertools import permutations
from random import Random

import networkx as nx
import pytest

from agentd.model.calls import Cause
from agentd.model.names import ancestors, beneath
from agentd.model.qos import bounds_of
from agentd.model.units import SECOND
from agentd.network.lab import Lab
from agentd.sim.run import simulate
from tests.protocol.bench import Bench
from tests.protocol.hierarchies import (
    SCHEMES,
    break_things,
    least_delays_without_reentry,
    live_graph,
    parts_of,
    random_aggregation,
    random_hierarchy,
)

SCALE = int(os.environ.get("AGENTD_SEEDS", 1))
UNLIMITED = {"max_crankbacks": 1000}


def assert_connected_pairs_connect(bench, random, most=60):
    graph = live_graph(bench.network)
    pairs = list(permutations(sorted(graph), 2))
    for source, destination in random.sample(pairs, min(most, len(pairs))):
        outcome = bench.probe(source, destination)
        expected = None if nx.has_path(graph, source, destination) else Cause.UNREACHABLE
        assert outcome.cause == expected, (source, destination)
        assert outcome.path is None or nx.is_path(graph, outcome.path)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_every_connected_pair_connects_and_bounds_hold(scheme):
    for number in range(20 * SCALE):
        seed = f"{scheme}/{number}"
        random = Random(seed)
        print("seed", seed)
        plugins = {"aggregation": random_aggregation(random, scheme)}
        bench = Bench(random_hierarchy(seed, 11), plugins=plugins, signalling=UNLIMITED)
        assert_connected_pairs_connect(bench, random, most=110)
        graph = live_graph(bench.network)
        for _ in range(10):
            ends = random.sample(sorted(graph), 2)
            bounds = bounds_of(random.randint(3000, 30000), random.choice([None, 4000]), random.choice([None, 9]))
            outcome = bench.call(*ends, mbps=random.randint(1, 15), bounds=bounds)
            assert outcome.path is None or nx.path_weight(graph, outcome.path, "delay") <= bounds[0]
        bench.assert_nothing_leaks()


@pytest.mark.parametrize("block", range(6))
def test_after_faults_and_mixed_schemes_the_network_recovers(block):
    for seed in range(block, 150 * SCALE, 6):
        random = Random(seed)
        print("seed", seed)
        topology = random_hierarchy(seed)
        nodes = sorted({end for link in topology["links"] for end in link["endpoints"]})
        settings = {
            node: {"priority": random.randint(0, 2), "plugins": {"aggregation": random_aggregation(random)}}
            for node in nodes
        }
        bench = Bench(topology, nodes=settings, signalling=UNLIMITED)
        for _ in range(3):
            running = sorted(bench.network.machines)
            for _ in range(8 * (len(running) > 1)):
                bench.start(
                    *random.sample(running, 2), mbps=random.randint(1, 12), holding=random.randint(0, 3 * SECOND)
                )
                bench.wait(0.002)
            break_things(bench, random, faults=2)
        bench.wait(6)
        bench.assert_nothing_leaks()
        graph = live_graph(bench.network)
        parts = parts_of(graph)
        for node in graph:
            for group, leader in zip(ancestors(node), bench.router(node).node.leaders, strict=False):
                (part,) = [part for part in parts[node] if part[0] == group]
                members = [other for other in graph if part in parts[other]]
                assert leader == max(members, key=lambda member: (settings[member]["priority"], member))
        assert_connected_pairs_connect(bench, random, most=40)


@pytest.mark.parametrize("block", range(6))
def test_full_mesh_finds_every_path_within_a_delay_bound(block):
    for seed in range(block, 120 * SCALE, 6):
        random = Random(seed)
        print("seed", seed)
        path = random.choice(["widest_shortest", "shortest_delay"])
        bench = Bench(random_hierarchy(seed), plugins={"path": path}, signalling=UNLIMITED)
        break_things(bench, random, faults=seed % 3)
        bench.wait(6)
        bench.settle()
        graph = live_graph(bench.network)
        for source in random.sample(sorted(graph), 3):
            truth = nx.single_source_dijkstra_path_length(graph, source, weight="delay")
            for destination, least in least_delays_without_reentry(graph, source).items():
                if destination != source:
                    slack = random.choice([0, 0, 1000, 4000])
                    assert bench.probe(source, destination, bounds=bounds_of(least + slack)).cause is None, (
                        source,
                        destination,
                    )
                    assert bench.probe(source, destination, bounds=bounds_of(truth[destination] - 1)).cause is not None


def test_nothing_of_a_group_leaves_it_but_its_summary():
    for seed in range(20):
        bench = Bench(random_hierarchy(seed))
        for node in bench.lab.topology.nodes:
            for key in bench.held(node):
                assert beneath(node, ancestors(key.group or key.writer)[0])


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_loaded_hierarchy_keeps_the_invariants_and_the_oracle_bounds_it(scheme):
    flow = {
        "rate": "30/s",
        "holding": "1s",
        "bandwidth": ["1Mbps", "9Mbps"],
        "max_delay": ["5ms", "40ms"],
        "max_cost": 14,
    }
    plugins = {"aggregation": random_aggregation(Random(scheme), scheme)}
    lab = {"topology": random_hierarchy(scheme), "plugins": plugins}
    loaded = simulate(Lab({**lab, "traffic": {"calls": 300, "flows": [flow]}}), check=True)
    assert loaded["leaked_bandwidth"] == 0
    assert 0 < loaded["calls"]["blocked"] < 300
    idle = simulate(Lab({**lab, "traffic": {"calls": 150, "flows": [flow | {"holding": "0s"}]}}), oracle=True)
    assert 0 < idle["calls"]["established"] <= idle["calls"]["feasible"] < 150
    assert idle["success_rate"] == idle["calls"]["established"] / idle["calls"]["feasible"]
    assert idle["crankback_rate"] == idle["calls"]["cranked_back"] / idle["calls"]["routed"]
    assert idle["adverts"]["messages"] == 0
