"""Every pair of plugins of different kinds runs together, under load and faults, with the invariants on."""

from itertools import combinations, product
from random import Random

import pytest

from agentd import api
from agentd.plugin.kinds import ROUTING_KINDS
from agentd.plugin.registry import Registry
from tests.protocol.hierarchies import random_hierarchy

PLUGINS = [[(kind, name) for name in Registry().names(kind)] for kind in ROUTING_KINDS]
PAIRS = {pair for one, other in combinations(PLUGINS, 2) for pair in product(one, other)}


def covering_mixes():
    random, left, mixes = Random(0), set(PAIRS), []
    while left:
        wanted = dict(min(left))
        tries = [dict(map(random.choice, PLUGINS)) | wanted for _ in range(30)]
        mixes.append(max(tries, key=lambda mix: len(left.intersection(combinations(mix.items(), 2)))))
        left.difference_update(combinations(mixes[-1].items(), 2))
    return mixes


@pytest.mark.filterwarnings("ignore::agentd.api.AgentdWarning")
@pytest.mark.parametrize("plugins", covering_mixes(), ids=lambda mix: "+".join(mix.values()))
def test_plugins_work_together(plugins):
    topology = random_hierarchy("+".join(plugins.values()), 12)
    first, *_, last = (link["endpoints"] for link in topology["links"])
    flow = {"rate": "12/s", "holding": "1s", "bandwidth": ["1Mbps", "8Mbps"]}
    events = [
        {"at": "2s", "link_down": first},
        {"at": "3s", "node_down": last[0]},
        {"at": "4s", "node_up": last[0]},
        {"at": "5s", "link_up": first},
    ]
    traffic = {"calls": 160, "flows": [flow, flow | {"max_delay": ["5ms", "30ms"], "max_cost": 12}]}
    result = api.simulate({"topology": topology, "plugins": plugins, "traffic": traffic, "events": events}, check=True)
    assert result["leaked_bandwidth"] == 0
    assert result["calls"]["established"] > 30
