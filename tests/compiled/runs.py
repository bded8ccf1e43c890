"""Prints whether this process is compiled, and the results of runs with every kind of plugin and fault."""

import json
import sys
import warnings

from agentd import api, compiled
from agentd.network.lab import Lab
from agentd.plugin.registry import Registry
from agentd.router.router import Router
from agentd.sim.chaos.scenarios import random_lab, scenario
from agentd.sim.chaos.trial import trial

warnings.simplefilter("ignore")
results = []
for seed in range(int(sys.argv[1])):
    lab = scenario(random_lab(seed, Registry()), seed).data
    results.append([api.simulate(lab, seed=seed, oracle=True), trial(Lab(lab, seed=seed))])
native = not hasattr(Router.receive, "__code__")
assert native == compiled.in_use()
print(json.dumps({"compiled": native, "results": results}))
