"""How a simulation's cost grows at ten times the nodes, ports and calls."""

import topohub

from benchmarks.apart import apart
from benchmarks.scale import measure, waxman

FLOW = {"rate": "100/m", "holding": "1m", "bandwidth": ["1Mbps", "10Mbps"]}


def group(ports: int) -> dict:
    """germany50 as one group, with a node outside at each port."""
    links = [[f"G.{edge['source']}", f"G.{edge['target']}"] for edge in topohub.get("sndlib/germany50")["edges"]]
    links += [[f"G.{port * (50 // ports)}", f"X{port}"] for port in range(ports)]
    return {"links": [{"endpoints": ends} for ends in links]}


def main() -> None:
    cases = {
        "20 nodes, flat": (waxman(20), 10_000),
        "200 nodes, flat": (waxman(200), 10_000),
        "20 nodes, 10 times the calls": (waxman(20), 100_000),
        "a group with 4 ports": (group(4), 1_000),
        "a group with 40 ports": (group(40), 1_000),
    }
    print(f"{'':<30}{'MiB':>6}{'start, s':>10}{'ms a call':>11}{'hops':>6}")
    for name, case in cases.items():
        cost = apart(measure, *case, FLOW)
        print(f"{name:<30}{cost.mebibytes:>6.0f}{cost.start:>10.2f}{cost.call:>11.2f}{cost.hops:>6.1f}", flush=True)
