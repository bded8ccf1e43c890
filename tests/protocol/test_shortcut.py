"""The simulator leaves out copies of adverts that would be dropped. That must change nothing."""

from random import Random

import pytest

from agentd.model.units import SECOND
from tests.protocol.bench import Bench
from tests.protocol.hierarchies import break_things, random_aggregation, random_hierarchy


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


@pytest.mark.parametrize("seed", range(16))
def test_the_shortcut_gives_the_same_run_message_for_message(seed):
    assert history(seed, shortcut=True) == history(seed, shortcut=False)
