"""Turns a seed into an ordinary lab file, with its load and its faults written out."""

from collections.abc import Mapping
from pathlib import Path
from random import Random
from statistics import median_low
from typing import Any, NamedTuple

from agentd.config import yaml_text
from agentd.model.qos import DELAY
from agentd.model.units import format_bandwidth, format_duration
from agentd.network.export import exported
from agentd.network.lab import Lab
from agentd.plugin.kinds import ROUTING_KINDS
from agentd.plugin.registry import Registry
from agentd.sim.chaos.faults import STORM, Faults
from agentd.sim.chaos.hierarchies import random_hierarchy
from agentd.sim.chaos.mixes import random_mix, random_plugin

LabData = Mapping[str, Any]
"""What a lab file holds."""

MOST_NODES = 10


class Scenario(NamedTuple):
    data: LabData
    faults: list[str]


def bare(lab: Lab) -> LabData:
    """A lab with every link spelt out, and neither traffic nor events."""
    data, _ = yaml_text.parse(exported(lab, Path()))
    kept = {key: value for key, value in data.items() if key not in ("traffic", "events")}
    return kept | ({"extra_plugins": lab.extra_plugins} if lab.extra_plugins else {})


def random_lab(seed: int, registry: Registry) -> LabData:
    random = Random(f"{seed}/chaos/lab")
    topology = random_hierarchy(f"{seed}/chaos/topology", MOST_NODES)
    if random.random() < 0.05:
        topology["flat"] = True
    nodes: dict[str, dict[str, Any]] = {}
    for node in sorted({end for link in topology["links"] for end in link["endpoints"]}):
        if random.random() < 0.2:
            nodes[node] = {"priority": random.randint(1, 2)}
        if random.random() < 0.3:
            kind = random.choice([*ROUTING_KINDS, "aggregation"])
            nodes.setdefault(node, {})["plugins"] = {kind: random_plugin(random, registry, kind)}
    timers = {
        "dead": random.choice(["300ms", "1s", "4s"]),
        "settle": random.choice(["0s", "30ms", "200ms", "200ms"]),
        "summary_interval": random.choice(["100ms", "1s"]),
        "setup_timeout": random.choice(["500ms", "10s"]),
    }
    if random.random() < 0.15:
        timers |= {"refresh": "3s", "lifetime": "7s"}
    limits = {"setups": 2, "transit_setups": 2, "calls_per_link": 6}
    return {
        "topology": topology,
        "plugins": random_mix(random, registry),
        "nodes": nodes,
        "signalling": {"max_crankbacks": random.choice([0, 1, 4, 4, 20])},
        "timers": timers,
        "limits": {name: limit for name, limit in limits.items() if random.random() < 0.15},
    }


def scenario(base: LabData, seed: int) -> Scenario:
    lab = Lab(base, seed=seed)
    faults = Faults(lab, Random(f"{seed}/chaos/faults"))
    struck = faults.draw()
    return Scenario({**base, "traffic": _traffic(lab), "events": faults.events()}, struck)


def _traffic(lab: Lab) -> dict[str, Any]:
    """Calls so large that a few fill a link: brief ones, bounded ones, and ones that outlast the faults."""
    links = [config for _, config in lab.topology.directions()]
    capacity = median_low(link.capacity for link in links)
    delay = median_low(link.metrics[DELAY] for link in links)

    def flow(calls_a_second: float, holding: str, largest: int) -> dict[str, Any]:
        bandwidth = [format_bandwidth(max(1, amount)) for amount in (largest // 10, largest)]
        return {"rate": f"{calls_a_second * max(1, len(links) // 30)}/s", "holding": holding, "bandwidth": bandwidth}

    bounds = {"max_delay": [format_duration(delay), format_duration(8 * delay)]}
    flows = [flow(5, "1s", capacity // 2), flow(4, "1s", capacity // 3) | bounds, flow(2, "1m", capacity // 4)]
    return {"duration": format_duration(STORM), "flows": flows}
