"""Simulated calls per CPU second, beside a plain SimPy and networkx script."""

import time
from functools import partial
from statistics import median

from agentd import api
from benchmarks import simpy_peer

CASES = {"topozoo/Internetmci": 306, "sndlib/germany50": 414}
"""Erlangs at which about 5% of calls block."""
CALLS = 8_000
RUNS = 3


def ours(network: str, erlangs: float, calls: int, seed: int) -> float:
    flow = {"rate": f"{erlangs}/m", "holding": "1m", "bandwidth": ["1Mbps", "10Mbps"]}
    lab = {"topology": {"import": network}, "traffic": {"calls": calls, "flows": [flow]}}
    return api.simulate(lab, seed=seed)["blocking"]


def timed(run) -> tuple[float, float]:
    started = time.process_time()
    blocking = run()
    return CALLS / (time.process_time() - started), blocking


def main() -> None:
    print(f"{'network':<22}{'agentd':>8}{'script':>8}{'ratio':>7}   blocking")
    for network, erlangs in CASES.items():
        ours(network, erlangs, 10, 0)  # imports are not the simulation's cost
        # In turns, so that both meet the same noise.
        runs = [
            [timed(partial(simulator, network, erlangs, CALLS, seed)) for simulator in (ours, simpy_peer.run)]
            for seed in range(RUNS)
        ]
        (speed, blocking), (peer_speed, peer_blocking) = (
            map(median, zip(*one, strict=True)) for one in zip(*runs, strict=True)
        )
        ratio = median(mine[0] / peers[0] for mine, peers in runs)
        print(f"{network:<22}{speed:>8.0f}{peer_speed:>8.0f}{ratio:>7.2f}   {blocking:.1%} and {peer_blocking:.1%}")
