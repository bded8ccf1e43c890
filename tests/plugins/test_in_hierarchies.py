"""Each trigger, path and admission plugin on seeded random hierarchies, with the invariants on."""

from itertools import permutations
from random import Random

import networkx as nx
import pytest

from agentd.model.qos import bounds_of
from agentd.network.lab import Lab
from agentd.sim.run import simulate
from tests.plugins.views import REGISTRY
from tests.protocol.bench import Bench
from tests.protocol.hierarchies import (
    break_things,
    least_delays_without_reentry,
    live_graph,
    random_aggregation,
    random_hierarchy,
)

UNLIMITED = {"max_crankbacks": 1000}
PATHS = [{"use": name} for name in REGISTRY.names("path")] + [
    {"use": "widest_shortest", "compute": "periodic", "period": "1s"},
    {"use": "widest_shortest", "compute": "on_update"},
    {"use": "randomized", "setting": "aggressive", "if_none_fits": "widest", "compute": "periodic", "period": "1s"},
    {"use": "shortest_delay", "metric": "cost", "prune": False},
]
SETTINGS = [
    *({"path": path} for path in PATHS),
    {"trigger": {"use": "equal_class"}},
    {"trigger": {"use": "equal_class", "size": "30Mbps", "quantized": False, "hold_down": "500ms"}},
    {"trigger": {"use": "exponential_class"}},
    {"trigger": {"use": "periodic", "period": "1s"}},
    {"admission": {"use": "trunk_reservation"}},
]


def label(setting):
    return "-".join(label(value) if isinstance(value, dict) else str(value) for value in setting.values())


@pytest.mark.parametrize("plugins", SETTINGS, ids=label)
def test_after_load_and_faults_every_connected_pair_connects(plugins):
    for number in range(5):
        seed = f"{label(plugins)}/{number}"
        print("seed", seed)
        random = Random(seed)
        chosen = plugins | {"aggregation": random_aggregation(random)}
        bench = Bench(random_hierarchy(seed, 11), plugins=chosen, signalling=UNLIMITED)
        graph = live_graph(bench.network)
        for _ in range(15):
            bounds = bounds_of(random.randint(3000, 30000), random.choice([None, 4000]), random.choice([None, 9]))
            outcome = bench.call(*random.sample(sorted(graph), 2), mbps=random.choice([2, 5, 10]), bounds=bounds)
            assert outcome.path is None or nx.path_weight(graph, outcome.path, "delay") <= bounds[0]
        break_things(bench, random, faults=number % 2)
        bench.wait(6)
        bench.assert_nothing_leaks()
        bench.wait(6)
        graph = live_graph(bench.network)
        pairs = list(permutations(sorted(graph), 2))
        for ends in random.sample(pairs, min(len(pairs), 40)):
            assert (bench.probe(*ends, mbps=0.1).cause is None) == nx.has_path(graph, *ends), ends


@pytest.mark.parametrize("path", PATHS, ids=label)
def test_under_full_mesh_any_path_within_a_delay_bound_is_found(path):
    for number in range(5):
        seed = f"{label(path)}/{number}"
        print("seed", seed)
        random = Random(seed)
        bench = Bench(random_hierarchy(seed), plugins={"path": path}, signalling=UNLIMITED)
        graph = live_graph(bench.network)
        for source in random.sample(sorted(graph), 2):
            for destination, least in least_delays_without_reentry(graph, source).items():
                if destination != source:
                    bounds = bounds_of(least + random.choice([0, 0, 1000, 4000]))
                    assert bench.probe(source, destination, bounds=bounds).cause is None, (source, destination)


@pytest.mark.parametrize("plugins", SETTINGS, ids=label)
def test_a_loaded_hierarchy_keeps_the_invariants(plugins):
    flow = {"rate": "30/s", "holding": "1s", "bandwidth": ["1Mbps", "9Mbps"], "max_delay": ["5ms", "40ms"]}
    traffic = {"calls": 150, "flows": [flow | {"max_cost": 14}]}
    lab = Lab({"topology": random_hierarchy(label(plugins)), "plugins": plugins, "traffic": traffic})
    result = simulate(lab, check=True)
    assert result["leaked_bandwidth"] == 0
    assert 0 < result["calls"]["blocked"] < 150
