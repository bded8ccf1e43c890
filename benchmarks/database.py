"""The size of a router's database on 500 nodes, flat and in groups."""

from statistics import fmean

from agentd.daemon.inspection import advert_size
from agentd.network.lab import Lab
from agentd.sim.network import Network

NETWORK = {"import": "gabriel/500/0", "groups": [4, 4, 4]}
SCHEMES = ("full_mesh", "quasi_stars", "star", "merged_star", "simple_node")


def mean_database(topology: dict, scheme: str) -> tuple[float, float]:
    network = Network(Lab({"topology": topology, "plugins": {"aggregation": scheme}}))
    network.converge()
    databases = [machine.router.database.held.values() for machine in network.machines.values()]
    return fmean(map(len, databases)), fmean(sum(map(advert_size, database)) for database in databases[::10])


def main() -> None:
    print(f"{'aggregation':<14}{'adverts':>8}{'of flat':>9}{'bytes':>9}{'of flat':>9}")
    flat = mean_database(NETWORK | {"flat": True}, "full_mesh")
    for scheme in ("flat", *SCHEMES):
        adverts, size = flat if scheme == "flat" else mean_database(NETWORK, scheme)
        print(f"{scheme:<14}{adverts:>8.0f}{adverts / flat[0]:>9.2f}{size:>9.0f}{size / flat[1]:>9.2f}")
