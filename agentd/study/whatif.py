"""Fails each link and each node in turn, under the same calls."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from operator import itemgetter
from statistics import fmean
from typing import NamedTuple

import networkx as nx

from agentd.model.calls import CallEvent, Change
from agentd.model.names import Name
from agentd.model.units import seconds
from agentd.network.events import LinkEvent, NodeEvent, PluginEvent
from agentd.network.lab import Lab
from agentd.network.result import Result
from agentd.network.topology import Topology
from agentd.network.traffic import Arrival
from agentd.sim.network import Network
from agentd.sim.run import simulate
from agentd.study.pace import Pace
from agentd.study.sweep.comparison import Cell, Row
from agentd.study.sweep.estimates import Estimate
from agentd.study.timeline import describe_link

HOLDINGS_TO_FILL = 5
"""After this many mean holding times, an empty network is within 1% of its steady load."""
_COUNTS = ("requested", "in_progress", "rerouted", "dropped", "collateral_dropped")
_blocking = itemgetter("blocking")


class Failure(NamedTuple):
    nodes: tuple[Name, ...]
    """One node, or the ends of a link."""
    link_id: str | None = None
    """Where the link has parallel ones."""

    @property
    def kind(self) -> str:
        return "node" if len(self.nodes) == 1 else "link"

    def __str__(self) -> str:
        one, other = self.nodes[0], self.nodes[-1]
        return f"node {one}" if self.kind == "node" else describe_link(one, other, self.link_id)

    def event(self, topology: Topology, at: int) -> LinkEvent | NodeEvent:
        one, other = self.nodes[0], self.nodes[-1]
        if self.kind == "node":
            return NodeEvent(at, one, up=False)
        return LinkEvent(at, topology.between(one, other, self.link_id), up=False)


def single_failures(topology: Topology) -> Iterator[Failure]:
    parallel = Counter(frozenset(link.ends) for link in topology.links)
    for link in topology.links:
        if link.up:
            yield Failure(link.ends, link.forward.id if parallel[frozenset(link.ends)] > 1 else None)
    yield from (Failure((node,)) for node in topology.nodes)


def failure_time(pace: Pace) -> int:
    """Once the warm-up is over and the network has filled, but in time to leave most of the calls for after."""
    latest = pace.first_counted + (pace.last - pace.first_counted) // 3
    return max(pace.first_counted, min(HOLDINGS_TO_FILL * pace.mean_holding, latest))


def aftermath(lab: Lab, failure: Failure | None, at: int) -> Result:
    """A Run's experiment. The lab's own faults are left out, so that there is only the one."""
    lab.events = [event for event in lab.events if isinstance(event, PluginEvent)]
    tally = _Tally(at, failure and failure.event(lab.topology, at))
    simulate(lab, recorder=tally)
    counts = tally.counts
    return {
        **{name: counts[name] for name in _COUNTS},
        "blocking": counts["blocked"] / max(counts["requested"], 1),
        "collateral_blocking": counts["collateral_blocked"] / max(counts["collateral_requested"], 1),
    }


class _Tally:
    def __init__(self, at: int, event: LinkEvent | NodeEvent | None) -> None:
        self._at = at
        self._event = event
        self._dead = event.node if isinstance(event, NodeEvent) else None
        self._in_progress: set[str] = set()
        self.counts: Counter[str] = Counter()

    def begin(self, network: Network) -> None:
        network.at(network.now + self._at, partial(self._fail, network))

    def record(self, arrival: Arrival, event: CallEvent) -> None:
        call, change = arrival.call, event.change
        if change is Change.ESTABLISHED:
            self._in_progress.add(call.id)
        elif change in (Change.RELEASED, Change.DROPPED):
            self._in_progress.discard(call.id)
        names: list[str] = [change] if change in (Change.REROUTED, Change.DROPPED) else []
        if change in (Change.ESTABLISHED, Change.BLOCKED) and call.counted and arrival.time >= self._at:
            names = ["requested", change]
        self.counts.update(names)
        if self._dead not in (call.source, call.destination):
            self.counts.update(f"collateral_{name}" for name in names)

    def _fail(self, network: Network) -> None:
        self.counts["in_progress"] = len(self._in_progress)
        if self._event is not None:
            self._event.apply(network)


def ranked(topology: Topology, at: int, baseline: Cell, cells: Sequence[tuple[Failure, Cell]]) -> list[Row]:
    """Worst first. A failure whose simulation failed comes before all, since it may be the worst."""
    rows = [_row(topology, at, baseline, failure, cell) for failure, cell in cells]
    return sorted(rows, key=lambda row: (-row["blocking"], -row["dropped"]) if row["seeds"] else (-2, 0))


def _row(topology: Topology, at: int, baseline: Cell, failure: Failure, cell: Cell) -> Row:
    results = cell.results.values()
    row: Row = {"failure": str(failure), "kind": failure.kind, "nodes": list(failure.nodes), "seeds": len(results)}
    estimates: dict[str, Estimate | None] = {
        "blocking": cell.estimate(_blocking) if results else None,
        "baseline_blocking": baseline.estimate(_blocking),
        "blocking_diff": cell.minus(baseline, _blocking) if results else None,
        "collateral_blocking": cell.estimate(itemgetter("collateral_blocking")) if results else None,
    }
    for name, found in estimates.items():
        row[name], row[f"{name}_ci"] = found[:2] if found else (None, None)
    row |= {name: fmean(result[name] for result in results) if results else None for name in _COUNTS}
    return row | {"cut_off": _cut_off(topology, failure), "at": seconds(at), "errors": cell.errors}


def _cut_off(topology: Topology, failure: Failure) -> list[Name]:
    """The living nodes that it parts from the largest piece left of their network."""
    graph = topology.graph.subgraph(nx.node_connected_component(topology.graph, failure.nodes[0])).copy()
    if failure.kind == "node":
        graph.remove_nodes_from(failure.nodes)
    elif sum(link.up for link in topology.between(*failure.nodes)) == 1:
        graph.remove_edge(*failure.nodes)
    pieces = sorted(map(sorted, nx.connected_components(graph)), key=lambda piece: (-len(piece), piece))
    return sorted(node for piece in pieces[1:] for node in piece)
