"""From a noticed link failure to a rerouted call on a grid of 20 nodes, beside FRR's OSPF on the same grid.

A call joins the ends of a row or a column, and a link in its middle fails at both ends. For agentd the clock runs from
before the link's connection is shut until a watcher hears `rerouted`. For OSPF it runs from when a kernel has dropped
its route by the link until the kernels' next hops join the same two nodes again.
"""

import time
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from statistics import median

from agentd import api
from agentd.lab.finding import running_lab
from agentd.lab.runtimes import attach
from benchmarks import lines, ospf_peer
from benchmarks.cable import Cable
from benchmarks.table import Row, print_table

ROWS = [[f"{row}{column}" for column in "12345"] for row in "ABCD"]
STRAIGHTS = ROWS + [list(column) for column in zip(*ROWS, strict=True)]
"""Each is the only shortest path between its ends."""
LINKS = [ends for straight in STRAIGHTS for ends in pairwise(straight)]
CALM = 2.5
"""Both protocols back off after a change; by now they have forgotten it."""
POLL = 0.001


def middle(straight: list[str]) -> tuple[str, str]:
    return straight[len(straight) - 3], straight[len(straight) - 2]


def dial(lab: Path, ends: tuple[str, str], address: str) -> None:
    """Has the link's first end, which is the one that dials, reach the other by this address."""
    running = attach(running_lab(str(lab)))
    with running.changing():
        links = running.state.agents[ends[0]].file["links"]
        next(link for link in links if link["neighbor"] == ends[1])["address"] = address
        running.reload(ends[:1])
    with api.connect(ends[0], lab=lab) as client:
        while not any(far.address == address for far in client.neighbors()):
            time.sleep(0.05)
    running.converge()


def agents(lab: Path, straight: list[str]) -> float:
    cut = middle(straight)
    direct = running_lab(str(lab)).agents[cut[1]].address
    cable = Cable(direct)
    dial(lab, cut, cable.address)
    with api.connect(straight[0], lab=lab) as client:
        call = client.setup(straight[-1], 1_000_000)
        assert call.path == straight, call
        events = client.watch()
        next(event for event in events if event.kind == "synced")
        time.sleep(CALM)
        started = time.perf_counter()
        cable.pull()
        outcome = next(event for event in events if event.kind != "rerouting")
        taken = time.perf_counter() - started
        assert outcome.kind == "rerouted" and cut not in pairwise(outcome.call.path), outcome
        client.release(call.id)
    dial(lab, cut, direct)
    return taken


def ospf(network: ospf_peer.Ospf, straight: list[str]) -> tuple[float, float]:
    """From the lost route, and from the command that cuts the link."""
    ends, cut = (straight[0], straight[-1]), middle(straight)
    network.wait_for_path(*ends, lambda path: path == straight, 0.1)
    time.sleep(CALM)
    commanded = time.perf_counter()
    network.set_link(cut, "down")
    network.wait_for_path(*ends, lambda path: path != straight, POLL)
    started = time.perf_counter()
    network.wait_for_path(*ends, lambda path: path and cut not in pairwise(path), POLL)
    ended = time.perf_counter()
    network.set_link(cut, "up")
    network.wait_for_path(*ends, lambda path: path == straight, 0.1)
    return ended - started, ended - commanded


def _spread(times: Sequence[float]) -> str:
    return f"{median(times) * 1000:.1f} ms ({min(times) * 1000:.0f} to {max(times) * 1000:.0f})"


def rows() -> list[Row]:
    what, target = "from a noticed link failure to a rerouted call, 20 nodes", "at most 1"
    if obstacle := ospf_peer.obstacle():
        return [Row(what, obstacle, "", None, target, None)]
    ours, cuts = [], []
    with lines.lab_file(topology={"links": [{"endpoints": [*ends]} for ends in LINKS]}) as lab:
        api.lab_up(lab)
        with ospf_peer.ospf(LINKS) as network:
            for straight in STRAIGHTS:
                cuts.append(ospf(network, straight))
                ours.append(agents(lab, straight))
    theirs, commanded = zip(*cuts, strict=True)
    ratio = median(ours) / median(theirs)
    peer = f"{_spread(theirs)}, FRR's tuned OSPF; {median(commanded) * 1000:.1f} ms from the command"
    return [Row(what, _spread(ours), peer, ratio, target, ratio <= 1)]


def main() -> None:
    print_table(rows())


if __name__ == "__main__":
    main()
