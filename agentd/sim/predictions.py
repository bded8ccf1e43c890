"""Judges each predicted crankback by the true state of the network, for Felstaine's gain and loss (§7)."""

from collections import Counter
from collections.abc import Iterable
from itertools import pairwise
from typing import Any, NamedTuple

from agentd.maths.constrained import constrained_path
from agentd.maths.search import leanest_path
from agentd.model.calls import CallEvent, Change
from agentd.model.dtl import steps_left
from agentd.model.edges import Edge, EdgeId, EdgeKind
from agentd.model.messages import Release, Setup, Signal
from agentd.model.names import Name, beneath
from agentd.model.qos import less, total
from agentd.model.view import View
from agentd.router.legs import Leg
from agentd.router.links import Link
from agentd.sim.network import Network
from agentd.sim.observer import Observer
from agentd.sim.oracle import true_view


class _Verdict(NamedTuple):
    chooser: Name
    back: int
    """The paper's a: links from the step's chooser to the node that predicted."""
    false: bool
    ahead: int
    """Links that the SETUP had yet to cross: to its destination (d), or to its real crankback (b)."""


class PredictionJudge(Observer):
    def __init__(self) -> None:
        self._latest: dict[str, tuple[EdgeId, Setup]] = {}
        self._verdicts: dict[str, list[_Verdict]] = {}
        self._sums: Counter[str] = Counter()

    def signalled(self, link: Link, signal: Signal) -> None:
        if isinstance(signal, Setup) and signal.call.counted:
            self._latest[signal.call.id] = link.id, signal
        elif isinstance(signal, Release) and signal.block is not None and signal.block.predicted:
            leg = self.network.leg_across(link, signal.reference)
            came_by, setup = self._latest.get(leg.call.id, (None, None)) if leg else (None, None)
            # Only where it starts: further back, the same block is merely passed on.
            if leg and setup and (came_by, setup.reference) == (link.id.reversed(), signal.reference):
                chooser = _chooser_of(self.network, leg, signal.block.edge)
                back = len(setup.visited) - setup.visited.index(chooser)
                verdict = _Verdict(chooser, back, *_had_it_gone_on(self.network, link.id.tail, setup))
                self._verdicts.setdefault(leg.call.id, []).append(verdict)

    def reported(self, event: CallEvent) -> None:
        if event.change is Change.REROUTING:
            return
        self._latest.pop(event.call.id, None)
        path = event.path or (event.call.source,)
        for chooser, back, false, ahead in self._verdicts.pop(event.call.id, ()):
            detour = len(path) - 1 - (path.index(chooser) if chooser in path else 0)
            if false:
                self._sums.update(false=1, lost=back + detour - ahead, lost_of=back + ahead)
            else:
                self._sums.update(true=1, gained=2 * ahead, gained_of=2 * (back + ahead) + detour)

    @property
    def links_gained(self) -> int:
        """By true predictions, so far."""
        return self._sums["gained"]

    @property
    def links_lost(self) -> int:
        """To false ones."""
        return self._sums["lost"]

    def result(self) -> dict[str, Any]:
        sums = self._sums
        return {
            "true": sums["true"],
            "false": sums["false"],
            "gain": self.links_gained / (sums["gained_of"] or 1),
            "loss": self.links_lost / (sums["lost_of"] or 1),
        }


def _chooser_of(network: Network, leg: Leg, step: EdgeId) -> Name:
    while not (leg.chooser and leg.chooser.chose(step)) and leg.upstream is not None:
        earlier = network.leg_across(leg.upstream, leg.upstream_reference)
        if earlier is None:
            break
        leg = earlier
    return leg.visited[-1]


def _had_it_gone_on(network: Network, node: Name, setup: Setup) -> tuple[bool, int]:
    """Whether the rest of the route could have been completed, and over how many links it would have gone."""
    call = setup.call
    usable = [
        edge
        for edge in true_view(network).edges()
        if edge.bandwidth >= call.bandwidth and edge.head not in setup.visited
    ]
    steps = [step.edge for step in steps_left(setup.stack)]
    ends = [step.head or call.destination for step in steps]
    # A copy of the network for each step, joined at the nodes where one step ends and the next begins.
    joints = [f"0/{node}", *(f"{index + 1}/{end}" for index, end in enumerate(ends))]
    layers = View.of(
        edge._replace(
            tail=f"{index}/{edge.tail}", head=joints[index + 1] if edge.head == end else f"{index}/{edge.head}"
        )
        for index, (step, end) in enumerate(zip(steps, ends, strict=True))
        for edge in _serving(step, usable)
    )
    bounds = less(call.bounds, setup.spent)
    rest = constrained_path(layers, joints[0], joints[-1:], bounds)
    if rest is not None:
        return True, len(rest)
    crossed = 0
    for start, end in pairwise(joints):
        way = leanest_path(layers, start, (end,), bounds)
        if way is None:
            break
        crossed += len(way)
        bounds = less(bounds, total(edge.metrics for edge in way))
    return False, crossed


def _serving(step: EdgeId, links: Iterable[Edge]) -> Iterable[Edge]:
    if step.kind is EdgeKind.LINK:
        return (edge for edge in links if step.overlaps(edge.id))
    return (edge for edge in links if beneath(edge.tail, step.label) and beneath(edge.head, step.label))
