"""An agent's set-ups at its peak, and when it is offered ten times as many.

python -m benchmarks.overload [--rounds 7] exits 1 if an adjacency falls, anything stays reserved, or under 80% of
the peak is kept. Peak and flood alternate and the median round counts, since a shared machine's speed drifts.
"""

import argparse
import sys
import tempfile
import time
from collections import Counter
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median

import psutil
import yaml

from agentd import api
from agentd.lab.scraping import scrape_all, select
from agentd.wire import control_pb2 as pb
from benchmarks.open_loop import Generator, Tally

SLOW = {"extra_plugins": [str(Path(__file__).with_name("slow_path.py"))], "nodes": {"A": {"plugins": {"path": "slow"}}}}
VARIANTS = {
    "default plugins, 1 connection": ({}, 1),
    "default plugins, 8 connections": ({}, 8),
    "default plugins, 32 connections": ({}, 32),
    "default plugins, 128 connections": ({}, 128),
    "20 ms path plugin, 1 connection": (SLOW, 1),
}
REQUEST = pb.SetupRequest(destination="C", bandwidth=1000, holding=0.1)
TIMES, LEAST_KEPT = 10, 0.8
RAMP, MEASURED = 1.0, 2.0
AT_ONCE, MOST_ON_ONE = (8, 64, 250), 96


@dataclass
class Reading:
    tally: Tally = field(default_factory=Tally)
    wall: float = 0.0
    cpu: float = 0.0
    """Of the agent's whole process, gRPC's threads too."""
    rates: list[float] = field(default_factory=list)
    """Of each round."""

    def measure(self, generator: Generator, agent: psutil.Process, duration: float, **load: float) -> None:
        generator.offer(RAMP if "rate" in load else RAMP / 4, Tally(), **load)
        before, wall, cpu = self.tally.fates["established"], time.monotonic(), sum(agent.cpu_times()[:2])
        generator.offer(duration, self.tally, **load)
        self.rates.append((self.tally.fates["established"] - before) / (time.monotonic() - wall))
        self.wall += time.monotonic() - wall
        self.cpu += sum(agent.cpu_times()[:2]) - cpu
        generator.finish(Tally())

    @property
    def rate(self) -> float:
        return self.tally.fates["established"] / self.wall

    @property
    def per_cpu(self) -> float:
        return self.tally.fates["established"] / self.cpu

    def line(self) -> str:
        wait = median(self.tally.waits["established"] or [float("nan")])
        return (
            f"offered {self.tally.sent / self.wall:6.0f}/s, set up {self.rate:5.0f}/s and {self.per_cpu:5.0f} per CPU "
            f"second ({self.cpu / self.wall:.0%} of a core), in {wait * 1000:.0f} ms"
        )


def compare(address: str, agent: psutil.Process, connections: int, rounds: int) -> tuple[Reading, Reading]:
    peaks, flood = {min(at_once, MOST_ON_ONE * connections): Reading() for at_once in AT_ONCE}, Reading()
    with closing(Generator(address, REQUEST, connections)) as generator:
        for _ in range(rounds):
            for at_once, reading in peaks.items():
                reading.measure(generator, agent, MEASURED / 2, at_once=at_once)
            peak = max(peaks.values(), key=lambda reading: reading.rate)
            flood.measure(generator, agent, MEASURED, rate=TIMES * peak.rate)
    return peak, flood


def aftermath(agents: list[dict]) -> tuple[float, float]:
    """Falls of adjacencies, and what is reserved once the holding times have passed."""
    urls, give_up = {agent["node"]: agent["metrics"] for agent in agents}, time.monotonic() + 30
    while True:
        scrapes, totals = scrape_all(urls), Counter[str]()
        for scrape in scrapes.values():
            totals["falls"] += sum(select(scrape.counters, "adjacency_falls_total").values())
            totals["reserved"] += sum(select(scrape.gauges, "link_reserved_bps").values())
        if (len(scrapes) == len(urls) and not totals["reserved"]) or time.monotonic() > give_up:
            assert len(scrapes) == len(urls), "an agent does not answer"
            return totals["falls"], totals["reserved"]
        time.sleep(0.2)


def run(lab: Path, connections: int, rounds: int) -> bool:
    agents = api.lab_up(lab)["agents"]
    source = next(agent for agent in agents if agent["node"] == "A")
    process = psutil.Process(source["pid"])
    peak, flood = compare(source["address"], process, connections, rounds)
    falls, reserved = aftermath(agents)
    print(f"  peak   {peak.line()}\n  flood  {flood.line()}")
    for fate, waits in sorted(flood.tally.waits.items()):
        if fate != "established":
            print(f"         {len(waits) / flood.wall:.0f}/s {fate}, in {median(waits) * 1000:.0f} ms")
    kept = [flooded / best for flooded, best in zip(flood.rates, peak.rates, strict=True)]
    print(
        f"  kept   {median(kept):.0%} ({min(kept):.0%} to {max(kept):.0%}), "
        f"{flood.per_cpu / peak.per_cpu:.0%} per CPU second; "
        f"{falls:.0f} falls, {reserved:.0f} bit/s left reserved, {process.memory_info().rss / 2**20:.0f} MiB"
    )
    return not (falls or reserved) and median(kept) >= LEAST_KEPT


def main(rounds: int = 7) -> None:
    topology = {"defaults": {"capacity": "100Gbps"}, "links": [{"endpoints": ["A", "B"]}, {"endpoints": ["B", "C"]}]}
    failed = []
    for name, (sections, connections) in VARIANTS.items():
        print(name, flush=True)
        with tempfile.TemporaryDirectory() as folder:
            lab = Path(folder, "overload.yaml")
            lab.write_text(yaml.safe_dump({"topology": topology, **sections}))
            try:
                if not run(lab, connections, rounds):
                    failed.append(name)
            finally:
                api.lab_down(lab)
    if failed:
        sys.exit(f"fell short: {'; '.join(failed)}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=7)
    main(parser.parse_args().rounds)
