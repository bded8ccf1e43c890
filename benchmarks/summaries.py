"""What each aggregation scheme costs in bytes, and what it loses in calls."""

from statistics import fmean

import topohub

from agentd import api
from agentd.daemon.inspection import advert_size
from agentd.network.lab import Lab
from agentd.plugin.registry import Registry
from agentd.sim.network import Network

PORTS = 16
SEEDS = range(3)
VALUES = {"capacity": ["1Mbps", "10Mbps"], "delay": ["5ms", "45ms"], "jitter": ["1ms", "5ms"], "cost": [1, 20]}


def summary_bytes(scheme: str, seed: int = 0) -> int:
    """The protobuf that leaves by one port of a group of 50 nodes with 16 ports."""
    links = [[f"G.{edge['source']}", f"G.{edge['target']}"] for edge in topohub.get("sndlib/germany50")["edges"]]
    links += [[f"G.{3 * port}", f"X{port}"] for port in range(PORTS)]
    topology = {"defaults": VALUES, "links": [{"endpoints": ends} for ends in links]}
    network = Network(Lab({"topology": topology, "plugins": {"aggregation": scheme}}, seed=seed))
    network.converge()
    held = network.router("X0").database.held.values()
    return sum(advert_size(one) for one in held if one.advert.key.group and one.advert.body)


def rates(aggregation: dict) -> tuple[float, float]:
    """Korkmaz's success and crankback rates, for one try at each call on an idle network."""
    flow = {"rate": "1/s", "holding": "0s", "bandwidth": ["100kbps", "5Mbps"], "max_delay": ["1ms", "5ms"]}
    lab = {
        "topology": {"import": "sndlib/germany50", "groups": 6, "defaults": {"capacity": VALUES["capacity"]}},
        "plugins": {"aggregation": aggregation, "path": "shortest_delay"},
        "signalling": {"max_crankbacks": 0},
        "traffic": {"calls": 1000, "flows": [flow]},
    }
    results = [api.simulate(lab, seed=seed, oracle=True) for seed in SEEDS]
    return fmean(result["success_rate"] for result in results), fmean(result["crankback_rate"] for result in results)


def main() -> None:
    schemes = Registry().names("aggregation")
    sizes = {scheme: summary_bytes(scheme) for scheme in schemes}
    print(f"{'scheme':<20}{'weights':<17}{'bytes':>6}{'added':>7}{'success':>9}{'crankback':>11}")
    for scheme in sorted(schemes, key=sizes.get):
        success, crankback = rates({"use": scheme})
        added = sizes[scheme] - sizes["simple_node"]
        print(f"{scheme:<20}{'mppbca':<17}{sizes[scheme]:>6}{added:>7}{success:>9.3f}{crankback:>11.3f}")
    for weights in ("sppa", "mppwca", "cspa", "modified_mppbca", "staircase"):
        success, crankback = rates({"use": "full_mesh", "weights": weights})
        print(f"{'full_mesh':<20}{weights:<17}{'':>13}{success:>9.3f}{crankback:>11.3f}")
