"""The simulator does not send the adverts that only renew bandwidths. That must change nothing."""

import os
from functools import partial
from random import Random

import pytest

from agentd.model.units import SECOND
from agentd.network.traffic import arrivals
from agentd.plugin.registry import Registry
from agentd.router.flooding import Flooding
from agentd.sim.chaos.scenarios import random_lab, scenario
from tests.protocol.bench import Bench
from tests.protocol.hierarchies import break_things, random_aggregation, random_hierarchy

SCALE = int(os.environ.get("AGENTD_SEEDS", 1))


def history(seed, shortcut):
    random = Random(seed)
    topology = random_hierarchy(seed) | {"flat": seed % 2 == 0}
    plugins = {"trigger": {"change": 0}, "aggregation": random_aggregation(random)}
    timers = random.choice([{}, {"refresh": "30ms", "lifetime": "60ms", "settle": "0s", "dead": "100ms"}])
    bench = Bench(topology, shortcut=shortcut, converge=False, plugins=plugins, timers=timers)
    bench.wait(0.7)
    for _ in range(3):
        running = sorted(bench.network.machines)
        for _ in range(20 * (len(running) > 1)):
            bench.start(*random.sample(running, 2), mbps=random.randint(1, 9), holding=random.randint(0, SECOND // 20))
            bench.wait(random.choice([0, 0.001, 0.004]))
        break_things(bench, random, faults=1)
    databases = {node: bench.held(node) for node in bench.network.machines}
    return bench.events, bench.signals, bench.network.totals(), databases


@pytest.mark.parametrize("seed", range(2, 2 + 4 * SCALE))
def test_the_shortcut_gives_the_same_run_message_for_message(seed):
    assert history(seed, shortcut=True) == history(seed, shortcut=False)


def chaotic_history(seed, shortcut):
    """With every kind of fault and plugin, and a look into some router now and then."""
    lab = random_lab(seed, Registry())
    if seed % 2:
        # A flat view takes a shorter way still, and this plugin shows just when a view had news.
        lab["topology"]["flat"] = True
        lab["plugins"] |= {"path": {"compute": "on_update"}, "trigger": {"change": 0.3}, "crankback": "none"}
    data = scenario(lab, seed).data
    bench = Bench(**data, seed=seed, shortcut=shortcut)
    network, random, seen = bench.network, Random(seed), []
    start = network.now
    for event in bench.lab.events:
        network.at(start + event.at, partial(event.apply, network))
    for arrival in arrivals(bench.lab.traffic, seed):
        network.run_until(start + arrival.time)
        if arrival.call.source in network.machines:
            network.place(arrival.call, arrival.holding)
            if random.random() < 0.3:
                bench.wait(random.choice([0, 0.001, 0.002, 0.005]))
                for look, chance in ((view, 0.7), (database, 0.2)):
                    seen += [look(bench, node) for node in sorted(network.machines) if random.random() < chance]
                seen.append(network.totals() if random.random() < 0.2 else None)
    network.totals()
    return bench.events, bench.signals, seen, {node: machine.sent for node, machine in network.machines.items()}


def view(bench, node):
    router = bench.router(node)
    return list(router.views.for_routes(router.node.levels.top).edges())


def database(bench, node):
    return {key: (held.advert, held.expires, held.distance) for key, held in bench.router(node).database.held.items()}


@pytest.mark.parametrize("seed", range(16 * SCALE))
def test_the_shortcut_gives_the_same_run_under_chaos(seed):
    assert chaotic_history(seed, shortcut=True) == chaotic_history(seed, shortcut=False)


@pytest.mark.parametrize(
    "generate", [{"use": "grid", "rows": 4, "columns": 4}, {"use": "waxman", "children": [3, 3, 3]}]
)
def test_the_shortcut_spares_most_deliveries_even_where_delays_tie(generate, monkeypatch):
    deliveries = []
    receive = Flooding.receive
    monkeypatch.setattr(Flooding, "receive", lambda *arguments: deliveries.append(1) or receive(*arguments))

    def run(shortcut):
        bench = Bench({"generate": generate}, shortcut=shortcut, plugins={"trigger": {"change": 0}})
        random = Random(0)
        deliveries.clear()
        for _ in range(100):
            bench.start(*random.sample(bench.lab.topology.nodes, 2), mbps=20, holding=random.randint(1, 5 * SECOND))
            bench.wait(random.choice([0.002, 0.2, 0.2, 0.2]))
        databases = [database(bench, node) for node in bench.lab.topology.nodes]
        return len(deliveries), (bench.events, bench.signals, databases, bench.network.totals())

    (few, short), (many, plain) = run(shortcut=True), run(shortcut=False)
    assert short == plain
    assert few < many / 2
