"""The links that each crankback predictor reserves in vain, on idle hierarchies under lossy aggregation."""

from collections import Counter

import networkx as nx

from agentd.model.calls import Change
from agentd.model.messages import Setup
from agentd.network.lab import Lab
from agentd.network.traffic import arrivals
from agentd.sim.network import Network
from agentd.sim.observer import Observer
from agentd.sim.predictions import PredictionJudge

PREDICTORS = ("none", "linear", "decay", "convolution")
PROBES = {"rate": "1/s", "holding": "0s", "bandwidth": "1Mbps"}
NOISY = {"use": "full_mesh", "noise": 0.3}


class Tally(Observer):
    def __init__(self) -> None:
        self.sums: Counter = Counter()
        self._setups = 0

    def signalled(self, link, signal) -> None:
        self._setups += isinstance(signal, Setup)

    def reported(self, event) -> None:
        if event.change in (Change.ESTABLISHED, Change.BLOCKED):
            self.sums[event.change] += 1
            self.sums["vain", event.change] += self._setups - (len(event.path) - 1 if event.path else 0)
            self._setups = 0


def anywhere(aggregation: dict) -> list[dict]:
    """Calls between all pairs on three levels, so that most destinations are hidden inside a group."""
    flow = PROBES | {"max_delay": ["3ms", "9ms"]}
    topology = {"import": "gabriel/200/0", "groups": [5, 4]}
    return [
        {"topology": topology, "plugins": {"aggregation": aggregation}, "traffic": {"calls": 1000, "flows": [flow]}}
    ]


def end_to_end() -> list[dict]:
    """Calls across a long row of groups between two plain nodes, with 5 to 25% to spare on the best path."""
    labs = []
    for seed in range(20):
        links = [
            {"endpoints": [f"G{column // 3}r{row // 2}.{row}-{column}" for row, column in ends]}
            for ends in nx.grid_2d_graph(4, 30).edges
        ]
        links += [{"endpoints": ["S", "G0r0.1-0"]}, {"endpoints": ["T", "G9r1.2-29"]}]
        topology = {"links": links, "defaults": {"delay": ["1ms", "9ms"]}}
        directions = Lab({"topology": topology}, seed=seed).topology.directions()
        graph = nx.DiGraph((tail, link.neighbor, {"weight": link.metrics[0]}) for tail, link in directions)
        least = nx.dijkstra_path_length(graph, "S", "T")
        flow = PROBES | {"from": "S", "to": "T", "max_delay": [f"{least * spare:.0f}us" for spare in (1.05, 1.25)]}
        labs.append(
            {"topology": topology, "plugins": {"aggregation": NOISY}, "traffic": {"calls": 50, "flows": [flow]}}
        )
    return labs


def measure(labs: list[dict], predictor: str) -> tuple[Counter, dict]:
    tally, judge = Tally(), PredictionJudge()
    for seed, source in enumerate(labs):
        lab = Lab(source, [f"plugins.crankback={predictor}", "plugins.path=shortest_delay"], seed)
        network = Network(lab, [tally, judge])
        network.converge()
        for arrival in arrivals(lab.traffic, seed):
            network.place(arrival.call, arrival.holding)
            network.run_while(lambda network=network: not network.signalling_settled)
    return tally.sums, judge.result()


def main() -> None:
    cases = {
        "anywhere, star": anywhere({"use": "star"}),
        "anywhere, noise": anywhere(NOISY),
        "end to end, noise": end_to_end(),
    }
    print(f"{'':<33}{'':>11}{'in vain, for calls':>24}{'predictions':>16}")
    print(f"{'calls':<21}{'predictor':<12}established   established   blocked    true   false   gain   loss")
    for name, labs in cases.items():
        for predictor in PREDICTORS:
            sums, judged = measure(labs, predictor)
            vain = f"{sums['vain', Change.ESTABLISHED]:>14}{sums['vain', Change.BLOCKED]:>10}"
            verdicts = f"{judged['true']:>8}{judged['false']:>8}{judged['gain']:>7.0%}{judged['loss']:>7.0%}"
            print(f"{name:<21}{predictor:<12}{sums[Change.ESTABLISHED]:>11}{vain}{verdicts}")
