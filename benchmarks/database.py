"""The size of a router's database on 500 nodes, flat and in groups."""

from statistics import fmean

from agentd.daemon.inspection import advert_size
from agentd.network.lab import Lab
from agentd.sim.network import Network

NETWORK = "gabriel/500/0"
CASES = (
    ("flat", {}, "full_mesh"),
    ("20 groups", {"groups": 20}, "full_mesh"),
    ("20 groups", {"groups": 20}, "merged_star"),
    ("6 x 6 groups", {"groups": [6, 6]}, "full_mesh"),
    ("6 x 6 groups", {"groups": [6, 6]}, "source_star"),
    ("6 x 6 groups", {"groups": [6, 6]}, "merged_star"),
    ("6 x 6 groups", {"groups": [6, 6]}, "simple_node"),
)


def mean_database(topology: dict, scheme: str) -> tuple[float, float]:
    network = Network(Lab({"topology": {"import": NETWORK, **topology}, "plugins": {"aggregation": scheme}}))
    network.converge()
    databases = [machine.router.database.held.values() for machine in network.machines.values()]
    return fmean(map(len, databases)), fmean(sum(map(advert_size, database)) for database in databases[::10])


def main() -> None:
    print(f"{'hierarchy':<14}{'aggregation':<14}{'adverts':>8}{'of flat':>9}{'bytes':>9}{'of flat':>9}")
    flat = None
    for name, topology, scheme in CASES:
        adverts, size = mean_database(topology, scheme)
        flat = flat or (adverts, size)
        print(f"{name:<14}{scheme:<14}{adverts:>8.0f}{adverts / flat[0]:>9.2f}{size:>9.0f}{size / flat[1]:>9.2f}")
