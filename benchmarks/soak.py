"""A live lab of 20 agents carries calls while agents are killed and frozen and links are cut.

python -m benchmarks.soak [--minutes 15] exits 1 if a link is overbooked, anything stays reserved, or memory grows.
Under 5 minutes is too short to judge memory, and fails too.
"""

import argparse
import os
import signal
import sys
import tempfile
import threading
import time
from collections import Counter, defaultdict
from contextlib import suppress
from functools import partial
from pathlib import Path
from random import Random
from statistics import median

import psutil
import yaml

from agentd import api
from agentd.lab.finding import running_lab

GROUPS, CAPACITY, DEAD = "ABCD", 20_000_000, 4
NODES = [f"{group}.{number}" for group in GROUPS for number in range(1, 6)]
SURVIVORS = [node for node in NODES if node[-1] in "14"]
"""Never killed, so that some lives last the whole run. The leaders, numbered 5, are not among them."""
RING_WITH_CHORD = ("12", "23", "34", "45", "51", "25")
INSIDE = [(f"{group}.{one}", f"{group}.{other}") for group in GROUPS for one, other in RING_WITH_CHORD]
BETWEEN = "A.1 B.3, B.1 C.3, C.1 D.3, D.1 A.3, A.4 C.2, B.4 D.2, A.5 B.2, C.5 D.4"
LINKS = INSIDE + [tuple(ends.split()) for ends in BETWEEN.split(", ")]
WARM_UP, LEAST_JUDGED = 180, 120
MOST_GROWTH = 2**20
LOOK_INTERVAL, DRAIN_TIME, PATIENCE = 2, 60, 180


def write_lab(path: Path, rate: float) -> None:
    flow = {"from": "any", "to": "any", "rate": f"{rate}/s", "holding": "3s", "bandwidth": ["1Mbps", "5Mbps"]}
    lab = {
        "topology": {"defaults": {"capacity": f"{CAPACITY}bps"}, "links": [{"endpoints": [*ends]} for ends in LINKS]},
        "nodes": {f"{group}.5": {"priority": 1} for group in GROUPS},
        "plugins": {"trigger": {"use": "threshold", "hold_down": "1s"}},
        "timers": {"dead": f"{DEAD}s", "refresh": "1m", "lifetime": "2m"},
        "traffic": {"duration": "1h", "flows": [flow]},
    }
    path.write_text(yaml.safe_dump(lab))


def growth(samples: list[tuple[float, int]]) -> tuple[float, float] | None:
    """Of one life, as (age, bytes), after its warm-up: into the last third, from the first and from the second.

    None if it is too short to tell.
    """
    warm = [size for age, size in samples if age >= WARM_UP]
    if len(warm) < 3 or samples[-1][0] < WARM_UP + LEAST_JUDGED:
        return None
    third = len(warm) // 3
    last = median(warm[-third:])
    return last - median(warm[:third]), last - median(warm[third:-third])


def fullest(node: str, client: api.Client) -> int:
    """By the agent's own account, and by adding up the calls that it carries."""
    carried: Counter[str] = Counter()
    for call in client.calls():
        if call.path and call.path[-1] != node:
            carried[call.path[call.path.index(node) + 1]] += call.bandwidth
    return max([*carried.values(), *(link.reserved for link in client.links())])


