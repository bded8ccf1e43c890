"""A hundred live agents on one machine converge, and carry calls."""

import time

import psutil

from agentd import api
from benchmarks import lines
from benchmarks.table import Row, print_table

AGENTS, CALLS, PATIENCE = 100, 1_000, 600
TOPOLOGY = {"import": f"gabriel/{AGENTS}/0", "groups": 8}
FLOW = {"from": "any", "to": "any", "rate": "50/s", "holding": "2s", "bandwidth": "1Mbps"}
"""Light enough that the links have room for every call."""


def rows() -> list[Row]:
    what, target = f"{AGENTS} live agents on one machine", "converge, and carry calls"
    with lines.lab_file(topology=TOPOLOGY, traffic={"calls": CALLS, "flows": [FLOW]}) as lab:
        started = time.monotonic()
        try:
            agents = api.lab_up(lab, timeout=PATIENCE)["agents"]
        except api.AgentdError as error:
            return [Row(what, str(error), "", None, target, False)]
        converged = time.monotonic() - started
        result = api.lab_load(lab)
        memory = sum(psutil.Process(agent["pid"]).memory_full_info().uss for agent in agents)
    established, times = result["calls"]["established"], result["setup_time"]
    ours = (
        f"up in {converged:.0f} s; {established:,} of {CALLS:,} calls set up, in {times['mean'] * 1000:.0f} ms; "
        f"{memory / 2**30:.1f} GiB"
    )
    met = len(agents) == AGENTS and established == CALLS and not result["leaked_bandwidth"]
    return [Row(what, ours, "", None, target, met)]


def main() -> None:
    print_table(rows())


if __name__ == "__main__":
    main()
