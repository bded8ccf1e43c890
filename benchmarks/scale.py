"""Memory and time of 1,000 and 10,000 simulated routers, in groups of ten."""

import resource
import sys
import time
import warnings
from typing import NamedTuple

from agentd import api
from agentd.network.lab import Lab
from agentd.sim.run import simulate
from benchmarks.apart import apart
from benchmarks.table import Row

CALLS = 2_000
FLOW = {"rate": "100/s", "holding": "1s", "bandwidth": ["1Mbps", "10Mbps"]}
"""Between any two routers. The load is the same at each size, and blocks few calls."""


class Cost(NamedTuple):
    mebibytes: float
    start: float
    """CPU seconds to build the network and let it converge."""
    call: float
    """CPU milliseconds."""
    hops: float
    blocking: float


class _Stopwatch:
    def begin(self, network) -> None:
        self.converged, self.hops = time.process_time(), 0

    def record(self, arrival, event) -> None:
        self.hops += len(event.path) - 1 if event.path else 0


def waxman(*children: int) -> dict:
    return {"generate": {"use": "waxman", "children": list(children)}}


def measure(topology: dict, calls: int = CALLS, flow: dict = FLOW) -> Cost:
    warnings.simplefilter("ignore", api.AgentdWarning)
    started, watch = time.process_time(), _Stopwatch()
    lab = {"topology": topology, "traffic": {"calls": calls, "flows": [flow]}}
    result = simulate(Lab(lab), recorder=watch)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    call = 1000 * (time.process_time() - watch.converged) / calls
    return Cost(peak, watch.converged - started, call, watch.hops / result["calls"]["established"], result["blocking"])


def rows() -> list[Row]:
    small, large = (apart(measure, waxman(*[10] * levels)) for levels in (3, 4))
    print(f"10,000 routers converge in {large.start:.0f} s. Blocked: {small.blocking:.1%} and {large.blocking:.1%}.")
    memory, cost = large.mebibytes / small.mebibytes, large.call / small.call
    sizes = [f"{one.mebibytes:,.0f} MiB" for one in (large, small)]
    calls = [f"{one.call:.1f} ms, {one.hops:.0f} hops" for one in (large, small)]
    return [
        Row("1,000 routers: memory", sizes[1], "", None, "within 2 GiB", small.mebibytes <= 2048),
        Row("1,000 routers: converged", f"{small.start:.1f} s", "", None, "within 60 s", small.start <= 60),
        Row("10,000 routers: memory, beside 1,000", *sizes, memory, "at most 15", memory <= 15),
        Row("10,000 routers: one call, beside 1,000", *calls, cost, "at most 3", cost <= 3),
    ]