class Soak:
    def __init__(self, lab: Path, seed: int) -> None:
        self.lab, self.random = lab, Random(seed)
        agents = api.lab_up(lab, seed=seed, timeout=PATIENCE)["agents"]
        self.clients = {agent["node"]: api.Client(agent["address"], timeout=2) for agent in agents}
        self.faults: Counter[str] = Counter()
        self.looks: list[int] = []
        self.lives: defaultdict[tuple[str, int], list[tuple[float, int]]] = defaultdict(list)
        self.abandoned = 0
        self.over = threading.Event()

    def pids(self) -> dict[str, int]:
        return {node: agent.pid for node, agent in running_lab(str(self.lab)).agents.items() if agent.pid}

    def keep_looking(self) -> None:
        random = Random(0)
        while not self.over.wait(LOOK_INTERVAL):
            for node, pid in self.pids().items():
                with suppress(psutil.NoSuchProcess, api.AgentUnavailable):
                    process = psutil.Process(pid)
                    if process.status() not in (psutil.STATUS_STOPPED, psutil.STATUS_ZOMBIE):
                        self.lives[node, pid].append((time.time() - process.create_time(), process.memory_info().rss))
                        self.looks.append(fullest(node, self.clients[node]))
            source, destination = random.sample(NODES, 2)
            with suppress(api.AgentUnavailable):  # a client that vanishes: only the lease ends this call
                self.abandoned += self.clients[source].setup(destination, 1_000_000, lease=5).established

    def strike(self, until: float) -> None:
        """Up to two agents or links are down at a time, and freezes come on top."""
        random, broken = self.random, {}
        while time.monotonic() < until:
            time.sleep(random.uniform(1, 5))
            kind = random.choice(["kill", "cut", "short freeze", "long freeze"])
            if kind.endswith("freeze"):
                self.freeze(DEAD / 2 if kind == "short freeze" else DEAD * 1.5)
            else:
                victims = LINKS if kind == "cut" else [(node,) for node in NODES if node not in SURVIVORS]
                victim = random.choice([one for one in victims if one not in broken])
                change = api.lab_link if kind == "cut" else api.lab_node
                broken[victim] = partial(change, self.lab, *victim, timeout=PATIENCE)
                broken[victim]("down")
            self.faults[kind] += 1
            while len(broken) > random.randrange(2):
                time.sleep(random.uniform(0, 2))
                broken.pop(next(iter(broken)))("up")
        for change in broken.values():
            change("up")

    def freeze(self, duration: float) -> None:
        pid = self.random.choice(sorted(self.pids().items()))[1]
        os.kill(pid, signal.SIGSTOP)
        try:
            time.sleep(duration)
        finally:
            os.kill(pid, signal.SIGCONT)

    def leftovers(self) -> tuple[int, int]:
        """Bandwidth and calls, from every agent, once the last holding times and leases have had time to end."""
        give_up = time.monotonic() + DRAIN_TIME
        while True:
            reserved = sum(link["reserved"] for node in NODES for link in api.show("links", node, lab=self.lab))
            calls = sum(len(api.show("calls", node, lab=self.lab)) for node in NODES)
            if not (reserved or calls) or time.monotonic() > give_up:
                return reserved, calls
            time.sleep(1)


def run(lab: Path, minutes: float, seed: int) -> bool:
    soak = Soak(lab, seed)
    api.lab_load_detach(lab, forever=True)
    looker = threading.Thread(target=soak.keep_looking, daemon=True)
    looker.start()
    try:
        soak.strike(time.monotonic() + 60 * minutes)
        assert looker.is_alive(), "the checks ended early"
    finally:
        soak.over.set()
    looker.join()
    result = api.lab_load_stop(lab)
    assert result is not None, "the load ended early"
    reserved, calls = soak.leftovers()
    state = running_lab(str(lab))
    tracebacks = sum(state.log_path(node).read_text().count("Traceback") for node in NODES)
    judged = {life: grown for life, samples in soak.lives.items() if (grown := growth(samples)) is not None}
    overbooked = sum(look > CAPACITY for look in soak.looks)

    print(f"faults      {dict(sorted(soak.faults.items()))}")
    print(f"calls       {result['calls']}, and {soak.abandoned} left to their leases")
    print(f"overbooked  {overbooked} of {len(soak.looks)} looks; the fullest link had {max(soak.looks) / CAPACITY:.2%}")
    print(f"left over   {reserved} bit/s, {calls} calls, {tracebacks} tracebacks in the logs")
    print(f"memory      {len(judged)} of {len(soak.lives)} lives were long enough to judge")
    for life, (grown, lately) in sorted(judged.items()):
        age, size = soak.lives[life][-1]
        print(
            f"  {life[0]} lived {age:4.0f} s, ended at {size / 2**20:.1f} MiB, "
            f"grew {grown / 2**10:+5.0f} KiB, {lately / 2**10:+5.0f} of it in the second half"
        )
    flat = bool(judged) and max(grown for grown, _ in judged.values()) <= MOST_GROWTH
    return flat and not (overbooked or reserved or calls or tracebacks)


def main(minutes: float = 15, rate: float = 20, seed: int = 0) -> None:
    with tempfile.TemporaryDirectory() as folder:
        write_lab(lab := Path(folder, "soak.yaml"), rate)
        try:
            passed = run(lab, minutes, seed)
        finally:
            api.lab_down(lab)
    if not passed:
        sys.exit("the soak failed")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=15)
    parser.add_argument("--rate", type=float, default=20, help="calls a second")
    parser.add_argument("--seed", type=int, default=0)
    main(**vars(parser.parse_args()))
