"""Simulated calls per CPU second, beside a plain SimPy and networkx script."""

import time
import warnings
from statistics import median

from agentd import api
from benchmarks import simpy_peer
from benchmarks.apart import apart
from benchmarks.table import Row

CASES = {"topozoo/Internetmci": 306, "sndlib/germany50": 414}
"""Erlangs at which the script blocks about 5% of calls."""
CALLS = 20_000
RUNS = 3


def ours(network: str, erlangs: float, calls: int, seed: int) -> float:
    flow = {"rate": f"{erlangs}/m", "holding": "1m", "bandwidth": ["1Mbps", "10Mbps"]}
    lab = {"topology": {"import": network}, "traffic": {"calls": calls, "flows": [flow]}}
    return api.simulate(lab, seed=seed)["blocking"]


def in_turns(network: str) -> list[list[tuple[float, float]]]:
    """For each seed, the speed and the blocking of ours and of the script, so that both meet the same noise."""
    warnings.simplefilter("ignore", api.AgentdWarning)

    def timed(simulator, calls: int, seed: int) -> tuple[float, float]:
        started = time.process_time()
        blocking = simulator(network, CASES[network], calls, seed)
        return calls / (time.process_time() - started), blocking

    timed(ours, 10, 0)  # imports are not the simulation's cost
    return [[timed(simulator, CALLS, seed) for simulator in (ours, simpy_peer.run)] for seed in range(RUNS)]


def rows() -> list[Row]:
    found = []
    for network in CASES:
        for build, pure in (("compiled", False), ("source", True)):
            what = f"calls per CPU second, {network}, {build}"
            runs = apart(in_turns, network, pure=pure)
            if runs is None:
                found.append(Row(what, "run `agentd compile` first", "", None, "at least 1", None))
                continue
            medians = (map(median, zip(*one, strict=True)) for one in zip(*runs, strict=True))
            mine, peers = (f"{speed:,.0f}, {blocking:.1%} blocked" for speed, blocking in medians)
            ratio = median(mine[0] / peers[0] for mine, peers in runs)
            found.append(Row(what, mine, peers, ratio, "at least 1", ratio >= 1))
    return found
